//! What a monitor needs to be told, and can be asked, when it reads a capture: there a reset or
//! the start of the session may not be on record, and time is measured, not counted.

use super::history::Net;
use super::receiver::Receiver;
use super::{Contacts, Monitor, Tolerance};
use crate::Convention;

/// What a monitor expects of the next character.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Expectation {
    /// The clocks in its etu.
    pub etu: f64,
    /// An ATR or a PPS has stated that etu.
    pub is_stated: bool,
    /// It will be TS.
    pub is_ts: bool,
    /// It may have any value at all, so that 3B would be no TS.
    pub may_be_data: bool,
    /// No answer and no part of a command is due.
    pub is_idle: bool,
}

impl Monitor {
    /// What is expected of a character that starts at `now`; `None` in a reset or without power.
    pub fn expectation(&mut self, now: f64) -> Option<Expectation> {
        self.settle(now);
        let (session, in_flight) = (&self.session, self.receiver.in_flight().is_some());
        session.is_listening().then(|| Expectation {
            etu: session.etu(),
            is_stated: session.has_stated_rate(),
            is_ts: !in_flight && !session.has_begun(),
            may_be_data: in_flight || session.expects_data(),
            is_idle: !in_flight && !session.is_busy(),
        })
    }

    /// Takes it that the card has been reset unseen, and that the next character is TS.
    pub fn assume_reset(&mut self, now: f64) {
        self.start_over(now);
        self.session.await_atr(None);
    }

    /// Takes it that the card has lost its power unseen, which explains a stopped clock.
    pub fn assume_deactivation(&mut self, now: f64) {
        self.supply.end_stop_by_deactivation(&mut self.log);
        self.assume_reset(now);
    }

    /// Follows traffic in progress, of `etu` clocks a bit, finding the protocol and the start of
    /// an exchange from the characters.
    pub fn join(&mut self, now: f64, etu: f64, convention: Convention) {
        self.start_over(now);
        self.session.join(etu, convention);
    }

    /// Takes it that nothing is on record between two times, after which the contacts are as
    /// given. The rate is kept, and the start of an exchange is found from the characters.
    pub fn skip_gap(&mut self, (from, to): (f64, f64), contacts: Contacts) {
        self.settle(from);
        let silent_until = self.receiver.cut(from, &mut self.session, &mut self.log);
        self.session.lose_track(silent_until, &mut self.log);
        self.supply.resume(contacts);
        self.receiver = Receiver::new(contacts);
        if !self.supply.is_active() {
            self.session.cut(to, &mut self.log);
        }
        let levels =
            [(Net::Vcc, contacts.vcc), (Net::Rst, contacts.rst), (Net::Io, Some(contacts.io))];
        for (net, level) in levels {
            level.inspect(|&high| self.log.history.record(to, net, high));
        }
    }

    /// The start of the latest character, if it has not been reported yet.
    pub fn unfinished_character(&self) -> Option<f64> {
        self.receiver.newest_start()
    }

    /// Checks the frequency at which CLK runs at `now`.
    pub fn check_frequency(&mut self, now: f64, hz: f64) {
        self.supply.check_frequency(now, hz, self.session.max_hz(), &mut self.log);
    }

    pub fn set_tolerance(&mut self, tolerance: Tolerance) {
        self.log.tolerance = tolerance;
    }

    /// Says whether the clocks are the card's own. If they only stand for a rate, messages give
    /// times in etu alone.
    pub fn set_clock_known(&mut self, is_known: bool) {
        self.log.knows_clock = is_known;
    }

    fn start_over(&mut self, now: f64) {
        self.settle(now);
        self.session.excuse_silence();
        self.cut(now);
    }
}
