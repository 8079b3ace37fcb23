//! Faults on the line. One that breaks a rule comes with the `expect` line for it; one that is
//! within tolerance has none, and so must raise nothing. Times are chosen in whole clocks, so that
//! each limit is met, and missed, by the least that a simulation can show.

use super::extent::Extent;
use super::{Fate, Line};
use crate::Subject;
use Aspect::*;
use ruim_iso7816::t1::BGT_ETUS;

/// A mute card is provoked only if the wait for it takes no longer.
const LONGEST_SILENCE: u64 = 600_000;

/// What a fault strikes.
#[derive(Clone, Copy, PartialEq)]
enum Aspect {
    Edges,
    Gaps,
    Content,
    Answer,
}

/// A fault, with its weight.
type Row = (u32, (Aspect, fn(&mut Line<'_>, &Extent)));

impl Line<'_> {
    /// Writes the faults of one command. `follows_response` allows one on the time before it.
    pub(super) fn inject(&mut self, extent: &Extent, follows_response: bool) -> Fate {
        let ours = u32::from(self.has_our_registers);
        let own_uart = u32::from(*self.subject == Subject::Blocks { own_uart: true });
        // A fault between two sampling points needs room there.
        let is_wide = u32::from(self.rate.clocks(1) >= 16);
        let (t0, t1) = (u32::from(self.protocol == 0), u32::from(self.protocol == 1));
        let repeats = t0 * u32::from(self.firmware.retries > 0);
        let can_go_mute = t0 == 1 && self.firmware.sets_retries;
        if can_go_mute && self.atr.work_wait() <= LONGEST_SILENCE && self.dice.chance(2) {
            return self.exhaust_retries(extent);
        }
        let is_chained = u32::from(extent.command_blocks > 1);
        let tolerable: [Row; 3] = [
            (12, (Edges, |line, _| line.drift())),
            (6, (Gaps, |line, extent| line.dawdle(extent))),
            (10 * repeats, (Answer, |line, extent| line.refuse(extent.received))),
        ];
        let others: [Row; 13] = [
            (10, (Content, |line, extent| line.spoil_parity(extent.sent))),
            (3 * repeats * ours, (Answer, |line, extent| line.refuse_badly(extent))),
            (4 * (repeats + t1) * ours, (Answer, |line, extent| line.collide(extent))),
            (2 * t0 * ours, (Content, |line, extent| line.repeat_early(extent))),
            (3 * ours, (Gaps, |line, extent| line.hurry(extent))),
            (3 * ours * u32::from(follows_response), (Gaps, |line, _| line.turn_early())),
            (4 * ours, (Gaps, |line, extent| line.glitch_between(extent))),
            (6 * own_uart * is_wide, (Edges, |line, extent| line.distort(extent))),
            (12 * t1, (Content, |line, extent| line.spoil_block(extent))),
            (6 * t1, (Answer, |line, extent| line.lose_block(extent))),
            (12 * ours * is_chained, (Content, |line, extent| line.abort(extent))),
            (5 * t1 * ours, (Answer, |line, extent| line.corrupt_answer(extent))),
            (2 * t1 * ours, (Gaps, |line, extent| line.stall(extent))),
        ];
        // What is within tolerance may come on top of any fault that strikes elsewhere.
        let (aspect, inject) = self.dice.weighted(&[&tolerable[..], &others].concat());
        inject(self, extent);
        for (weight, (its_aspect, inject)) in tolerable {
            if weight > 0 && its_aspect != aspect && self.dice.chance(15) {
                inject(self, extent);
            }
        }
        Fate::Answered
    }

    /// A rate error and jitter that together move no edge by more than 0.2 etu.
    fn drift(&mut self) {
        let (hundredths, sign) = (self.dice.edgy(0..=20), self.dice.pick(&[1.0, -1.0]));
        if hundredths > 0 {
            say!(self, "fault rate percent={}", sign * f64::from(hundredths) / 10.0);
        }
        if hundredths < 20 {
            say!(self, "fault jitter etu={}", f64::from(20 - hundredths) / 100.0);
        }
    }

    /// Edges beyond the tolerance, but clear of the middle of each bit.
    fn distort(&mut self, extent: &Extent) {
        let at = self.dice.edgy(1..=extent.sent);
        if self.dice.chance(50) {
            say!(self, "fault jitter char={at} etu={}", self.dice.pick(&[0.28, 0.3, 0.32]));
        } else {
            let (bit, hundredths) = (self.dice.range(0..=8), self.dice.pick(&[26, 68]));
            say!(self, "fault glitch char={at} at={bit}.{hundredths}");
        }
        self.write("expect char-edge");
    }

    fn glitch_between(&mut self, extent: &Extent) {
        // The character after it comes up to 3 etu late.
        let has_room = self.guard_clocks() + self.rate.clocks(3) < self.longest_gap();
        let at = if has_room { self.dice.edgy(1..=extent.opening) } else { 1 };
        let clocks = self.dice.edgy(1..=self.within(3));
        say!(self, "fault glitch char={at} clocks={clocks}\nexpect char-edge");
    }

    pub(super) fn spoil_parity(&mut self, characters: usize) {
        let at = self.dice.edgy(1..=characters);
        let most = if self.has_our_registers { 9 } else { 3 };
        let times =
            if self.protocol == 0 && self.dice.chance(30) { self.dice.edgy(2..=most) } else { 1 };
        say!(self, "fault parity char={at} times={times}\nexpect char-parity");
    }

    fn repeat_early(&mut self, extent: &Extent) {
        let at = self.dice.edgy(1..=extent.sent);
        let repeat = self.time(self.beyond(123), self.rate.tenths(128) - 1);
        say!(
            self,
            "fault parity char={at} repeat={repeat}\nexpect char-parity\nexpect repeat-delay"
        );
    }

    /// Error signals for sound characters, as after noise that the card cannot know of.
    pub(super) fn refuse(&mut self, characters: usize) {
        if self.firmware.retries > 0 {
            let (at, times) =
                (self.dice.edgy(1..=characters), self.dice.edgy(1..=self.firmware.retries));
            let start = self.time(self.rate.tenths(103), self.within(107));
            let length = self.time(self.rate.tenths(10), self.within(20));
            say!(self, "fault refuse char={at} times={times} start={start} length={length}");
        }
    }

    /// An error signal that is early or long, but that the card cannot miss.
    fn refuse_badly(&mut self, extent: &Extent) {
        let at = self.dice.edgy(1..=extent.received);
        if self.dice.chance(50) {
            let start = self.time(self.rate.tenths(100), self.rate.tenths(103) - 1);
            say!(
                self,
                "fault refuse char={at} start={start} length=1.7\nexpect error-signal-start"
            );
        } else {
            let length = self.time(self.beyond(20), self.within(60));
            say!(self, "fault refuse char={at} length={length}\nexpect error-signal-length");
        }
    }

    /// One refusal too many, after which the card is mute.
    fn exhaust_retries(&mut self, extent: &Extent) -> Fate {
        let (at, times) = (self.dice.edgy(1..=extent.received), self.firmware.retries + 1);
        say!(self, "fault refuse char={at} times={times}\nexpect work-wait-time");
        self.cycles += self.atr.work_wait();
        Fate::InDoubt
    }

    fn collide(&mut self, extent: &Extent) {
        // Under T=1 a spoilt LEN would leave the two sides out of step.
        let at = match self.protocol {
            0 => self.dice.edgy(1..=extent.received),
            _ => self.dice.pick(&[1, 2, 4]),
        };
        say!(self, "fault collide char={at} bit={}\nexpect io-contention", self.dice.range(1..=8));
    }

    /// A longer gap than is needed.
    fn dawdle(&mut self, extent: &Extent) {
        let least = self.guard_clocks();
        self.gap(extent, least, self.longest_gap().min(least + self.rate.clocks(40)).max(least));
    }

    fn hurry(&mut self, extent: &Extent) {
        let least = if self.protocol == 0 { self.beyond(112) } else { self.beyond(108) };
        self.gap(extent, least.min(self.guard_clocks() - 1), self.guard_clocks() - 1);
        self.write("expect guard-time");
    }

    /// A gap past CWT, but not so far that the card gives the block up.
    fn stall(&mut self, extent: &Extent) {
        let cwt = self.atr.cwt_etus();
        if cwt > 300 {
            return self.dawdle(extent);
        }
        self.gap(extent, self.beyond(10 * cwt), self.within(10 * cwt + 5));
        self.write("expect t1-cwt");
    }

    fn turn_early(&mut self) {
        let (rule, etus) =
            if self.protocol == 0 { ("turnaround", 16) } else { ("t1-bgt", BGT_ETUS) };
        let gap = self.time(self.rate.clocks(12), self.rate.clocks(etus) - 1);
        say!(self, "fault gap char=1 etu={gap}\nexpect {rule}");
    }

    fn gap(&mut self, extent: &Extent, least: u64, most: u64) {
        let (at, gap) = (self.dice.edgy(2..=extent.opening), self.time(least, most));
        say!(self, "fault gap char={at} etu={gap}");
    }

    fn spoil_block(&mut self, extent: &Extent) {
        // An R-block with the other number is no fault: it asks for a repetition.
        let (fault, rule, blocks) = self.dice.pick(&[
            ("edc", "t1-edc", extent.blocks),
            ("pcb", "t1-format", extent.blocks),
            ("sequence", "t1-sequence", extent.command_blocks),
        ]);
        let (at, times) = (self.dice.edgy(1..=blocks), self.dice.range(1..=2));
        say!(self, "fault {fault} block={at} times={times}\nexpect {rule}");
    }

    fn lose_block(&mut self, extent: &Extent) {
        let (at, times) = (self.dice.edgy(1..=extent.blocks), self.dice.range(1..=2));
        say!(self, "fault lose block={at} times={times}");
    }

    fn abort(&mut self, extent: &Extent) {
        say!(self, "fault abort block={}", self.dice.edgy(2..=extent.command_blocks));
    }

    fn corrupt_answer(&mut self, extent: &Extent) {
        let (fault, rule) = match extent.answers_at_once && self.dice.chance(50) {
            true => ("sequence", "t1-sequence"),
            false => ("edc", "t1-edc"),
        };
        say!(self, "firmware corrupt {fault} {}\nexpect {rule} card", self.dice.range(1..=2));
    }

    /// The most clocks between two of the terminal's characters.
    fn longest_gap(&self) -> u64 {
        if self.protocol == 1 { self.within(10 * self.atr.cwt_etus()) } else { u64::MAX }
    }

    /// The most whole clocks that last no longer than so many tenths of an etu.
    fn within(&self, tenths: u64) -> u64 {
        tenths * u64::from(self.rate.f) / (10 * u64::from(self.rate.d))
    }

    /// The fewest that last longer.
    fn beyond(&self, tenths: u64) -> u64 {
        self.within(tenths) + 1
    }

    /// A number of clocks from `least` to `most`, in etus exact enough to give it back.
    fn time(&mut self, least: u64, most: u64) -> f64 {
        let etus = self.dice.edgy(least..=most) as f64 / self.rate.clocks_per_etu();
        (etus * 1e4).round() / 1e4
    }
}
