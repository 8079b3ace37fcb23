//! Counts the clock's rising edges, and notices when it stops or changes frequency.

use crate::source::ClockRun;
use crate::survey::Clock;

/// This many periods without a rising edge are a stop.
pub const STOP_PERIODS: f64 = 8.0;
/// The rising edges over which the period is measured.
const WINDOW: u64 = 256;

/// A phase shorter than this share of the period may be ringing.
pub const SHORT_PHASE: f64 = 0.3;
/// Amid ringing, a rise is not counted within this share of a period of the one before.
const RINGING: f64 = 0.7;

/// Rising edges and the ticks that they took.
#[derive(Clone, Copy, Default)]
struct Span {
    rises: u64,
    ticks: u64,
}

impl Span {
    fn period(self) -> f64 {
        self.ticks as f64 / self.rises as f64
    }
}

pub struct Counter {
    pub cycles: u64,
    pub is_high: bool,
    is_running: bool,
    pub last_rise: u64,
    /// In ticks.
    period: f64,
    /// The gap before the latest start, if no steady period has followed it.
    last_gap: Option<u64>,
    window: Span,
    /// The time so far at the present frequency, and the longest at any.
    steady: Span,
    longest: Span,
    /// The longest pulse that can be noise, in ticks.
    glitch: f64,
    /// The last edge, and the ends of the last short phase and the last long one.
    last_edge: u64,
    last_short: Option<u64>,
    last_long: u64,
}

impl Counter {
    pub fn new(clock: &Clock, glitch: f64) -> Self {
        Self {
            cycles: 0,
            is_high: clock.contact.starts_high,
            is_running: false,
            last_rise: 0,
            period: clock.period,
            last_gap: None,
            window: Span::default(),
            steady: Span::default(),
            longest: Span::default(),
            glitch,
            last_edge: 0,
            last_short: None,
            last_long: 0,
        }
    }

    pub fn period(&self) -> f64 {
        self.period
    }

    /// The period at which the clock ran for longest.
    pub fn usual_period(&self) -> f64 {
        if self.longest.rises == 0 { self.period } else { self.longest.period() }
    }

    /// Whether the clock, thought to be running, has stopped by `time`.
    pub fn has_stopped_by(&mut self, time: u64) -> bool {
        (time - self.last_rise) as f64 > STOP_PERIODS * self.period && self.stop()
    }

    /// Takes the clock to have stopped, and tells whether it was running.
    pub fn stop(&mut self) -> bool {
        std::mem::take(&mut self.is_running)
    }

    /// Goes on after a gap in the record, and tells whether the clock is taken to run.
    pub fn resume(&mut self, time: u64, is_high: bool) -> bool {
        (self.last_rise, self.is_high, self.window) = (time, is_high, Span::default());
        self.is_running
    }

    /// Takes an edge, and tells whether it is a rise that only ringing has made.
    #[inline]
    pub fn is_ringing(&mut self, time: u64, high: bool) -> bool {
        let phase = time - std::mem::replace(&mut self.last_edge, time);
        if (phase as f64) < self.glitch.min(SHORT_PHASE * self.period) {
            self.last_short = Some(time);
        } else {
            self.last_long = time;
        }
        let is_recent = |then: u64, periods: f64| ((time - then) as f64) < periods * self.period;
        // A clock that has become much faster has no long phase any more.
        high && self.last_short.is_some_and(|short| is_recent(short, 1.0))
            && self.is_running
            && is_recent(self.last_rise, RINGING)
            && is_recent(self.last_long, 1.5)
    }

    /// Counts a rising edge, and tells whether the clock starts with it.
    pub fn rise(&mut self, time: u64) -> bool {
        let starts = !std::mem::replace(&mut self.is_running, true);
        if starts {
            // One like gap after another is no series of stops but a much slower clock.
            let gap = time - self.last_rise;
            if self.last_gap.replace(gap).is_some_and(|last| last.abs_diff(gap) <= gap / 4) {
                self.period = gap as f64;
            }
            (self.cycles, self.last_rise, self.window) = (self.cycles + 1, time, Span::default());
        } else {
            self.count(1, time);
        }
        starts
    }

    /// Counts a run of edges, unless there are too few or too many for a steady clock.
    pub fn run(&mut self, run: &ClockRun) -> bool {
        let expected = (run.last_rise - self.last_rise) as f64 / self.period;
        let is_steady = self.is_running
            && (run.rises as f64 - expected).abs() < RINGING
            && ((run.to - run.last_rise) as f64) < 2.0 * self.period;
        if is_steady {
            self.count(run.rises, run.last_rise);
            (self.is_high, self.last_edge, self.last_long) =
                (run.ends_high, run.last_rise, run.last_rise);
        }
        is_steady
    }

    fn count(&mut self, rises: u64, last_rise: u64) {
        self.window.rises += rises;
        self.window.ticks += last_rise - self.last_rise;
        (self.cycles, self.last_rise, self.last_gap) = (self.cycles + rises, last_rise, None);
        if self.window.rises >= WINDOW {
            let window = std::mem::take(&mut self.window);
            if (window.period() / self.period - 1.0).abs() > 0.01 {
                self.steady = Span::default();
            }
            self.steady = Span {
                rises: self.steady.rises + window.rises,
                ticks: self.steady.ticks + window.ticks,
            };
            self.period = self.steady.period();
            if self.steady.rises > self.longest.rises {
                self.longest = self.steady;
            }
        }
    }
}
