//! The ports of a design's top module.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Direction {
    Input,
    Output,
    Inout,
    /// An unpacked array, a real or a string, whose direction Verilator does not tell.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Port {
    pub direction: Direction,
    pub name: String,
    pub width: u32,
}

impl Port {
    pub fn new(name: &str, direction: Direction, width: u32) -> Self {
        Self { name: name.into(), direction, width }
    }

    /// The ports that a Verilated model's C++ header declares. Of Verilator's descriptions of a
    /// design, this is the one that all of version 5 writes: XML has gone, and JSON came late.
    pub fn from_header(header: &str) -> Vec<Self> {
        let section = header.lines().skip_while(|line| line.trim() != "// PORTS");
        let declarations = section.take_while(|line| line.trim() != "// CELLS");
        let mut ports: Vec<Self> = declarations.filter_map(declared).collect();
        ports.sort();
        ports
    }
}

/// Reads `VL_IN8(&name,7,0);`, or any other declaration of `&name` as a port of unknown direction.
fn declared(line: &str) -> Option<Port> {
    let (head, rest) = line.trim().strip_suffix(';')?.split_once('&')?;
    let (name, bounds) = rest.split_at(rest.find([',', ')']).unwrap_or(rest.len()));
    let vector = || {
        let prefixes = [
            ("VL_INOUT", Direction::Inout),
            ("VL_IN", Direction::Input),
            ("VL_OUT", Direction::Output),
        ];
        let (_, direction) = prefixes.into_iter().find(|(prefix, _)| head.starts_with(prefix))?;
        let mut bounds = bounds.strip_prefix(',')?.split([',', ')']).map(str::parse::<i32>);
        Some((direction, bounds.next()?.ok()?.abs_diff(bounds.next()?.ok()?).saturating_add(1)))
    };
    let (direction, width) = vector().unwrap_or((Direction::Unknown, 0));
    Some(Port { name: verilog_name(name), direction, width })
}

/// Undoes Verilator's spelling of a name for C++.
fn verilog_name(name: &str) -> String {
    let mut rest = name.strip_prefix("__SYM__").unwrap_or(name);
    let mut plain = String::new();
    while let Some(first) = rest.chars().next() {
        let code = rest.strip_prefix("__0").and_then(|code| code.get(..2));
        let escaped = code.and_then(|code| u8::from_str_radix(code, 16).ok());
        plain.push(escaped.map_or(first, char::from));
        rest = &rest[if escaped.is_some() { "__0XX".len() } else { first.len_utf8() }..];
    }
    plain
}

/// Says what a port is, as in "an input of 8 bits".
pub(crate) fn describe(direction: Direction, width: u32) -> String {
    match (direction, width) {
        (Direction::Unknown, _) => "not a plain vector".into(),
        (_, 1) => format!("an {direction} of 1 bit"),
        _ => format!("an {direction} of {width} bits"),
    }
}

/// A table of ports, to end an error with.
pub(crate) fn listing(top: &str, ports: &[Port]) -> String {
    if ports.is_empty() {
        return format!("`{top}` has no ports");
    }
    let lines: String = ports.iter().map(|port| format!("\n  {port}")).collect();
    format!("the ports of `{top}` are:{lines}")
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Input => "input",
            Self::Output => "output",
            Self::Inout => "inout",
            Self::Unknown => "other",
        })
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let range = if self.width > 1 { format!("[{}:0]", self.width - 1) } else { String::new() };
        write!(f, "{:6} {range:7} {}", self.direction, self.name)
    }
}

#[test]
fn reads_the_headers_of_old_and_new_verilators() {
    let header = "    P__Syms* const vlSymsp;
    // PORTS
    // The application code writes & reads these
    VL_INOUT8(&IO,0,0);
    VL_IN8(&__SYM__switch,7,1);
    VL_OUTW(&a___05Fb__024,99,0,4);
    VL_IN8((&old)[3],1,0);
    VlUnpacked<CData/*1:0*/, 3> &new;
    // CELLS
    VL_IN8(&not_a_port,0,0);";
    let expected = [
        Port::new("switch", Direction::Input, 7),
        Port::new("a__b$", Direction::Output, 100),
        Port::new("IO", Direction::Inout, 1),
        Port::new("new", Direction::Unknown, 0),
        Port::new("old", Direction::Unknown, 0),
    ];
    assert_eq!(Port::from_header(header), expected);
}
