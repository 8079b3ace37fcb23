//! `ruim run`.

use crate::Verdict;
use crate::campaign::CampaignArgs;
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

pub fn run(Args { paths, campaign: args }: Args) -> anyhow::Result<Verdict> {
    args.withdraw_reports(&paths)?;
    let (suite, selection) =
        (args.selection.suite(&paths, &args.target.design)?, args.selection.selection());
    let target = args.target.open()?;
    args.run(args.campaign(target.factory(), &selection), &suite)
}
