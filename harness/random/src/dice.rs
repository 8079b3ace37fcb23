//! Random choices, loaded towards the values at which designs break.

use rand::distr::uniform::SampleUniform;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::ops::RangeInclusive;

/// Bytes with no edge or every edge, and those that mean something to a protocol.
const CORNER_BYTES: [u8; 12] =
    [0x00, 0xFF, 0x55, 0xAA, 0x01, 0x80, 0x7F, 0xFE, 0x60, 0x90, 0x3B, 0x3F];

/// A test's independent sources of choices.
pub enum Stream {
    Theme,
    Commands,
    Line,
}

pub struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64, test: u64, stream: Stream) -> Self {
        let words = [seed, test, stream as u64, 0].map(u64::to_le_bytes);
        Self(ChaCha8Rng::from_seed(std::array::from_fn(|at| words.as_flattened()[at])))
    }

    /// True so many times in a hundred.
    pub fn chance(&mut self, percent: u32) -> bool {
        self.range(1..=100) <= percent
    }

    pub fn range<T: SampleUniform + PartialOrd>(&mut self, range: RangeInclusive<T>) -> T {
        self.0.random_range(range)
    }

    /// Like [`range`](Self::range), but each end comes one time in five.
    pub fn edgy<T: SampleUniform + PartialOrd + Copy>(&mut self, range: RangeInclusive<T>) -> T {
        match self.range(0..=4) {
            0 => *range.start(),
            1 => *range.end(),
            _ => self.range(range),
        }
    }

    /// From 1 to `most`, and mostly short.
    pub fn length(&mut self, most: usize) -> usize {
        let most = if self.chance(85) { most.min(20) } else { most };
        self.edgy(1..=most.max(1))
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.range(0..=choices.len() - 1)]
    }

    /// One of `choices`, unless there is none.
    pub fn among<T: Copy>(&mut self, choices: impl IntoIterator<Item = T>) -> Option<T> {
        let choices: Vec<T> = choices.into_iter().collect();
        (!choices.is_empty()).then(|| self.pick(&choices))
    }

    /// Each choice comes in proportion to its weight. Not all weights may be zero.
    pub fn weighted<T: Copy>(&mut self, choices: &[(u32, T)]) -> T {
        let (mut left, mut index) = (self.range(1..=choices.iter().map(|each| each.0).sum()), 0);
        while left > choices[index].0 {
            (left, index) = (left - choices[index].0, index + 1);
        }
        choices[index].1
    }

    pub fn byte(&mut self) -> u8 {
        self.0.random()
    }

    pub fn bytes(&mut self, length: usize) -> Vec<u8> {
        let mut bytes = vec![0; length];
        self.fill(&mut bytes);
        bytes
    }

    pub fn array<const N: usize>(&mut self) -> [u8; N] {
        let mut bytes = [0; N];
        self.fill(&mut bytes);
        bytes
    }

    pub fn digits(&mut self, count: usize) -> String {
        (0..count).map(|_| self.range('0'..='9')).collect()
    }

    fn fill(&mut self, bytes: &mut [u8]) {
        match self.range(0..=9) {
            0 => bytes.fill(self.pick(&CORNER_BYTES)),
            1 => bytes.fill_with(|| self.pick(&CORNER_BYTES)),
            _ => self.0.fill(bytes),
        }
    }
}
