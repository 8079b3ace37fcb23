//! The first edges of one signal, and what they look like.

use crate::fit::{self, Start};

/// About two hundred characters.
const EDGES: usize = 1024;
/// An edge that may be noise takes only this share of the room of one that is not.
const NOISE_SHARE: usize = 4;
/// How many falls are tried as the start of traffic.
const TRIES: usize = 160;

#[derive(Clone, Default)]
pub struct Trace {
    initial: Option<bool>,
    pub edges: Vec<u64>,
    /// The room that the edges take, in shares.
    shares: usize,
}

impl Trace {
    pub const FLAT: Self = Self { initial: None, edges: Vec::new(), shares: 0 };

    pub fn is_full(&self) -> bool {
        self.shares >= NOISE_SHARE * EDGES
    }

    pub fn starts_high(&self) -> bool {
        self.initial.unwrap_or(true)
    }

    /// Takes a level in a capture that began at `start`, and tells whether the trace is now full.
    /// A pulse shorter than `glitch` may be noise.
    pub fn add(&mut self, time: u64, high: bool, start: u64, glitch: f64) -> bool {
        if self.initial.is_none() || time == start {
            self.initial = Some(high);
        } else if high != self.is_high_after(self.edges.len())
            && self.edges.pop_if(|last| *last == time).is_none()
        {
            let may_be_noise =
                self.edges.last().is_some_and(|last| ((time - last) as f64) < glitch);
            self.shares += if may_be_noise { 1 } else { NOISE_SHARE };
            self.edges.push(time);
        }
        self.is_full()
    }

    /// The trace with each burst of pulses shorter than `glitch` reduced to one edge or none.
    pub fn without_glitches(&self, glitch: f64) -> Self {
        let bursts = self.edges.chunk_by(|a, b| ((b - a) as f64) < glitch);
        let edges = bursts.filter(|burst| burst.len() % 2 == 1).map(|burst| burst[0]).collect();
        Self { edges, ..*self }
    }

    /// A clock without its ringing, if that leaves a steady one.
    pub fn without_ringing(&self, glitch: f64) -> Self {
        let mut pulses: Vec<u64> = self.edges.windows(2).map(|pair| pair[1] - pair[0]).collect();
        pulses.sort_unstable();
        let long = pulses.get(pulses.len() * 9 / 10).copied().unwrap_or(0);
        let cleaned = self.without_glitches(glitch.min(0.4 * long as f64));
        let is_same_clock =
            8 * cleaned.edges.len() >= self.edges.len() && cleaned.clock_period().is_some();
        if is_same_clock { cleaned } else { self.clone() }
    }

    pub fn has_pulse_under(&self, length: f64) -> bool {
        self.edges.windows(2).any(|pair| ((pair[1] - pair[0]) as f64) < length)
    }

    fn is_high_after(&self, edges: usize) -> bool {
        self.starts_high() ^ (edges % 2 == 1)
    }

    pub fn is_high_at(&self, time: u64) -> bool {
        self.is_high_after(self.edges.partition_point(|&edge| edge <= time))
    }

    pub fn rises(&self) -> impl Iterator<Item = u64> + Clone {
        self.edges.iter().copied().skip(usize::from(self.starts_high())).step_by(2)
    }

    /// The lengths of its low pulses.
    pub fn low_pulses(&self) -> impl Iterator<Item = u64> {
        self.edges
            .get(usize::from(!self.starts_high())..)
            .unwrap_or_default()
            .chunks_exact(2)
            .map(|pulse| pulse[1] - pulse[0])
    }

    pub fn periods(&self) -> impl Iterator<Item = u64> {
        self.rises().zip(self.rises().skip(1)).map(|(earlier, later)| later - earlier)
    }

    /// The mean period, if nearly all are alike.
    pub fn clock_period(&self) -> Option<f64> {
        let mut periods: Vec<u64> = self.periods().collect();
        periods.sort_unstable();
        let median = *periods.get(periods.len() / 2).filter(|_| periods.len() >= 16)?;
        // Sampled just fast enough, a period is two or three samples.
        let alike: Vec<u64> = periods
            .iter()
            .copied()
            .filter(|&period| period.abs_diff(median) <= median / 2)
            .collect();
        (10 * alike.len() >= 9 * periods.len())
            .then(|| alike.iter().sum::<u64>() as f64 / alike.len() as f64)
    }

    /// The edges from the first fall at or after `time`.
    pub fn edges_from_fall(&self, time: u64) -> Vec<f64> {
        let first = self.edges.partition_point(|&edge| edge < time);
        self.edges
            .iter()
            .skip(first + usize::from(!self.is_high_after(first)))
            .map(|&edge| edge as f64)
            .collect()
    }

    /// When and how characters first appear, in a capture that began at `start`.
    /// With a wrong unit of time, whole bits may be shorter than a `glitch`.
    pub fn find_traffic(&self, start: u64, blur: f64, glitch: f64) -> Option<(u64, Start)> {
        let cleaned = self.has_pulse_under(glitch).then(|| self.without_glitches(glitch));
        cleaned
            .and_then(|cleaned| cleaned.first_traffic(start, blur))
            .or_else(|| self.first_traffic(start, blur))
    }

    fn first_traffic(&self, start: u64, blur: f64) -> Option<(u64, Start)> {
        let edges = self.edges_from_fall(start);
        let found = (0..edges.len()).step_by(2).take(TRIES).find_map(|index| {
            let idle = index.checked_sub(1).map(|before| edges[index] - edges[before]);
            Some((edges[index] as u64, fit::start(&edges[index..], idle, blur)?))
        });
        let malformed_atr = || {
            let (fit, _) = fit::atr(&edges, blur)?;
            Some((edges[0] as u64, Start { fit, is_atr: true }))
        };
        found.or_else(malformed_atr)
    }

    /// Whether the traffic has an ATR or a pause. A clock that is sampled too slowly can read as
    /// characters, but has neither.
    pub fn is_conversation(&self, traffic: Start) -> bool {
        let is_pause = |pair: &[u64]| (pair[1] - pair[0]) as f64 > 12.0 * traffic.fit.etu;
        traffic.is_atr || self.edges.windows(2).any(is_pause)
    }
}
