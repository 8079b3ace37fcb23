//! The Verilog that stands between the bench and a user's design.

use crate::file::{DesignFile, Tie};
use crate::kind::{CLK, Pad, RST_N, Role};
use crate::port::{Direction, Port, listing};
use crate::verilog::escaped;
use crate::wiring::{Net, Wiring};
use ruim_text::Located;

/// Goes before the names of our modules wherever they are built together with a user's.
pub const OWN_PREFIX: &str = "ruim_own_";

/// `por_n` rises three clocks after VCC, so that flops on the clock see it low.
const POWER_ON_RESET: &str = "  logic [2:0] powered_q = '0;
  wire por_n = powered_q[2];
  always_ff @(posedge clk or negedge vcc) powered_q <= vcc ? {powered_q[1:0], 1'b1} : '0;
";

/// The module that instantiates a design and connects it to the bench.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wrapper {
    /// Its source. For a block it has the ports of our block, and its name behind [`OWN_PREFIX`].
    pub module: String,
    /// For a card, the lines that connect it to the nets of the bench.
    pub instance: Option<String>,
    /// The inputs that the file leaves open.
    pub open_inputs: Vec<String>,
}

/// The text of a [`Wrapper`].
#[derive(Clone, Debug)]
pub struct Socket {
    /// Its source. For a block it has the ports of our block, and its name behind [`OWN_PREFIX`].
    pub module: String,
    /// For a card, the lines that connect it to the nets of the bench.
    pub instance: Option<String>,
    /// The inputs that the file leaves open.
    pub open_inputs: Vec<String>,
}

impl DesignFile {
    /// The text of [`Self::wrapper`].
    pub fn socket(&self, ports: &[Port]) -> Result<Socket, Located> {
        let Wrapper { module, instance, open_inputs } = self.wrapper(ports)?;
        Ok(Socket { module, instance, open_inputs })
    }

    /// Wires a design that has these ports. An error lists them.
    pub fn wrapper(&self, ports: &[Port]) -> Result<Wrapper, Located> {
        let wiring = Wiring::of(self, ports).map_err(|fault| {
            self.locate(fault.with(format!("{}\n{}", fault.value, listing(self.top(), ports))))
        })?;
        let name = format!("{OWN_PREFIX}{}", self.dut_kind().replaces().unwrap_or("socket"));
        let is_open = |(port, net): &&(&Port, Net)| {
            port.direction == Direction::Input && matches!(net, Net::Tie(Tie::Open))
        };
        Ok(Wrapper {
            module: self.module(&name, &wiring),
            instance: wiring.pad.map(|pad| instance(&name, pad)),
            open_inputs: wiring
                .nets
                .iter()
                .filter(is_open)
                .map(|(port, _)| port.name.clone())
                .collect(),
        })
    }

    fn module(&self, name: &str, wiring: &Wiring<'_>) -> String {
        let net_of = |role: &Role| if wiring.pad.is_some() { role.name } else { role.ours };
        let declare = |role: &Role| {
            format!("{} wire [{}:0] {}", role.direction, role.width - 1, net_of(role))
        };
        let mut header: Vec<String> = wiring.roles.iter().map(declare).collect();
        let mut body = String::new();
        header.extend(wiring.pad.map(|_| "input wire vcc".into()));
        if wiring.pad == Some(Pad::Inout) {
            // Verilator takes this to ask about the drivers below this module alone, and is true
            // when none of them is on and the line is low. Nothing else tells who pulls.
            header.push("output wire only_terminal_pulls".into());
            body += "  assign only_terminal_pulls = io === 1'bz;\n";
        }
        if wiring
            .nets
            .iter()
            .any(|(_, net)| matches!(net, Net::Tie(Tie::Signal { name: "por_n", .. })))
        {
            body += POWER_ON_RESET;
        }

        let not = |inverted: bool| if inverted { "~" } else { "" };
        let mut connections = Vec::new();
        for (index, (port, net)) in wiring.nets.iter().enumerate() {
            let mut through_wire = |tail: &str| {
                body += &format!("  wire [{}:0] port_{index}{tail};\n", port.width - 1);
                format!("port_{index}")
            };
            let mut driven_by = |value: String| match port.direction {
                Direction::Inout => through_wire(&format!(" = {value}")),
                _ => value,
            };
            let expression = match net {
                Net::Role { role, inverted: true } if role.direction == Direction::Output => {
                    through_wire(&format!("; assign {} = ~port_{index}", net_of(role)))
                }
                Net::Role { role, inverted } => format!("{}{}", not(*inverted), net_of(role)),
                Net::Tie(Tie::Constant(number)) => {
                    driven_by(format!("{}'({})", port.width, number.literal))
                }
                Net::Tie(Tie::Signal { name, inverted }) => {
                    let role = [&CLK, &RST_N].into_iter().find(|role| role.name == *name);
                    driven_by(format!("{}{}", not(*inverted), role.map_or(*name, net_of)))
                }
                Net::Tie(Tie::Open) | Net::Unused => String::new(),
            };
            connections.push(format!(".{}({expression})", escaped(&port.name)));
        }

        let parameter = |(name, value): &(crate::file::Placed<String>, String)| {
            format!(".{}({value})", escaped(&name.value))
        };
        let parameters: Vec<_> = self.parameters.iter().map(parameter).collect();
        format!(
            "// verilator coverage_off\nmodule {name} (\n  {}\n);\n{body}  {} #({}) dut (\n    {}\n  );\nendmodule\n",
            header.join(",\n  "),
            escaped(self.top()),
            parameters.join(", "),
            connections.join(",\n    "),
        )
    }
}

/// Connects a card's wrapper to the nets of `ruim_bench.sv`.
fn instance(module: &str, pad: Pad) -> String {
    let (nets, ports) = match pad {
        Pad::OpenDrain => ("assign card_high = 1'b0;", ".io_in(line), .io_low(card_low)"),
        Pad::Enabled => (
            "wire io_out, io_oe;
assign card_low  = io_oe && !io_out;
assign card_high = io_oe && io_out;",
            ".io_in(line), .io_out, .io_oe",
        ),
        Pad::Inout => (
            "tri1 io;
wire only_terminal_pulls;
assign io        = terminal_low ? 1'b0 : 1'bz;
assign card_low  = !io && !only_terminal_pulls;
assign card_high = io && terminal_low;",
            ".io, .only_terminal_pulls",
        ),
    };
    format!(
        "assign {{prdata, pready, pslverr, irq, trace_valid, trace_state}} = '0;\n\
         {nets}\n{module} socket (.clk, .rst_n, .vcc, {ports});\n"
    )
}
