//! The receiver's tolerances: those that `ruim margin` finds, those derived, and the standard's.

use anyhow::Context;
use ruim::Simulation;
use ruim::design::{Design, Variant};
use ruim_campaign::margin::{MarginSearch, Quantity, Rates};
use ruim_campaign::{Campaign, Selection};
use ruim_iso7816::Rate;

/// The furthest that a sample lies from the middle of its bit, in clocks; docs/uart.md derives it.
const SAMPLING_ERROR: f64 = 1.1;

#[derive(Clone, Copy, Debug)]
pub struct Tolerance {
    /// The fraction by which the terminal's etu may be too short.
    pub short: f64,
    /// The fraction by which it may be too long.
    pub long: f64,
    /// How far any edge may lie from its place, in etus.
    pub jitter: f64,
}

impl Tolerance {
    /// ISO/IEC 7816-3 7.2: bit n ends at n ± 0.2 etu.
    pub const STANDARD: Self = Self::of_margin(0.2);

    /// A short etu is limited by the parity bit's end, at 10 etu, and a long one by its start, at 9.
    const fn of_margin(etus: f64) -> Self {
        Self { short: etus / 10.0, long: etus / 9.0, jitter: etus }
    }

    pub fn derived(clocks_per_etu: f64) -> Self {
        Self::of_margin(0.5 - SAMPLING_ERROR / clocks_per_etu)
    }

    /// At each rate, the fastest first.
    pub fn measure() -> anyhow::Result<Vec<(Rate, Self)>> {
        let (simulation, selection) =
            (Simulation::new(Design::built_in(), Variant::Fast)?, Selection::default());
        let design = simulation.dut().capabilities();
        let profile = selection.load_profile()?;
        let tests: Vec<_> =
            MarginSearch::own_vector(design).tests(&profile).collect::<Result<_, _>>()?;
        let mut search = MarginSearch::default();
        (search.quantities, search.rates) = (vec![Quantity::Rate, Quantity::Jitter], Rates::All);
        search.points = Some(2);
        let campaign = Campaign::new(&simulation, &selection);
        let found = search.run(&campaign, design, &tests)?.margins;
        let (rates, jitters) = found.split_at(found.len() / 2);
        let both = rates.iter().zip(jitters).rev().map(|(rate, jitter)| {
            let (short, long) = (-rate.low? / 100.0, rate.high? / 100.0);
            Some((Rate { f: rate.f, d: rate.d }, Self { short, long, jitter: jitter.high? }))
        });
        both.collect::<Option<_>>().context("the receiver fails with no error at all")
    }

    pub fn least(self, other: Self) -> Self {
        Self {
            short: self.short.min(other.short),
            long: self.long.min(other.long),
            jitter: self.jitter.min(other.jitter),
        }
    }

    pub fn covers(self, other: Self) -> bool {
        self.short >= other.short && self.long >= other.long && self.jitter >= other.jitter
    }
}
