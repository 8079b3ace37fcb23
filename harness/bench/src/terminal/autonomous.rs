//! A terminal that runs by itself. A vector's lines await what it does.

use super::Host;
use super::reactions::{REACTION_CLOCKS, Reactions};
use super::slot::{Event, Slot};
use super::usual::Rehearsal;
use crate::checks::Check;
use crate::halt::Halt;
use crate::vector::{Listen, Operation};
use ruim_iso7816::{Observation, Pps, Rate, Side};
use ruim_line::card;
use ruim_results::Exchange;
use ruim_text::hex;
use std::collections::VecDeque;
use std::fmt;

/// A terminal whose card is running may pause so many times longer before a line that awaits it.
const ACTIVE_PAUSES: u64 = 10;
/// A line ends once the terminal has made this many errors in it.
const MOST_ERRORS: usize = 50;

/// Something that the terminal has done, or brought to its end.
pub enum Deed {
    Reset {
        is_cold: bool,
    },
    Atr(Vec<u8>),
    Pps {
        request: Vec<u8>,
        response: Vec<u8>,
    },
    Command(Box<Exchange>),
    /// It has ended the session, perhaps in the middle of something.
    End {
        is_cut: bool,
    },
    PowerOff,
    ClockStop,
}

impl fmt::Display for Deed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reset { is_cold: true } => f.write_str("makes a cold reset"),
            Self::Reset { is_cold: false } => f.write_str("makes a warm reset"),
            Self::Atr(_) => f.write_str("reads an ATR"),
            Self::Pps { request, .. } => write!(f, "sends the PPS {}", hex::spaced(request)),
            Self::Command(exchange) => write!(f, "sends {}", hex::spaced(&exchange.command)),
            Self::End { .. } | Self::PowerOff => f.write_str("resets or deactivates the card"),
            Self::ClockStop => f.write_str("stops CLK"),
        }
    }
}

pub struct Autonomous<'a> {
    pub(super) slot: Slot,
    pub(super) reactions: Reactions,
    pub(super) rehearsal: Rehearsal<'a>,
    deeds: VecDeque<Deed>,
    /// The ATRs and exchanges of `listen` lines.
    pub(super) heard: Vec<Observation>,
    has_activated: bool,
    /// The start of the card's latest character in this session, and of its parity bit.
    last_of_card: Option<(u64, u64)>,
}

impl<'a> Autonomous<'a> {
    pub fn new(slot: Slot, rehearsal: Rehearsal<'a>) -> Self {
        let (reactions, deeds, heard) = Default::default();
        Self { slot, reactions, rehearsal, deeds, heard, has_activated: false, last_of_card: None }
    }

    fn step(&mut self, until: u64) -> Result<(), Halt> {
        let known = self.slot.findings.len();
        self.slot.step(until)?;
        for event in std::mem::take(&mut self.slot.events) {
            let deed = self.judge(event);
            self.deeds.extend(deed);
        }
        self.slot.wire_checks += std::mem::take(&mut self.reactions.checks);
        if let Some(finding) = self.reactions.overdue(self.slot.time()) {
            return Err(Halt::Failed(self.slot.blamed(finding).into()));
        }
        let findings = &self.slot.findings;
        let errors =
            || findings.iter().filter(|one| one.is_error() && one.culprit == Some(Side::Terminal));
        if findings.len() > known && errors().count() >= MOST_ERRORS {
            return Err(Halt::Declined(format!(
                "the terminal made {MOST_ERRORS} errors in one line"
            )));
        }
        self.check_progress()
    }

    fn judge(&mut self, event: Event) -> Option<Deed> {
        match event {
            Event::Reset { is_cold } => {
                self.has_activated = true;
                self.reactions.begin_session();
                Some(Deed::Reset { is_cold })
            }
            Event::SessionEnded => {
                let is_cut = self.reactions.is_open();
                let last =
                    self.last_of_card.take().filter(|&(_, parity)| parity <= self.slot.cycle());
                self.reactions
                    .end_session(last.map(|(start, _)| start))
                    .into_iter()
                    .for_each(|finding| self.slot.blame(finding));
                Some(Deed::End { is_cut })
            }
            Event::PowerOff => Some(Deed::PowerOff),
            Event::ClockStop => self.slot.is_active().then_some(Deed::ClockStop),
            Event::Card(card::Event::Garbling) => {
                self.reactions.disturb();
                None
            }
            Event::Card(card::Event::Sending { start, rate, .. }) => {
                self.last_of_card = Some((start, start + rate.clocks(9)));
                None
            }
            Event::Card(_) => None,
            Event::Seen(observation) => {
                let finding = self.reactions.see(&observation, self.slot.time());
                finding.into_iter().for_each(|finding| self.slot.blame(finding));
                match observation {
                    Observation::Atr { atr, .. } => Some(Deed::Atr(atr.bytes().into())),
                    Observation::Pps { request, response, .. } => {
                        Some(Deed::Pps { request, response })
                    }
                    Observation::Exchange(exchange) => Some(Deed::Command(exchange)),
                    _ => None,
                }
            }
        }
    }

    /// Whether the card is in a reset, or halfway to losing its power.
    fn is_switching(&self) -> bool {
        self.has_activated
            && self.slot.switches_vcc
            && self.slot.has_power()
            && !self.slot.is_active()
    }

    /// Whether the terminal has left something unfinished that it must finish.
    fn is_busy(&self) -> bool {
        let is_lost =
            self.reactions.is_disturbed() && self.slot.quiet_time() > self.slot.longest_pause();
        self.reactions.awaits_reaction()
            || self.reactions.is_open() && !is_lost
            || self.is_switching()
    }

    fn check_progress(&self) -> Result<(), Halt> {
        let (slot, quiet) = (&self.slot, self.slot.quiet_time());
        if quiet <= slot.longest_pause() || !self.is_busy() || self.reactions.awaits_reaction() {
            return Ok(());
        }
        // The terminal may be waiting for a character that it has missed. If so, it gives up early.
        let waiting_time =
            if slot.protocol == 1 { slot.atr.bwt(slot.rate) } else { slot.atr.work_wait() };
        let message = if self.is_switching() {
            format!("RST has fallen, and after {quiet} clocks it has not risen and VCC is still on")
        } else if !slot.clock_runs() {
            format!("CLK has stopped for good in {}", self.reactions.unfinished())
        } else if quiet > waiting_time.max(REACTION_CLOCKS) + slot.longest_pause() {
            format!(
                "the terminal has done nothing for {quiet} clocks in {}",
                self.reactions.unfinished()
            )
        } else {
            return Ok(());
        };
        Err(slot.halt(Check::TerminalStalled, message))
    }

    /// The next deed, unless the terminal has finished all and then pauses for longer than `pause`.
    pub(super) fn next_deed(&mut self, pause: u64) -> Result<Option<Deed>, Halt> {
        while self.deeds.is_empty() && (self.is_busy() || self.slot.quiet_time() <= pause) {
            self.step(u64::MAX)?;
        }
        Ok(self.deeds.pop_front())
    }

    /// The next deed that `is_news`, for a line that awaits `wanted`.
    fn awaited(&mut self, wanted: &str, is_news: fn(&Deed) -> bool) -> Result<Deed, Halt> {
        self.await_activation(0)?;
        loop {
            let is_active = self.slot.is_active() && self.slot.clock_runs();
            let pause = self.slot.longest_pause() * if is_active { ACTIVE_PAUSES } else { 1 };
            match self.next_deed(pause)? {
                Some(deed) if is_news(&deed) => return Ok(deed),
                Some(_) => {}
                None => return Err(self.silence(wanted)),
            }
        }
    }

    fn silence(&self, wanted: &str) -> Halt {
        let clock = if self.slot.clock_runs() { "" } else { ", with CLK stopped," };
        let waited = waited(self.slot.quiet_time());
        let message = format!("this line awaits {wanted}, and nothing has come{clock} {waited}");
        self.slot.halt(Check::TerminalStalled, message)
    }

    /// What follows if the terminal does not do what a line awaits.
    fn unexpected(&self, deed: &Deed, wanted: &str) -> Halt {
        match deed {
            Deed::End { is_cut: true } => {
                Halt::NoResponse("the terminal gave up on the card".into())
            }
            _ => self.slot.halt(
                Check::UnexpectedAction,
                format!("the terminal {deed}, where this line awaits {wanted}"),
            ),
        }
    }

    /// Waits for the test's first reset, at least for so many clocks.
    fn await_activation(&mut self, clocks: u64) -> Result<(), Halt> {
        let (start, most) = (self.slot.time(), clocks.max(self.slot.longest_pause()));
        while !self.has_activated {
            if self.slot.time() - start >= most {
                let (step, waited) = (self.slot.missing_step(), waited(most));
                let message = format!("the terminal has not activated the card: {step} {waited}");
                return Err(self.slot.halt(Check::NoActivation, message));
            }
            self.step(u64::MAX)?;
        }
        Ok(())
    }

    /// Keeps a deed for the transcript.
    pub(super) fn hear(&mut self, deed: Deed) {
        match deed {
            Deed::Atr(atr) => {
                let atr = ruim_iso7816::Atr::parse(&atr);
                self.heard.push(Observation::Atr { cycle: self.slot.cycle(), atr });
            }
            Deed::Command(exchange) => self.heard.push(Observation::Exchange(exchange)),
            _ => {}
        }
    }

    /// Lets so many clocks pass, and then whatever is under way end.
    fn listen(&mut self, clocks: u64) -> Result<(), Halt> {
        let end = self.slot.time() + clocks;
        self.slot.extend(clocks);
        self.await_activation(clocks)?;
        loop {
            while let Some(deed) = self.deeds.pop_front() {
                self.hear(deed);
            }
            match end.checked_sub(self.slot.time()).filter(|&left| left > 0) {
                Some(left) => self.step(self.slot.cycle() + left)?,
                None if self.is_busy() => self.step(u64::MAX)?,
                None => return Ok(()),
            }
        }
    }

    /// Lets so many clocks pass in which the terminal must send nothing.
    fn wait(&mut self, clocks: u64) -> Result<(), Halt> {
        let end = self.slot.time() + clocks;
        self.slot.extend(clocks);
        while self.slot.time() < end || self.reactions.is_open() {
            self.step(self.slot.cycle() + end.saturating_sub(self.slot.time()))?;
            if let Some(deed) = self.deeds.iter().find(|deed| is_not_a_clock_stop(deed)) {
                return Err(self.unexpected(deed, "silence"));
            }
        }
        Ok(())
    }

    fn await_clock_stop(&mut self, high: bool) -> Result<(), Halt> {
        let wanted = format!("a clock stop at the {} level", if high { "high" } else { "low" });
        match self.awaited(&wanted, |_| true)? {
            Deed::ClockStop if self.slot.clock_is_high() == high => Ok(()),
            other => Err(self.unexpected(&other, &wanted)),
        }
    }
}

fn waited(clocks: u64) -> String {
    format!("after {clocks} clocks, or as much time; a `budget` line allows more")
}

fn is_not_a_clock_stop(deed: &Deed) -> bool {
    !matches!(deed, Deed::ClockStop)
}

impl Host for Autonomous<'_> {
    fn slot(&self) -> &Slot {
        &self.slot
    }

    fn slot_mut(&mut self) -> &mut Slot {
        &mut self.slot
    }

    fn reset(&mut self, warm: bool) -> Result<Vec<u8>, Halt> {
        // After a session that it has ended by itself, a terminal may reset the card either way.
        let has_choice = !self.slot.switches_vcc || !self.slot.is_active();
        let wanted = if warm { "a warm reset" } else { "a cold reset" };
        let is_news =
            |deed: &Deed| !matches!(deed, Deed::End { .. } | Deed::PowerOff | Deed::ClockStop);
        match self.awaited(wanted, is_news)? {
            Deed::Reset { is_cold } if has_choice || is_cold != warm => {}
            other => return Err(self.unexpected(&other, wanted)),
        }
        match self.awaited("the ATR's end", is_not_a_clock_stop)? {
            Deed::Atr(atr) => Ok(atr),
            other => Err(self.unexpected(&other, "the ATR's end")),
        }
    }

    fn transmit(&mut self, command: &[u8]) -> Result<Exchange, Halt> {
        let wanted = hex::spaced(command);
        let (header, data) = crate::tpdu(command);
        let is_wanted = |sent: &[u8], protocol| match protocol {
            // A card may answer before the data.
            0 => sent == header || sent.strip_prefix(&header) == Some(data),
            _ => sent == command,
        };
        match self.awaited(&wanted, is_not_a_clock_stop)? {
            Deed::Command(exchange) if is_wanted(&exchange.command, self.slot.protocol) => {
                self.slot.byte_checks += 1;
                Ok(*exchange)
            }
            other => Err(self.unexpected(&other, &wanted)),
        }
    }

    fn pps(&mut self, rate: Rate, protocol: Option<u8>) -> Result<Vec<u8>, Halt> {
        let wanted = format!("a PPS for {rate}")
            + &protocol.map(|t| format!(" and T={t}")).unwrap_or_default();
        let is_wanted = |request: Pps| {
            request.rate() == Some(rate) && protocol.is_none_or(|t| t == request.protocol)
        };
        match self.awaited(&wanted, is_not_a_clock_stop)? {
            Deed::Pps { request, response } if Pps::parse(&request).is_ok_and(is_wanted) => {
                Ok(response)
            }
            other => Err(self.unexpected(&other, &wanted)),
        }
    }

    fn power_off(&mut self) -> Result<(), Halt> {
        let is_off =
            |slot: &Slot| if slot.switches_vcc { !slot.has_power() } else { !slot.is_active() };
        while !is_off(&self.slot) {
            match self.awaited("a deactivation", is_not_a_clock_stop)? {
                Deed::End { .. } | Deed::PowerOff => {}
                other => return Err(self.unexpected(&other, "a deactivation")),
            }
        }
        self.deeds.clear();
        Ok(())
    }

    fn operate(&mut self, operation: &Operation) -> Result<Vec<u8>, Halt> {
        match *operation {
            Operation::Listen(Listen::Clocks(clocks)) => self.listen(clocks),
            Operation::Listen(Listen::Etus(etus)) => self.listen(self.slot.rate.clocks(etus)),
            Operation::Listen(Listen::Usual) => {
                self.await_activation(0).and_then(|()| self.listen_as_usual())
            }
            Operation::WaitClocks(clocks) => self.wait(clocks),
            Operation::WaitEtus(etus) => self.wait(self.slot.rate.clocks(etus)),
            Operation::ClockStop { high, .. } => self.await_clock_stop(high),
            _ => Err(Halt::Declined(
                "a terminal that runs by itself cannot be asked for this line".into(),
            )),
        }
        .map(|()| Vec::new())
    }

    fn take_heard(&mut self) -> Vec<Observation> {
        std::mem::take(&mut self.heard)
    }
}
