//! From changes of signals to events at the contacts.

use super::clock::Counter;
use super::glitches::Removed;
use super::tuner::{Outcome, Timed, Tuner};
use crate::source::{ClockRun, Sink};
use crate::survey::{Contact, Plan};
use ruim_iso7816::Event;
use ruim_iso7816::monitor::Contacts;
use std::ops::ControlFlow;

const VCC: usize = 0;
pub const CLK: usize = 1;
const RST: usize = 2;
const IO: usize = 3;
pub const NAMES: [&str; 4] = ["VCC", "CLK", "RST", "I/O"];

pub struct Probe<'a, 'b> {
    signals: [Option<usize>; 4],
    levels: [bool; 4],
    /// The levels at `time`, which take effect together when time moves on.
    next: [bool; 4],
    time: u64,
    /// When the record broke off, if it has; all of it may be paused, or single contacts unknown.
    gap_from: Option<u64>,
    is_paused: bool,
    is_unknown: [bool; 4],
    pub removed: Removed,
    counter: Option<Counter>,
    tick: f64,
    origin: f64,
    tuner: Tuner<'a, 'b>,
}

impl<'a, 'b> Probe<'a, 'b> {
    pub fn new(plan: &Plan, tick: f64, origin: f64, tuner: Tuner<'a, 'b>) -> Self {
        let contacts: [Option<Contact>; 4] =
            [plan.vcc, plan.clock.map(|clock| clock.contact), plan.rst, Some(plan.io)];
        let levels = contacts.map(|contact| contact.is_some_and(|contact| contact.starts_high));
        let signals = contacts.map(|contact| contact.map(|contact| contact.signal));
        let counter = plan.clock.map(|clock| Counter::new(&clock, plan.glitch.on_clock));
        let (gap_from, is_paused, is_unknown, removed) = Default::default();
        Self {
            signals,
            levels,
            next: levels,
            time: 0,
            gap_from,
            is_paused,
            is_unknown,
            removed,
            counter,
            tick,
            origin,
            tuner,
        }
    }

    pub fn levels(&self) -> [bool; 4] {
        self.levels
    }

    #[inline]
    pub fn contact(&self, signal: usize) -> Option<usize> {
        self.signals.iter().position(|&known| known == Some(signal))
    }

    /// `may_end_at_edge` says that the file has a row for each change, and need have no other.
    pub fn finish(mut self, end: u64, may_end_at_edge: bool) -> Outcome {
        self.apply();
        let end = end.max(self.time);
        self.time = self.gap_from.unwrap_or(end);
        self.notice_stop();
        let hz = self.counter.as_ref().map(|counter| 1.0 / (counter.usual_period() * self.tick));
        let last = self.line_at(self.time);
        if self.time < end {
            self.tuner.note_gap(last.seconds, self.line_at(end).seconds);
        }
        self.tuner.finish(last, hz, may_end_at_edge && self.gap_from.is_none())
    }

    fn line_at(&self, time: u64) -> Timed {
        self.timed(time, Event::Line { high: self.levels[IO] })
    }

    #[inline]
    fn advance(&mut self, time: u64) {
        if time != self.time {
            self.apply();
            self.time = time;
        }
    }

    /// Takes the levels after a gap as they are, since it is not known when they changed.
    #[cold]
    fn end_gap(&mut self, from: u64) {
        (self.gap_from, self.levels) = (None, self.next);
        let level = |contact: usize| self.signals[contact].map(|_| self.levels[contact]);
        let (vcc, rst) = (level(VCC), level(RST));
        let clock =
            self.counter.as_mut().map(|counter| counter.resume(self.time, self.levels[CLK]));
        let contacts = Contacts { vcc, rst, clock, io: self.levels[IO] };
        self.tuner.skip_gap(self.line_at(from), self.line_at(self.time), contacts);
    }

    fn timed(&self, time: u64, event: Event) -> Timed {
        let seconds = self.origin + time as f64 * self.tick;
        match &self.counter {
            Some(counter) => Timed {
                seconds,
                at: counter.cycles as f64,
                hz: Some(1.0 / (counter.period() * self.tick)),
                event,
            },
            None => Timed { seconds, at: seconds, hz: None, event },
        }
    }

    fn emit(&mut self, event: Event) {
        self.tuner.push(self.timed(self.time, event));
    }

    fn emit_stop(&mut self) {
        if let Some(counter) = &self.counter {
            self.tuner
                .push(self.timed(counter.last_rise, Event::ClockStop { high: counter.is_high }));
        }
    }

    fn notice_stop(&mut self) {
        if self.counter.as_mut().is_some_and(|counter| counter.has_stopped_by(self.time)) {
            self.emit_stop();
        }
    }

    /// Applies changes of one instant in the order that is legal, if any is.
    #[inline]
    fn apply(&mut self) {
        if let Some(from) = self.gap_from {
            if !self.is_paused && self.is_unknown == [false; 4] {
                self.end_gap(from);
            }
            return;
        } else if self.levels == self.next {
            return;
        }
        self.notice_stop();
        let (before, now) = (self.levels, self.next);
        self.levels = now;
        let clock_starts = self.counter.as_mut().is_some_and(|counter| {
            counter.is_high = now[CLK];
            if now[CLK] == before[CLK] {
                return false;
            } else if counter.is_ringing(self.time, now[CLK]) {
                self.removed.add(CLK, self.time);
                return false;
            }
            now[CLK] && counter.rise(self.time)
        });
        let gets_power = now[VCC] && !before[VCC];
        if gets_power {
            self.emit(Event::Vcc(true));
        }
        if clock_starts {
            // The first edge counts, unless the card only gets its power with it.
            let start = self.timed(self.time, Event::ClockStart);
            self.tuner.push(Timed { at: start.at - f64::from(u8::from(!gets_power)), ..start });
        }
        if now[RST] != before[RST] {
            self.emit(Event::Rst(now[RST]));
        }
        if now[IO] != before[IO] {
            self.emit(Event::Line { high: now[IO] });
        }
        if before[VCC] && !now[VCC] {
            // It is too soon to tell whether the clock has stopped; another edge will say not.
            if self.counter.as_mut().is_some_and(Counter::stop) {
                self.emit_stop();
            }
            self.emit(Event::Vcc(false));
        }
    }
}

impl Sink for Probe<'_, '_> {
    fn watches(&self, signal: usize) -> bool {
        self.signals.contains(&Some(signal))
    }

    #[inline]
    fn change(&mut self, time: u64, signal: usize, high: bool) -> ControlFlow<()> {
        if let Some(contact) = self.contact(signal) {
            self.advance(time);
            (self.next[contact], self.is_unknown[contact]) = (high, false);
        }
        if self.tuner.has_failed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn pause(&mut self, time: u64, signal: Option<usize>) {
        let contact = signal.map(|signal| self.contact(signal));
        if contact == Some(None) {
            return;
        }
        self.advance(time);
        self.apply();
        self.gap_from.get_or_insert(time);
        match contact.flatten() {
            Some(contact) => self.is_unknown[contact] = true,
            None => self.is_paused = true,
        }
    }

    fn resume(&mut self, time: u64) {
        self.advance(time);
        self.is_paused = false;
    }

    fn clock(&self) -> Option<usize> {
        self.signals[CLK]
    }

    fn clock_run(&mut self, run: ClockRun) -> bool {
        self.apply();
        let is_counted = self.counter.as_mut().is_some_and(|counter| counter.run(&run));
        if is_counted {
            (self.levels[CLK], self.next[CLK]) = (run.ends_high, run.ends_high);
        }
        is_counted
    }
}
