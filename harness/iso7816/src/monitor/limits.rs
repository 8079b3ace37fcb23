//! How often each limit was checked, and how closely it was met.

use crate::{Rule, Side, WIRE_RULES, WireRule, trimmed};
use ruim_results::Margin;
use std::sync::OnceLock;

/// Which of a rule's conditions a [`LimitCounts`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bound {
    Least,
    Most,
    /// A condition with nothing to measure.
    Holds,
}

/// How the checks of one limit came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LimitCounts {
    pub rule: WireRule,
    pub bound: Bound,
    pub checks: u64,
    /// Checks that passed and would have failed one clock further on.
    pub exact: u64,
    /// Checks that passed within 5 % of the limit, the exact ones included.
    pub near: u64,
    pub broken: u64,
}

/// The [`LimitCounts`] of a [`Rule`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tally {
    pub rule: Rule,
    pub bound: Bound,
    pub checks: u64,
    pub exact: u64,
    pub near: u64,
    pub broken: u64,
    worst: Option<Measurement>,
}

/// A measurement beside its limit, in etu or in clocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Measurement {
    pub unit: &'static str,
    pub measured: f64,
    pub limit: f64,
    pub margin: f64,
}

/// The closest that a limit was met, and in how many measurements.
#[derive(Clone, Copy, Default)]
struct Worst {
    measurement: Option<Measurement>,
    checks: u64,
}

impl Worst {
    fn add(&mut self, measurement: Measurement) {
        self.checks += 1;
        if self.measurement.is_none_or(|worst| measurement.margin < worst.margin) {
            self.measurement = Some(measurement);
        }
    }
}

struct Limit {
    counts: LimitCounts,
    overall: Worst,
    by_side: [Worst; 2],
}

/// Every bound of every rule.
pub(super) struct Limits {
    limits: Vec<Limit>,
    /// Measurements count towards each side's margins.
    pub counts_margins: bool,
    /// Made on demand, and dropped at the next check.
    tallies: OnceLock<Vec<Tally>>,
}

const BOUNDS: [Bound; 3] = [Bound::Least, Bound::Most, Bound::Holds];

impl Limits {
    pub fn new() -> Self {
        let unchecked = |rule, bound| Limit {
            counts: LimitCounts { rule, bound, checks: 0, exact: 0, near: 0, broken: 0 },
            overall: Worst::default(),
            by_side: Default::default(),
        };
        let limits =
            WIRE_RULES.iter().flat_map(|info| BOUNDS.map(|bound| unchecked(info.rule, bound)));
        Self { limits: limits.collect(), counts_margins: true, tallies: OnceLock::new() }
    }

    pub fn count(&mut self, rule: WireRule, bound: Bound, held: bool) {
        self.counted(rule, bound, held);
    }

    fn counted(&mut self, rule: WireRule, bound: Bound, held: bool) -> &mut Limit {
        self.tallies.take();
        let limit = &mut self.limits[rule as usize * BOUNDS.len() + bound as usize];
        limit.counts.checks += 1;
        limit.counts.broken += u64::from(!held);
        limit
    }

    /// Counts a measurement of `side` that left `spare` clocks.
    pub fn measure(
        &mut self,
        (rule, bound, side): (WireRule, Bound, Option<Side>),
        held: bool,
        measurement: Measurement,
        spare: f64,
    ) {
        let side = side.filter(|_| self.counts_margins);
        let limit = self.counted(rule, bound, held);
        let exact = spare < 1.0 - 1e-6;
        let near = exact || measurement.margin <= 0.05 * measurement.limit;
        limit.counts.exact += u64::from(held && exact);
        limit.counts.near += u64::from(held && near);
        limit.overall.add(measurement);
        if let Some(side) = side {
            limit.by_side[side as usize].add(measurement);
        }
    }

    pub fn checked(&self) -> impl Iterator<Item = &LimitCounts> {
        self.limits.iter().map(|limit| &limit.counts).filter(|counts| counts.checks > 0)
    }

    pub fn tallies(&self) -> &[Tally] {
        let tally = |limit: &Limit| {
            let LimitCounts { rule, bound, checks, exact, near, broken } = limit.counts;
            let (rule, worst) = (rule.as_rule()?, limit.overall.measurement);
            (checks > 0).then_some(Tally { rule, bound, checks, exact, near, broken, worst })
        };
        self.tallies.get_or_init(|| self.limits.iter().filter_map(tally).collect())
    }

    /// The margins of one side, or of the whole line.
    pub fn margins(&self, side: Option<Side>) -> Vec<Margin> {
        let chosen =
            |limit: &Limit| side.map_or(limit.overall, |side| limit.by_side[side as usize]);
        let of_rule = |bounds: &[Limit]| {
            let measurements = bounds.iter().filter_map(|limit| chosen(limit).measurement);
            let worst = measurements.min_by(|a, b| a.margin.total_cmp(&b.margin))?;
            Some(Margin {
                rule: bounds[0].counts.rule.id().into(),
                unit: worst.unit.into(),
                measured: trimmed(worst.measured),
                limit: trimmed(worst.limit),
                margin: trimmed(worst.margin),
                checks: bounds.iter().map(|limit| chosen(limit).checks).max()?,
            })
        };
        self.limits.chunks(BOUNDS.len()).filter_map(of_rule).collect()
    }
}
