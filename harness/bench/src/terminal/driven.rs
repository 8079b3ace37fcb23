//! A terminal behind a user's driver. ruim's own protocols run over it, and each byte is checked
//! between the driver and the wire.

use super::Host;
use super::slot::{Event, Slot};
use crate::checks::Check;
use crate::driver::pace::{GUARD_ETUS, LEAST_CWT_ETUS, RECEIVED_AFTER_ETUS, poll_interval};
use crate::driver::{Arguments, Call, Driver, LineSetup};
use crate::halt::Halt;
use crate::simulated::{line_operation, may_return_data};
use crate::vector::{Listen, Operation};
use ruim_iso7816::monitor::Character;
use ruim_iso7816::{Atr, Observation, Rate, Side, WireRule};
use ruim_line::terminal::{self, Line, Stop, Terminal, Transceiver};
use ruim_line::{Injector, Received, card};
use ruim_results::Exchange;
use std::collections::VecDeque;

/// By now a byte has crossed the block in either direction, or is lost.
const LOST_AFTER_ETUS: u64 = 40;
/// A block may give a character up once it has repeated it this often.
const LEAST_REPETITIONS: u32 = 3;
/// A call may take this long, and a terminal's longest pause besides.
const CALL_ETUS: u64 = 400;
const CLOCK_STOP_CLOCKS: u64 = 400;

/// A character of the card's that the driver has not returned yet.
#[derive(Clone, Copy)]
struct Unread {
    sent: Received,
    start: u64,
    is_refused: bool,
}

pub struct Driven {
    slot: Slot,
    driver: Driver,
    setup: Option<LineSetup>,
    /// The bytes given to the driver that the monitor has not reported yet.
    unsent: VecDeque<u8>,
    unread: VecDeque<Unread>,
    /// The start of the latest character that the card has refused, and how many it has in a row.
    refused: (Option<u64>, u32),
    /// Whether a reset has cut off characters, which the block may still hold.
    has_leftovers: bool,
    /// Whether a fault has garbled the line since the block was last emptied.
    may_hold_noise: bool,
    /// Whether the latest reset was cold, if one has come since this was taken.
    reset: Option<bool>,
}

impl Driven {
    pub fn new(slot: Slot, driver: Driver) -> Self {
        let (setup, unsent, unread, refused, has_leftovers, may_hold_noise, reset) =
            Default::default();
        Self { slot, driver, setup, unsent, unread, refused, has_leftovers, may_hold_noise, reset }
    }

    fn etus(&self, etus: u64) -> u64 {
        self.setup.map_or(Rate::DEFAULT, |setup| setup.rate).clocks(etus)
    }

    /// When a wrong byte is reported: after any wire rule that its character breaks, which is the cause.
    fn end_of(&self, start: u64) -> u64 {
        self.cycle().min(start + self.etus(11))
    }

    fn step(&mut self, until: u64) -> Result<(), Halt> {
        self.slot.step(until)?;
        if !self.slot.events.is_empty() {
            std::mem::take(&mut self.slot.events).into_iter().for_each(|event| self.see(event));
        }
        Ok(())
    }

    /// A step outside any call, in which CLK must run.
    fn idle(&mut self, until: u64) -> Result<(), Halt> {
        if !self.slot.clock_runs() && self.slot.quiet_time() > self.slot.longest_pause() {
            return Err(self.slot.halt(Check::TerminalStalled, "CLK has stopped for good".into()));
        }
        self.step(until)
    }

    fn see(&mut self, event: Event) {
        match event {
            Event::Card(card::Event::Sending { byte, parity_ok, start, .. }) => {
                self.unread.push_back(Unread {
                    sent: Received::new(byte, parity_ok),
                    start,
                    is_refused: false,
                });
            }
            Event::Card(card::Event::Garbling) => {
                self.may_hold_noise = true;
            }
            Event::Card(card::Event::Refused) => {
                self.unread.back_mut().into_iter().for_each(|unread| unread.is_refused = true);
            }
            Event::Card(card::Event::Received { start, is_refused: true, .. }) => {
                self.refused = (Some(start), self.refused.1 + 1);
            }
            Event::Seen(Observation::Character(character))
                if character.sender == Some(Side::Terminal) =>
            {
                self.check_sent(character)
            }
            Event::Reset { is_cold } => self.reset = Some(is_cold),
            Event::SessionEnded => {
                self.has_leftovers |= !self.unread.is_empty();
                self.unread.clear();
                self.unsent.clear();
            }
            _ => {}
        }
    }

    fn check_sent(&mut self, Character { byte, cycle, .. }: Character) {
        let is_repeated = self.refused.0 == Some(cycle);
        let given =
            if is_repeated { self.unsent.front().copied() } else { self.unsent.pop_front() };
        self.slot.byte_checks += 1;
        let message = match given {
            Some(given) if given == byte => return,
            Some(given) => {
                format!("ruim_uart_send was given {given:02X}, and the line shows {byte:02X}")
            }
            None => format!("the line shows {byte:02X}, which ruim_uart_send was not given"),
        };
        self.slot.blame(Check::UartTx.error(message).at_cycle(self.end_of(cycle)));
    }

    fn call(&mut self, call: Call) -> Result<Arguments, Halt> {
        let (start, most) = (self.slot.time(), self.slot.longest_pause() + self.etus(CALL_ETUS));
        let mut outcome = self.driver.begin(call, self.slot.signals());
        loop {
            match outcome {
                Ok(Some(result)) => return Ok(result),
                Err(Halt::Failed(finding)) => {
                    return Err(Halt::Failed(self.slot.blamed(*finding).into()));
                }
                Err(other) => return Err(other),
                Ok(None) if self.slot.time() - start > most => return Err(self.overdue(call, most)),
                Ok(None) => self.step(u64::MAX)?,
            }
            outcome = self.driver.poll(self.slot.signals());
        }
    }

    fn overdue(&mut self, call: Call, clocks: u64) -> Halt {
        let mut finding = self.driver.overdue(clocks).unwrap_or_default();
        if matches!(call, Call::Activate | Call::WarmReset) && self.reset.is_none() {
            finding = Check::NoActivation.error(format!(
                "{}, and {}",
                finding.message,
                self.slot.missing_step()
            ));
        } else if !self.slot.clock_runs() {
            finding.message += ", and CLK has stopped";
        }
        Halt::Failed(self.slot.blamed(finding).into())
    }

    /// Makes a call, and gives the design a while longer to do what the call was for.
    fn bring_about(&mut self, call: Call, is_done: fn(&Self) -> bool) -> Result<bool, Halt> {
        self.call(call)?;
        let end = self.slot.time() + self.slot.longest_pause();
        while !is_done(self) && self.slot.time() < end {
            self.step(u64::MAX)?;
        }
        Ok(is_done(self))
    }

    fn set_up(&mut self, setup: LineSetup) -> Result<(), Halt> {
        if self.setup.replace(setup) != Some(setup) && self.call(Call::Setup(setup))?.number == 0 {
            return Err(Halt::Declined(format!("ruim_uart_setup declines {setup}")));
        }
        Ok(())
    }

    fn follow(&mut self, line: &Line) -> Result<(), Halt> {
        if line.protocol() == 1 && self.slot.atr.cwt_etus() < LEAST_CWT_ETUS {
            return Err(Halt::Declined(
                "its ATR asks for characters closer together than a driver can send them".into(),
            ));
        }
        self.set_up(LineSetup::new(line.rate(), line.convention(), line.protocol()))
    }

    /// Waits for the start of a character later than `earlier`, and then for its last bit.
    fn await_character(&mut self, earlier: Option<u64>) -> Result<Option<u64>, Halt> {
        let end = self.cycle() + self.etus(LOST_AFTER_ETUS);
        while self.slot.terminal_start == earlier && self.cycle() < end {
            self.idle(end)?;
        }
        let start = self.slot.terminal_start.filter(|&start| Some(start) != earlier);
        self.run_until(start.map_or(0, |start| start + self.etus(10)))?;
        Ok(start)
    }

    /// Asks the driver for a byte, and returns it with its character's start.
    fn poll(&mut self) -> Result<Option<(Received, u64)>, Halt> {
        const MOST_STRAYS: usize = 64;
        for _ in 0..MOST_STRAYS {
            let Some(received) = self.call(Call::Receive)?.received() else { return Ok(None) };
            if let Some(start) = self.check_received(received)? {
                return Ok(Some((received, start)));
            }
        }
        give_up("ruim_uart_receive returns bytes without end")
    }

    /// Returns the start of the character that a byte stands for, if it stands for one.
    fn check_received(&mut self, received: Received) -> Result<Option<u64>, Halt> {
        let ripe_from = self.cycle().saturating_sub(self.etus(RECEIVED_AFTER_ETUS));
        let is_ripe = |unread: &Unread| unread.start <= ripe_from;
        let is_t1 = self.setup.is_some_and(|setup| setup.protocol == 1);
        // Whether the block refuses a character shows at 11 etu.
        if let Some(latest) = self.unread.iter().rfind(|unread| is_ripe(unread) && !is_t1) {
            self.run_until(latest.start + self.etus(11))?;
        }
        let may_be_dropped =
            |unread: &Unread| unread.is_refused || !is_t1 && !unread.sent.parity_ok;
        while self.unread.get(1).is_some_and(is_ripe) && may_be_dropped(&self.unread[0]) {
            self.unread.pop_front();
        }
        let unread = self.unread.front().copied().filter(is_ripe);
        self.unread.drain(..usize::from(unread.is_some()));
        self.slot.byte_checks += 1;
        let described = |Received { byte, parity_ok, .. }| {
            format!("{byte:02X}{}", if parity_ok { "" } else { " with bad parity" })
        };
        let cause = match unread {
            None => Some("the card has sent no character".into()),
            Some(unread) if unread.is_refused => {
                received.parity_ok.then(|| "the block refused that character".into())
            }
            Some(Unread { sent, .. }) if !is_t1 && !sent.parity_ok => None,
            Some(Unread { sent, .. }) => {
                (sent != received).then(|| format!("the card sent {}", described(sent)))
            }
        };
        if let Some(cause) = cause {
            let message =
                format!("ruim_uart_receive returned {}, and {cause}", described(received));
            self.misread(message, unread);
        }
        Ok(unread.filter(|unread| !unread.is_refused).map(|unread| unread.start))
    }

    fn misread(&mut self, message: String, unread: Option<Unread>) {
        let finding = match self.may_hold_noise {
            true => Check::DistortedCharacter.warning(message + "; a fault had garbled the line"),
            false => Check::UartRx.error(message),
        };
        self.slot.blame(
            finding.at_cycle(unread.map_or(self.cycle(), |unread| self.end_of(unread.start))),
        );
    }
}

fn give_up<T>(reason: &str) -> Result<T, Halt> {
    Err(Stop::GaveUp(reason.into()).into())
}

impl Transceiver for Driven {
    type Error = Halt;

    fn cycle(&self) -> u64 {
        self.slot.cycle()
    }

    fn run_until(&mut self, cycle: u64) -> Result<(), Halt> {
        while self.cycle() < cycle {
            self.idle(cycle)?;
        }
        Ok(())
    }

    fn reset(&mut self, line: &mut Line, warm: bool) -> Result<(), Halt> {
        let warm = warm && self.slot.is_active();
        if !warm {
            self.deactivate()?;
        }
        let convention = Atr::parse(self.slot.card.card().atr()).convention().unwrap_or_default();
        line.expect_convention(convention);
        (self.setup, self.reset) = (None, None);
        self.set_up(LineSetup::new(Rate::DEFAULT, convention, 0))?;
        let call = if warm { Call::WarmReset } else { Call::Activate };
        let function = call.function().to_string_lossy();
        if !self.bring_about(call, |driven| driven.reset.is_some())? {
            let message = format!("{function} has returned, and {}", self.slot.missing_step());
            return Err(self.slot.halt(Check::NoActivation, message));
        }
        if warm && self.reset == Some(true) {
            self.slot
                .blame(Check::UnexpectedAction.error(format!("{function} has switched VCC off")));
        }
        while self.has_leftovers
            && self.unread.is_empty()
            && self.call(Call::Receive)?.received().is_some()
        {}
        self.has_leftovers = false;
        Ok(())
    }

    fn hold_in_reset(&mut self) -> Result<(), Halt> {
        Err(Halt::Declined("a driver cannot leave RST low".into()))
    }

    fn deactivate(&mut self) -> Result<(), Halt> {
        let is_off = |driven: &Self| {
            let slot = &driven.slot;
            !slot.is_active() && !(slot.switches_vcc && (slot.has_power() || slot.clock_runs()))
        };
        if self.slot.is_active() && !self.bring_about(Call::Deactivate, is_off)? {
            let left = if self.slot.is_active() {
                "RST is high"
            } else if self.slot.has_power() {
                "VCC is on"
            } else {
                "CLK runs"
            };
            self.slot.require(
                false,
                WireRule::ActivationOrder,
                &format!("ruim_deactivate has returned, and {left}"),
            );
        }
        Ok(())
    }

    fn pause_clock(&mut self, high: bool) -> Result<(), Halt> {
        if !(self.driver.can_take(Call::ClockStop { high })
            && self.driver.can_take(Call::ClockStart))
        {
            return Err(Halt::Declined(
                "the driver has no ruim_clock_stop and ruim_clock_start".into(),
            ));
        }
        let has_stopped =
            self.bring_about(Call::ClockStop { high }, |driven| !driven.slot.clock_runs())?;
        let held = has_stopped && self.slot.clock_is_high() == high;
        let message =
            format!("ruim_clock_stop has not stopped CLK {}", if high { "high" } else { "low" });
        self.slot.require(held, WireRule::ClockStopLevel, &message);
        let end = self.slot.time() + CLOCK_STOP_CLOCKS;
        while self.slot.time() < end {
            self.step(u64::MAX)?;
        }
        self.bring_about(Call::ClockStart, |driven| driven.slot.clock_runs()).map(drop)
    }

    fn send(&mut self, line: &mut Line, byte: u8, start: u64) -> Result<(), Halt> {
        let mut earlier = self.slot.terminal_start;
        let follows_own = earlier.is_some() && earlier == line.latest_start();
        // The driver is not told whether T=1 allows 11 etu, so the block need keep no more.
        let guard = self.etus(GUARD_ETUS - u64::from(line.protocol() == 1));
        if !follows_own || earlier.is_some_and(|earlier| start > earlier + guard) {
            self.run_until(start)?;
        }
        if !follows_own {
            self.report_stray()?;
        }
        self.follow(line)?;
        self.unsent.push_back(byte);
        self.refused.1 = 0;
        let known = self.slot.findings.len();
        self.call(Call::Send(byte))?;
        while let Some(start) = self.await_character(earlier)? {
            line.note_start(Side::Terminal, start);
            if self.refused.0 != Some(start) {
                return Ok(());
            }
            earlier = Some(start);
        }
        self.unsent.clear();
        let is_excused = self.slot.findings[known..].iter().any(|finding| {
            let rule = WireRule::from_id(&finding.rule);
            matches!(rule, Some(WireRule::ErrorSignalStart | WireRule::ErrorSignalLength))
        });
        match self.refused.1 {
            0 => self.slot.blame(Check::UartTx.error(format!(
                "ruim_uart_send was given {byte:02X}, and nothing came on the line"
            ))),
            refusals if refusals > LEAST_REPETITIONS || is_excused => {}
            refusals => {
                let message = format!("{byte:02X} is not sent again after refusal {refusals}");
                self.slot.require(false, WireRule::RepeatDelay, &message);
            }
        }
        give_up("a character did not reach the card")
    }

    fn receive(&mut self, line: &mut Line, wait: u64) -> Result<Option<Received>, Halt> {
        let mut until = line.latest_start().unwrap_or(self.cycle()) + wait;
        loop {
            let Some(&oldest) = self.unread.front().filter(|oldest| oldest.start <= until) else {
                if self.cycle() >= until {
                    return Ok(None);
                }
                self.idle(until)?;
                continue;
            };
            if let Some((received, start)) = self.poll()? {
                line.note_start(Side::Card, start);
                return Ok(Some(received));
            }
            line.note_start(Side::Card, oldest.start);
            until = oldest.start + wait;
            if self.cycle() < oldest.start + self.etus(LOST_AFTER_ETUS) {
                self.run_until(self.cycle() + poll_interval(line.rate(), self.cycle()))?;
            } else if self.unread.front().is_some_and(|front| front.start == oldest.start)
                && let Some(lost) = self.unread.pop_front()
                && !lost.is_refused
                && (lost.sent.parity_ok || line.protocol() == 1)
            {
                let message = format!(
                    "the card sent {:02X}, and ruim_uart_receive never returned it",
                    lost.sent.byte
                );
                self.misread(message, Some(lost));
            }
        }
    }

    /// The card's own surplus is not the terminal's fault, but a byte that nobody sent is.
    fn report_stray(&mut self) -> Result<(), Halt> {
        while self.poll()?.is_some() {}
        self.may_hold_noise &= self.slot.is_garbled();
        Ok(())
    }

    fn publish(&mut self, _: terminal::Event) {}
}

impl Host for Terminal<Driven> {
    fn slot(&self) -> &Slot {
        &self.transceiver().slot
    }

    fn slot_mut(&mut self) -> &mut Slot {
        &mut self.transceiver_mut().slot
    }

    fn reset(&mut self, warm: bool) -> Result<Vec<u8>, Halt> {
        Terminal::reset(self, warm)?;
        self.read_atr()
    }

    fn transmit(&mut self, command: &[u8]) -> Result<Exchange, Halt> {
        Terminal::transmit(self, command, may_return_data(command))
    }

    fn pps(&mut self, rate: Rate, protocol: Option<u8>) -> Result<Vec<u8>, Halt> {
        Terminal::pps(self, rate, protocol)
    }

    fn power_off(&mut self) -> Result<(), Halt> {
        Terminal::power_off(self)
    }

    fn operate(&mut self, operation: &Operation) -> Result<Vec<u8>, Halt> {
        let operation = match *operation {
            Operation::Listen(Listen::Clocks(clocks)) => &Operation::WaitClocks(clocks),
            Operation::Listen(Listen::Etus(etus)) => &Operation::WaitEtus(etus),
            _ => operation,
        };
        line_operation(self, operation, |driven, clocks| driven.slot.extend(clocks))
    }

    fn replace_injector(&mut self, injector: Injector) -> Injector {
        Terminal::replace_injector(self, injector)
    }

    fn abandon(&mut self) {
        Terminal::abandon(self);
    }
}
