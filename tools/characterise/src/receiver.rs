//! How far a terminal's edges may stray before the receiver misreads a character.

use crate::chip::Chip;
use ruim_bench::registers::uart::DATA_VALID;
use ruim_bench::registers::{UART_DATA, UART_RATE};
use ruim_iso7816::Rate;

/// Between them these put an edge of each direction at the end of every bit.
const BYTES: [u8; 4] = [0x55, 0xAA, 0xD5, 0x2A];
/// Clocks from the start edge to the first rising edge of CLK that sees it: the two extremes.
const PHASES: [f64; 2] = [1e-6, 1.0 - 1e-6];
/// The furthest that a sample lies from the middle of its bit, in clocks; docs/uart.md derives it.
const SAMPLING_ERROR: f64 = 1.1;

#[derive(Clone, Copy, Debug)]
pub struct Tolerance {
    /// The fraction by which the terminal's etu may be too short.
    pub short: f64,
    /// The fraction by which it may be too long.
    pub long: f64,
    /// How far any edge may lie from its place, in etus.
    pub jitter: f64,
}

impl Tolerance {
    /// ISO/IEC 7816-3 7.2: bit n ends at n ± 0.2 etu.
    pub const STANDARD: Self = Self::of_margin(0.2);

    /// A short etu is limited by the parity bit's end, at 10 etu, and a long one by its start, at 9.
    const fn of_margin(etus: f64) -> Self {
        Self { short: etus / 10.0, long: etus / 9.0, jitter: etus }
    }

    pub fn derived(clocks_per_etu: f64) -> Self {
        Self::of_margin(0.5 - SAMPLING_ERROR / clocks_per_etu)
    }

    pub fn measure(chip: &mut Chip, rate: Rate) -> Self {
        Self {
            short: greatest(0.1, |error| receives(chip, rate, |bit| bit * (1.0 - error))),
            long: greatest(0.1, |error| receives(chip, rate, |bit| bit * (1.0 + error))),
            // A sample depends only on the two edges around it, so moving all of them one way and
            // then the other meets every worst case.
            jitter: greatest(1.0, |shift| {
                [shift, -shift].into_iter().all(|shift| receives(chip, rate, |bit| bit + shift))
            }),
        }
    }

    pub fn least(self, other: Self) -> Self {
        Self {
            short: self.short.min(other.short),
            long: self.long.min(other.long),
            jitter: self.jitter.min(other.jitter),
        }
    }

    pub fn covers(self, other: Self) -> bool {
        self.short >= other.short && self.long >= other.long && self.jitter >= other.jitter
    }
}

/// The greatest value below `limit` that passes, by bisection.
fn greatest(limit: f64, mut passes: impl FnMut(f64) -> bool) -> f64 {
    const HALVINGS: i32 = 15;
    let steps = (1..=HALVINGS).map(|halvings| limit / 2f64.powi(halvings));
    steps.fold(0.0, |good, step| if passes(good + step) { good + step } else { good })
}

/// Whether every byte arrives at every phase when bit n ends `end_of(n)` etus after the start edge.
fn receives(chip: &mut Chip, rate: Rate, end_of: impl Fn(f64) -> f64) -> bool {
    let ta1 = rate.code().expect("the rate is one of the standard's");
    let mut arrives = |byte: u8, phase: f64| {
        chip.reset();
        chip.write(UART_RATE, ta1.into());
        let levels = u32::from(byte) << 1 | (byte.count_ones() % 2) << 9 | 0b11 << 10;
        let mut clocks = 0;
        for bit in 0..12 {
            let end = (end_of(f64::from(bit + 1)) * rate.clocks_per_etu() - phase).ceil() as u64;
            chip.hold_line(levels >> bit & 1 == 1, end - clocks);
            clocks = end;
        }
        chip.read(UART_DATA) == DATA_VALID | u32::from(byte)
    };
    BYTES.into_iter().all(|byte| PHASES.into_iter().all(|phase| arrives(byte, phase)))
}
