//! The `fault` and `cut` lines: what a side does wrong on purpose.

use super::span::{Options, Parsed, Span};
use ruim_iso7816::Side;
use ruim_line::{FaultKind, PpsFault, Stage};

/// A `fault` line.
#[derive(Clone, Copy, Debug)]
pub struct Fault {
    name: &'static str,
    side: Side,
    plan: ruim_line::Fault,
}

/// A `cut` line: a loss of power or a reset in mid-command.
#[derive(Clone, Copy, Debug)]
pub struct Cut(ruim_line::Cut);

/// A fault's name, its options, and how they are read.
type Form = (&'static str, &'static [&'static str], fn(&Options<'_>) -> Parsed<FaultKind>);

/// Those of either side.
const FORMS: &[Form] = &[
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
];

const TERMINAL_FORMS: &[Form] = &[
    ("reset-low", &["clocks"], |options| {
        Ok(FaultKind::ResetLow { clocks: options.require("clocks")?.number(1..=1_000_000)? })
    }),
    ("order", &[], |_| Ok(FaultKind::Order)),
];

const CARD_FORMS: &[Form] = &[
    ("silence", &["char", "percent"], |options| {
        Ok(FaultKind::Silence { percent: options.require("percent")?.number(PERCENTAGES)? })
    }),
    ("mute", &["char"], |_| Ok(FaultKind::Mute)),
    ("no-atr", &["times"], |_| Ok(FaultKind::ShortAtr { missing: usize::MAX })),
    ("short-atr", &["times", "missing"], |options| {
        Ok(FaultKind::ShortAtr { missing: options.number("missing", 1..=32)?.unwrap_or(1) })
    }),
    ("ts", &["times", "value"], |options| Ok(FaultKind::Ts { value: byte(options, 0x3A)? })),
    ("tck", &["times"], |_| Ok(FaultKind::Tck)),
    ("pps", &["times", "answer"], |options| {
        let answers = [
            ("default", PpsFault::Decline),
            ("other-rate", PpsFault::OtherRate),
            ("other-protocol", PpsFault::OtherProtocol),
            ("bad-pck", PpsFault::Pck),
        ];
        options.require("answer")?.one_of(&answers).map(FaultKind::Pps)
    }),
    ("nulls", &["byte", "count", "percent"], |options| {
        let count = options.number("count", 1..=100_000)?.unwrap_or(1);
        Ok(FaultKind::Nulls {
            count,
            percent: options.number("percent", PERCENTAGES)?.unwrap_or(0.0),
        })
    }),
    ("procedure", &["byte", "value"], |options| {
        Ok(FaultKind::Procedure { value: byte(options, 0x70)? })
    }),
    ("wtx", &["multiplier", "percent"], |options| {
        let multiplier = options.number("multiplier", 1..=255)?.unwrap_or(2);
        Ok(FaultKind::Wtx {
            multiplier,
            percent: options.number("percent", PERCENTAGES)?.unwrap_or(0.0),
        })
    }),
    ("chain", &["size"], |options| {
        Ok(FaultKind::Chain { size: options.require("size")?.number(1..=254)? })
    }),
    ("reject", &["block", "times"], |_| Ok(FaultKind::Reject)),
];

/// Of a waiting time.
const PERCENTAGES: std::ops::RangeInclusive<f64> = 0.0..=1e5;

fn byte(options: &Options<'_>, default: u8) -> Parsed<u8> {
    options.get("value").map_or(Ok(default), |word| match word.hex()?[..] {
        [value] => Ok(value),
        _ => Err(word.expected("one byte")),
    })
}

impl Fault {
    /// The word after `fault`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What is to be injected, and where.
    pub fn plan(&self) -> ruim_line::Fault {
        self.plan
    }

    /// Who commits it.
    pub fn side(&self) -> Side {
        self.side
    }

    pub(super) fn parse(mut words: Span<'_>) -> Parsed<Self> {
        let mut word = words.word();
        let side = if word.is("card") { Side::Card } else { Side::Terminal };
        if word.is("card") || word.is("terminal") {
            word = words.word();
        }
        let own = if side == Side::Card { CARD_FORMS } else { TERMINAL_FORMS };
        let forms: Vec<_> = FORMS.iter().chain(own).map(|form| (form.0, form)).collect();
        let &(name, option_names, read) = word.one_of(&forms)?;
        if option_names.is_empty() {
            words.end()?;
        }
        let has_stage = side == Side::Card && option_names.contains(&"char");
        let options =
            words.options(&[option_names, has_stage.then_some("in").as_slice()].concat())?;
        let kind = read(&options)?;
        let at = match ["char", "block", "byte"].into_iter().find_map(|name| options.get(name)) {
            Some(at) if at.is("all") => None,
            Some(at) => Some(at.number(1..=100_000)?),
            None if matches!(kind, FaultKind::Rate { .. } | FaultKind::Jitter { .. }) => None,
            None => Some(1),
        };
        let mut plan =
            ruim_line::Fault::new(kind, at, options.number("times", 1..=100)?.unwrap_or(1));
        let stages = [("atr", Stage::Atr), ("pps", Stage::Pps), ("command", Stage::Command)];
        plan.stage = options.get("in").map(|word| word.one_of(&stages)).transpose()?;
        Ok(Self { name, side, plan })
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
