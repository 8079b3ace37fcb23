//! Reads the netlist that `ghdl --synth --out=dump` prints.

use std::collections::HashMap;

/// A net. Its number is unique in the whole netlist.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Net {
    pub id: u32,
    pub width: u32,
}

/// A gate, whose kind starts with `$`, or an instance of an entity.
#[derive(Debug, Default)]
pub struct Cell {
    /// The name of the signal, variable or instance, if the VHDL gave it one.
    pub name: Option<String>,
    pub kind: String,
    /// The file, the line and the column.
    pub place: Option<(String, usize, usize)>,
    pub parameters: Vec<String>,
    pub inputs: Vec<Net>,
    pub outputs: Vec<Net>,
}

/// An entity with its generics applied. A port is its name and the net inside; inouts are outputs.
#[derive(Debug, Default)]
pub struct Module {
    pub name: String,
    /// False for a component that no entity is bound to.
    pub has_body: bool,
    pub inputs: Vec<(String, Net)>,
    pub outputs: Vec<(String, Net)>,
    pub cells: Vec<Cell>,
    drivers: HashMap<Net, usize>,
}

/// The top comes first.
#[derive(Debug)]
pub struct Netlist {
    pub modules: Vec<Module>,
}

impl Cell {
    pub fn is_inout(&self) -> bool {
        ["$inout", "$iinout"].contains(&self.kind.as_str())
    }

    /// Whether its output is its first input.
    pub fn is_wire(&self) -> bool {
        ["$signal", "$isignal", "$output", "$ioutput", "$port", "$nop", "$enable"]
            .contains(&self.kind.as_str())
    }

    pub fn input(&self, index: usize) -> Net {
        self.inputs.get(index).copied().unwrap_or_default()
    }

    pub fn output(&self, index: usize) -> Net {
        self.outputs.get(index).copied().unwrap_or_default()
    }

    pub fn number(&self, index: usize) -> u32 {
        self.parameters.get(index).and_then(|text| text.parse().ok()).unwrap_or(0)
    }

    /// A constant's bits as `0`, `1`, `z` or `x`, the least significant first.
    pub fn constant(&self) -> Option<Vec<u8>> {
        let bit = |word: u32, at: u32| (self.number(word as usize) >> (at % 32) & 1) as usize;
        let digit = |at: u32| match self.kind.as_str() {
            "$const_X" => Some(b'x'),
            "$const_Z" => Some(b'z'),
            "$const_UB32" | "$const_bit" => Some(b"01"[bit(at / 32, at)]),
            "$const_SB32" => Some(b"01"[bit(0, at.min(31))]),
            "$const_UL32" | "$const_log" => {
                Some(b"01zx"[bit(at / 32 * 2, at) + 2 * bit(at / 32 * 2 + 1, at)])
            }
            _ => None,
        };
        digit(0).and((0..self.output(0).width).map(digit).collect())
    }
}

impl Module {
    pub fn driver(&self, net: Net) -> Option<&Cell> {
        self.drivers.get(&net).map(|&index| &self.cells[index])
    }

    /// The net that this one is another name for, or else itself.
    pub fn origin(&self, net: Net) -> Net {
        let earlier =
            |net: &Net| self.driver(*net).filter(|cell| cell.is_wire()).map(|cell| cell.input(0));
        std::iter::successors(Some(net), earlier).take(self.cells.len() + 1).last().unwrap_or(net)
    }

    /// The cell behind the output port on this net, if that port is an inout.
    pub fn inout(&self, port: Net) -> Option<&Cell> {
        self.driver(port).filter(|cell| cell.is_inout() && cell.output(1) == port)
    }

    /// A module's first cell stands for the module itself, and has its ports' nets.
    fn finish(&mut self) {
        self.has_body = !self.cells.is_empty();
        if self.has_body {
            let own = self.cells.remove(0);
            self.inputs.iter_mut().zip(own.outputs).for_each(|((_, net), found)| *net = found);
            self.outputs.iter_mut().zip(own.inputs).for_each(|((_, net), found)| *net = found);
        }
        for (index, cell) in self.cells.iter().enumerate() {
            self.drivers.extend(cell.outputs.iter().map(|&net| (net, index)));
        }
        // `constants.rs` puts `if r = r` around some assignments, which is no choice at all.
        for index in 0..self.cells.len() {
            let cell = &self.cells[index];
            let test = self
                .driver(cell.input(0))
                .filter(|test| cell.kind == "$mux2" && test.kind == "$eq");
            if test.is_some_and(|test| self.origin(test.input(0)) == self.origin(test.input(1))) {
                let cell = &mut self.cells[index];
                (cell.kind, cell.inputs) = ("$nop".into(), vec![cell.input(2)]);
            }
        }
    }
}

impl Netlist {
    pub fn parse(dump: &str) -> Result<Self, String> {
        let (mut modules, mut place) = (Vec::<Module>::new(), None);
        for line in dump.lines() {
            let (keyword, rest) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
            if keyword == "module" {
                let name = rest.split_once(' ').map_or(rest, |(_, name)| name);
                modules.push(Module { name: plain(name), ..Module::default() });
                continue;
            }
            let Some(module) = modules.last_mut() else { continue };
            let port = || (plain(rest.split(['[', ';']).next().unwrap_or(rest)), Net::default());
            match (keyword, module.cells.last_mut()) {
                ("#", _) => place = parse_place(rest),
                ("instance", _) => {
                    let (name, kind) = rest.rsplit_once(": ").ok_or_else(|| unknown(line))?;
                    let name = name.rsplit_once('{').map_or(name, |(name, _)| name);
                    let is_users =
                        name.rsplit('.').next().is_some_and(|last| last.starts_with('\\'));
                    module.cells.push(Cell {
                        name: is_users.then(|| plain(name)),
                        kind: plain(kind),
                        place: place.take(),
                        ..Cell::default()
                    });
                }
                ("input", None) => module.inputs.push(port()),
                ("output", None) => module.outputs.push(port()),
                ("input", Some(cell)) => cell.inputs.push(parse_net(rest).unwrap_or_default()),
                ("outputs", Some(cell)) => {
                    cell.outputs = rest.split(' ').filter_map(parse_net).collect()
                }
                ("parameters", Some(cell)) => {
                    let value = |word: &str| word.rsplit('=').next().unwrap_or(word).to_owned();
                    cell.parameters = rest.split(' ').map(value).collect();
                }
                ("parameter" | "attribute" | "connect" | "", _) => {}
                _ => return Err(unknown(line)),
            }
        }
        modules.retain(|module| !module.name.starts_with('$'));
        modules.iter_mut().for_each(Module::finish);
        match modules.first() {
            Some(top) if top.has_body => Ok(Self { modules }),
            _ => Err("GHDL wrote no netlist".into()),
        }
    }

    /// The index of the module that this cell is an instance of.
    pub fn module_of(&self, cell: &Cell) -> Option<usize> {
        let is_gate = cell.kind.starts_with('$');
        self.modules.iter().position(|module| !is_gate && module.name == cell.kind)
    }
}

fn unknown(line: &str) -> String {
    format!("this GHDL writes a netlist that ruim cannot read (2.0 is tested): {}", line.trim())
}

/// `\g.%1.\s`, which is `s` in the first turn of the generate `g`, becomes `g_1_s`.
fn plain(name: &str) -> String {
    let spell = |c: char| if c.is_ascii_graphic() && c != '.' { c } else { '_' };
    name.chars().filter(|c| !['\\', '%'].contains(c)).map(spell).collect()
}

/// Reads the `{n12w8}` that ends a text.
fn parse_net(text: &str) -> Option<Net> {
    let (id, width) = text.rsplit_once("{n")?.1.strip_suffix('}')?.split_once('w')?;
    Some(Net { id: id.parse().ok()?, width: width.parse().ok()? })
}

fn parse_place(text: &str) -> Option<(String, usize, usize)> {
    let (rest, column) = text.rsplit_once(':')?;
    let (file, line) = rest.rsplit_once(':')?;
    Some((file.into(), line.parse().ok()?, column.parse().ok()?))
}
