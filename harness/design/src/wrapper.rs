//! The Verilog that stands between the bench and a user's design.

mod driver;

use crate::driver::MASTER;
use crate::file::{DesignFile, Placed, Tie};
use crate::kind::{CLK, DutKind, Pad, RST_N, Role, VCC_OUT};
use crate::nets::Nets;
use crate::port::{Direction, Port, listing};
use crate::verilog::escaped;
use crate::wiring::{Net, Wiring};
use ruim_text::Located;

/// Goes before the names of our modules wherever they are built together with a user's.
pub const OWN_PREFIX: &str = "ruim_own_";

/// The module that instantiates a design and connects it to the bench.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wrapper {
    /// Its source. For a block it has the ports of our block, and its name behind [`OWN_PREFIX`].
    pub module: String,
    /// Unless it replaces a block of ours, the lines that connect it to the nets of the bench.
    pub instance: Option<String>,
    /// The inputs that the file leaves open.
    pub open_inputs: Vec<String>,
    pub nets: Nets,
}

/// The text of a [`Wrapper`] without its named nets.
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
    /// As [`Self::wrapper`], with every tie-off a constant and no net to be read by name.
    pub fn socket(&self, ports: &[Port]) -> Result<Socket, Located> {
        let Wrapper { module, instance, open_inputs, .. } = self.wrap(ports, false)?;
        Ok(Socket { module, instance, open_inputs })
    }

    /// Wires a design that has these ports. An error lists them.
    pub fn wrapper(&self, ports: &[Port]) -> Result<Wrapper, Located> {
        self.wrap(ports, true)
    }

    fn wrap(&self, ports: &[Port], names_nets: bool) -> Result<Wrapper, Located> {
        let wiring = Wiring::of(self, ports).map_err(|fault| {
            self.locate(fault.with(format!("{}\n{}", fault.value, listing(self.top(), ports))))
        })?;
        let name = format!("{OWN_PREFIX}{}", self.replaces().unwrap_or("socket"));
        let open = wiring.nets.iter().filter(|(port, net)| {
            port.direction == Direction::Input && matches!(net, Net::Tie(Tie::Open))
        });
        let mut module = Module {
            file: self,
            wiring: &wiring,
            names_nets,
            header: Vec::new(),
            body: String::new(),
            nets: Nets::default(),
        };
        Ok(Wrapper {
            module: module.write(&name),
            instance: match wiring.pad {
                Some(pad) => Some(instance(&name, pad, module.is_terminal())),
                None => self
                    .has_driver()
                    .then(|| format!("{name} socket (.clk_i(clk), .rst_ni(rst_n));\n")),
            },
            open_inputs: open.map(|(port, _)| port.name.clone()).collect(),
            nets: module.nets,
        })
    }
}

/// A wrapper's source as it is being written.
struct Module<'a> {
    file: &'a DesignFile,
    wiring: &'a Wiring<'a>,
    names_nets: bool,
    header: Vec<String>,
    body: String,
    nets: Nets,
}

impl Module<'_> {
    fn write(&mut self, name: &str) -> String {
        self.declare_roles();
        let has_driver = self.file.has_driver();
        if self.is_terminal() || has_driver || self.wiring.is_tied_to("por_n") {
            self.power_on_reset();
        }
        if self.is_terminal() {
            self.terminal_contacts();
        }
        if has_driver {
            self.driver_master();
            self.name_wide_outputs();
        } else if self.names_nets {
            self.body += "  assign ruim_bench.attention = 1'b0;\n";
        }
        self.instantiate();
        if self.names_nets {
            // The bench has that net only if at least one output has a name.
            self.body += &self.nets.output("bench.attention", Some(1), "ruim_bench.attention");
            self.name_outputs_and_probes();
            self.keep_nonvolatile();
        }
        let Self { header, body, .. } = self;
        let header = header.join(",\n  ");
        let master = if has_driver { MASTER } else { "" };
        format!(
            "{master}// verilator coverage_off\nmodule {name} (\n  {header}\n);\n{body}endmodule\n"
        )
    }

    fn is_terminal(&self) -> bool {
        self.file.dut_kind() == DutKind::Terminal
    }

    /// A block's wrapper stands in for our block, and has its port names.
    fn net_of(&self, role: &Role) -> &'static str {
        if self.wiring.pad.is_some() { role.name } else { role.ours }
    }

    fn vcc(&self) -> &'static str {
        if self.wiring.pad.is_some() { "vcc" } else { "ruim_bench.vcc" }
    }

    fn declare_roles(&mut self) {
        for role in &self.wiring.roles {
            let net = format!("wire [{}:0] {}", role.width - 1, self.net_of(role));
            self.header.push(format!("{} {net}", role.direction));
        }
        if self.wiring.pad.is_some() && !self.is_terminal() {
            self.header.push("input wire vcc".into());
        }
        if self.wiring.pad == Some(Pad::Inout) {
            // Verilator compares with z only the drivers below this module. So this is true when
            // the line is low and the design does not drive it. Nothing else tells who pulls.
            self.header.push("output wire only_terminal_pulls".into());
            self.body += "  assign only_terminal_pulls = io === 1'bz;\n";
        }
    }

    /// `por_n` rises three clocks after VCC, so that flops see it low: three of CLK, and then three
    /// of the first free clock. A terminal has only the second three, from the start of the test.
    fn power_on_reset(&mut self) {
        let has_free_clock = !self.file.half_periods_ps().is_empty();
        let card_clock = (!self.is_terminal()).then(|| ("powered_q", self.net_of(&CLK)));
        let free_clock = has_free_clock.then_some(("free_powered_q", "ruim_bench.clocks[0]"));
        let mut powered = "1'b1".to_owned();
        for (stage, clock) in card_clock.into_iter().chain(free_clock) {
            let (shifted, vcc) = (format!("{{{stage}[1:0], {powered}}}"), self.vcc());
            let process = match self.is_terminal() {
                true => format!("@(posedge {clock}) {stage} <= {shifted}"),
                false => {
                    format!("@(posedge {clock} or negedge {vcc}) {stage} <= {vcc} ? {shifted} : '0")
                }
            };
            self.body += &format!("  logic [2:0] {stage} = '0;\n  always_ff {process};\n");
            powered = format!("{stage}[2]");
        }
        self.body += &format!("  wire powered = {powered};\n  wire por_n = powered");
        // A flop with an asynchronous reset, on a clock that is slow or held, must see `por_n` fall.
        // But a process that waits for its level must not find it high.
        if has_free_clock && self.names_nets && !self.file.timing() {
            self.body += &format!(" || !{}", self.nets.input(Nets::STARTED, 1, 0));
        }
        self.body += ";\n";
        if self.names_nets {
            self.body += &self.nets.output("bench.por_n", Some(1), "powered");
        }
    }

    /// Until its reset has ended, a terminal's outputs are random, and are kept off the contacts.
    fn terminal_contacts(&mut self) {
        if self.wiring.has(&VCC_OUT) {
            self.body += &self.nets.output("bench.vcc_port", Some(1), "vcc");
        } else {
            self.body += "  assign vcc = 1'b1;\n";
        }
        self.body += "  assign ruim_bench.terminal_por_n = powered;\n";
        for contact in ["vcc", "rst_n", "clk"] {
            let level = format!("powered && {contact}");
            self.body += &format!("  assign ruim_bench.terminal_{contact} = {level};\n");
            self.body += &self.nets.output(&format!("bench.{contact}"), Some(1), &level);
        }
    }

    fn instantiate(&mut self) {
        let nets = &self.wiring.nets;
        let connect = |(index, (port, net)): (usize, &(&Port, Net))| {
            format!(".{}({})", escaped(&port.name), self.connection(index, port, net))
        };
        let connections: Vec<_> = nets.iter().enumerate().map(connect).collect();
        let parameters = self.file.parameters.iter();
        let parameters: Vec<_> =
            parameters.map(|(name, value)| format!(".{}({value})", escaped(&name.value))).collect();
        self.body += &format!(
            "  {} #({}) dut (\n    {}\n  );\n",
            escaped(self.file.top()),
            parameters.join(", "),
            connections.join(",\n    "),
        );
    }

    /// What goes between the brackets after a port's name.
    fn connection(&mut self, index: usize, port: &Port, net: &Net) -> String {
        let not = |inverted: bool| if inverted { "~" } else { "" };
        let wire = format!("wire [{}:0] port_{index}", port.width.saturating_sub(1));
        let value = match net {
            Net::Role { role, inverted: true } if role.direction == Direction::Output => {
                self.body += &format!("  {wire}; assign {} = ~port_{index};\n", self.net_of(role));
                return format!("port_{index}");
            }
            Net::Role { role, inverted } => {
                return format!("{}{}", not(*inverted), self.net_of(role));
            }
            Net::Bus { signal, inverted } => {
                return self.bus_connection(port, signal, not(*inverted));
            }
            Net::Tie(Tie::Driver { inverted }) => {
                format!("{}{}", not(*inverted), self.driven_input(port))
            }
            Net::Tie(Tie::Open) | Net::Unused => return String::new(),
            Net::Tie(Tie::Constant(number)) if self.names_nets && port.width <= Nets::MOST_BITS => {
                self.nets.input(&port.name, port.width, number.low)
            }
            Net::Tie(Tie::Constant(number)) => format!("{}'({})", port.width, number.literal),
            Net::Tie(Tie::Clock { index, inverted }) => {
                format!("{}ruim_bench.clocks[{index}]", not(*inverted))
            }
            Net::Tie(Tie::Signal { name, inverted }) => {
                let net = match *name {
                    "clk" => self.net_of(&CLK),
                    "rst_n" => self.net_of(&RST_N),
                    "vcc" => self.vcc(),
                    "por_n" if self.is_reset_by_por_n_alone() => "(por_n && ruim_bench.rst_n)",
                    other => other,
                };
                format!("{}{net}", not(*inverted))
            }
        };
        if port.direction != Direction::Inout {
            return value;
        }
        self.body += &format!("  {wire} = {value};\n");
        format!("port_{index}")
    }

    fn name_outputs_and_probes(&mut self) {
        for (port, _) in &self.wiring.nets {
            if port.direction == Direction::Output && port.width <= Nets::MOST_BITS {
                let path = format!("dut.{}", escaped(&port.name));
                self.body += &self.nets.output(&port.name, Some(port.width), &path);
            }
        }
        for (name, path) in &self.file.probes {
            self.refer_errors_to(name);
            self.body += &self.nets.output(&name.value, None, &format!("dut.{path}"));
        }
    }

    /// `ruim::keep` is the shim's, and takes a variable of any type.
    fn keep_nonvolatile(&mut self) {
        for path in self.file.card.nonvolatile.iter().flatten() {
            self.refer_errors_to(path);
            let variable = format!("dut.{}", path.value);
            self.body +=
                &format!("  always @(negedge vcc) $c(\"ruim::keep(\", {variable}, \");\");\n");
        }
    }

    /// Verilator will name this line of the design file if the wrapper's next has a wrong path.
    fn refer_errors_to(&mut self, place: &Placed<String>) {
        let file = self.file.path.file_name().unwrap_or_default().to_string_lossy();
        let file = file.replace(|c: char| c.is_control() || ['"', '\\'].contains(&c), "_");
        self.body += &format!("`line {} \"{file}\" 0\n", self.file.locate(place.clone()).line);
    }
}

/// Connects the wrapper of a card or a terminal to the nets of `ruim_bench.sv`.
fn instance(module: &str, pad: Pad, is_terminal: bool) -> String {
    let contacts = if is_terminal { ".clk(), .rst_n(), .vcc()" } else { ".clk, .rst_n, .vcc" };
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
         {nets}\n{module} socket ({contacts}, {ports});\n"
    )
}
