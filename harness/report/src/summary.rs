//! What a run adds up to.

use ruim_results::{Comparisons, RunInfo, Status, TestRecord, TestResult, Waivers};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Sums over tests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Totals {
    pub passed: u64,
    pub failed: u64,
    pub skipped: u64,
    pub cycles: u64,
    pub comparisons: Comparisons,
    pub cave_runs: u64,
}

impl Totals {
    pub fn tests(&self) -> u64 {
        self.passed + self.failed + self.skipped
    }

    pub(crate) fn add(&mut self, test: &TestResult) {
        *match test.status {
            Status::Pass => &mut self.passed,
            Status::Fail => &mut self.failed,
            Status::Skip => &mut self.skipped,
        } += 1;
        // Counts read from a file may be anything.
        let (sums, made) = (&mut self.comparisons, test.comparisons);
        for (sum, count) in [
            (&mut self.cycles, test.cycles),
            (&mut self.cave_runs, test.cave_runs),
            (&mut sums.wire, made.wire),
            (&mut sums.blocks, made.blocks),
            (&mut sums.card, made.card),
            (&mut sums.standard, made.standard),
        ] {
            *sum = sum.saturating_add(count);
        }
    }
}

/// A run without its tests.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    #[serde(flatten)]
    pub info: RunInfo,
    #[serde(flatten)]
    pub totals: Totals,
    pub seconds: f64,
    /// Whether every planned test has its result.
    pub complete: bool,
}

impl Summary {
    /// The number of tests that this run, or this shard of it, was to hold.
    pub fn due(&self) -> u64 {
        let planned = self.info.planned;
        self.info
            .shard
            .map_or(planned, |shard| planned.saturating_sub(shard.index - 1).div_ceil(shard.count))
    }

    /// Why the run is no verdict on the design, if it is none.
    pub fn shortfall(&self) -> Option<String> {
        let Totals { passed, failed, skipped, .. } = self.totals;
        if !self.complete && self.info.planned == 0 {
            Some("the run is incomplete: it stopped before its first test".into())
        } else if !self.complete {
            let (done, due) = (self.totals.tests(), self.due());
            Some(format!("the run is incomplete: it stopped after {done} of {due} tests"))
        } else if passed + failed > 0 {
            None
        } else if skipped > 0 {
            Some("no test ran: each was skipped".into())
        } else {
            Some("no test ran".into())
        }
    }
}

/// All that is known of a run without its tests. [`Summary`] was released with all its fields public
/// and can gain none, so what is new stands beside it, in the same JSON object.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunRecord {
    #[serde(flatten)]
    pub summary: Summary,
    /// What the user calls the design, if it is theirs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub design: Option<String>,
    /// Each function that skips left untested, and how many tests of it were skipped.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub untested: BTreeMap<String, u64>,
    /// How many tests failed first on each rule.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub causes: BTreeMap<String, u64>,
    #[serde(default, skip_serializing_if = "Waivers::is_empty")]
    pub waived: Waivers,
}

impl RunRecord {
    /// A run before its first test.
    pub fn new(info: RunInfo) -> Self {
        Summary { info, ..Summary::default() }.into()
    }

    /// The same run before its first test, as `info` describes it: what was given, and no sums.
    pub(crate) fn restarted(&self, info: RunInfo) -> Self {
        Self {
            design: self.design.clone(),
            waived: self.waived.rules().collect(),
            ..Self::new(info)
        }
    }

    pub(crate) fn add(&mut self, test: &TestRecord) {
        self.summary.totals.add(test);
        if let Some(cause) = crate::wording::cause(test).filter(|_| test.status == Status::Fail) {
            *self.causes.entry(cause.rule.clone()).or_default() += 1;
        }
        self.waived.add(&test.waived);
        for function in &test.untested {
            *self.untested.entry(function.clone()).or_default() += 1;
        }
    }

    /// What every report says of the whole run, a sentence each.
    pub(crate) fn remarks(&self) -> Vec<String> {
        let untested = self
            .untested
            .iter()
            .map(|(function, &tests)| format!("{function} ({})", crate::counted(tests, "test")));
        let untested = untested.collect::<Vec<_>>().join("; ");
        let untested = (!untested.is_empty()).then(|| format!("Skips left untested: {untested}."));
        self.info.notes.iter().cloned().chain(untested).chain(self.waived.remarks()).collect()
    }
}

impl From<Summary> for RunRecord {
    fn from(summary: Summary) -> Self {
        Self { summary, ..Self::default() }
    }
}

impl std::ops::Deref for RunRecord {
    type Target = Summary;

    fn deref(&self) -> &Summary {
        &self.summary
    }
}
