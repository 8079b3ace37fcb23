//! What a run adds up to.

use ruim_results::{Comparisons, RunInfo, Status, TestResult};
use serde::{Deserialize, Serialize};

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
        if !self.complete {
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
