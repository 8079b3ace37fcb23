//! Follows the answer to reset, and finds where it really ends.

use super::pps::Negotiation;
use super::{CARD, Message, Phase, Received, Session, TERMINAL, out_of_turn};
use crate::atr::MAX_LENGTH;
use crate::monitor::Observation;
use crate::monitor::log::{Interval, Log};
use crate::{Atr, Convention, Pps, Rate, Side, WireRule, xor};

const ATR_EARLIEST_CLOCKS: f64 = 400.0;

/// An ATR in progress.
#[derive(Default)]
pub struct Answer {
    message: Message,
    /// The delay between its last two characters, in etu.
    pace: f64,
}

impl Answer {
    pub fn abandon(self, log: &mut Log) {
        log.fragment(self.message.start, self.message.bytes);
    }
}

/// The time between the ATR's announced end and the terminal's first character.
#[derive(Default)]
pub struct AfterAtr {
    pace: f64,
    too_long: bool,
    /// Characters that came at the ATR's pace, on a line that does not show who sent them.
    held: Vec<Received>,
}

/// The convention that a first character announces, or else the one that gives it even parity.
pub fn convention_of(levels: u16) -> Convention {
    let both = [Convention::Direct, Convention::Inverse];
    let announced =
        both.into_iter().find(|convention| convention.decode(levels).0 == convention.ts());
    announced.unwrap_or(both[usize::from(!Convention::Direct.decode(levels).1)])
}

/// Whether a delay is too long to be one more step at `pace`.
fn is_pause(etus: f64, pace: f64) -> bool {
    etus > 1.25 * pace + 0.5
}

impl Session {
    pub(super) fn take_ts(
        &mut self,
        released_at: Option<f64>,
        ts: &Received,
        sender: Option<Side>,
        log: &mut Log,
    ) -> Phase {
        if sender == TERMINAL {
            out_of_turn(ts, log);
            return Phase::AwaitAtr { released_at };
        }
        if let Some(from) = released_at {
            let (rule, what) = (WireRule::AtrEarly, "the time from RST rising to TS");
            let delay = Interval { rule, culprit: CARD, what, from, to: ts.first_start, etu: None };
            log.at_least(delay, ATR_EARLIEST_CLOCKS);
        }
        self.convention = convention_of(ts.levels);
        log.require(ts.byte == self.convention.ts(), (WireRule::AtrTs, CARD, ts.start), || {
            let (byte, convention) = (ts.byte, self.convention.name());
            format!("TS is {byte:02X} in the {convention} convention, not 3B direct or 3F inverse")
        });
        let mut answer = Answer::default();
        answer.message.push(ts);
        Phase::Atr(answer)
    }

    pub(super) fn take_atr_byte(
        &mut self,
        mut answer: Answer,
        character: &Received,
        sender: Option<Side>,
        log: &mut Log,
    ) -> Phase {
        if sender == TERMINAL {
            self.end_atr(answer, log);
            return self.take_after_atr(AfterAtr::default(), character, sender, log);
        }
        answer.pace = self.last.map_or(0.0, |last| character.etus_after(&last.character));
        answer.message.push(character);
        let (due, pace) = (Atr::due(&answer.message.bytes), answer.pace);
        if due > 0 && answer.message.bytes.len() <= MAX_LENGTH {
            return Phase::Atr(answer);
        }
        self.end_atr(answer, log);
        Phase::AfterAtr(AfterAtr { pace, too_long: due > 0, held: Vec::new() })
    }

    pub(super) fn end_atr(&mut self, Answer { message, .. }: Answer, log: &mut Log) {
        let atr = Atr::parse(&message.bytes);
        log.push(Observation::Atr { cycle: message.start as u64, atr: atr.clone() });
        let faults = atr.faults();
        let checks_tck = atr.has_tck() && !message.damaged && Atr::due(&message.bytes) == 0;
        for rule in [WireRule::AtrLength].into_iter().chain(checks_tck.then_some(WireRule::AtrTck))
        {
            match faults.iter().find(|fault| WireRule::from(fault.0) == rule) {
                Some((_, fault)) => log.fail((rule, CARD, message.start), || fault.clone()),
                None => log.pass(rule),
            }
        }
        self.protocol = Some(atr.initial_protocol());
        self.set_rate(atr.initial_rate().unwrap_or(Rate::DEFAULT));
        self.atr = Some(atr);
    }

    pub(super) fn take_after_atr(
        &mut self,
        mut after_atr: AfterAtr,
        character: &Received,
        sender: Option<Side>,
        log: &mut Log,
    ) -> Phase {
        if sender == CARD {
            log.push(Observation::AtrSurplus(character.byte));
            if !std::mem::replace(&mut after_atr.too_long, true) {
                log.fail((WireRule::AtrLength, CARD, character.first_start), || {
                    let announced = self.atr.as_ref().map_or(0, Atr::announced_length);
                    format!("the ATR goes on past the {announced} bytes announced")
                });
            }
            return Phase::AfterAtr(after_atr);
        }
        let negotiable = self.atr.as_ref().is_some_and(|atr| !atr.is_specific());
        let phase = match character.byte {
            Pps::START if negotiable => Phase::Pps(Negotiation::default()),
            _ => self.idle(),
        };
        self.step(phase, character, sender, false, log)
    }

    /// On a bare line, an ATR that is too short or too long shows only in the pauses around its
    /// end. Tells whether the character has been dealt with.
    pub(super) fn withhold_after_atr(&mut self, character: &Received, log: &mut Log) -> bool {
        let (None, Some(last)) = (character.driver, self.last) else { return false };
        match &mut self.phase {
            Phase::Atr(Answer { message, pace }) => {
                let bytes = &message.bytes;
                let is_no_tck = Atr::due(bytes) == 1
                    && Atr::parse(bytes).has_tck()
                    && xor(&bytes[1..]) != character.byte
                    && is_pause(character.etus_after(&last.character), 2.0 * *pace);
                if is_no_tck {
                    // The card has finished, so the silence is the terminal's.
                    self.excuse_silence();
                    self.place(*character, TERMINAL, log);
                }
                is_no_tck
            }
            Phase::AfterAtr(AfterAtr { pace, too_long, held }) => {
                let delay = character.etus_after(held.last().unwrap_or(&last.character));
                if is_pause(delay, *pace) && held.is_empty() {
                    return false;
                } else if is_pause(delay, 2.0 * *pace) {
                    self.release_after_atr(log);
                    return false;
                } else if *too_long {
                    self.place(*character, CARD, log);
                    return true;
                }
                held.push(*character);
                // The card would not send a whole PPS, header or block.
                let bytes: Vec<u8> = held.iter().map(|held| held.byte).collect();
                if held.len() == 5
                    || Pps::parse(&bytes).is_ok()
                    || bytes.len() == 4 && xor(&bytes) == 0
                {
                    let held = std::mem::take(held);
                    self.place(held[0], TERMINAL, log);
                    held[1..].iter().for_each(|&character| self.accept(character, log));
                }
                true
            }
            _ => false,
        }
    }

    /// The held characters came to nothing that a terminal would send: they are the card's.
    pub(super) fn release_after_atr(&mut self, log: &mut Log) {
        let Phase::AfterAtr(after_atr) = &mut self.phase else { return };
        let held = std::mem::take(&mut after_atr.held);
        // A corrupt PPS is still the terminal's.
        let is_pps = held.len() > 2 && held[0].byte == Pps::START;
        for character in held {
            self.place(character, if is_pps { self.expected_sender() } else { CARD }, log);
        }
    }
}
