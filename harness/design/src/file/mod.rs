//! Reads a design file. No other file is touched.

mod card;
mod node;
mod values;

pub use card::Transfer;
pub(crate) use node::{Fault, Placed, fault};

use crate::driver::{Bus, BusSignal, IRQ};
use crate::kind::{DutKind, Kind};
use crate::verilog::Number;
use card::CardKeys;
use node::{Node, choose};
use ruim_text::Located;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use toml::de::DeTable;

const KEYS: [&str; 22] = [
    "kind",
    "top",
    "sources",
    "driver",
    "bus",
    "include_dirs",
    "defines",
    "verilator_args",
    "memory_files",
    "exact_timing",
    "timing",
    "card_clock",
    "reference",
    "nonvolatile",
    "personalise",
    "link",
    "plusargs",
    "clocks",
    "probes",
    "parameters",
    "ports",
    "tie_offs",
];

/// What a design file says.
#[derive(Clone, Debug)]
pub struct DesignFile {
    /// See [`Self::dut_kind`], which can tell every kind.
    pub kind: Kind,
    /// Whether a block must keep the timing of ours, to the clock.
    pub exact_timing: bool,
    is_terminal: bool,
    timing: bool,
    reference: bool,
    card_half_period_ps: Option<u64>,
    plusargs: Vec<String>,
    pub(crate) card: CardKeys,
    generics: Vec<String>,
    /// Each port, and half its clock's period in picoseconds.
    pub(crate) clocks: Vec<(Placed<String>, u64)>,
    /// Each name, and its path in Verilog's escaped form.
    pub(crate) probes: Vec<(Placed<String>, String)>,
    pub(crate) top: Placed<String>,
    pub(crate) sources: Vec<Placed<String>>,
    pub(crate) driver: Vec<Placed<String>>,
    pub(crate) bus: Option<Bus>,
    pub(crate) include_dirs: Vec<Placed<String>>,
    pub(crate) defines: Vec<String>,
    pub(crate) verilator_args: Vec<String>,
    pub(crate) memory_files: Vec<MemoryFile>,
    pub(crate) parameters: Vec<(Placed<String>, String)>,
    pub(crate) ports: Vec<Connection>,
    pub(crate) tie_offs: Vec<(Placed<String>, Tie)>,
    pub(crate) path: PathBuf,
    text: String,
}

/// A port of the design, and what it is to the bench.
#[derive(Clone, Debug)]
pub(crate) struct Connection {
    pub role: &'static str,
    pub port: Placed<String>,
    pub inverted: bool,
}

/// A file to read where the design asks for `name`.
#[derive(Clone, Debug)]
pub(crate) struct MemoryFile {
    pub name: String,
    pub path: Placed<String>,
    pub base: Option<u64>,
}

/// What drives an input that has no role.
#[derive(Clone, Debug)]
pub(crate) enum Tie {
    Constant(Number),
    Signal {
        name: &'static str,
        inverted: bool,
    },
    /// One of `[clocks]`, by its place there.
    Clock {
        index: usize,
        inverted: bool,
    },
    /// What the driver sets.
    Driver {
        inverted: bool,
    },
    Open,
}

impl DesignFile {
    /// `path` is where `text` came from: errors name it, and sources are relative to it.
    pub fn parse(text: &str, path: &Path) -> Result<Self, Located> {
        Self::read(text, path)
            .map_err(|fault| Located::at(path.display(), text, fault.at, fault.value))
    }

    fn read(text: &str, path: &Path) -> Result<Self, Fault> {
        let root = DeTable::parse(text).map_err(|error| {
            let at = error.span().map_or(0, |span| span.start);
            let hint = ruim_text::toml_hint(text, at).map(|hint| format!(" ({hint})"));
            fault(at, error.message().trim().to_owned() + &hint.unwrap_or_default())
        })?;
        let mut given = HashMap::new();
        for (key, value) in node::entries(root.get_ref()) {
            let name = choose(&key, "key", &KEYS)?;
            if given.insert(name, value).is_some() {
                return Err(fault(key.at, format!("`{name}` is given twice")));
            }
        }
        let required = |key: &str, example: &str| {
            let advice = format!("add a line like `{key} = {example}`, above the first [table]");
            given.get(key).copied().ok_or_else(|| fault(0, format!("`{key}` is missing; {advice}")))
        };
        let optional = |key: &str| given.get(key).copied();

        let kind = values::kind(required("kind", "\"card\"")?)?;
        let top = values::identifier(required("top", "\"my_card\"")?.text()?)?;
        let sources = required("sources", "[\"my_card.v\"]")?;
        let clocks = or_default(optional("clocks"), values::clocks)?;
        let driver = or_default(optional("driver"), |node| values::driver(node, kind))?;
        let has_driver = !driver.is_empty();
        let bus = or_default(optional("bus"), |node| values::bus(node, has_driver).map(Some))?;
        let roles = if has_driver { kind.roles_with_driver() } else { kind.roles() };
        let file = Self {
            driver,
            bus,
            is_terminal: kind == DutKind::Terminal,
            timing: or_default(optional("timing"), Node::flag)?,
            reference: optional("reference").map_or(Ok(true), Node::flag)?,
            card_half_period_ps: or_default(optional("card_clock"), |node| match kind {
                DutKind::Terminal => Err(node.expected("no `card_clock`: a terminal drives CLK")),
                _ => values::half_period_ps(node).map(Some),
            })?,
            plusargs: or_default(optional("plusargs"), values::plusargs)?,
            generics: or_default(optional("parameters"), values::generics)?,
            card: CardKeys::read(kind, optional)?,
            probes: or_default(optional("probes"), values::probes)?,
            kind: Kind::named(kind.name()).unwrap_or(Kind::Card),
            top,
            sources: sources.texts()?,
            exact_timing: or_default(optional("exact_timing"), |node| match node.flag()? {
                true if has_driver => {
                    Err(node.expected("false: a block with a driver has no timing of ours to keep"))
                }
                true if kind.replaces().is_none() => {
                    Err(node.expected("false: only a uart or a cave has a timing of ours to keep"))
                }
                flag => Ok(flag),
            })?,
            include_dirs: or_default(optional("include_dirs"), Node::texts)?,
            defines: or_default(optional("defines"), values::defines)?,
            verilator_args: or_default(optional("verilator_args"), values::verilator_args)?,
            memory_files: or_default(optional("memory_files"), values::memory_files)?,
            parameters: or_default(optional("parameters"), values::parameters)?,
            ports: or_default(optional("ports"), |node| {
                values::ports(node, kind, roles, bus_signals(has_driver, bus))
            })?,
            tie_offs: or_default(optional("tie_offs"), |node| {
                values::tie_offs(node, kind, &clocks, has_driver)
            })?,
            clocks,
            path: path.into(),
            text: text.into(),
        };
        if file.sources.is_empty() {
            return Err(sources.expected("at least one source"));
        }
        if file.is_terminal && file.clocks.is_empty() && !file.timing {
            let advice = "give its clock input under [clocks], as in `clk = \"50MHz\"`";
            return Err(fault(file.top.at, format!("a terminal needs a clock; {advice}")));
        }
        Ok(file)
    }

    pub fn dut_kind(&self) -> DutKind {
        if self.is_terminal { DutKind::Terminal } else { self.kind.into() }
    }

    /// Whether the design is reached through the user's own C.
    pub fn has_driver(&self) -> bool {
        !self.driver.is_empty()
    }

    /// The module of ours whose place and ports the design takes.
    pub fn replaces(&self) -> Option<&'static str> {
        self.dut_kind().replaces().filter(|_| !self.has_driver())
    }

    /// The signals through which the driver's master reaches the design.
    pub(crate) fn bus_signals(&self) -> impl Iterator<Item = &'static BusSignal> + use<> {
        bus_signals(self.has_driver(), self.bus)
    }

    /// Whether delays and waits are honoured.
    pub fn timing(&self) -> bool {
        self.timing
    }

    /// Whether responses are to be compared with the reference card's.
    pub fn reference(&self) -> bool {
        self.reference
    }

    /// Half a cycle of CLK in picoseconds, if the file gives its frequency.
    pub fn card_half_period_ps(&self) -> Option<u64> {
        self.card_half_period_ps
    }

    /// Half the period of each clock that runs freely, in picoseconds. A terminal that makes its
    /// own clock still gets one, to time its `por_n`.
    pub fn half_periods_ps(&self) -> Vec<u64> {
        const TEN_MHZ: u64 = 50_000;
        let spare = (self.is_terminal && self.clocks.is_empty()).then_some(TEN_MHZ);
        self.clocks.iter().map(|(_, half)| *half).chain(spare).collect()
    }

    /// For a top in VHDL: removes the parameters, which no wrapper can set, and returns each as the
    /// `NAME=VALUE` that GHDL takes.
    pub fn take_generics(&mut self) -> Vec<String> {
        self.parameters.clear();
        std::mem::take(&mut self.generics)
    }

    /// Whether it says what outlives VCC, so that all else is lost with the power.
    pub fn loses_state(&self) -> bool {
        self.card.nonvolatile.is_some()
    }

    /// The program that turns a profile into memory files, and its arguments; or nothing.
    pub fn personalise(&self) -> Vec<String> {
        self.card.personalise.iter().map(|word| word.value.clone()).collect()
    }

    /// The commands of `[link]`.
    pub fn transfer(&self) -> Option<&Transfer> {
        self.card.transfer.as_ref()
    }

    /// Each with its `+`.
    pub fn plusargs(&self) -> &[String] {
        &self.plusargs
    }

    /// The name of the design's top module.
    pub fn top(&self) -> &str {
        &self.top.value
    }

    pub(crate) fn locate(&self, fault: Fault) -> Located {
        Located::at(self.path.display(), &self.text, fault.at, fault.value)
    }

    /// If Verilator's `complaint` is about the top, a parameter or `timing`, the error in this
    /// file. `verilog` is the design's text, in which a similar name is looked for.
    pub fn blame(&self, complaint: &str, verilog: &str) -> Option<Located> {
        let top = self.top();
        let hint = |near: Option<&str>| near.map(|near| format!("; did you mean `{near}`?"));
        if complaint.contains("Specified --top-module") {
            let modules = crate::verilog::declared(verilog, "module");
            let hint = hint(ruim_text::nearest(top, modules.iter().copied()))
                .unwrap_or_else(|| format!("; they have: {}", modules.join(", ")));
            return Some(
                self.locate(self.top.with(format!("the sources have no module `{top}`{hint}"))),
            );
        }
        if complaint.contains("%Error-NOTIMING") {
            let advice =
                "the design has delays or waits; add `timing = true` above the first [table]";
            return Some(self.locate(self.top.with(format!("{advice}\n{complaint}"))));
        }
        let (_, unknown) = complaint.split_once("were not found in the design:")?;
        let unknown: Vec<_> = unknown.lines().next()?.split_whitespace().collect();
        let (name, _) =
            self.parameters.iter().find(|(name, _)| unknown.contains(&name.value.as_str()))?;
        let others = crate::verilog::words(verilog).filter(|word| *word != name.value);
        let hint = if KEYS.contains(&name.value.as_str()) {
            "; move that key above the first [table]".into()
        } else {
            hint(ruim_text::nearest(&name.value, others)).unwrap_or_default()
        };
        Some(self.locate(name.with(format!("`{top}` has no parameter `{}`{hint}", name.value))))
    }
}

fn bus_signals(has_driver: bool, bus: Option<Bus>) -> impl Iterator<Item = &'static BusSignal> {
    bus.into_iter().flat_map(Bus::signals).chain(has_driver.then_some(&IRQ))
}

fn or_default<'a, T: Default>(
    node: Option<Node<'a>>,
    read: impl FnOnce(Node<'a>) -> Result<T, Fault>,
) -> Result<T, Fault> {
    node.map_or_else(|| Ok(T::default()), read)
}
