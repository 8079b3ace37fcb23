//! What a side of the line can do wrong on purpose.

/// A fault, and the characters or blocks into which it is injected.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Fault {
    pub kind: FaultKind,
    /// Counted from 1 among those of the side that the fault concerns; `None` is all of them.
    pub at: Option<u32>,
    /// How many copies in a row get it.
    pub times: u32,
    /// For a card's fault, the only part of the session whose characters are counted.
    pub stage: Option<Stage>,
}

/// A part of a session.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    Atr,
    Pps,
    Command,
}

impl Fault {
    pub fn new(kind: FaultKind, at: Option<u32>, times: u32) -> Self {
        Self { kind, at, times, stage: None }
    }
}

/// Times are in etus from the character's start edge.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum FaultKind {
    // On the characters that the side sends.
    Parity { repeat: f64 },
    Glitch { clocks: u64, at: Option<f64> },
    Rate { percent: f64 },
    Jitter { etus: f64 },
    Gap { etus: f64 },
    // On the characters that it receives.
    Refuse { start: f64, length: f64 },
    Collide { bit: u8, signal: bool },
    // On T=1 blocks.
    Edc,
    Sequence,
    Pcb,
    Lose,
    Abort,
    // On a reset.
    ResetLow { clocks: u64 },
    Order,
    // The card's alone. A percentage is of the waiting time in force.
    Silence { percent: f64 },
    Mute,
    Ts { value: u8 },
    Tck,
    ShortAtr { missing: usize },
    Pps(PpsFault),
    Nulls { count: u32, percent: f64 },
    Procedure { value: u8 },
    Wtx { multiplier: u8, percent: f64 },
    Chain { size: u8 },
    Reject,
}

/// How a card answers a sound PPS request, other than by its echo.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PpsFault {
    /// It leaves PPS1 out, as it may, and keeps the default rate.
    Decline,
    OtherRate,
    OtherProtocol,
    Pck,
}

/// A loss of power or a reset in mid-command.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Cut {
    /// How many characters of either side pass first.
    pub characters: u32,
    /// Clocks that pass after the last of them.
    pub after: u64,
    pub power: bool,
}

impl Cut {
    pub fn new(characters: u32, after: u64, power: bool) -> Self {
        Self { characters, after, power }
    }
}
