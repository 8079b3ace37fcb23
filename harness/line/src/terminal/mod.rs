//! The terminal. Its protocols see a [`Transceiver`] alone, and the [`Software`] transceiver sees
//! the contacts alone.

mod event;
mod negotiation;
mod software;
mod t0;
mod t1;
mod transceiver;

pub use event::{Anomaly, Event, Stop};
pub use software::{Edge, Software, Wire};
pub use t0::tpdu;
pub use transceiver::{Line, Transceiver};

use crate::frame::Timing;
use crate::injector::kind;
use crate::{INITIAL_WAIT_ETUS, Injector, Received, rounding};
use event::give_up;
use ruim_iso7816::t1::BGT_ETUS;
use ruim_iso7816::{Atr, Convention, Rate, Side};
use ruim_results::Exchange;
use transceiver::Latest;

/// The terminal's side of the ATR, PPS, T=0 and T=1.
pub struct Terminal<T> {
    transceiver: T,
    line: Line,
    atr: Atr,
    /// Clocks from the start of the card's character to the terminal's next.
    turnaround: u64,
    /// No character starts before this cycle, unless a fault says so.
    not_before: u64,
    /// Whether the card has begun to answer the present command.
    answering: bool,
    t1: t1::State,
}

impl<T: Transceiver> Terminal<T> {
    pub fn new(transceiver: T) -> Self {
        let atr = Atr::parse(&[Convention::Direct.ts(), 0]);
        Self {
            transceiver,
            line: Line::new(),
            t1: t1::State::new(&atr),
            atr,
            turnaround: 0,
            not_before: 0,
            answering: false,
        }
    }

    pub fn transceiver(&self) -> &T {
        &self.transceiver
    }

    pub fn transceiver_mut(&mut self) -> &mut T {
        &mut self.transceiver
    }

    pub fn line(&self) -> &Line {
        &self.line
    }

    /// Plans the faults of what follows, and returns the earlier plan.
    pub fn replace_injector(&mut self, injector: Injector) -> Injector {
        std::mem::replace(&mut self.line.injector, injector)
    }

    /// Resets the card, and leaves RST high.
    pub fn reset(&mut self, warm: bool) -> Result<(), T::Error> {
        self.listen_for_strays()?;
        self.abandon();
        self.transceiver.reset(&mut self.line, warm)?;
        self.answering = false;
        self.select(0, Rate::DEFAULT);
        Ok(())
    }

    pub fn power_off(&mut self) -> Result<(), T::Error> {
        self.listen_for_strays()?;
        self.abandon();
        self.transceiver.deactivate()
    }

    /// Ignores whatever the card does until its next reset.
    pub fn abandon(&mut self) {
        self.line.latest = None;
    }

    /// Stops the clock `after` clocks past the last guard time, and sends nothing for `resume` more.
    pub fn stop_clock(&mut self, high: bool, after: u64, resume: u64) -> Result<(), T::Error> {
        let idle_from = self.guard_time_end().unwrap_or(self.transceiver.cycle());
        self.transceiver.run_until(idle_from + after)?;
        self.transceiver.pause_clock(high)?;
        self.wait(resume)
    }

    pub fn wait(&mut self, clocks: u64) -> Result<(), T::Error> {
        self.transceiver.run_until(self.transceiver.cycle() + clocks)
    }

    /// Exchanges one command. Under T=0, P3=00 asks for 256 bytes only if it `may_return_data`.
    pub fn transmit(
        &mut self,
        command: &[u8],
        may_return_data: bool,
    ) -> Result<Exchange, T::Error> {
        self.line.first_start = None;
        let (command, response) = match self.line.protocol {
            0 => self.t0_exchange(command, may_return_data)?,
            1 => (command.to_vec(), self.t1_exchange(command)?),
            other => {
                return give_up(format!("the card speaks T={other}, and the terminal does not"));
            }
        };
        let end = self.latest_start() + self.line.timing.etus(10);
        self.end_exchange()?;
        let cycle = self.line.first_start;
        Ok(Exchange {
            command: command.into(),
            response: response.into(),
            cycle,
            cycles: cycle.map(|start| end - start),
            ..Exchange::default()
        })
    }

    /// Sends bytes, each as soon as the guard time or the turnaround allows.
    pub fn send(&mut self, bytes: &[u8]) -> Result<(), T::Error> {
        for &byte in bytes {
            self.cut_if_due()?;
            self.line.injector.sent += 1;
            let start = self.next_start();
            self.transceiver.send(&mut self.line, byte, start)?;
            self.cut_if_due()?;
        }
        Ok(())
    }

    pub fn pass_guard_time(&mut self) -> Result<(), T::Error> {
        self.transceiver.run_until(self.guard_time_end().unwrap_or(0))
    }

    fn next_start(&mut self) -> u64 {
        let injector = &mut self.line.injector;
        let gap = injector.inject(injector.sent, 0, kind!(Gap { etus } => etus));
        match (self.line.latest, gap) {
            (None, _) => self.not_before,
            (Some(latest), Some(etus)) => latest.start + self.gap_clocks(latest, etus),
            (Some(Latest { start, side: Side::Card, .. }), None) => {
                self.not_before.max(start + self.turnaround)
            }
            (Some(Latest { start, .. }), None) => start + self.line.guard.ceil() as u64,
        }
    }

    /// A `gap` fault in clocks, on the same side of each limit that applies after `latest`.
    fn gap_clocks(&self, latest: Latest, etus: f64) -> u64 {
        let etu = latest.rate.clocks_per_etu();
        let guard = self.atr.terminal_guard(self.line.protocol, latest.rate);
        let (least, most): (&[f64], &[f64]) = match (latest.side, self.line.protocol) {
            (Side::Card, _) => {
                (&[self.atr.terminal_guard(0, latest.rate), 16.0 * etu, BGT_ETUS as f64 * etu], &[])
            }
            (Side::Terminal, 1) => (&[guard], &[self.atr.cwt_etus() as f64 * etu]),
            (Side::Terminal, _) => (&[guard], &[INITIAL_WAIT_ETUS as f64 * etu]),
        };
        rounding::nearest(etus * etu, least, most)
    }

    /// The card's next character, if it starts within `wait` clocks of the latest on the line.
    fn receive(&mut self, wait: u64) -> Result<Option<Received>, T::Error> {
        self.cut_if_due()?;
        let received = self.transceiver.receive(&mut self.line, wait)?;
        self.line.injector.received += u32::from(received.is_some());
        Ok(received)
    }

    /// Takes a protocol and a rate into use.
    fn select(&mut self, protocol: u8, rate: Rate) {
        // A gap that spans a change of rate must be long enough at both rates.
        let earlier = self.line.latest.map_or(rate, |latest| latest.rate);
        let guard = |rate| self.atr.terminal_guard(protocol, rate);
        let turn = |rate: Rate| {
            rate.clocks(if protocol == 1 { BGT_ETUS } else { 16 }).max(guard(rate).ceil() as u64)
        };
        (self.line.guard, self.turnaround) = (guard(rate), turn(rate));
        self.not_before = self.line.latest_start().map_or(0, |start| start + turn(earlier));
        self.line.protocol = protocol;
        self.line.timing = Timing::new(rate);
        self.line.error_signal = protocol == 0;
    }

    fn latest_start(&self) -> u64 {
        self.line.latest_start().unwrap_or(self.transceiver.cycle())
    }

    fn guard_time_end(&self) -> Option<u64> {
        self.line.latest.map(|latest| latest.start + latest.rate.clocks(12))
    }

    fn end_exchange(&mut self) -> Result<(), T::Error> {
        self.answering = false;
        self.pass_guard_time()?;
        self.transceiver.publish(Event::ExchangeEnded);
        Ok(())
    }

    /// Before a reset or a deactivation, waits long enough for a surplus character to start.
    fn listen_for_strays(&mut self) -> Result<(), T::Error> {
        let Some(latest) = self.line.latest else { return Ok(()) };
        self.transceiver.run_until(latest.start + latest.rate.clocks(16))?;
        self.transceiver.report_stray()
    }

    /// Carries out the cut, just inside the guard time of the character that it names.
    fn cut_if_due(&mut self) -> Result<(), T::Error> {
        let Some(cut) = self.line.injector.due_cut() else { return Ok(()) };
        let moment = self.line.latest.map_or(0, |latest| latest.start + latest.rate.tenths(115));
        self.transceiver.run_until(moment.max(self.transceiver.cycle()) + cut.after)?;
        self.abandon();
        if cut.power {
            self.transceiver.deactivate()?
        } else {
            self.transceiver.hold_in_reset()?
        }
        Err(Stop::Cut { answering: std::mem::take(&mut self.answering) }.into())
    }

    fn report(&mut self, kind: Anomaly, message: String) {
        self.transceiver.publish(Event::Anomaly { kind, cycle: self.latest_start(), message });
    }
}

/// How long the terminal really waits: past the limit, so that a card which is only a little late
/// is measured and the test goes on.
fn with_grace(limit: u64) -> u64 {
    limit + limit / 8
}
