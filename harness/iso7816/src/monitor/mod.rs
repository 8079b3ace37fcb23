//! A passive monitor: contact events in; characters, exchanges and findings out.
//!
//! Events pass through three stages. `contacts` follows VCC, RST and CLK; `receiver` turns edges
//! of I/O into characters; `session` gives each character its place in the protocol. Each stage
//! applies its own rules through `log`. Inside, time is a count of clocks as `f64`, since neither
//! an etu nor a captured edge need fall on a whole clock.

mod capture;
mod config;
mod contacts;
mod history;
mod limits;
mod log;
mod observation;
mod receiver;
mod session;
mod waves;

pub use capture::Expectation;
pub use config::{Config, Contacts, DataSender, Tolerance};
pub use limits::{Bound, LimitCounts, Tally};
pub use log::Details;
pub use observation::{Character, Observation};

use crate::{ClockStop, Side, WireRule};
use contacts::Supply;
use history::Net;
use log::Log;
use receiver::Receiver;
use ruim_results::Margin;
use session::Session;

/// A change at the contacts. One that changes nothing is ignored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Vcc(bool),
    Rst(bool),
    ClockStart,
    ClockStop {
        high: bool,
    },
    /// The level of I/O, where only the line can be seen.
    Line {
        high: bool,
    },
    /// One side pulls I/O low or lets go. Use this or [`Line`](Self::Line), not both.
    Drive {
        side: Side,
        low: bool,
    },
}

/// Decodes the line and applies every rule of [`WIRE_RULES`](crate::WIRE_RULES) that the events allow.
///
/// A cycle is the number of rising clock edges so far, so time stands still in a clock stop. A
/// character is reported once its guard time is over, 12 etu after its start edge.
pub struct Monitor {
    supply: Supply,
    receiver: Receiver,
    session: Session,
    log: Log,
}

impl Default for Monitor {
    fn default() -> Self {
        Self::new(Config::default())
    }
}

impl Monitor {
    pub fn new(config: Config) -> Self {
        let supply = Supply::new(config.contacts, config.clock_stop);
        let mut session = Session::new(config.data_sender);
        if supply.is_active() {
            session.await_atr(None);
        }
        Self {
            supply,
            receiver: Receiver::new(config.contacts),
            session,
            log: Log::new(config.contacts, config.tolerance, config.findings_per_rule),
        }
    }

    /// Takes an event. `cycle` must never decrease from one call to the next.
    #[inline]
    pub fn observe(&mut self, cycle: u64, event: Event) {
        self.observe_between(cycle as f64, event);
    }

    /// Takes an event at a time that need not be a whole clock.
    pub fn observe_between(&mut self, now: f64, event: Event) {
        self.settle(now);
        match event {
            Event::Line { high } => self.io(now, None, !high),
            Event::Drive { side, low } => self.io(now, Some(side), low),
            Event::ClockStart => self.supply.start_clock(now, &mut self.log),
            Event::ClockStop { high } => {
                self.session.stop_waiting_for_repeat(&mut self.log);
                let busy = self.receiver.in_flight().is_some() || self.session.is_busy();
                self.supply.stop_clock(now, high, busy, &self.session);
            }
            Event::Vcc(on) => self.switch(now, |supply, log| supply.set_vcc(now, on, log)),
            Event::Rst(high) => self.switch(now, |supply, log| supply.set_rst(now, high, log)),
        }
    }

    /// Says that nothing has changed up to `cycle`, so that a waiting time can run out.
    pub fn advance(&mut self, cycle: u64) {
        let now = cycle as f64;
        self.settle(now);
        self.receiver.check_hold(now, &mut self.session, &mut self.log);
        let silent_until = self.receiver.in_flight().unwrap_or(now);
        self.session.check_overdue(silent_until, &mut self.log);
    }

    /// Ends the observation. What is unfinished is cut off as by a reset, with no finding.
    pub fn finish(&mut self, cycle: u64) {
        self.settle(cycle as f64);
        self.receiver.finish(cycle as f64, &mut self.session, &mut self.log);
        self.supply.finish(&mut self.log);
        self.cut(cycle as f64);
    }

    /// Applies a rule that the events do not show, at a time in clocks. The check is counted, and
    /// if it has not `held`, the finding comes with the waveform around it.
    pub fn require(
        &mut self,
        held: bool,
        (rule, culprit, at): (WireRule, Option<Side>, f64),
        message: impl FnOnce() -> String,
    ) {
        self.log.require(held, (rule, culprit, at), message);
    }

    /// Starts the count towards [`Config::findings_per_rule`] again, so that findings which were
    /// expected do not crowd out later ones.
    pub fn renew_finding_limit(&mut self) {
        self.log.renew_finding_limit();
    }

    /// What has been seen since the last call, oldest first.
    pub fn drain(&mut self) -> impl Iterator<Item = Observation> + '_ {
        self.log.observations.drain(..)
    }

    /// Starts or stops keeping [`Details`].
    pub fn keep_details(&mut self, on: bool) {
        self.log.details = on.then(Details::default);
    }

    /// The details that have been kept since the last call.
    pub fn take_details(&mut self) -> Details {
        self.log.details.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// How many checks have been made.
    pub fn checks(&self) -> u64 {
        self.limits().map(|limit| limit.checks).sum()
    }

    /// The counts of each limit that has been checked, in the order of the rules.
    pub fn limits(&self) -> impl Iterator<Item = &LimitCounts> {
        self.log.limits.checked()
    }

    /// The [`limits`](Self::limits) of each [`Rule`](crate::Rule).
    pub fn tallies(&self) -> impl Iterator<Item = &Tally> {
        self.log.limits.tallies().iter()
    }

    /// For each rule with a measured limit, the nearest that the line came to it.
    pub fn margins(&self) -> Vec<Margin> {
        self.log.limits.margins(None)
    }

    /// The [`margins`](Self::margins) of what one side alone is responsible for.
    pub fn margins_of(&self, side: Side) -> Vec<Margin> {
        self.log.limits.margins(Some(side))
    }

    /// While this is off, as for an injected fault, [`margins_of`](Self::margins_of) ignores what
    /// is measured. Rules are applied all the same.
    pub fn count_margins(&mut self, on: bool) {
        self.log.limits.counts_margins = on;
    }

    /// Sets the levels at which the clock may stop if the ATR does not say.
    pub fn allow_clock_stop(&mut self, levels: ClockStop) {
        self.supply.allow_stop(levels);
    }

    #[inline]
    fn settle(&mut self, now: f64) {
        self.log.now = now;
        self.receiver.settle(now, &mut self.session, &mut self.log);
    }

    #[inline]
    fn io(&mut self, now: f64, side: Option<Side>, low: bool) {
        if !self.receiver.set_level(now, side, low) {
            return;
        }
        self.log.history.record(now, Net::Io, self.receiver.line_is_high());
        if let Some(side) = side {
            self.log.history.record(now, Net::Drive(side), !low);
        }
        self.supply.io_edge(now, side, low, &mut self.log);
        if self.session.is_listening() {
            self.receiver.edge(now, side, low, &mut self.session, &mut self.log);
        }
    }

    /// Changes VCC or RST, which may end a session or start one.
    fn switch(&mut self, now: f64, change: impl FnOnce(&mut Supply, &mut Log)) {
        let was_active = self.supply.is_active();
        change(&mut self.supply, &mut self.log);
        match (was_active, self.supply.is_active()) {
            (true, false) => self.cut(now),
            (false, true) => {
                self.cut(now);
                self.session.await_atr(self.supply.released_at());
            }
            _ => {}
        }
    }

    fn cut(&mut self, now: f64) {
        self.receiver.check_hold(now, &mut self.session, &mut self.log);
        let silent_until = self.receiver.cut(now, &mut self.session, &mut self.log);
        self.session.cut(silent_until, &mut self.log);
    }
}

fn other(side: Side) -> Side {
    match side {
        Side::Card => Side::Terminal,
        Side::Terminal => Side::Card,
    }
}
