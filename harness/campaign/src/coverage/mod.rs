//! Adds up what a suite's tests exercise.

mod waivers;

pub use waivers::Waivers;

use crate::{Campaign, Suite, Tests};
use ruim_bench::{Aborted, Test};
use ruim_results::{Coverage, Point, Status, TestResult};
use std::ops::ControlFlow;

/// Adds to `total` the points that `measure` gives for each of this shard's tests. It is called on
/// any thread, with the test's seed. What a failing test reached does not count.
pub fn accumulate(
    campaign: &Campaign<'_>,
    suite: &Suite,
    total: &mut Coverage,
    measure: impl Fn(&Test, u64) -> anyhow::Result<(TestResult, Vec<Point>)> + Sync,
) -> anyhow::Result<()> {
    let work = |(_, test): (u64, anyhow::Result<Test>)| {
        test.and_then(|test| measure(&test, campaign.setup(&test).seed))
    };
    campaign.each(suite.planned(), suite.items(), work, |measured| {
        let (result, mut points) = match measured {
            Err(error) if error.is::<Aborted>() && campaign.is_stopped() => {
                return Ok(ControlFlow::Break(()));
            }
            measured => measured?,
        };
        match result.status {
            Status::Pass => total.passed += 1,
            Status::Skip => total.skipped += 1,
            Status::Fail => {
                total.failed += 1;
                let TestResult { name, file, .. } = result;
                campaign.progress.say(&format!("failed, and not counted: {name} ({file})"));
                points.iter_mut().for_each(|point| point.count = 0);
            }
        }
        total.add_points(points);
        Ok(ControlFlow::Continue(()))
    })?;
    let due = campaign.selection.own_count(suite.planned());
    total.complete = total.passed + total.failed + total.skipped == due;
    Ok(())
}
