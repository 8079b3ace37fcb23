//! The value of each key of a design file.

use super::node::{Entry, Fault, Node, Placed, Scalar, choose, fault};
use super::{Connection, MemoryFile, Tie};
use crate::driver::{Bus, BusSignal};
use crate::kind::{DutKind, Role};
use crate::verilog::{Number, hierarchical, is_identifier};

/// Options that would undo what the bench needs of a build.
const RESERVED_OPTIONS: [&str; 24] = [
    "E",
    "Mdir",
    "binary",
    "build",
    "coverage",
    "dpi-hdr-only",
    "hierarchical",
    "json-only",
    "lib-create",
    "lint-only",
    "main",
    "mod-prefix",
    "output-split",
    "prefix",
    "protect-ids",
    "sc",
    "threads",
    "timing",
    "top",
    "top-module",
    "trace",
    "trace-fst",
    "trace-vcd",
    "xml-only",
];

fn table<'a>(node: Node<'a>, example: &str) -> Result<Vec<Entry<'a>>, Fault> {
    node.table().ok_or_else(|| node.expected(&format!("a table, with lines like {example}")))
}

pub(super) fn identifier(name: Placed<String>) -> Result<Placed<String>, Fault> {
    if is_identifier(&name.value) {
        return Ok(name);
    }
    Err(fault(name.at, format!("`{}` is not a Verilog name", name.value)))
}

pub(super) fn kind(node: Node<'_>) -> Result<DutKind, Fault> {
    let names: Vec<_> = DutKind::ALL.iter().map(|kind| kind.name()).collect();
    let name = choose(&node.text()?, "kind", &names)?;
    DutKind::named(name).ok_or_else(|| node.expected("a kind"))
}

type Assignment = (Placed<String>, Placed<Scalar>);

/// The entries of a table, or those of a list of `NAME=VALUE` and `NAME`, which means `true`.
fn assignments(node: Node<'_>) -> Result<Vec<Assignment>, Fault> {
    let Some(entries) = node.table() else {
        let split = |item: Placed<String>| {
            let (name, value) = match item.value.split_once('=') {
                Some((name, value)) => (name.trim(), Scalar::Text(value.trim().into())),
                None => (item.value.as_str(), Scalar::Flag(true)),
            };
            Ok((identifier(item.with(name.into()))?, item.with(value)))
        };
        return node.texts()?.into_iter().map(split).collect();
    };
    let entry = |(name, value): Entry<'_>| Ok((identifier(name)?, value.place(value.scalar()?)));
    entries.into_iter().map(entry).collect()
}

fn number(text: &str, at: usize) -> Result<Number, Fault> {
    Number::parse(text).ok_or_else(|| {
        fault(at, format!("`{text}` is not a number of known bits that fits its size, like 8'h3B"))
    })
}

/// `NAME=VALUE` for each macro. One that is `false` stays undefined, as `` `ifdef `` needs.
pub(super) fn defines(node: Node<'_>) -> Result<Vec<String>, Fault> {
    let mut defines = Vec::new();
    for (name, Placed { value, at }) in assignments(node)? {
        let text = match value {
            Scalar::Flag(false) => continue,
            Scalar::Flag(true) => "1".into(),
            Scalar::Integer(text) => number(&text, at)?.literal,
            Scalar::Real(real) => format!("{real:?}"),
            Scalar::Text(text) => text,
        };
        defines.push(format!("{}={text}", name.value));
    }
    Ok(defines)
}

/// Each parameter's value as a Verilog literal.
pub(super) fn parameters(node: Node<'_>) -> Result<Vec<(Placed<String>, String)>, Fault> {
    let literal = |Placed { value, at }| {
        Ok(match value {
            Scalar::Flag(flag) => u8::from(flag).to_string(),
            Scalar::Real(real) => format!("{real:?}"),
            Scalar::Text(text) if !looks_like_a_number(&text) => {
                let quoted = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
                format!(
                    "\"{}\"",
                    quoted.unwrap_or(&text).replace('\\', "\\\\").replace('"', "\\\"")
                )
            }
            Scalar::Integer(text) | Scalar::Text(text) => number(&text, at)?.literal,
        })
    };
    assignments(node)?.into_iter().map(|(name, value)| Ok((name, literal(value)?))).collect()
}

/// `NAME=VALUE` for each parameter, as a generic of VHDL. A literal with a size is a vector of bits.
pub(super) fn generics(node: Node<'_>) -> Result<Vec<String>, Fault> {
    let generic = |(name, Placed { value, .. }): Assignment| {
        let text = match value {
            Scalar::Flag(flag) => flag.to_string(),
            Scalar::Real(real) => format!("{real:?}"),
            Scalar::Integer(text) => text,
            Scalar::Text(text) => Number::binary_digits(&text).unwrap_or(text),
        };
        format!("{}={text}", name.value)
    };
    Ok(assignments(node)?.into_iter().map(generic).collect())
}

/// True of mistyped numbers too, which must not pass for strings.
fn looks_like_a_number(text: &str) -> bool {
    let after_size = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ');
    Number::parse(text).is_some() || after_size.starts_with('\'') || text.starts_with("0x")
}

/// Splits a leading `!` or `~` off a name.
fn inversion(text: &str) -> (bool, &str) {
    text.strip_prefix(['!', '~']).map_or((false, text), |name| (true, name.trim()))
}

pub(super) fn driver(node: Node<'_>, kind: DutKind) -> Result<Vec<Placed<String>>, Fault> {
    match node.texts()? {
        _ if kind == DutKind::Card => {
            Err(node.expected("no `driver`: a whole card has its own firmware"))
        }
        files if files.is_empty() => Err(node.expected("at least one C file")),
        files => Ok(files),
    }
}

pub(super) fn bus(node: Node<'_>, has_driver: bool) -> Result<Bus, Fault> {
    let names: Vec<_> = Bus::ALL.iter().map(|bus| bus.name()).collect();
    let name = choose(&node.text()?, "bus", &names)?;
    let bus = Bus::ALL.iter().find(|bus| bus.name() == name).filter(|_| has_driver);
    bus.copied().ok_or_else(|| node.place("a `bus` needs a `driver` to use it".into()))
}

pub(super) fn ports(
    node: Node<'_>,
    kind: DutKind,
    roles: &'static [Role],
    bus: impl Iterator<Item = &'static BusSignal>,
) -> Result<Vec<Connection>, Fault> {
    let names: Vec<_> = roles.iter().map(|role| role.name).chain(bus.map(|it| it.name)).collect();
    let mut connections: Vec<Connection> = Vec::new();
    for (key, value) in table(node, "clk = \"CLK\"")? {
        let by_our_name = roles.iter().find(|role| role.ours.eq_ignore_ascii_case(&key.value));
        let what = format!("port of a {}", kind.name());
        let name = by_our_name.map_or_else(|| choose(&key, &what, &names), |role| Ok(role.name))?;
        if connections.iter().any(|earlier| earlier.role == name) {
            return Err(fault(key.at, format!("`{name}` is given twice")));
        }
        let text = value.text()?;
        let (inverted, port) = inversion(&text.value);
        connections.push(Connection { role: name, port: text.with(port.into()), inverted });
    }
    Ok(connections)
}

pub(super) fn half_period_ps(node: Node<'_>) -> Result<u64, Fault> {
    let text = match node.scalar()? {
        Scalar::Text(text) | Scalar::Integer(text) => text,
        Scalar::Real(real) => real.to_string(),
        Scalar::Flag(_) => String::new(),
    };
    crate::clock::half_period_ps(&text)
        .ok_or_else(|| node.expected("a frequency from 1 kHz to 2 GHz, such as \"16MHz\""))
}

pub(super) fn clocks(node: Node<'_>) -> Result<Vec<(Placed<String>, u64)>, Fault> {
    const MOST: usize = 32;
    let entries = table(node, "sys_clk = \"16MHz\"")?;
    if let Some((name, _)) = entries.get(MOST) {
        return Err(fault(name.at, format!("a design can have at most {MOST} clocks")));
    }
    entries.into_iter().map(|(port, speed)| Ok((port, half_period_ps(speed)?))).collect()
}

pub(super) fn probes(node: Node<'_>) -> Result<Vec<(Placed<String>, String)>, Fault> {
    let probe = |(name, path): Entry<'_>| {
        let escaped = hierarchical(&path.text()?.value)
            .ok_or_else(|| path.expected("a path below the top, such as \"u_rx.bad_q\""))?;
        Ok((identifier(name)?, escaped))
    };
    table(node, "parity_flag = \"u_rx.bad_q\"")?.into_iter().map(probe).collect()
}

/// A list, a string of several, or a table in which `true` gives the bare name. `+` is optional.
pub(super) fn plusargs(node: Node<'_>) -> Result<Vec<String>, Fault> {
    let mut words = Vec::new();
    for (name, value) in node.table().unwrap_or_default() {
        words.extend(match value.scalar()? {
            Scalar::Flag(given) => given.then_some(name.value),
            Scalar::Real(real) => Some(format!("{}={real:?}", name.value)),
            Scalar::Integer(text) | Scalar::Text(text) => Some(format!("{}={text}", name.value)),
        });
    }
    if node.is_list() {
        words.extend(node.texts()?.into_iter().map(|word| word.value));
    } else if node.table().is_none() {
        let split = shlex::split(&node.text()?.value);
        words = split.ok_or_else(|| node.expected("a closing quote"))?;
    }
    Ok(words.iter().map(|word| format!("+{}", word.strip_prefix('+').unwrap_or(word))).collect())
}

pub(super) fn tie_offs(
    node: Node<'_>,
    kind: DutKind,
    clocks: &[(Placed<String>, u64)],
    has_driver: bool,
) -> Result<Vec<(Placed<String>, Tie)>, Fault> {
    let words: &[&str] = match kind {
        DutKind::Terminal => &["open", "por_n", "driver"],
        _ => &["open", "clk", "rst_n", "vcc", "por_n", "driver"],
    };
    let tie = |value: Node<'_>| {
        let at = value.place(()).at;
        Ok(match value.scalar()? {
            Scalar::Flag(flag) => Tie::Constant(number(if flag { "1" } else { "0" }, at)?),
            Scalar::Real(_) => return Err(value.expected("a whole number")),
            Scalar::Text(text) if !looks_like_a_number(&text) => {
                let (inverted, word) = inversion(text.trim());
                if let Some(index) = clocks.iter().position(|(port, _)| port.value == word) {
                    return Ok(Tie::Clock { index, inverted });
                }
                match choose(&value.place(word.into()), "tie-off", words)? {
                    "open" => Tie::Open,
                    "driver" if has_driver => Tie::Driver { inverted },
                    "driver" => {
                        return Err(fault(at, "this file names no `driver` to set the port"));
                    }
                    name => Tie::Signal { name, inverted },
                }
            }
            Scalar::Integer(text) | Scalar::Text(text) => Tie::Constant(number(&text, at)?),
        })
    };
    table(node, "SCAN_EN = 0")?.into_iter().map(|(port, value)| Ok((port, tie(value)?))).collect()
}

pub(super) fn memory_files(node: Node<'_>) -> Result<Vec<MemoryFile>, Fault> {
    let Some(entries) = node.table() else {
        let named = |path: Placed<String>| MemoryFile {
            name: crate::data::file_name(&path.value).into(),
            path,
            base: None,
        };
        return Ok(node.texts()?.into_iter().map(named).collect());
    };
    entries.into_iter().map(memory_file).collect()
}

/// `"rom.hex" = "firmware.bin"`, or `"rom.hex" = { file = "firmware.elf", base = 0x8000 }`.
fn memory_file((name, value): Entry<'_>) -> Result<MemoryFile, Fault> {
    let Some(entries) = value.table() else {
        return Ok(MemoryFile { name: name.value, path: value.text()?, base: None });
    };
    let (mut path, mut base) = (None, None);
    for (key, value) in entries {
        match (choose(&key, "key", &["file", "base"]), value.scalar()) {
            (Ok("file"), _) => path = Some(value.text()?),
            (Ok(_), Ok(Scalar::Integer(text) | Scalar::Text(text))) => {
                base = Some(number(&text, key.at)?.low)
            }
            (Ok(_), _) => return Err(value.expected("an address")),
            (Err(unknown), _) if name.value.contains('.') => return Err(unknown),
            (Err(_), _) => return Err(fault(name.at, "a name with a dot in it needs quotes")),
        }
    }
    let path = path.ok_or_else(|| value.expected("a `file`"))?;
    Ok(MemoryFile { name: name.value, path, base })
}

/// One string is split as a shell would split it, and so is an item such as `"-y lib"`.
pub(super) fn verilator_args(node: Node<'_>) -> Result<Vec<String>, Fault> {
    let mut arguments = Vec::new();
    for Placed { value: item, at } in node.texts()? {
        let is_bare_option = |word: &str| {
            word.starts_with('-') && !word.contains(['=', '/']) && !word.starts_with("-I")
        };
        let several =
            !node.is_list() || item.split_once(' ').is_some_and(|(first, _)| is_bare_option(first));
        let words = if several { shlex::split(&item) } else { Some(vec![item]) };
        for word in words.ok_or_else(|| fault(at, "a quote is not closed"))? {
            if word.starts_with('-') && RESERVED_OPTIONS.contains(&word.trim_start_matches('-')) {
                let instead =
                    if word.ends_with("-timing") { "; write `timing = true`" } else { "" };
                let message = format!("leave `{word}` out: ruim decides that option{instead}");
                return Err(fault(at, message));
            }
            arguments.push(word);
        }
    }
    Ok(arguments)
}
