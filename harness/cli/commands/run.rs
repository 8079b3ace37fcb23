//! `ruim run`.

use crate::Verdict;
use crate::campaign::CampaignArgs;
use crate::suite::SuiteArgs;
use ruim_campaign::Suite;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ruim run\n  \
    ruim run my-vectors/ --junit report.xml\n  \
    ruim run --suite link --dut my_card.toml\n  \
    ruim run --filter run-cave --waves waves")]
pub struct Args {
    #[command(flatten)]
    vectors: SuiteArgs,
    #[command(flatten)]
    campaign: CampaignArgs,
}

pub fn run(Args { vectors, campaign: args }: Args) -> anyhow::Result<Verdict> {
    args.withdraw_reports(&vectors.paths)?;
    // Files are parsed before a build, which takes a while.
    let files = (!vectors.is_link())
        .then(|| args.selection.suite(&vectors.paths, &args.target.design))
        .transpose()?;
    let (target, selection) = (args.target.open()?, args.selection.selection());
    let mut campaign = args.campaign(target.factory(), &selection);
    let suite = files.map_or_else(|| Suite::link(&mut campaign), Ok)?;
    args.run(campaign, &suite)
}
