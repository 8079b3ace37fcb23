//! Turns one channel's volts into levels, and times its edges.

use super::levels::Levels;
use ruim_results::AnalogMeasurement;

/// How far past the threshold a signal must go, as a share of its swing.
const HYSTERESIS: f64 = 0.1;
/// A channel that never changes is high above this many volts: half the lowest supply, 1.8 V.
const STEADY_THRESHOLD: f64 = 0.9;
/// The edges of each direction that are timed.
const TIMED_EDGES: usize = 4096;

#[derive(Clone)]
pub struct Comparator {
    levels: Levels,
    threshold: f64,
    /// The voltages below which it turns low and above which it turns high.
    band: (f64, f64),
    level: Option<bool>,
    last: Option<(u64, f64)>,
    shortest_step: Option<u64>,
    /// For falls and for rises: when the level before was left, and how long each edge took.
    left_at: [Option<f64>; 2],
    durations: [Vec<f64>; 2],
}

impl Comparator {
    pub fn new(levels: Levels, given: Option<f64>) -> Self {
        let (threshold, margin) = match levels {
            Levels::Two { low, high } => {
                let threshold = given.unwrap_or((low + high) / 2.0);
                let room = (threshold - low).min(high - threshold) / 2.0;
                (threshold, room.min(HYSTERESIS * (high - low)))
            }
            Levels::One(level) => (given.unwrap_or(STEADY_THRESHOLD.max(level / 2.0)), 0.0),
        };
        let (level, last, left_at, durations) = Default::default();
        let band = (threshold - margin, threshold + margin);
        Self { levels, threshold, band, level, last, shortest_step: None, left_at, durations }
    }

    /// Forgets the last sample, as at a gap.
    pub fn restart(&mut self) {
        (self.level, self.last, self.left_at) = Default::default();
    }

    /// Takes a sample, and gives the level if it is a new one.
    #[inline]
    pub fn take(&mut self, time: u64, volts: f64) -> Option<bool> {
        if let Some(before) = self.last.replace((time, volts)).filter(|before| before.0 < time) {
            self.shortest_step = Some(self.shortest_step.unwrap_or(u64::MAX).min(time - before.0));
            self.time_edges(before, (time, volts));
        }
        let limit = match self.level {
            None => self.threshold,
            Some(true) => self.band.0,
            Some(false) => self.band.1,
        };
        let high = volts > limit;
        (self.level.replace(high) != Some(high)).then_some(high)
    }

    /// Notes where the straight line between two samples crosses 10 % and 90 % of the swing.
    #[inline]
    fn time_edges(&mut self, (from, before): (u64, f64), (to, now): (u64, f64)) {
        let Levels::Two { low, high } = self.levels else { return };
        let rises = now > before;
        let [start, end] =
            if rises { [0.1, 0.9] } else { [0.9, 0.1] }.map(|share| low + share * (high - low));
        let crossing = |volts: f64| {
            let share = (volts - before) / (now - before);
            (0.0..1.0).contains(&share).then(|| from as f64 + share * (to - from) as f64)
        };
        let (left_at, durations) =
            (&mut self.left_at[usize::from(rises)], &mut self.durations[usize::from(rises)]);
        *left_at = crossing(start).or(*left_at);
        if let Some(arrived) = crossing(end)
            && let Some(left) = left_at.take()
            && durations.len() < TIMED_EDGES
        {
            durations.push(arrived - left);
        }
    }

    /// `tick` is in seconds.
    pub fn measurement(&self, contact: &str, tick: f64) -> AnalogMeasurement {
        let rounded = |volts: f64| (volts * 100.0).round() / 100.0 + 0.0;
        let seconds = |ticks: f64| (ticks * tick * 1e11).round() / 1e11;
        let [fall_s, rise_s] = self.durations.clone().map(|mut durations| {
            durations.sort_by(f64::total_cmp);
            durations.get(durations.len() / 2).copied().map(seconds)
        });
        let (low, high) = match self.levels {
            Levels::Two { low, high } => (Some(low), Some(high)),
            Levels::One(level) if level > self.threshold => (None, Some(level)),
            Levels::One(level) => (Some(level), None),
        };
        let mut measured = AnalogMeasurement::default();
        (measured.contact, measured.threshold_v) = (contact.into(), rounded(self.threshold));
        (measured.low_v, measured.high_v) = (low.map(rounded), high.map(rounded));
        (measured.rise_s, measured.fall_s, measured.sample_s) =
            (rise_s, fall_s, seconds(self.shortest_step.unwrap_or(0) as f64));
        measured
    }
}
