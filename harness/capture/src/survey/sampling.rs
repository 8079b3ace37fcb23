//! Infers the sample period of a file that gives only times.
//!
//! Sampling leaves two marks: every edge lies on one grid, and pulses that should be equal differ
//! by one step of it. The grid alone proves nothing: a simulation's edges lie on a grid of etus.

use super::trace::Trace;

/// The leading digits of the rates that analysers offer.
const ROUND_RATES: [f64; 17] =
    [1.0, 1.2, 1.25, 1.5, 1.6, 2.0, 2.4, 2.5, 3.0, 3.125, 3.2, 4.0, 4.8, 5.0, 6.0, 6.25, 8.0];

#[derive(Clone, Copy)]
pub struct Sampling {
    /// In ticks; `None` if the edges show no sign of having been sampled.
    pub period: Option<f64>,
    /// How far an edge may have moved, in ticks.
    pub blur: f64,
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// `tick` is in seconds.
pub fn infer(io: &Trace, clock: Option<&Trace>, tick: f64) -> Sampling {
    let traces = || [io].into_iter().chain(clock);
    let steps: Vec<u64> =
        traces().flat_map(|trace| trace.edges.windows(2).map(|pair| pair[1] - pair[0])).collect();
    let unit = steps.iter().fold(0, |unit, &step| gcd(unit, step)).max(1) as f64;
    let shortest_low = io.low_pulses().min().unwrap_or(0) as f64;

    // Times are rounded to the file's unit, which need not divide the period.
    let rates = (4..=8).flat_map(|power| ROUND_RATES.map(|digits| digits * 10f64.powi(power)));
    let is_grid = |&period: &f64| {
        let is_on_grid = |&step: &u64| {
            (step as f64 - (step as f64 / period).round() * period).abs() <= 1.01 * unit
        };
        period >= 4.0 * unit && steps.len() >= 16 && steps.iter().all(is_on_grid)
    };
    let (period, rounding) = rates
        .map(|hz| 1.0 / (hz * tick))
        .find(is_grid)
        .map_or((unit, 0.0), |period| (period, unit));

    let neighbours = |mut lengths: Vec<u64>| {
        lengths.sort_unstable();
        lengths.dedup();
        lengths
            .windows(2)
            .filter(|pair| ((pair[1] - pair[0]) as f64 - period).abs() <= 2.0 * rounding)
            .count()
    };
    let io_shows = neighbours(io.low_pulses().collect()) >= 2 && period <= 0.5 * shortest_low;
    let clock_shows = clock.is_some_and(|clock| neighbours(clock.periods().collect()) >= 1);
    if io_shows || clock_shows {
        Sampling { period: Some(period), blur: period + rounding }
    } else {
        Sampling { period: None, blur: (period + rounding).min(shortest_low / 25.0) }
    }
}
