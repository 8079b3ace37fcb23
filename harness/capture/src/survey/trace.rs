//! The first edges of one signal, and what they look like.

use crate::fit::{self, Start};

/// About two hundred characters.
const EDGES: usize = 1024;
/// How many falls are tried as the start of traffic.
const TRIES: usize = 160;

#[derive(Default)]
pub struct Trace {
    initial: Option<bool>,
    pub edges: Vec<u64>,
}

impl Trace {
    pub const FLAT: Self = Self { initial: None, edges: Vec::new() };

    pub fn is_full(&self) -> bool {
        self.edges.len() == EDGES
    }

    pub fn starts_high(&self) -> bool {
        self.initial.unwrap_or(true)
    }

    /// Takes a level in a capture that began at `start`, and tells whether the trace is now full.
    pub fn add(&mut self, time: u64, high: bool, start: u64) -> bool {
        if self.initial.is_none() || time == start {
            self.initial = Some(high);
        } else if high != self.is_high_after(self.edges.len())
            && self.edges.pop_if(|last| *last == time).is_none()
        {
            self.edges.push(time);
        }
        self.is_full()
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
    pub fn find_traffic(&self, start: u64, blur: f64) -> Option<(u64, Start)> {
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
