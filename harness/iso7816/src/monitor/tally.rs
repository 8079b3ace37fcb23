//! How often each limit was checked, and how closely it was met.

use crate::{RULES, Rule, trimmed};
use ruim_results::Margin;

/// Which of a rule's conditions a [`Tally`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bound {
    Least,
    Most,
    /// A condition with nothing to measure.
    Holds,
}

/// The record of one limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tally {
    pub rule: Rule,
    pub bound: Bound,
    pub checks: u64,
    /// Checks that passed and would have failed one clock further on.
    pub exact: u64,
    /// Checks that passed within 5 % of the limit, the exact ones included.
    pub near: u64,
    pub broken: u64,
    worst: Option<Reading>,
}

/// A measurement beside its limit, in etu or in clocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Reading {
    pub unit: &'static str,
    pub measured: f64,
    pub limit: f64,
    pub margin: f64,
}

pub(super) struct Tallies(Vec<Tally>);

const BOUNDS: [Bound; 3] = [Bound::Least, Bound::Most, Bound::Holds];

impl Tallies {
    pub fn new() -> Self {
        let empty = |rule, bound| Tally {
            rule,
            bound,
            checks: 0,
            exact: 0,
            near: 0,
            broken: 0,
            worst: None,
        };
        Self(RULES.iter().flat_map(|info| BOUNDS.map(|bound| empty(info.rule, bound))).collect())
    }

    pub fn count(&mut self, rule: Rule, bound: Bound, held: bool) -> &mut Tally {
        let tally = &mut self.0[rule as usize * BOUNDS.len() + bound as usize];
        tally.checks += 1;
        tally.broken += u64::from(!held);
        tally
    }

    /// Counts a measurement that left `spare` clocks.
    pub fn measure(&mut self, rule: Rule, bound: Bound, held: bool, reading: Reading, spare: f64) {
        let tally = self.count(rule, bound, held);
        let exact = spare < 1.0 - 1e-6;
        tally.exact += u64::from(held && exact);
        tally.near += u64::from(held && (exact || reading.margin <= 0.05 * reading.limit));
        if tally.worst.is_none_or(|worst| reading.margin < worst.margin) {
            tally.worst = Some(reading);
        }
    }

    pub fn checked(&self) -> impl Iterator<Item = &Tally> {
        self.0.iter().filter(|tally| tally.checks > 0)
    }

    pub fn margins(&self) -> Vec<Margin> {
        let of_rule = |bounds: &[Tally]| {
            let measured = || bounds.iter().filter_map(|tally| Some((tally, tally.worst?)));
            let (tally, worst) = measured().min_by(|a, b| a.1.margin.total_cmp(&b.1.margin))?;
            Some(Margin {
                rule: tally.rule.id().into(),
                unit: worst.unit.into(),
                measured: trimmed(worst.measured),
                limit: trimmed(worst.limit),
                margin: trimmed(worst.margin),
                checks: measured().map(|(tally, _)| tally.checks).max()?,
            })
        };
        self.0.chunks(BOUNDS.len()).filter_map(of_rule).collect()
    }
}
