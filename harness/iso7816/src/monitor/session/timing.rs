//! The least and the most time from one character to the next.

use super::{CARD, Phase, Received, Session, TERMINAL};
use crate::monitor::log::{Interval, Log};
use crate::t1::BGT_ETUS;
use crate::{Rate, Side, WireRule};

const GUARD_ETUS: f64 = 12.0;
/// Before a command at D=64 and, for EMV, on every change of direction.
const LONG_TURNAROUND_ETUS: f64 = 16.0;
const ATR_LATEST_CLOCKS: f64 = 40_000.0;
/// The initial waiting time, which holds in the ATR and the PPS.
const INITIAL_WAIT_ETUS: f64 = 9600.0;

/// The last character, whose own etu sets the limits for the next.
#[derive(Clone, Copy)]
pub struct Last {
    pub character: Received,
    sender: Option<Side>,
    in_block: bool,
    rate: Option<Rate>,
}

/// A limit on silence: the interval without its times, and the limit in clocks.
type Wait = (Interval, f64);

impl Session {
    /// The start and etu of the last character.
    pub fn last_character(&self) -> Option<(f64, f64)> {
        self.last.map(|last| (last.character.start, last.character.etu))
    }

    /// Says that the present silence is nobody's fault, as in a reset that is not on record.
    pub fn excuse_silence(&mut self) {
        self.silence_settled = true;
    }

    pub fn is_overdue(&self, silent_until: f64, log: &Log) -> bool {
        self.overdue_wait(silent_until, log).is_some()
    }

    /// Reports, once, a silence that is already too long, and tells whether it is.
    pub fn check_overdue(&mut self, silent_until: f64, log: &mut Log) -> bool {
        let Some((wait, limit)) = self.overdue_wait(silent_until, log) else { return false };
        if !std::mem::replace(&mut self.silence_settled, true) {
            log.at_most(wait, limit);
        }
        true
    }

    fn overdue_wait(&self, to: f64, log: &Log) -> Option<Wait> {
        let from = self.refused.map(|(character, _)| character.start).or(self.silent_since())?;
        let (wait, limit) = self.wait()?;
        log.is_over(to - from, limit).then_some((Interval { from, to, ..wait }, limit))
    }

    /// Checks the silence before a character, and tells whether it was too long.
    pub(super) fn check_wait(
        &mut self,
        character: &Received,
        sender: Option<Side>,
        log: &mut Log,
    ) -> bool {
        let awaited = self.wait().is_some_and(|(wait, _)| wait.culprit == sender);
        match self.silent_since() {
            Some(from) if awaited => self.check_wait_from(from, character.first_start, log),
            _ => self.check_overdue(character.first_start, log),
        }
    }

    pub(super) fn check_wait_from(&mut self, from: f64, to: f64, log: &mut Log) -> bool {
        let Some((wait, limit)) = self.wait() else { return false };
        std::mem::take(&mut self.silence_settled)
            || !log.at_most(Interval { from, to, ..wait }, limit)
    }

    pub(super) fn note_last(
        &mut self,
        character: &Received,
        sender: Option<Side>,
        in_block: bool,
        rate: Option<Rate>,
    ) {
        // The last character of an ATR or PPS leads to T=1, but is in no block.
        let in_block = in_block && matches!(&self.phase, Phase::T1(link) if link.has_begun());
        self.last = Some(Last { character: *character, sender, in_block, rate });
        self.silence_settled = false;
    }

    pub(super) fn check_spacing(&self, character: &Received, sender: Option<Side>, log: &mut Log) {
        let Some(last) = &self.last else { return };
        let etu = last.character.etu;
        let gap = |rule, what| Interval {
            rule,
            culprit: sender,
            what,
            from: last.character.start,
            to: character.first_start,
            etu: Some(etu),
        };
        let guard = self.guard(last, sender);
        if sender.is_none() || last.sender.is_none() || sender == last.sender {
            log.at_least(gap(WireRule::GuardTime, "the delay since the previous character"), guard);
        } else if last.in_block {
            let gap = gap(WireRule::T1Bgt, "the delay since the other side's block");
            log.at_least(gap, BGT_ETUS as f64 * etu);
        } else {
            let long = LONG_TURNAROUND_ETUS * etu;
            let opens_command = matches!(&self.phase, Phase::T0(command) if !command.has_begun());
            if opens_command && sender == TERMINAL && last.rate.is_some_and(|rate| rate.d == 64) {
                log.at_least(
                    gap(WireRule::Turnaround, "the delay before a command at D=64"),
                    guard.max(long),
                );
            } else {
                let gap = gap(WireRule::Turnaround, "the delay since the other side's character");
                if log.at_least(gap, guard) {
                    log.advise_at_least(gap, long, "EMV");
                }
            }
        }
    }

    /// The guard time in clocks that `sender` must leave after `last`.
    pub(super) fn guard(&self, last: &Last, sender: Option<Side>) -> f64 {
        let etu = last.character.etu;
        match (&self.atr, last.rate) {
            (Some(atr), Some(rate)) if sender == TERMINAL || atr.n() == 255 => {
                atr.terminal_guard(u8::from(last.in_block), rate)
            }
            // N is unknown, and may be 255.
            (None, _) if last.in_block => (GUARD_ETUS - 1.0) * etu,
            _ => GUARD_ETUS * etu,
        }
    }

    fn silent_since(&self) -> Option<f64> {
        match self.phase {
            Phase::AwaitAtr { released_at } => released_at,
            _ => self.last.map(|last| last.character.start),
        }
    }

    /// The waiting time that is running, if one is.
    fn wait(&self) -> Option<Wait> {
        let wait = |rule, culprit, what, etu, limit| {
            Some((Interval { rule, culprit, what, from: 0.0, to: 0.0, etu }, limit))
        };
        let (etu, initial) = (Some(self.etu), INITIAL_WAIT_ETUS * self.etu);
        match &self.phase {
            Phase::AwaitAtr { .. } => {
                let what = "the silence after RST rises";
                wait(WireRule::AtrLate, CARD, what, None, ATR_LATEST_CLOCKS)
            }
            Phase::Atr(_) => {
                wait(WireRule::AtrCharGap, CARD, "the silence inside the ATR", etu, initial)
            }
            Phase::Pps(negotiation) if negotiation.turn() == Side::Terminal => wait(
                WireRule::PpsFormat,
                TERMINAL,
                "the silence inside the PPS request",
                etu,
                initial,
            ),
            Phase::Pps(negotiation) if negotiation.response_is_due() => {
                wait(WireRule::PpsResponse, CARD, "the wait for the PPS response", etu, initial)
            }
            Phase::T0(command) if command.turn() == CARD => {
                let limit = self.atr.as_ref()?.work_wait() as f64;
                wait(WireRule::WorkWaitTime, CARD, "the card's silence", etu, limit)
            }
            Phase::T1(link) if link.is_inside_block() => {
                let limit = self.atr.as_ref()?.cwt_etus() as f64 * self.etu;
                wait(WireRule::T1Cwt, Some(link.turn()), "the silence inside a block", etu, limit)
            }
            Phase::T1(link) if link.turn() == Side::Card => {
                let bwt = 11.0 * self.etu + self.atr.as_ref()?.bwt_beyond_character() as f64;
                let limit = bwt * f64::from(link.extension());
                wait(WireRule::T1Bwt, CARD, "the wait for the card's block", etu, limit)
            }
            _ => None,
        }
    }
}
