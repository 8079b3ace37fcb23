//! Finds the changes in raw samples, a machine word of them at a time.
//!
//! Nearly all changes are the clock's. So a stretch in which nothing else changes is passed on as
//! a count of rising edges, and only the words around other changes are taken sample by sample.

use crate::source::{ClockRun, Sink};
use std::io::{self, Read};
use std::ops::ControlFlow;

/// Fits the second-level cache.
const BUFFER: usize = 1 << 17;
const WORD: usize = 8;
/// The words in a stretch: short enough to show a clock stop, and for a byte to count its rises.
const STRETCH: usize = 128;
/// The bytes that are tested at once, with no branch among them, so that vector instructions apply.
const BLOCK: usize = 8 * WORD;

pub struct Scanner<'a> {
    sink: &'a mut dyn Sink,
    /// Bytes a sample.
    unit: usize,
    /// The samples in a word, and a word with the lowest bit of each set.
    lanes: usize,
    lowest_bits: u64,
    clock: u64,
    /// The watched signals other than the clock.
    watched: u64,
    /// Starts with the last sample already seen, once there is one.
    buffer: Vec<u8>,
    filled: usize,
    /// The time of the buffer's first sample.
    time: u64,
    has_begun: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(unit: usize, sink: &'a mut dyn Sink) -> Self {
        let lanes = WORD / unit;
        let clock = sink.clock().map_or(0, |signal| 1 << signal);
        let watched = (0..8 * unit)
            .filter(|&signal| sink.watches(signal))
            .fold(0, |mask, signal| mask | 1 << signal);
        Self {
            sink,
            unit,
            lanes,
            lowest_bits: (0..lanes).fold(0, |word, lane| word | 1 << (8 * unit * lane)),
            clock,
            watched: watched & !clock,
            // With room to read a whole word at the last sample.
            buffer: vec![0; BUFFER + WORD],
            filled: 0,
            time: 0,
            has_begun: false,
        }
    }

    pub fn time(&self) -> u64 {
        self.time
    }

    /// Scans samples that follow those read before.
    pub fn read(&mut self, samples: &mut impl Read) -> io::Result<ControlFlow<()>> {
        loop {
            let count = samples.read(&mut self.buffer[self.filled..BUFFER])?;
            self.filled += count;
            if count == 0 {
                return Ok(ControlFlow::Continue(()));
            }
            let Some(last) = (self.filled / self.unit).checked_sub(1) else { continue };
            if self.scan(last + 1).is_break() {
                return Ok(ControlFlow::Break(()));
            }
            self.buffer.copy_within(last * self.unit..self.filled, 0);
            self.filled -= last * self.unit;
            self.time += last as u64;
        }
    }

    fn scan(&mut self, end: usize) -> ControlFlow<()> {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.report(0, u64::MAX)?;
        }
        let mut at = 1;
        while at < end {
            let (quiet_end, rises) = self.quiet_stretch(at, end);
            if quiet_end == at {
                let word_end = (at + self.lanes).min(end);
                self.each_sample(at, word_end)?;
                at = word_end;
                continue;
            }
            let ends_high = self.word(quiet_end - 1) & self.clock != 0;
            let is_steady = rises == 0 && ends_high == (self.word(at - 1) & self.clock != 0);
            if !is_steady && !self.offer(at, quiet_end, rises, ends_high) {
                self.each_sample(at, quiet_end)?;
            }
            at = quiet_end;
        }
        ControlFlow::Continue(())
    }

    /// The word that starts with sample `index`.
    #[inline]
    fn word(&self, index: usize) -> u64 {
        let bytes = self.buffer[index * self.unit..].first_chunk();
        u64::from_le_bytes(*bytes.expect("the buffer has a word to spare"))
    }

    /// Where the watched signals' calm from `at` ends, in whole words, and the clock's rises in it.
    fn quiet_stretch(&self, mut at: usize, end: usize) -> (usize, u64) {
        let (watched, clock) = (self.watched * self.lowest_bits, self.clock * self.lowest_bits);
        let shift = self.clock.trailing_zeros() % 64;
        let (mut counts, mut words) = (0, STRETCH.min((end - at) / self.lanes));
        if self.lanes * self.unit == WORD {
            let blocks = |index: usize| {
                self.buffer[index * self.unit..][..words * WORD].as_chunks::<BLOCK>().0
            };
            for (before, now) in blocks(at - 1).iter().zip(blocks(at)) {
                let (mut changes, mut rises) = (0, 0);
                for (before, now) in before.as_chunks().0.iter().zip(now.as_chunks().0) {
                    let (before, now) = (u64::from_le_bytes(*before), u64::from_le_bytes(*now));
                    changes |= before ^ now;
                    rises += (now & !before & clock) >> shift;
                }
                if changes & watched != 0 {
                    break;
                }
                (counts, words, at) =
                    (counts + rises, words - BLOCK / WORD, at + BLOCK / self.unit);
            }
        }
        for _ in 0..words {
            let (before, now) = (self.word(at - 1), self.word(at));
            if (before ^ now) & watched != 0 {
                break;
            }
            counts += (now & !before & clock) >> shift;
            at += self.lanes;
        }
        (at, counts.to_le_bytes().into_iter().map(u64::from).sum())
    }

    fn offer(&mut self, from: usize, to: usize, rises: u64, ends_high: bool) -> bool {
        let rises_at = |&index: &usize| self.word(index) & !self.word(index - 1) & self.clock != 0;
        let Some(last_rise) = (from..to).rfind(rises_at) else { return false };
        let [to, last_rise] = [to, last_rise].map(|index| self.time + index as u64);
        self.sink.clock_run(ClockRun { to, rises, last_rise, ends_high })
    }

    fn each_sample(&mut self, from: usize, to: usize) -> ControlFlow<()> {
        (from..to).try_for_each(|index| self.report(index, self.word(index) ^ self.word(index - 1)))
    }

    #[inline]
    fn report(&mut self, index: usize, changed: u64) -> ControlFlow<()> {
        let mut changed = changed & (self.watched | self.clock);
        while changed != 0 {
            let signal = changed.trailing_zeros() as usize;
            changed &= changed - 1;
            self.sink.change(
                self.time + index as u64,
                signal,
                self.word(index) >> signal & 1 == 1,
            )?;
            if !self.sink.watches(signal) {
                self.watched &= !(1 << signal);
            }
        }
        ControlFlow::Continue(())
    }
}
