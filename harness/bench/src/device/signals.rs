//! A design's ports and probes by name, and time between the cycles of CLK.

use super::{Inputs, Outputs};

/// A port or a probe of at most 64 bits, as [`Signals::find`] gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signal {
    /// Its meaning is the simulator's.
    pub index: usize,
    pub width: u32,
    /// Whether it can be set.
    pub is_input: bool,
}

impl Signal {
    pub fn new(index: usize, width: u32, is_input: bool) -> Self {
        Self { index, width, is_input }
    }

    /// The greatest value that it can hold.
    pub fn most(self) -> u64 {
        u64::MAX >> (u64::BITS - self.width.clamp(1, u64::BITS))
    }
}

/// A stretch of simulated time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Span {
    /// Rising edges of CLK, whoever drives it.
    pub cycles: u64,
    pub picoseconds: u64,
}

impl Span {
    /// As a limit, `u64::MAX` is none.
    pub fn new(cycles: u64, picoseconds: u64) -> Self {
        Self { cycles, picoseconds }
    }
}

/// What a simulator of a user's design offers besides [`crate::Device`].
///
/// The names are those of the design's outputs, of its probes, and of the inputs that are tied to a
/// number. Those that start with `bench.` are the bench's own. A terminal has `bench.por_n`,
/// `bench.vcc`, `bench.rst_n` and `bench.clk`, of which the last three are low until the first rises.
/// It has `bench.vcc_port` if it switches VCC.
pub trait Signals {
    /// Letter case counts only where it tells two names apart.
    fn find(&self, name: &str) -> Option<Signal>;

    fn names(&self) -> Vec<&str>;

    /// The value now, after any new inputs have passed through the logic.
    fn get(&mut self, signal: Signal) -> u64;

    /// Drives an input from now on. Bits beyond its width are dropped.
    fn set(&mut self, signal: Signal, value: u64);

    /// The level of the wrapper's `attention` net as the latest call left it.
    fn attention(&self) -> bool;

    /// As [`crate::Device::clock`], but also limited in time. Returns the time that passed.
    ///
    /// Both also end at a change of `attention`, or of a terminal's VCC or RST, and when a terminal's
    /// CLK has paused for 16 periods. In a design with
    /// several clocks that may be between two cycles, so that none has passed. Of a terminal,
    /// `card_low` and `card_high` tell how it drives I/O, and `terminal_low` is the card's pull.
    fn run(&mut self, inputs: &Inputs, limit: Span) -> (Span, Outputs);

    /// Picoseconds from the start until now.
    fn now(&mut self) -> u64;

    /// Picoseconds from the start until the latest rising edge of CLK.
    fn latest_cycle_at(&mut self) -> u64;
}
