//! The terminal of a test with `protocol none`. It works the line in the background, so that the
//! vector's register accesses can fall on any clock of a character.

use crate::apb::Access;
use crate::registers::uart::INVERSE;
use crate::registers::{UART_CTRL, UART_RATE};
use ruim_iso7816::{Convention, Rate};
use std::collections::VecDeque;

/// A `meanwhile` line. `after` counts clocks from the end of the one before it, or from now.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Stimulus {
    /// Characters that start so many etus apart.
    Send {
        bytes: Vec<u8>,
        parity_ok: bool,
        gap: u64,
        after: u64,
    },
    Pull {
        clocks: u64,
        after: u64,
    },
    /// An error signal, timed in etus, for each of the card's next characters after `skip` of them.
    Refuse {
        skip: u32,
        times: u32,
        start: f64,
        length: f64,
    },
}

#[derive(Default)]
pub struct Background {
    /// The terminal follows what the vector writes to the UART.
    pub rate: Rate,
    is_inverse: bool,
    /// The cycles at which a pull begins (+1) or ends (-1), in order.
    changes: VecDeque<(u64, i32)>,
    pulls: i32,
    /// The end of all that has been asked for.
    pub busy_until: u64,
    /// When the card's pulls are error signals, or lie inside its character.
    no_start_within: VecDeque<std::ops::Range<u64>>,
    refusal: Option<Stimulus>,
}

impl Background {
    pub fn follow(&mut self, access: Access) {
        match access {
            Access { write: false, .. } | Access { refused: true, .. } => {}
            Access { address: UART_CTRL, value, .. } => self.is_inverse = value & INVERSE != 0,
            Access { address: UART_RATE, value, .. } => {
                self.rate = Rate::from_code(value as u8).unwrap_or(self.rate);
            }
            _ => {}
        }
    }

    pub fn add(&mut self, stimulus: &Stimulus, now: u64) {
        let next = self.busy_until.max(now);
        match *stimulus {
            Stimulus::Send { ref bytes, parity_ok, gap, after } => {
                self.busy_until = next + after;
                for &byte in bytes {
                    self.send(byte, parity_ok, self.busy_until);
                    self.busy_until += self.rate.clocks(gap);
                }
            }
            Stimulus::Pull { clocks, after } => {
                self.busy_until = next + after + clocks;
                self.pull(next + after, self.busy_until);
            }
            Stimulus::Refuse { .. } => self.refusal = Some(stimulus.clone()),
        }
    }

    fn send(&mut self, byte: u8, parity_ok: bool, start: u64) {
        let convention = if self.is_inverse { Convention::Inverse } else { Convention::Direct };
        let levels = convention.levels(byte) ^ u16::from(!parity_ok) << 9;
        for bit in (0..10).filter(|bit| levels >> bit & 1 == 0) {
            self.pull(start + self.rate.clocks(bit), start + self.rate.clocks(bit + 1));
        }
        if !parity_ok {
            self.ignore_card(start + self.rate.clocks(10), start + self.rate.clocks(11));
        }
    }

    fn pull(&mut self, from: u64, until: u64) {
        for change in [(from, 1), (until, -1)] {
            self.changes.insert(self.changes.partition_point(|other| *other < change), change);
        }
    }

    fn ignore_card(&mut self, from: u64, until: u64) {
        let place = self.no_start_within.partition_point(|other| other.start < from);
        self.no_start_within.insert(place, from..until);
    }

    pub fn card_falls(&mut self, now: u64) {
        while self.no_start_within.front().is_some_and(|cycles| cycles.end <= now) {
            self.no_start_within.pop_front();
        }
        if self.no_start_within.front().is_some_and(|cycles| cycles.contains(&now)) {
            return;
        }
        self.ignore_card(now, now + self.rate.tenths(97));
        match &mut self.refusal {
            Some(Stimulus::Refuse { skip: skip @ 1.., .. }) => *skip -= 1,
            Some(Stimulus::Refuse { times: times @ 1.., start, length, .. }) => {
                *times -= 1;
                let at = |etus: f64| now + (etus * self.rate.clocks_per_etu()).round() as u64;
                let (from, until) = (at(*start), at(*start + *length));
                self.pull(from, until);
                self.busy_until = self.busy_until.max(until);
            }
            _ => {}
        }
    }

    /// Whether the terminal pulls I/O low now, and the next cycle at which that may change.
    pub fn drive(&mut self, now: u64) -> (bool, u64) {
        while let Some((_, change)) = self.changes.front().filter(|(cycle, _)| *cycle <= now) {
            self.pulls += change;
            self.changes.pop_front();
        }
        (self.pulls > 0, self.changes.front().map_or(u64::MAX, |(cycle, _)| *cycle))
    }
}
