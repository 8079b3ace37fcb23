//! `ruim merge`.

use crate::Verdict;
use crate::campaign::MOST_RERUNS;
use crate::outputs::{self, CoverageOptions, CoverageOutputArgs, OutputArgs};
use anyhow::ensure;
use ruim::cache::Cache;
use ruim::design::built_in_rtl;
use ruim_report::merge::{self, Merged};
use ruim_results::Status;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    ruim run --shard 1/2 --json 1.json\n  \
    ruim run --shard 2/2 --json 2.json\n  \
    ruim merge 1.json 2.json --html report.html")]
pub struct Args {
    /// The JSON of every shard of one `run`, `random` or `coverage`, in any order
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    outputs: OutputArgs,
    #[command(flatten, next_help_heading = "For coverage")]
    coverage: CoverageOptions,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let merged =
        merge::merge(&args.files).or_else(|error| withdraw(&args).and(Err(error.into())))?;
    match merged {
        Merged::Run(mut run) => {
            ensure!(
                args.coverage == CoverageOptions::default(),
                "--lcov, --annotate and --require need the JSON of `ruim coverage`"
            );
            let mut reports = args.outputs.open(run.plan(), &args.files)?;
            // The first failures of a run are among the first of their shards, and so were run again.
            let mut reruns = 0..MOST_RERUNS;
            while let Some(mut test) = run.next_record()? {
                if test.status == Status::Fail
                    && run.info.target == "rtl"
                    && reruns.next().is_some()
                {
                    test.rerun_waves = ruim_campaign::rerun_on_disk(&test);
                }
                reports.add_record(&test)?;
            }
            outputs::verdict(&reports.finish(run.seconds, run.complete)?)
        }
        Merged::Coverage(coverage) => {
            ensure!(args.outputs.pcap.is_none(), "coverage holds no exchanges for --pcap");
            let outputs = CoverageOutputArgs { files: args.outputs.files, options: args.coverage };
            let built_in =
                outputs.options.lcov.as_ref().and_then(|_| built_in_rtl(&Cache::open().ok()?).ok());
            let folders: Vec<_> = built_in.into_iter().chain([".".into()]).collect();
            outputs.open(&args.files)?.write(&coverage, &folders)
        }
    }
}

/// A merge that fails must not leave an earlier one's verdict.
fn withdraw(args: &Args) -> anyhow::Result<()> {
    // In `ruim merge --json 1.json 2.json`, the name left out must not cost a shard.
    let json = args.outputs.files.json.iter().filter(|path| path.is_file());
    let shard = json.filter(|&path| merge::merge(std::slice::from_ref(path)).is_err());
    let kept: Vec<PathBuf> = args.files.iter().chain(shard).cloned().collect();
    outputs::withdraw(args.coverage.lcov.as_deref(), &kept)?;
    // The merge's own error tells more than a refused path would.
    let _ = args.outputs.withdraw(Default::default(), &kept);
    Ok(())
}
