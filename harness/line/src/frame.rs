//! One character as either side puts it on the line, with the faults that change its shape.

use crate::injector::kind;
use crate::{Injector, rounding};
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use ruim_iso7816::Rate;

pub const PARITY_BIT: u16 = 1 << 9;

/// A rate, with its divisions done once.
#[derive(Clone, Copy)]
pub struct Timing {
    pub rate: Rate,
    /// The clocks in each number of half etus, up to 13 etu, rounded up.
    pub halves: [u64; 27],
}

impl Timing {
    pub fn new(rate: Rate) -> Self {
        Self { rate, halves: std::array::from_fn(|halves| rate.tenths(5 * halves as u64)) }
    }

    pub fn etus(&self, etus: usize) -> u64 {
        self.halves[2 * etus]
    }

    /// A fault's time in clocks, on the same side of each limit. All three are in etus.
    pub fn nearest(&self, etus: f64, least: f64, most: f64) -> u64 {
        let etu = self.rate.clocks_per_etu();
        rounding::nearest(etus * etu, &[least * etu], &[most * etu])
    }
}

/// The clocks after a start edge at which the sender's drive flips, the start edge first.
#[derive(Default)]
pub struct Flips {
    offsets: [u64; 14],
    count: usize,
    /// Whether a fault has moved or added any.
    distorted: bool,
}

/// What the faults have made of a frame.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Exact,
    /// Each bit has its level from a clock before its middle to a clock after.
    Readable,
    Garbled,
}

impl Flips {
    /// The frame of these ten levels, as copy `copy` of the latest character that `injector` has counted.
    pub fn new(
        levels: u16,
        timing: &Timing,
        injector: &mut Injector,
        copy: u32,
        dice: &mut ChaCha8Rng,
    ) -> Self {
        let index = injector.sent;
        let frame = levels | 1 << 10;
        let changes = (frame ^ (frame << 1 | 1)) & 0x7FF;
        let bits = (0..=10).filter(|bit| changes >> bit & 1 == 1);
        let mut flips = Self::default();
        let percent = injector.inject(index, copy, kind!(Rate { percent } => percent));
        let jitter = injector.inject(index, copy, kind!(Jitter { etus } => etus));
        if percent.is_none() && jitter.is_none() {
            bits.for_each(|bit| flips.push(timing.etus(bit)));
        } else {
            flips.distorted = true;
            let etu = timing.rate.clocks_per_etu();
            for bit in bits {
                let sign = if dice.random() { 1.0 } else { -1.0 };
                let moved = if bit == 0 { 0.0 } else { sign * jitter.unwrap_or(0.0) };
                let (nominal, wanted) = (
                    bit as f64 * etu,
                    (bit as f64 * (1.0 + percent.unwrap_or(0.0) / 100.0) + moved) * etu,
                );
                // Rounded towards the nominal time, so that a fault is never worse than the vector says.
                flips.push(if wanted > nominal { wanted.floor() } else { wanted.ceil() } as u64);
            }
        }
        let inside =
            |kind| kind!(Glitch { clocks, at } => at.map(|at| (at, clocks)))(kind).flatten();
        if let Some((at, clocks)) = injector.inject(index, copy, inside) {
            // An edge within 0.2 etu of a bit boundary is legal.
            let from = timing.nearest(at, at.round() - 0.2, at.round() + 0.2);
            flips.push(from);
            flips.push(from + clocks);
            flips.distorted = true;
        }
        flips.offsets[..flips.count].sort_unstable();
        flips
    }

    pub fn offsets(&self) -> &[u64] {
        &self.offsets[..self.count]
    }

    fn push(&mut self, offset: u64) {
        self.offsets[self.count] = offset;
        self.count += 1;
    }

    pub fn shape(&self, levels: u16, rate: Rate) -> Shape {
        if !self.distorted {
            return Shape::Exact;
        }
        let offsets = self.offsets();
        let is_high = |time: f64| offsets.partition_point(|&flip| flip as f64 <= time) % 2 == 0;
        let is_readable = (0..=10).all(|bit| {
            let middle = (f64::from(bit) + 0.5) * rate.clocks_per_etu();
            let high = (levels | 1 << 10) >> bit & 1 == 1;
            [middle - 1.0, middle, middle + 0.999].into_iter().all(|time| is_high(time) == high)
        });
        if is_readable { Shape::Readable } else { Shape::Garbled }
    }
}
