//! `ruim run`.

use crate::Verdict;
use crate::campaign::{CampaignArgs, Plan};
use crate::suite::Suite;
use ruim_results::Status;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ruim run\n  \
    ruim run my-vectors/ --junit report.xml\n  \
    ruim run --filter run-cave --waves waves")]
pub struct Args {
    /// Vector files, or folders of them
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    campaign: CampaignArgs,
}

pub fn run(Args { paths, campaign }: Args) -> anyhow::Result<Verdict> {
    let suite = Suite::load(&paths, &campaign.selection)?;
    let plan = Plan { count: suite.planned, digest: &suite.digest, inputs: &suite.paths };
    campaign.run(plan, suite.tests(), |bench, test| {
        let test = test?;
        let mut result = bench.run(&test)?.result;
        if result.status == Status::Fail {
            let joined = format!("--filter={}", test.name);
            let filter: &[&str] =
                if test.name.starts_with('-') { &[&joined] } else { &["--filter", &test.name] };
            let file: &[&str] = if paths.is_empty() { &[] } else { &[&test.file] };
            result.repeat = Some(campaign.command_line(&[&["run"], file, filter].concat()));
        }
        Ok((test, result))
    })
}
