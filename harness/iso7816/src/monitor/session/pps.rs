//! Follows a protocol and parameter selection.

use super::{CARD, Message, Phase, Received, Session, TERMINAL};
use crate::monitor::Observation;
use crate::monitor::log::Log;
use crate::{Pps, PpsError, Side, WireRule};
use ruim_text::hex;

/// A character of the terminal this soon after its guard time still belongs to the request.
const TRAILING_ETUS: f64 = 20.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Request {
    #[default]
    Unfinished,
    Sound(Pps),
    /// Readable but improper: the card may answer or not.
    Improper(Pps),
    /// The card must not answer.
    Corrupt,
    /// Cut short or damaged, so that nothing can be said of an answer.
    Unknown,
}

#[derive(Default)]
pub struct Negotiation {
    request: Message,
    verdict: Request,
    response: Message,
}

impl Negotiation {
    pub fn turn(&self) -> Side {
        if self.verdict == Request::Unfinished { Side::Terminal } else { Side::Card }
    }

    pub fn response_is_due(&self) -> bool {
        matches!(self.verdict, Request::Sound(_)) || !self.response.bytes.is_empty()
    }

    pub fn is_inside_message(&self) -> bool {
        self.verdict == Request::Unfinished || !self.response.bytes.is_empty()
    }

    pub fn report(self, log: &mut Log) {
        let (request, response) = (self.request.bytes, self.response.bytes);
        log.push(Observation::Pps { cycle: self.request.start as u64, request, response });
    }
}

/// Checks the form of a whole request or response.
fn check_form(message: &Message, sender: Side, log: &mut Log) -> Option<Pps> {
    if message.damaged {
        return None;
    }
    let parsed = Pps::parse(&message.bytes);
    match parsed {
        Ok(_) => {
            [WireRule::PpsPck, WireRule::PpsFormat].into_iter().for_each(|rule| log.pass(rule))
        }
        Err(error) => {
            let is_check = matches!(error, PpsError::Check { .. });
            let rule = if is_check { WireRule::PpsPck } else { WireRule::PpsFormat };
            log.fail((rule, Some(sender), message.start), || {
                format!("the PPS {} {error}", hex::spaced(&message.bytes))
            });
        }
    }
    parsed.ok()
}

impl Session {
    /// If the first bytes of a command or block are a whole PPS, the phase that awaits its answer.
    pub(super) fn misplaced_pps(&self, start: f64, bytes: &[u8], log: &mut Log) -> Option<Phase> {
        let pps = Pps::parse(bytes).ok()?;
        log.fail((WireRule::PpsFormat, TERMINAL, start), || {
            "a PPS may only come first after an ATR in negotiable mode".into()
        });
        let request = Message { start, bytes: bytes.into(), damaged: false };
        Some(Phase::Pps(Negotiation {
            request,
            verdict: Request::Improper(pps),
            ..Negotiation::default()
        }))
    }

    pub(super) fn take_pps_byte(
        &mut self,
        mut pps: Negotiation,
        character: &Received,
        sender: Option<Side>,
        late: bool,
        log: &mut Log,
    ) -> Phase {
        let unawaited = !pps.response_is_due() && character.byte != Pps::START;
        let by_terminal = sender == TERMINAL || character.driver.is_none() && unawaited;
        if by_terminal && pps.verdict == Request::Unfinished {
            pps.request.push(character);
            if Pps::due(&pps.request.bytes) == 0 {
                pps.verdict = self.judge_request(&pps.request, log);
            }
            return Phase::Pps(pps);
        } else if by_terminal {
            return self.interrupt_pps(pps, character, late, log);
        }
        if pps.verdict == Request::Unfinished {
            pps.verdict = Request::Unknown;
            if !late {
                log.fail((WireRule::PpsResponse, CARD, character.first_start), || {
                    "the card answers before the PPS request is whole".into()
                });
            }
        }
        pps.response.push(character);
        if Pps::due(&pps.response.bytes) > 0 {
            return Phase::Pps(pps);
        }
        self.judge_response(&pps, log);
        pps.report(log);
        self.idle()
    }

    /// The terminal sends where the card's response belongs.
    fn interrupt_pps(
        &mut self,
        mut pps: Negotiation,
        character: &Received,
        late: bool,
        log: &mut Log,
    ) -> Phase {
        let trails = self.last.is_some_and(|last| {
            let delay = character.first_start - last.character.start;
            delay <= self.guard(&last, TERMINAL) + TRAILING_ETUS * self.etu
        });
        if pps.response_is_due() && !late {
            log.fail((WireRule::PpsFormat, TERMINAL, character.first_start), || {
                "the terminal goes on past the end of its PPS request".into()
            });
        }
        if trails && pps.response.bytes.is_empty() && pps.request.bytes.len() < 16 {
            pps.request.push(character);
            if let Request::Sound(request) = pps.verdict {
                pps.verdict = Request::Improper(request);
            }
            return Phase::Pps(pps);
        }
        pps.report(log);
        self.step(self.idle(), character, TERMINAL, false, log)
    }

    fn judge_request(&self, request: &Message, log: &mut Log) -> Request {
        let Some(pps) = check_form(request, Side::Terminal, log) else {
            return if request.damaged { Request::Unknown } else { Request::Corrupt };
        };
        let Some(atr) = &self.atr else { return Request::Sound(pps) };
        let fault = match pps.rate() {
            _ if !atr.protocols().contains(&pps.protocol) => format!("T={}", pps.protocol),
            None => "a reserved rate".into(),
            Some(rate) if !atr.offers(rate) => rate.to_string(),
            Some(_) => return Request::Sound(pps),
        };
        log.fail((WireRule::PpsFormat, TERMINAL, request.start), || {
            format!("the PPS asks for {fault}, which the ATR does not offer")
        });
        Request::Improper(pps)
    }

    fn judge_response(&mut self, pps: &Negotiation, log: &mut Log) {
        let place = (WireRule::PpsResponse, CARD, pps.response.start);
        let response = check_form(&pps.response, Side::Card, log);
        match (pps.verdict, response) {
            (Request::Corrupt, _) => {
                log.fail(place, || "the card answers a corrupt PPS request".into())
            }
            (Request::Sound(request) | Request::Improper(request), Some(response)) => {
                // A card that lacks the protocol asked for can only name one that it has.
                let excused =
                    matches!(pps.verdict, Request::Improper(_)) && response.parameters == [None; 3];
                log.require(response.answers(&request) || excused, place, || {
                    let [request, response] =
                        [&pps.request, &pps.response].map(|m| hex::spaced(&m.bytes));
                    format!("the response {response} neither echoes {request} nor leaves parts out")
                });
            }
            _ => {}
        }
        // An unreadable response most likely meant to echo the request.
        let asked = if let Request::Sound(request) = pps.verdict { Some(request) } else { None };
        if let Some(agreed) = response.or(asked) {
            self.protocol = Some(agreed.protocol);
            match agreed.rate() {
                Some(rate) if self.rate.is_some() => self.set_rate(rate),
                // Joined late: the clocks counted so far stand for 372 an etu.
                Some(rate) => {
                    self.etu *= rate.clocks_per_etu() / crate::Rate::DEFAULT.clocks_per_etu()
                }
                None => {}
            }
        }
    }
}
