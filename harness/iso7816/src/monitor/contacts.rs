//! VCC, RST and CLK: activation, reset, clock stop and deactivation (ISO/IEC 7816-3, clause 6).

use super::Contacts;
use super::history::Net;
use super::log::{Interval, Log};
use super::session::Session;
use crate::{ClockStop, Side, WireRule, trimmed};

const RESET_LOW_CLOCKS: f64 = 400.0;
/// How far into a reset the card may still pull I/O low.
const RELEASE_CLOCKS: f64 = 200.0;
const BEFORE_STOP_CLOCKS: f64 = 1860.0;
const AFTER_RESTART_CLOCKS: f64 = 700.0;
const GSM_AFTER_RESTART_CLOCKS: f64 = 744.0;
const LOWEST_HZ: f64 = 1e6;
/// The error of a frequency counted over a few hundred sampled periods.
const FREQUENCY_TOLERANCE: f64 = 0.005;
const GSM: &str = "GSM 11.11";
const TERMINAL: Option<Side> = Some(Side::Terminal);

/// A clock stop with RST high. It is judged when it ends, since it may turn out to be the
/// first step of a deactivation.
struct Stop {
    at: f64,
    high: bool,
    busy: bool,
    /// The start and etu of the last character.
    last: Option<(f64, f64)>,
    allowed: Option<ClockStop>,
}

impl Stop {
    fn idle_time(&self, etus_into_character: f64) -> Option<Interval> {
        self.last.map(|(start, etu)| Interval {
            rule: WireRule::ClockStopEarly,
            culprit: TERMINAL,
            what: match etus_into_character < 12.0 {
                true => "the time from the last character to the clock stop",
                false => "the time from the last guard time to the clock stop",
            },
            from: start + etus_into_character * etu,
            to: self.at,
            etu: None,
        })
    }

    fn is_legal(&self, log: &Log) -> bool {
        let early = |idle: Interval| log.is_under(idle.length(), BEFORE_STOP_CLOCKS);
        !self.busy
            && !self.idle_time(10.0).is_some_and(early)
            && self.allowed.is_none_or(|allowed| allowed.allows(self.high))
    }

    fn judge(&self, log: &mut Log) {
        let between_commands =
            log.require(!self.busy, (WireRule::ClockStopEarly, TERMINAL, self.at), || {
                "the clock stops while an answer or the rest of a command is due".into()
            });
        if between_commands
            && let (Some(idle), Some(after_guard)) = (self.idle_time(10.0), self.idle_time(12.0))
            && log.at_least(idle, BEFORE_STOP_CLOCKS)
        {
            log.advise_at_least(after_guard, BEFORE_STOP_CLOCKS, GSM);
        }
        if let Some(allowed) = self.allowed {
            log.require(
                allowed.allows(self.high),
                (WireRule::ClockStopLevel, TERMINAL, self.at),
                || {
                    let level = if self.high { "high" } else { "low" };
                    format!("the clock stops {level}, but the card allows {}", allowed.describe())
                },
            );
        }
    }
}

/// The contacts that the terminal alone drives. `None` is a contact that is not on record.
pub struct Supply {
    vcc: Option<bool>,
    rst: Option<bool>,
    clock: Option<bool>,
    /// When the present reset began, if that was seen.
    reset_from: Option<f64>,
    released_at: Option<f64>,
    stop: Option<Stop>,
    restarted_at: Option<f64>,
    stop_levels: Option<ClockStop>,
    wrong_hz: Option<f64>,
    card_pulls_low: bool,
    /// One wrong step makes the following ones look wrong too, so only the first is reported.
    out_of_order: bool,
}

impl Supply {
    pub fn new(Contacts { vcc, rst, clock, .. }: Contacts, stop_levels: Option<ClockStop>) -> Self {
        Self {
            vcc,
            rst,
            clock,
            reset_from: (clock == Some(false)).then_some(0.0),
            released_at: None,
            stop: None,
            restarted_at: None,
            stop_levels,
            wrong_hz: None,
            card_pulls_low: false,
            out_of_order: false,
        }
    }

    /// Forgets every time that was running when the record broke off.
    pub fn resume(&mut self, contacts: Contacts) {
        let (stop_levels, wrong_hz) = (self.stop_levels, self.wrong_hz);
        *self = Self { reset_from: None, wrong_hz, ..Self::new(contacts, stop_levels) };
    }

    /// Whether the card is powered and out of reset, as far as can be seen.
    pub fn is_active(&self) -> bool {
        self.vcc != Some(false) && self.rst != Some(false)
    }

    /// When RST last rose, if it did so on a powered card.
    pub fn released_at(&self) -> Option<f64> {
        self.released_at
    }

    pub fn allow_stop(&mut self, levels: ClockStop) {
        self.stop_levels = Some(levels);
    }

    pub fn set_vcc(&mut self, now: f64, on: bool, log: &mut Log) {
        if self.vcc.replace(on) == Some(on) {
            return;
        }
        log.history.record(now, Net::Vcc, on);
        self.end_stop_by_deactivation(log);
        let fault = match (self.rst == Some(true), self.clock == Some(true), on) {
            (true, _, true) => Some("VCC comes on while RST is high"),
            (true, _, false) => Some("VCC goes off while RST is high"),
            (_, true, true) => Some("VCC comes on while CLK runs"),
            (_, true, false) => Some("VCC goes off while CLK runs"),
            _ => None,
        };
        self.check_order(now, fault, log);
        (self.reset_from, self.released_at) = (Some(now), None);
    }

    pub fn set_rst(&mut self, now: f64, high: bool, log: &mut Log) {
        if self.rst.replace(high) == Some(high) {
            return;
        }
        log.history.record(now, Net::Rst, high);
        if !high {
            self.end_stop_by_deactivation(log);
            (self.reset_from, self.restarted_at) = (Some(now), None);
            return;
        }
        let fault = match (self.vcc, self.clock) {
            (Some(false), _) => Some("RST rises before VCC is on"),
            (_, Some(false)) => Some("RST rises before CLK runs"),
            _ => None,
        };
        self.check_order(now, fault, log);
        if let (None, Some(from)) = (fault, self.reset_from) {
            let (rule, what) = (WireRule::ResetLowTime, "the time with RST low and CLK running");
            let low = Interval { rule, culprit: TERMINAL, what, from, to: now, etu: None };
            log.at_least(low, RESET_LOW_CLOCKS);
            if self.card_pulls_low {
                self.check_release(now, log);
            }
        }
        self.released_at = fault.is_none().then_some(now);
    }

    pub fn start_clock(&mut self, now: f64, log: &mut Log) {
        if self.clock.replace(true) == Some(true) {
            return;
        }
        if let Some(stop) = self.stop.take() {
            stop.judge(log);
            self.restarted_at = Some(now);
        } else if self.vcc.is_some() {
            let fault = (self.vcc == Some(false)).then_some("CLK runs while VCC is off");
            self.check_order(now, fault, log);
        }
    }

    pub fn stop_clock(&mut self, now: f64, high: bool, busy: bool, session: &Session) {
        // Without RST on record, a stop before the ATR may well be inside the reset.
        let may_be_in_reset = self.rst.is_none() && !session.has_begun();
        if self.clock.replace(false) != Some(false) && self.is_active() && !may_be_in_reset {
            let allowed = session.clock_stop().or(self.stop_levels);
            self.stop = Some(Stop { at: now, high, busy, last: session.last_character(), allowed });
        }
    }

    #[inline]
    pub fn io_edge(&mut self, now: f64, side: Option<Side>, low: bool, log: &mut Log) {
        if side == Some(Side::Card) {
            self.card_pulls_low = low;
            if self.rst == Some(false) && self.vcc != Some(false) {
                self.check_release(now, log);
            }
        }
        if !low || !self.is_active() {
            return;
        }
        self.out_of_order = false;
        if let Some(from) = self.restarted_at.take() {
            let (rule, what) =
                (WireRule::ClockRestart, "the time from the clock's restart to a character");
            let wait =
                Interval { rule, culprit: side.or(TERMINAL), what, from, to: now, etu: None };
            if log.at_least(wait, AFTER_RESTART_CLOCKS) {
                log.advise_at_least(wait, GSM_AFTER_RESTART_CLOCKS, GSM);
            }
        }
    }

    /// Checks CLK's frequency; one that is wrong is reported once, however long it lasts.
    pub fn check_frequency(&mut self, now: f64, hz: f64, max_hz: f64, log: &mut Log) {
        let is_near = |other: f64| (hz / other - 1.0).abs() <= FREQUENCY_TOLERANCE;
        let held = (LOWEST_HZ..=max_hz).contains(&hz) || is_near(LOWEST_HZ) || is_near(max_hz);
        if !self.wrong_hz.is_some_and(|wrong| (0.95..1.05).contains(&(hz / wrong))) {
            log.require(held, (WireRule::ClockFrequency, TERMINAL, now), || {
                let [found, most] = [hz, max_hz].map(|hz| trimmed(hz / 1e6));
                format!("CLK runs at {found} MHz; 1 to {most} MHz is allowed")
            });
            self.wrong_hz = (!held).then_some(hz);
        }
    }

    pub fn finish(&mut self, log: &mut Log) {
        // Without RST on record, a stop that never ends may be a deactivation.
        if let Some(stop) = self.stop.take().filter(|stop| self.rst.is_some() || stop.is_legal(log))
        {
            stop.judge(log);
        }
    }

    /// After a proper clock stop the contacts may go down in any order; otherwise RST goes first.
    pub fn end_stop_by_deactivation(&mut self, log: &mut Log) {
        match self.stop.take() {
            Some(stop) if stop.is_legal(log) => stop.judge(log),
            Some(stop) if self.rst.is_some() => {
                self.check_order(stop.at, Some("CLK stops before RST falls"), log);
            }
            _ => {}
        }
    }

    fn check_order(&mut self, now: f64, fault: Option<&str>, log: &mut Log) {
        match fault {
            None => log.pass(WireRule::ActivationOrder),
            Some(_) if self.out_of_order => {}
            Some(fault) => log.fail((WireRule::ActivationOrder, TERMINAL, now), || fault.into()),
        }
        let all_down = ![self.vcc, self.rst, self.clock].contains(&Some(true));
        self.out_of_order = (self.out_of_order || fault.is_some()) && !all_down;
    }

    fn check_release(&mut self, now: f64, log: &mut Log) {
        if let Some(from) = self.reset_from {
            let what = "the time into a reset for which the card drives I/O";
            let (rule, culprit) = (WireRule::IoContention, Some(Side::Card));
            log.at_most(Interval { rule, culprit, what, from, to: now, etu: None }, RELEASE_CLOCKS);
        }
    }
}
