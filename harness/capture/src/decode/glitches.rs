//! Takes a probe's noise off the contacts: pulses too short for any receiver.
//!
//! A burst of short pulses becomes one edge, or none. A running clock passes through, since its own
//! pulses are as short; `clock::Counter` ignores the ringing on it.

use super::clock::{SHORT_PHASE, STOP_PERIODS};
use super::probe::{CLK, Probe};
use crate::source::{ClockRun, Sink};
use crate::survey::Plan;
use std::ops::ControlFlow;

/// Changes are held no longer than this, even if the noise goes on.
const MAX_HELD: usize = 4096;

struct Held {
    time: u64,
    signal: usize,
    high: bool,
    is_kept: bool,
}

/// Edges of one contact that follow each other closely.
#[derive(Clone, Copy)]
struct Burst {
    /// The place among the held changes of the edge that stands for it, and whether it is needed.
    edge: usize,
    is_odd: bool,
    last_time: u64,
    last_pulse: u64,
}

/// The pulses that have been taken off each contact, and the time of the first.
#[derive(Clone, Copy, Default)]
pub struct Removed {
    pub counts: [u64; 4],
    pub first: Option<u64>,
}

impl Removed {
    pub fn add(&mut self, contact: usize, time: u64) {
        self.counts[contact] += 1;
        self.first.get_or_insert(time);
    }
}

pub struct GlitchFilter<'p, 'a, 'b> {
    probe: &'p mut Probe<'a, 'b>,
    /// By contact, in ticks.
    widths: [u64; 4],
    levels: [Option<bool>; 4],
    bursts: [Option<Burst>; 4],
    held: Vec<Held>,
    /// From this time on, nothing that is held can turn out to be noise.
    settled_at: u64,
    last_clock_edge: u64,
    /// After this long without an edge, a short pulse on CLK is no start of the clock.
    stopped_after: u64,
}

impl<'p, 'a, 'b> GlitchFilter<'p, 'a, 'b> {
    pub fn new(probe: &'p mut Probe<'a, 'b>, plan: &Plan) -> Self {
        let period = plan.clock.map_or(0.0, |clock| clock.period);
        let mut widths = [plan.glitch.width.ceil() as u64; 4];
        widths[CLK] = plan.glitch.on_clock.min(SHORT_PHASE * period).ceil() as u64;
        Self {
            levels: probe.levels().map(Some),
            probe,
            widths,
            bursts: [None; 4],
            held: Vec::new(),
            settled_at: 0,
            last_clock_edge: plan.start,
            stopped_after: (STOP_PERIODS * period) as u64,
        }
    }

    /// Passes on the changes that are held and are no noise.
    pub fn release(&mut self) -> ControlFlow<()> {
        self.bursts = [None; 4];
        let mut kept = self.held.drain(..).filter(|held| held.is_kept);
        kept.try_for_each(|Held { time, signal, high, .. }| {
            if self.probe.clock() == Some(signal) {
                self.last_clock_edge = self.last_clock_edge.max(time);
            }
            self.probe.change(time, signal, high)
        })
    }

    fn hold(&mut self, contact: usize, mut change: Held) {
        let (time, place, width) = (change.time, self.held.len(), self.widths[contact]);
        match self.bursts[contact].as_mut().filter(|burst| time - burst.last_time < width) {
            None => {
                self.bursts[contact] =
                    Some(Burst { edge: place, is_odd: true, last_time: time, last_pulse: 0 })
            }
            Some(burst) => {
                let pulse = time - burst.last_time;
                burst.is_odd ^= true;
                // Ringing follows its edge closely, so a spike that stands apart came before it.
                change.is_kept = burst.is_odd && pulse > 2 * burst.last_pulse;
                if change.is_kept {
                    burst.edge = place;
                } else {
                    self.held[burst.edge].is_kept = burst.is_odd;
                }
                if !burst.is_odd && pulse > 0 {
                    self.probe.removed.add(contact, burst.last_time);
                }
                (burst.last_time, burst.last_pulse) = (time, pulse);
            }
        }
        self.held.push(change);
        self.settled_at = self.settled_at.max(time.saturating_add(width));
    }
}

impl Sink for GlitchFilter<'_, '_, '_> {
    fn watches(&self, signal: usize) -> bool {
        self.probe.watches(signal)
    }

    #[inline]
    fn change(&mut self, time: u64, signal: usize, high: bool) -> ControlFlow<()> {
        let Some(contact) = self.probe.contact(signal) else { return ControlFlow::Continue(()) };
        let before = self.levels[contact].replace(high);
        if before == Some(high) {
            return ControlFlow::Continue(());
        } else if !self.held.is_empty() && (time >= self.settled_at || self.held.len() >= MAX_HELD)
        {
            self.release()?;
        }
        let is_running_clock =
            contact == CLK && time.saturating_sub(self.last_clock_edge) <= self.stopped_after;
        let change = Held { time, signal, high, is_kept: true };
        if before.is_some() && !is_running_clock {
            self.hold(contact, change);
            return ControlFlow::Continue(());
        } else if contact == CLK {
            self.last_clock_edge = time;
        }
        if self.held.is_empty() {
            return self.probe.change(time, signal, high);
        }
        self.held.push(change);
        ControlFlow::Continue(())
    }

    fn pause(&mut self, time: u64, signal: Option<usize>) {
        _ = self.release();
        if let Some(contact) = signal.and_then(|signal| self.probe.contact(signal)) {
            self.levels[contact] = None;
        }
        self.probe.pause(time, signal);
    }

    fn resume(&mut self, time: u64) {
        _ = self.release();
        self.probe.resume(time);
    }

    fn clock(&self) -> Option<usize> {
        self.probe.clock()
    }

    fn clock_run(&mut self, run: ClockRun) -> bool {
        if !self.held.is_empty() && (run.to < self.settled_at || self.release().is_break()) {
            return false;
        }
        let (level, last_rise) = (run.ends_high, run.last_rise);
        let is_counted = self.probe.clock_run(run);
        if is_counted {
            (self.levels[CLK], self.last_clock_edge) = (Some(level), last_rise);
        }
        is_counted
    }
}
