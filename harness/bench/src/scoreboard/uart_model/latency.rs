//! How early and how late a UART may be. Ours keeps to its manual within a few clocks. A user's has
//! the standard's tolerances on the line, and room for pipelines of its own behind it.

use ruim_iso7816::Rate;
use std::ops::RangeInclusive;

/// The clocks that a user's UART may add to any path.
pub const PIPELINE_CLOCKS: u64 = 16;
/// From an edge on I/O to the register that shows its effect, in our UART.
const OWN_CLOCKS: u64 = 5;
/// How much later than its registers say a user's UART may start a character.
const MOST_LATE_ETUS: u64 = 32;

#[derive(Clone, Copy)]
pub struct Latency {
    pub is_exact: bool,
}

impl Latency {
    /// The clocks within which it notices an edge.
    pub fn clocks(self) -> u64 {
        if self.is_exact { OWN_CLOCKS } else { PIPELINE_CLOCKS }
    }

    /// The clocks by which its interrupt may lag its status.
    pub fn of_irq(self) -> u64 {
        if self.is_exact { 0 } else { PIPELINE_CLOCKS }
    }

    /// The clocks between a start edge and the decision to send, or the byte's leaving the FIFO.
    pub fn of_start(self, rate: Rate) -> u64 {
        self.clocks() + if self.is_exact { 0 } else { rate.clocks(1) }
    }

    /// The clocks by which a character may start after it is due.
    pub fn most_late(self, rate: Rate) -> u64 {
        self.clocks() + if self.is_exact { 0 } else { rate.clocks(MOST_LATE_ETUS) }
    }

    /// When the registers show what is decided so many tenths of an etu into a character.
    pub fn effect(self, start: u64, rate: Rate, tenths: u64) -> RangeInclusive<u64> {
        let (from, until) = if self.is_exact { (tenths, tenths) } else { (tenths - 3, 130) };
        start + rate.tenths(from) - 1..=start + rate.tenths(until) + self.clocks()
    }

    /// When it may look at the line, for a sample that is due so many tenths of an etu into a character.
    pub fn sample(self, start: u64, rate: Rate, tenths: u64) -> RangeInclusive<u64> {
        let quarter = rate.tenths(25) / 10;
        let spread = if self.is_exact { quarter.min(2) } else { quarter };
        let middle = start + rate.tenths(tenths) - 1;
        middle - spread..=middle + spread
    }

    /// Whether an edge of its own, `clocks` into a character, is at so many tenths of an etu.
    pub fn is_edge_at(self, clocks: u64, rate: Rate, tenths: u64) -> bool {
        let error = clocks as f64 - tenths as f64 / 10.0 * rate.clocks_per_etu();
        error.abs() <= if self.is_exact { 1.0 } else { 0.2 * rate.clocks_per_etu() } + 1e-6
    }
}
