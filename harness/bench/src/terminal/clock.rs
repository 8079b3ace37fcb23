//! Follows the CLK that a terminal drives: when it runs, how fast, and with what duty cycle.

use crate::device::Span;

/// While CLK stands still, this much time counts as one clock.
const NOMINAL_PERIOD_PS: u64 = 250_000;
/// The longest stretch while nothing is known of CLK. One that is slower counts as stopped.
const BLIND_STRETCH_PS: u64 = 100_000_000;
/// A pause of so many periods is a stop. The shim ends its call after 16.
const STOP_PERIODS: u64 = 12;
/// A frequency is counted over at least this many periods, which evens out a fractional divider.
const COUNTED_PERIODS: u64 = 64;
/// CLK is high for 40% to 60% of a period (ISO/IEC 7816-3 5.2.3), so high here and then low there.
const DUTY_PERCENT: [u64; 2] = [39, 61];

/// The measurement of one period's duty cycle.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Duty {
    Settled,
    Wanted,
    /// The level is to be read at point `index` of the period that began at `edge`.
    Reading {
        edge: u64,
        index: usize,
    },
}

pub struct Clock {
    is_running: bool,
    /// These are in picoseconds.
    now: u64,
    latest_edge: u64,
    period: Option<u64>,
    time_stopped: u64,
    /// The edge at which the present count of periods began, and that count.
    counted: (u64, u64),
    is_counted: bool,
    duty: Duty,
}

impl Clock {
    pub fn new() -> Self {
        Self {
            is_running: false,
            now: 0,
            latest_edge: 0,
            period: None,
            time_stopped: 0,
            counted: (0, 0),
            is_counted: false,
            duty: Duty::Settled,
        }
    }

    pub fn is_running(&self) -> bool {
        self.is_running
    }

    /// Picoseconds since the start.
    pub fn now(&self) -> u64 {
        self.now
    }

    /// All the time for which it has stood still, in nominal clocks.
    pub fn clocks_missed(&self) -> u64 {
        self.time_stopped / NOMINAL_PERIOD_PS
    }

    /// How far the simulation may run, if it is to run for at most `cycles`.
    pub fn limit(&self, cycles: u64) -> Span {
        match (self.period, self.duty) {
            (None, _) => Span::new(1, BLIND_STRETCH_PS),
            (Some(period), Duty::Reading { edge, index }) => {
                let due = edge + period * DUTY_PERCENT[index] / 100;
                Span::new(1, due.saturating_sub(self.now).max(1))
            }
            (Some(period), duty) => {
                let cycles = if duty == Duty::Wanted { 1 } else { cycles };
                Span::new(cycles, period * (cycles + 2 * STOP_PERIODS))
            }
        }
    }

    /// Takes a stretch of simulation whose last rising edge, if it has one, came at `latest_edge`.
    /// Returns the frequency if a count has ended.
    pub fn pass(&mut self, span: Span, latest_edge: impl FnOnce() -> u64) -> Option<f64> {
        self.now += span.picoseconds;
        if !self.is_running {
            self.time_stopped += span.picoseconds;
        }
        if span.cycles == 0 {
            return None;
        }
        self.latest_edge = latest_edge();
        if !std::mem::replace(&mut self.is_running, true) {
            self.counted = (self.latest_edge, 0);
            return None;
        }
        self.counted.1 += span.cycles;
        let (time, periods) = (self.latest_edge - self.counted.0, self.counted.1);
        if self.period.is_none() || periods >= COUNTED_PERIODS {
            self.period = Some((time / periods).max(1));
        }
        (periods >= COUNTED_PERIODS).then(|| {
            (self.counted, self.is_counted) = ((self.latest_edge, 0), true);
            periods as f64 * 1e12 / time as f64
        })
    }

    /// Whether it has paused for too long to count as running.
    pub fn is_overdue(&self) -> bool {
        let longest = self.period.map_or(BLIND_STRETCH_PS, |period| period * STOP_PERIODS);
        self.is_running && self.now - self.latest_edge >= longest
    }

    /// Whether even one edge is missing.
    pub fn has_missed_an_edge(&self) -> bool {
        self.period.is_some_and(|period| self.now - self.latest_edge > period + period / 2)
    }

    pub fn stop(&mut self) {
        (self.is_running, self.period, self.is_counted) = (false, None, false);
        self.duty = Duty::Settled;
    }

    pub fn measure_duty(&mut self) {
        if self.is_counted {
            self.duty = Duty::Wanted;
        }
    }

    /// Goes on with the measurement. At its end it returns what is wrong, if anything is.
    pub fn read_duty(
        &mut self,
        is_high: impl FnOnce() -> bool,
    ) -> Option<Result<(), &'static str>> {
        match self.duty {
            Duty::Wanted if self.now == self.latest_edge => {
                self.duty = Duty::Reading { edge: self.now, index: 0 };
            }
            Duty::Reading { edge, index }
                if self.now >= edge + self.period? * DUTY_PERCENT[index] / 100 =>
            {
                self.duty = Duty::Settled;
                match (index, is_high()) {
                    (0, true) => self.duty = Duty::Reading { edge, index: 1 },
                    (0, false) => return Some(Err("less than 40%")),
                    (_, true) => return Some(Err("more than 60%")),
                    (_, false) => return Some(Ok(())),
                }
            }
            _ => {}
        }
        None
    }
}
