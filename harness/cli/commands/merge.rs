//! `ruim merge`.

use crate::Verdict;
use crate::outputs::{self, CoverageOptions, CoverageOutputArgs, OutputArgs};
use anyhow::ensure;
use ruim_report::merge::{self, Merged};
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
    match merge::merge(&args.files)? {
        Merged::Run(mut run) => {
            ensure!(
                args.coverage == CoverageOptions::default(),
                "--lcov, --annotate and --require need the JSON of `ruim coverage`"
            );
            let mut reports = args.outputs.open(run.info.clone(), &args.files)?;
            run.try_for_each(|test| reports.add(test?))?;
            outputs::verdict(&reports.finish(run.seconds, run.complete)?)
        }
        Merged::Coverage(coverage) => {
            let OutputArgs { json, junit, html, pcap, .. } = args.outputs;
            ensure!(pcap.is_none(), "coverage holds no exchanges for --pcap");
            let outputs = CoverageOutputArgs { json, junit, html, options: args.coverage };
            outputs.open(&args.files)?.write(&coverage)
        }
    }
}
