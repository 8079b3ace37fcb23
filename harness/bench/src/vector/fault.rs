//! The `fault` and `cut` lines: what the terminal does wrong on purpose.

use super::span::{Options, Parsed, Span};
use ruim_line::FaultKind;

/// A `fault` line.
#[derive(Clone, Copy, Debug)]
pub struct Fault {
    name: &'static str,
    plan: ruim_line::Fault,
}

/// A `cut` line: a loss of power or a reset in mid-command.
#[derive(Clone, Copy, Debug)]
pub struct Cut(ruim_line::Cut);

/// A fault's name, its options, and how they are read.
type Form = (&'static str, &'static [&'static str], fn(&Options<'_>) -> Parsed<FaultKind>);

const FORMS: [Form; 14] = [
    ("parity", &["char", "times", "repeat"], |options| {
        Ok(FaultKind::Parity { repeat: options.number("repeat", 12.0..=1e4)?.unwrap_or(13.0) })
    }),
    ("glitch", &["char", "clocks", "at"], |options| {
        let clocks = options.number("clocks", 1..=10_000)?.unwrap_or(1);
        Ok(FaultKind::Glitch { clocks, at: options.number("at", 0.0..=10.0)? })
    }),
    ("rate", &["char", "percent"], |options| {
        Ok(FaultKind::Rate { percent: options.require("percent")?.number(-10.0..=10.0)? })
    }),
    ("jitter", &["char", "etu"], |options| {
        Ok(FaultKind::Jitter { etus: options.require("etu")?.number(0.0..=0.4999)? })
    }),
    ("gap", &["char", "etu"], |options| {
        Ok(FaultKind::Gap { etus: options.require("etu")?.number(10.0..=1e6)? })
    }),
    ("refuse", &["char", "times", "start", "length"], |options| {
        let start = options.number("start", 9.6..=12.0)?.unwrap_or(10.5);
        Ok(FaultKind::Refuse {
            start,
            length: options.number("length", 0.1..=100.0)?.unwrap_or(1.5),
        })
    }),
    ("collide", &["char", "times", "bit", "signal"], |options| {
        let signal = options
            .get("signal")
            .map_or(Ok(true), |word| word.one_of(&[("yes", true), ("no", false)]))?;
        Ok(FaultKind::Collide { bit: options.require("bit")?.number(1..=9)?, signal })
    }),
    ("edc", &["block", "times"], |_| Ok(FaultKind::Edc)),
    ("sequence", &["block", "times"], |_| Ok(FaultKind::Sequence)),
    ("pcb", &["block", "times"], |_| Ok(FaultKind::Pcb)),
    ("lose", &["block", "times"], |_| Ok(FaultKind::Lose)),
    ("abort", &["block"], |_| Ok(FaultKind::Abort)),
    ("reset-low", &["clocks"], |options| {
        Ok(FaultKind::ResetLow { clocks: options.require("clocks")?.number(1..=1_000_000)? })
    }),
    ("order", &[], |_| Ok(FaultKind::Order)),
];

impl Fault {
    /// The word after `fault`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What is to be injected, and where.
    pub fn plan(&self) -> ruim_line::Fault {
        self.plan
    }

    pub(super) fn parse(mut words: Span<'_>) -> Parsed<Self> {
        let (name, option_names, read) = words.word().one_of(&FORMS.map(|form| (form.0, form)))?;
        if option_names.is_empty() {
            words.end()?;
        }
        let options = words.options(option_names)?;
        let kind = read(&options)?;
        let everywhere = matches!(kind, FaultKind::Rate { .. } | FaultKind::Jitter { .. });
        let at = options
            .get("char")
            .or(options.get("block"))
            .map(|at| at.number(1..=100_000))
            .transpose()?;
        let times = options.number("times", 1..=100)?.unwrap_or(1);
        Ok(Self {
            name,
            plan: ruim_line::Fault::new(kind, at.or((!everywhere).then_some(1)), times),
        })
    }
}

impl Cut {
    /// What is to be cut, and when.
    pub fn plan(self) -> ruim_line::Cut {
        self.0
    }

    pub(super) fn parse(mut words: Span<'_>) -> Parsed<Self> {
        let characters = words.word().number(0..=100_000)?;
        let power = words.word().one_of(&[("power", true), ("reset", false)])?;
        let after = words.options(&["after"])?.number("after", 0..=1_000_000_000)?.unwrap_or(0);
        Ok(Self(ruim_line::Cut::new(characters, after, power)))
    }
}
