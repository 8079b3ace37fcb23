//! Runs tests and reports them. `run` and `random` differ only in where their tests come from.

use crate::outputs::{self, OutputArgs};
use crate::suite::Selection;
use crate::target::{Bench, Kind, TargetArgs};
use crate::{Verdict, interrupt, parallel};
use ruim_bench::{Aborted, Test};
use ruim_results::{RunInfo, Status, TestResult};
use std::io::Write;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

/// So many failures of a run are run again for their waves.
const MOST_RERUNS: usize = 5;

/// The options of `run` and `random`.
#[derive(clap::Args, Clone, Debug)]
pub struct CampaignArgs {
    #[command(flatten)]
    pub target: TargetArgs,
    #[command(flatten)]
    pub selection: Selection,
    #[command(flatten)]
    pub outputs: OutputArgs,
}

/// The tests of a run, all shards together.
pub struct Plan<'a> {
    pub count: u64,
    pub digest: &'a str,
    /// Files that no report may overwrite.
    pub inputs: &'a [PathBuf],
}

impl CampaignArgs {
    /// `ruim`, these words, and the options that decide a test's result, quoted for a shell.
    pub fn command_line(&self, words: &[&str]) -> String {
        let Selection { profile, seed, .. } = &self.selection;
        let mut options = self.target.words();
        if profile != Selection::DEFAULT_PROFILE {
            options.extend(["--profile".into(), profile.clone()]);
        }
        options.extend(["--seed".into(), seed.to_string()]);
        let all = ["ruim"]
            .into_iter()
            .chain(words.iter().copied())
            .chain(options.iter().map(String::as_str));
        shlex::Quoter::new().allow_nul(true).join(all).unwrap_or_default()
    }

    /// Runs this shard's `items`. `work` runs one, on any thread, and gives its test and its result.
    pub fn run<Item: Send>(
        &self,
        plan: Plan<'_>,
        items: impl Iterator<Item = (u64, Item)>,
        work: impl Fn(&Bench, Item) -> anyhow::Result<(Test, TestResult)> + Sync,
    ) -> anyhow::Result<Verdict> {
        let Selection { seed, shard, jobs, ref profile, .. } = self.selection;
        let bench = self.target.open(seed)?;
        // One card takes its tests in their order.
        let jobs = if self.target.target == Kind::Pcsc { Some(1) } else { jobs };
        let info = RunInfo {
            seed,
            target: self.target.name(),
            planned: plan.count,
            inputs: ruim::cache::digest([plan.digest, &bench.digest()?]),
            shard,
            notes: bench.notes(),
        };
        let inputs: Vec<PathBuf> = plan
            .inputs
            .iter()
            .cloned()
            .chain([profile.into()])
            .chain(self.target.design.dut.clone())
            .chain(bench.inputs())
            .collect();
        let mut reports = self.outputs.open(info, &inputs)?;

        interrupt::catch();
        let (started, bar) =
            (Instant::now(), parallel::progress(self.selection.own_count(plan.count), "tests"));
        let (mut complete, mut reruns) =
            (true, if self.outputs.takes_stdout() { 0 } else { MOST_RERUNS });
        let items = items.take_while(|_| !interrupt::is_requested());
        let run = |(index, item)| {
            work(&bench, item).map(|(test, result)| (test, TestResult { index, ..result }))
        };
        parallel::in_order(parallel::jobs(jobs), items, run, |done| {
            let (test, mut result) = match done.map_err(anyhow::Error::downcast::<Aborted>) {
                Ok(done) => done,
                Err(Err(error)) => return Err(error),
                Err(Ok(Aborted(reason))) => {
                    let _ = writeln!(std::io::stderr(), "error: {reason}");
                    reports.note(&reason);
                    complete = false;
                    return Ok(ControlFlow::Break(()));
                }
            };
            if result.status == Status::Fail && reruns > 0 {
                reruns -= 1;
                result.rerun_waves = bar
                    .suspend(|| bench.rerun_with_waves(&test, &result))
                    .unwrap_or_else(|error| {
                        let _ = writeln!(
                            std::io::stderr(),
                            "warning: no waveform for {}: {error:#}",
                            test.name
                        );
                        None
                    });
            }
            // Only failures and the ends of files print, and redrawing for each test would be slow.
            let prints = result.status == Status::Fail
                || self.outputs.verbose
                || result.file != bar.prefix();
            bar.set_prefix(result.file.clone());
            if prints {
                bar.suspend(|| reports.add(result))?
            } else {
                reports.add(result)?
            }
            bar.inc(1);
            Ok(ControlFlow::Continue(()))
        })?;
        bar.finish_and_clear();
        outputs::verdict(&reports.finish(started.elapsed().as_secs_f64(), complete)?)
    }
}
