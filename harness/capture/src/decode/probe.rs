//! From changes of signals to events at the contacts.

use super::clock::Counter;
use super::tuner::{Outcome, Timed, Tuner};
use crate::source::{ClockRun, Sink};
use crate::survey::{Contact, Plan};
use ruim_iso7816::Event;
use std::ops::ControlFlow;

const VCC: usize = 0;
const CLK: usize = 1;
const RST: usize = 2;
const IO: usize = 3;

pub struct Probe<'a, 'b> {
    signals: [Option<usize>; 4],
    levels: [bool; 4],
    /// The levels at `time`, which take effect together when time moves on.
    next: [bool; 4],
    time: u64,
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
        let counter = plan.clock.as_ref().map(Counter::new);
        Self { signals, levels, next: levels, time: 0, counter, tick, origin, tuner }
    }

    pub fn finish(mut self, end: u64) -> Outcome {
        self.apply();
        self.time = end.max(self.time);
        self.notice_stop();
        let hz = self.counter.as_ref().map(|counter| 1.0 / (counter.usual_period() * self.tick));
        let end = self.timed(self.time, Event::Line { high: self.levels[IO] });
        self.tuner.finish(end, hz)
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
        if self.levels == self.next {
            return;
        }
        self.notice_stop();
        let (before, now) = (self.levels, self.next);
        self.levels = now;
        let clock_starts = self.counter.as_mut().is_some_and(|counter| {
            counter.is_high = now[CLK];
            now[CLK] && !before[CLK] && counter.rise(self.time)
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

    fn change(&mut self, time: u64, signal: usize, high: bool) -> ControlFlow<()> {
        if let Some(contact) = self.signals.iter().position(|&known| known == Some(signal)) {
            if time != self.time {
                self.apply();
                self.time = time;
            }
            self.next[contact] = high;
        }
        if self.tuner.has_failed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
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
