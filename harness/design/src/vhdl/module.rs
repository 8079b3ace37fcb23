//! Writes one module of the netlist as SystemVerilog.

use super::cells::{describe, enable, literal, operator, routing, value};
use super::netlist::{Cell, Module, Net, Netlist};
use super::source::is_only_a_remark;
use super::tristate::passed_inputs;
use crate::verilog::escaped;
use std::collections::HashSet;

/// What cannot be translated.
type Refusal = String;

/// Only the top has true inouts. Below it each is three ports: the value that the module drives,
/// the twin of that, and the level on the pin.
struct Writer<'a> {
    netlist: &'a Netlist,
    module: &'a Module,
    top_name: &'a str,
    is_top: bool,
    enables: &'a HashSet<Net>,
    names: HashSet<String>,
    declarations: String,
    body: String,
}

pub fn write(
    netlist: &Netlist,
    index: usize,
    top_name: &str,
    enables: &HashSet<Net>,
) -> Result<String, String> {
    let module = &netlist.modules[index];
    let mut writer = Writer {
        netlist,
        module,
        top_name,
        is_top: index == 0,
        enables,
        names: module.inputs.iter().chain(&module.outputs).map(|(name, _)| name.clone()).collect(),
        declarations: String::new(),
        body: String::new(),
    };
    let ports = writer.ports().join(",\n  ");
    for cell in &module.cells {
        writer.body += &line_directive(cell);
        writer.cell(cell).map_err(|what| {
            let place =
                cell.place.as_ref().map(|(file, line, column)| format!("{file}:{line}:{column}"));
            let place = place.unwrap_or_else(|| format!("the entity `{}`", module.name));
            format!("{place}: {what} cannot be translated from VHDL faithfully")
        })?;
    }
    let Writer { declarations, body, .. } = &writer;
    let name = writer.name_of(index);
    // Its lint is about the netlist's form, and its statements are no lines of the user's.
    Ok(format!(
        "/* verilator lint_save */ /* verilator lint_off WIDTH */ /* verilator lint_off UNUSED */\n\
         /* verilator lint_off DECLFILENAME */ /* verilator lint_off UNOPTFLAT */\n\
         /* verilator coverage_off */\nmodule {name} (\n  {ports}\n);\n{declarations}{body}endmodule\n\
         /* verilator coverage_on */ /* verilator lint_restore */\n"
    ))
}

/// Makes Verilator's messages and coverage name the VHDL's line.
fn line_directive(cell: &Cell) -> String {
    let place = cell.place.as_ref().filter(|(file, ..)| !file.contains(['"', '\\']));
    place.map(|(file, line, _)| format!("`line {line} \"{file}\" 0\n")).unwrap_or_default()
}

fn range(net: Net) -> String {
    format!("[{}:0]", net.width.max(1) - 1)
}

impl Writer<'_> {
    /// Entities below the top get its name as a prefix, as another top may use them too.
    fn name_of(&self, index: usize) -> String {
        let module = &self.netlist.modules[index];
        escaped(&match index {
            0 => self.top_name.into(),
            _ if module.has_body => format!("{}_{}", self.top_name, module.name),
            _ => module.name.clone(),
        })
    }

    fn assign(&mut self, wire: &str, expression: &str) {
        self.body += &format!("  assign {wire} = {expression};\n");
    }

    fn declare(&mut self, net: Net) {
        self.declarations += &format!("  logic {} {};\n", range(net), value(net));
        if self.enables.contains(&net) {
            self.declarations += &format!("  logic {} {};\n", range(net), enable(net));
        }
    }

    /// Drives a net's twin, if it needs one.
    fn assign_enable(&mut self, net: Net, expression: &str) {
        if self.enables.contains(&net) {
            self.assign(&enable(net), expression);
        }
    }

    fn ports(&mut self) -> Vec<String> {
        let mut ports = Vec::new();
        for (name, net) in self.module.inputs.iter().filter(|(_, net)| net.width > 0) {
            ports.push(format!("input wire {} {}", range(*net), escaped(name)));
            self.declare(*net);
            self.assign(&value(*net), &escaped(name));
            self.assign_enable(*net, "'1");
        }
        let outputs = self.module.outputs.iter().enumerate();
        for (index, (name, net)) in outputs.filter(|(_, (_, net))| net.width > 0) {
            let (name, range, inout) = (escaped(name), range(*net), self.module.inout(*net));
            if let Some(inout) = inout.filter(|_| self.is_top) {
                ports.push(format!("inout wire {range} {name}"));
                let (driven, twin) = (value(inout.input(0)), enable(inout.input(0)));
                for bit in 0..net.width {
                    let pin = if net.width == 1 { name.clone() } else { format!("{name}[{bit}]") };
                    self.assign(&pin, &format!("{twin}[{bit}] ? {driven}[{bit}] : 1'bz"));
                }
                self.assign(&value(inout.output(0)), &name);
                continue;
            }
            ports.push(format!("output wire {range} {name}"));
            self.assign(&name, &value(*net));
            if !self.is_top && self.enables.contains(net) {
                ports.push(format!("output wire {range} _driven{index}"));
                self.assign(&format!("_driven{index}"), &enable(*net));
            }
            if let Some(inout) = inout {
                ports.push(format!("input wire {range} _pin{index}"));
                self.assign(&value(inout.output(0)), &format!("_pin{index}"));
            }
        }
        ports
    }

    fn cell(&mut self, cell: &Cell) -> Result<(), Refusal> {
        let output = cell.output(0);
        // A memory's ports are chained by nets as wide as all of it, which need no wires.
        let chained = usize::from(cell.kind.starts_with("$mem"));
        let nets = cell.outputs.iter().skip(chained).filter(|net| net.width > 0);
        nets.for_each(|&net| self.declare(net));
        if let Some(index) = self.netlist.module_of(cell) {
            return self.instance(cell, index);
        }
        self.refuse_metavalues(cell)?;
        let clock = match cell.kind.as_str() {
            "$mem_rd_sync" | "$mem_wr_sync" => Some(2),
            kind => (kind.ends_with("dff") || cell.is_wire()).then_some(0),
        };
        let mut data = (0..cell.inputs.len()).filter(|index| Some(*index) != clock);
        if data.any(|index| self.edge(cell.input(index)).is_ok()) {
            return Err("a clock edge that clocks no register".into());
        }
        match cell.kind.as_str() {
            "$assert" | "$assume" => self.assertion(cell),
            "$cover" | "$assert_cover" | "$posedge" | "$negedge" => {}
            _ if output.width == 0 => {}
            "$memory" | "$memory_init" => self.memory(cell)?,
            "$mem_rd" | "$mem_rd_sync" | "$mem_wr_sync" => self.assign_enable(cell.output(1), "'1"),
            "$dff" | "$idff" | "$adff" | "$iadff" => self.flop(cell)?,
            "$inout" | "$iinout" => {
                self.assign(&value(cell.output(1)), &value(cell.input(0)));
                self.assign_enable(cell.output(1), &enable(cell.input(0)));
                self.assign_enable(output, "'1");
            }
            "$tri" => {
                self.assign(&value(output), &value(cell.input(1)));
                self.assign_enable(
                    output,
                    &format!("{} ? {} : '0", value(cell.input(0)), enable(cell.input(1))),
                );
            }
            _ => self.combinational(cell)?,
        }
        Ok(())
    }

    fn combinational(&mut self, cell: &Cell) -> Result<(), Refusal> {
        let output = cell.output(0);
        let (expression, twin) = match cell.constant() {
            Some(bits) => {
                let driven: Vec<u8> =
                    bits.iter().map(|&bit| b"10"[usize::from(bit == b'z')]).collect();
                (literal(&bits), Some(literal(&driven)))
            }
            None => {
                let expression = routing(cell, value).or_else(|| operator(cell));
                (expression.ok_or_else(|| describe(&cell.kind))?, routing(cell, enable))
            }
        };
        self.assign(&value(output), &expression);
        self.assign_enable(output, twin.as_deref().unwrap_or("'1"));
        // The VHDL's own signals are there for waves, probes and toggle coverage.
        if let Some(name) =
            cell.name.as_ref().filter(|name| cell.is_wire() && self.names.insert((*name).clone()))
        {
            let wire = format!("wire {} {} = {};", range(output), escaped(name), value(output));
            self.body += &format!(
                "{}/* verilator coverage_on */ {wire} /* verilator coverage_off */\n",
                line_directive(cell)
            );
        }
        Ok(())
    }

    /// A simulator computes with `Z`, `X` and `-` in ways that hardware cannot.
    fn refuse_metavalues(&self, cell: &Cell) -> Result<(), Refusal> {
        // Their other inputs are initial values.
        if cell.is_wire() || cell.is_inout() {
            return Ok(());
        }
        let computes =
            |index: &usize| !passed_inputs(cell).contains(index) && !cell.kind.starts_with("$mem");
        let constants = (0..cell.inputs.len()).filter(computes);
        let mut constants =
            constants.filter_map(|index| self.module.driver(cell.input(index))?.constant());
        match constants.any(|bits| bits.contains(&b'z') || bits.contains(&b'x')) {
            true => Err("a comparison or a calculation with 'Z', 'X', 'U' or '-'".into()),
            false => Ok(()),
        }
    }

    fn assertion(&mut self, cell: &Cell) {
        if !cell.place.as_ref().is_some_and(is_only_a_remark) {
            self.body += &format!("  always_comb assert ({});\n", value(cell.input(0)));
        }
    }

    fn edge(&self, clock: Net) -> Result<String, Refusal> {
        match self.module.driver(self.module.origin(clock)) {
            Some(cell) if cell.kind.ends_with("edge") => {
                Ok(format!("{} {}", &cell.kind[1..], value(cell.input(0))))
            }
            _ => Err("a clock that is no plain edge".into()),
        }
    }

    /// The bits of a net that is made of constants alone, the least significant first.
    fn bits(&self, net: Net) -> Option<Vec<u8>> {
        let cell = self.module.driver(self.module.origin(net))?;
        match cell.kind.as_str() {
            "$extract" => Some(
                self.bits(cell.input(0))?
                    .get(cell.number(0) as usize..)?
                    .get(..net.width as usize)?
                    .into(),
            ),
            kind if kind.starts_with("$concat") => {
                let parts = cell.inputs.iter().rev().map(|&part| self.bits(part));
                Some(parts.collect::<Option<Vec<_>>>()?.concat())
            }
            _ => cell.constant(),
        }
    }

    fn flop(&mut self, cell: &Cell) -> Result<(), Refusal> {
        let (output, edge) = (cell.output(0), self.edge(cell.input(0))?);
        let reset = cell.kind.ends_with("adff").then(|| value(cell.input(2)));
        if reset.is_some() && self.bits(cell.input(3)).is_none() {
            return Err("an asynchronous reset to a value that is no constant".into());
        }
        let first = cell.inputs.last().filter(|_| cell.kind.starts_with("$i"));
        let first = first.map(|&net| self.bits(net).ok_or("an initial value that is no constant"));
        let first = first.transpose()?;
        let planes: [fn(Net) -> String; 2] = [value, enable];
        for (is_twin, wire) in [false, true].into_iter().zip(planes) {
            if is_twin && !self.enables.contains(&output) {
                break;
            }
            let (q, d) = (wire(output), wire(cell.input(1)));
            self.body += &match &reset {
                Some(reset) => format!(
                    "  always @({edge} or posedge {reset}) if ({reset}) {q} <= {}; else {q} <= {d};\n",
                    wire(cell.input(3))
                ),
                None => format!("  always @({edge}) {q} <= {d};\n"),
            };
            if let Some(bits) = &first {
                let plane = |&bit: &u8| if is_twin { b"10"[usize::from(bit == b'z')] } else { bit };
                self.body += &format!(
                    "  initial {q} = {};\n",
                    literal(&bits.iter().map(plane).collect::<Vec<_>>())
                );
            }
        }
        Ok(())
    }

    /// A memory and all its ports. They act in the order of their chain, so that a read sees the
    /// writes before it, as it does of a variable.
    fn memory(&mut self, cell: &Cell) -> Result<(), Refusal> {
        let earlier = |port: &&Cell| {
            self.module.driver(port.input(0)).filter(|of| !of.kind.starts_with("$memory"))
        };
        let mut ports: Vec<&Cell> = std::iter::successors(Some(cell), earlier)
            .skip(1)
            .take(self.module.cells.len())
            .collect();
        ports.reverse();
        let data =
            |port: &Cell| if port.kind == "$mem_wr_sync" { port.input(4) } else { port.output(1) };
        let word = ports.first().map(|port| data(port)).unwrap_or_default();
        if let Some(port) = ports
            .iter()
            .find(|port| !port.kind.starts_with("$mem_rd") && port.kind != "$mem_wr_sync")
        {
            return Err(describe(&port.kind));
        }
        if word.width == 0 || ports.iter().any(|port| data(port).width != word.width) {
            return Err("a memory whose ports differ in width".into());
        }
        let name = cell.name.clone().filter(|name| self.names.insert(name.clone()));
        let name = name.map_or_else(|| value(cell.output(0)), |name| escaped(&name));
        self.declarations +=
            &format!("  logic {} {name} [{}];\n", range(word), cell.output(0).width / word.width);
        if cell.kind == "$memory_init" {
            let bits = self.bits(cell.input(1)).ok_or("an initial value that is no constant")?;
            for (address, bits) in bits.chunks(word.width as usize).enumerate() {
                self.body += &format!("  initial {name}[{address}] = {};\n", literal(bits));
            }
        }
        let mut writes: Vec<&Cell> = Vec::new();
        let mut processes: Vec<(String, String)> = Vec::new();
        for port in ports {
            let (address, on, data) =
                (value(port.input(1)), value(port.input(3)), value(data(port)));
            let read = writes.iter().fold(format!("{name}[{address}]"), |older, write| {
                let [at, on, written] = [1, 3, 4].map(|index| value(write.input(index)));
                format!("{on} && {at} == {address} ? {written} : {older}")
            });
            let statement = match port.kind.as_str() {
                "$mem_rd" => {
                    self.assign(&data, &read);
                    continue;
                }
                "$mem_rd_sync" => format!("    if ({on}) {data} <= {read};\n"),
                _ => {
                    writes.push(port);
                    format!("    if ({on}) {name}[{address}] <= {data};\n")
                }
            };
            let edge = self.edge(port.input(2))?;
            match processes.iter_mut().find(|(known, _)| *known == edge) {
                Some((_, statements)) => *statements += &statement,
                None => processes.push((edge, statement)),
            }
        }
        for (edge, statements) in processes {
            self.body += &format!("  always @({edge}) begin\n{statements}  end\n");
        }
        Ok(())
    }

    /// An entity, or a component that a Verilog module may stand for.
    fn instance(&mut self, cell: &Cell, index: usize) -> Result<(), Refusal> {
        let child = &self.netlist.modules[index];
        if !child.has_body && !cell.parameters.is_empty() {
            return Err(format!(
                "the component `{}`, which has generics and no entity,",
                child.name
            ));
        }
        let connect = |name: &str, wire: String| format!(".{}({wire})", escaped(name));
        let inputs = child.inputs.iter().zip(&cell.inputs).filter(|(_, net)| net.width > 0);
        let mut connections: Vec<_> =
            inputs.map(|((name, _), &net)| connect(name, value(net))).collect();
        let outputs = child.outputs.iter().zip(&cell.outputs).enumerate();
        for (port, ((name, inside), &net)) in outputs.filter(|(_, (_, net))| net.width > 0) {
            connections.push(connect(name, value(net)));
            match child.has_body {
                true if self.enables.contains(&net) => {
                    connections.push(format!("._driven{port}({})", enable(net)))
                }
                true => {}
                false => self.assign_enable(net, "'1"),
            }
            let mut inouts = self.module.cells.iter().filter(|cell| cell.is_inout());
            let pin = inouts.find(|inout| self.module.origin(inout.input(0)) == net);
            match (child.inout(*inside), pin) {
                (Some(_), Some(pin)) => {
                    connections.push(format!("._pin{port}({})", value(pin.output(0))))
                }
                (Some(_), None) => {
                    return Err(format!(
                        "the inout `{name}`, which does not lead straight to an inout port,"
                    ));
                }
                (None, Some(_)) if !child.has_body => {
                    return Err(format!("the inout `{name}` of a component without an entity"));
                }
                (None, _) => {}
            }
        }
        let label = cell.name.clone().filter(|name| self.names.insert(name.clone()));
        let label = label.unwrap_or_else(|| format!("_instance{}", self.body.len()));
        self.body += &format!(
            "  {} {} ({});\n",
            self.name_of(index),
            escaped(&label),
            connections.join(", ")
        );
        Ok(())
    }
}
