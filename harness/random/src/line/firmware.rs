//! The `firmware` lines: ways of answering that the standard leaves to a card.

use super::Line;
use super::atr::random_block_size;
use ruim_iso7816::Rate;
use ruim_iso7816::t1::BGT_ETUS;

/// Delays that would cost more cycles than this are not tried.
const LONGEST_DELAY: u64 = 1_200_000;

#[derive(Clone, Copy, Default, PartialEq)]
enum Acknowledge {
    #[default]
    All,
    Single,
    Mixed,
}

/// The settings that decide which faults a command can bear.
pub struct Firmware {
    /// How many refusals of one character the card puts up with.
    pub retries: u32,
    /// Whether it surely puts up with no more.
    pub sets_retries: bool,
    acknowledge: Acknowledge,
    /// Once the guard times have been set, each protocol needs its own.
    sets_guards: bool,
}

impl Default for Firmware {
    /// Any card repeats a character three times (GSM 11.11 5.10).
    fn default() -> Self {
        Self { retries: 3, sets_retries: false, acknowledge: Acknowledge::All, sets_guards: false }
    }
}

impl Firmware {
    /// The procedure bytes that go with so many bytes of T=0 data.
    pub fn procedure_bytes(&self, data: usize) -> usize {
        match (self.acknowledge, data) {
            (Acknowledge::Single, _) | (_, 0 | 1) => data,
            (Acknowledge::All, _) => 1,
            (Acknowledge::Mixed, _) => 3,
        }
    }
}

/// What the firmware does before one answer.
#[derive(Default)]
pub struct Work {
    is_delayed: bool,
    new_ifsc: Option<u8>,
}

impl Work {
    pub fn is_plain(&self) -> bool {
        !self.is_delayed && self.new_ifsc.is_none()
    }
}

impl Line<'_> {
    /// Settings that take effect at a reset, for a session with this protocol and rate.
    pub(super) fn configure_firmware(&mut self, protocol: u8, rate: Rate) {
        if !self.has_our_registers {
            return;
        }
        let least = if protocol == 1 && self.atr.n() == 255 { 11 } else { 12 };
        // A fraction of a clock is rounded up, so a guard time of just CWT would be too long.
        let most = if protocol == 1 { (self.atr.cwt_etus() - 1).max(least) } else { 255 };
        self.firmware.sets_guards |= most < 12 || self.dice.chance(35);
        if self.firmware.sets_guards {
            let is_long = rate.clocks(1) <= 12 && self.dice.chance(5);
            let (guard, turnaround) = if is_long { (40, 255) } else { (14, 30) };
            say!(self, "firmware guard {}", self.dice.edgy(least..=most.min(guard)));
            let least = if protocol == 1 { BGT_ETUS } else { 16 };
            say!(self, "firmware turnaround {}", self.dice.edgy(least..=turnaround));
        }
        if self.dice.chance(35) {
            (self.firmware.retries, self.firmware.sets_retries) = (self.dice.edgy(0..=7), true);
            say!(self, "firmware retries {}", self.firmware.retries);
        }
        if self.dice.chance(20) {
            let most = if self.dice.chance(20) { 40_000 } else { 2000 };
            say!(self, "firmware atr-delay {}", self.dice.edgy(400..=most));
        }
        if self.dice.chance(25) {
            say!(self, "firmware cave {}", self.dice.pick(&["fixed", "fixed", "fast"]));
        }
    }

    /// Settings that take effect at the next command.
    pub(super) fn vary_firmware(&mut self, is_cut: bool) -> Work {
        let mut work = Work::default();
        if !self.subject.has_firmware() || !self.dice.chance(10) {
            return work;
        }
        match (self.protocol, self.dice.range(0..=3)) {
            (0, 0) => {
                let forms = [
                    (Acknowledge::All, "all"),
                    (Acknowledge::Single, "single"),
                    (Acknowledge::Mixed, "mixed"),
                ];
                let (form, word) = self.dice.pick(&forms);
                self.firmware.acknowledge = form;
                say!(self, "firmware ack {word}");
            }
            (0, 1) => {
                let period = self.dice.edgy(1..=60);
                say!(self, "firmware null {period}");
                work.is_delayed = self.delay(self.rate.clocks(4 * period + 30));
            }
            // The card would hold the request over a reset.
            (1, 0) if !is_cut => {
                let size = *work.new_ifsc.insert(random_block_size(&mut self.dice));
                say!(self, "firmware ifsc {size}");
            }
            // Past the waiting time, so that only NULL bytes or WTX save the card.
            (0, _) if self.dice.chance(1) => {
                work.is_delayed = self.delay(self.atr.work_wait() + 999)
            }
            (1, _) if self.dice.chance(4) => {
                work.is_delayed = self.delay(self.atr.bwt(self.rate) * 2)
            }
            _ => work.is_delayed = self.delay(self.rate.clocks(60)),
        }
        work
    }

    fn delay(&mut self, most: u64) -> bool {
        let clocks = self.dice.edgy(1..=most.min(LONGEST_DELAY));
        self.cycles += clocks;
        say!(self, "firmware delay {clocks}");
        true
    }

    pub(super) fn end_work(&mut self, work: Work) {
        if work.is_delayed {
            self.write("firmware delay 0");
        }
        self.ifsc = work.new_ifsc.unwrap_or(self.ifsc);
    }
}
