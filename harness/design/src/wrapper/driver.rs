//! The part of a wrapper through which a driver reaches the design.

use super::Module;
use crate::driver::{BusSignal, DATA, IRQ};
use crate::kind::CLK;
use crate::nets::Nets;
use crate::port::{Direction, Port};
use crate::verilog::escaped;
use crate::wiring::Net;

impl Module<'_> {
    /// The master, and a net `bus_NAME` for each signal of the bus. The block's outputs have 32 bits.
    pub(super) fn driver_master(&mut self) {
        let bus = self.file.bus;
        let clock =
            if self.file.clocks.is_empty() { self.net_of(&CLK) } else { "ruim_bench.clocks[0]" };
        self.body += &format!("  wire bus_clock = {clock};\n");
        for signal in self.file.bus_signals().filter(|signal| signal.direction == Direction::Output)
        {
            let absent = signal.if_absent.filter(|_| self.port_of(signal).is_none());
            let value = absent.map(|value| format!(" = {value}")).unwrap_or_default();
            self.body += &format!("  wire [31:0] bus_{}{value};\n", signal.name);
        }
        // A block that has both resets may keep its bus through RST, and must see its access end.
        let grace = if self.wiring.is_tied_to("por_n") && self.wiring.sees_rst() { 16 } else { 0 };
        let command = self.nets.input("bench.command", 11, 0);
        let operands = self.nets.input("bench.operands", 64, 0);
        self.body += &format!(
            "  wire access_write, access_done, access_error;
  wire [31:0] access_address, access_wdata, access_rdata;
  wire [41:0] response;
  ruim_own_master #(.GraceClocks({grace})) master (
    .clk(bus_clock), .powered, .irq(bus_irq[0]), .command({command}), .operands({operands}), .response,
    .attention(ruim_bench.attention), .write(access_write), .address(access_address), .wdata(access_wdata),
    .done(access_done), .error(access_error), .rdata(access_rdata)
  );\n"
        );
        let data = self.file.bus_signals().filter(|signal| signal.widths == DATA);
        let data_bits = data.filter_map(|signal| self.port_of(signal)).map(|port| port.width).max();
        self.body += &match (bus, data_bits) {
            (Some(bus), Some(bits)) => {
                format!("  localparam int BusDataBits = {bits};\n{}", bus.master())
            }
            _ => "  assign {access_done, access_error, access_rdata} = '0;\n".into(),
        };
        let features = u8::from(bus.is_some()) | u8::from(self.port_of(&IRQ).is_some()) << 1;
        self.body += &self.nets.output("bench.features", Some(2), &format!("2'd{features}"));
        self.body += &self.nets.output("bench.response", Some(42), "response");
    }

    /// Such a block of a card is reset by RST too, as the chip around it would do. It could not
    /// otherwise know to stop sending, or to drop what it has received.
    pub(super) fn is_reset_by_por_n_alone(&self) -> bool {
        self.file.has_driver() && !self.is_terminal() && !self.wiring.sees_rst()
    }

    fn port_of(&self, wanted: &BusSignal) -> Option<&Port> {
        let is_it = |net: &Net| matches!(net, Net::Bus { signal, .. } if *signal == wanted);
        self.wiring.nets.iter().find(|(_, net)| is_it(net)).map(|(port, _)| *port)
    }

    /// What is connected to a port of the bus.
    pub(super) fn bus_connection(&mut self, port: &Port, signal: &BusSignal, not: &str) -> String {
        let BusSignal { name, direction, .. } = signal;
        if *direction == Direction::Input {
            return format!("{not}{}'(bus_{name})", port.width);
        }
        self.body += &format!(
            "  wire [{}:0] port_{name};\n  assign bus_{name} = 32'({{{not}port_{name}}});\n",
            port.width - 1
        );
        format!("port_{name}")
    }

    /// The value of an input that is tied to "driver".
    pub(super) fn driven_input(&mut self, port: &Port) -> String {
        let parts = slices(port).map(|(name, _, width)| self.nets.input(&name, width, 0));
        format!("{{{}}}", parts.collect::<Vec<_>>().join(", "))
    }

    /// Lets a driver read an output that is too wide for one call.
    pub(super) fn name_wide_outputs(&mut self) {
        for (index, (port, _)) in self.wiring.nets.iter().enumerate() {
            if port.direction != Direction::Output || port.width <= Nets::MOST_BITS {
                continue;
            }
            let (top, name) = (port.width - 1, escaped(&port.name));
            self.body += &format!("  wire [{top}:0] wide_{index} = dut.{name};\n");
            for (name, low, width) in slices(port) {
                self.body +=
                    &self.nets.output(&name, Some(width), &format!("wide_{index}[{low}+:{width}]"));
            }
        }
    }
}

/// The name, lowest bit and width of each part of a port, the highest first: `key[127:64]`, `key[63:0]`.
fn slices(port: &Port) -> impl Iterator<Item = (String, u32, u32)> {
    (0..port.width.div_ceil(Nets::MOST_BITS)).rev().map(|part| {
        let low = part * Nets::MOST_BITS;
        let width = (port.width - low).min(Nets::MOST_BITS);
        match width == port.width {
            true => (port.name.clone(), low, width),
            false => (format!("{}[{}:{low}]", port.name, low + width - 1), low, width),
        }
    })
}
