//! `ruim random`.

use crate::Verdict;
use crate::campaign::CampaignArgs;
use crate::target::Opened;
use ruim::Simulation;
use ruim::design::Variant;
use ruim_campaign::{Campaign, RandomOptions, RandomTests, prepare_folder};
use ruim_random::Subject;
use ruim_reader::Risk;
use ruim_report::counted;
use std::io::Write;
use std::path::PathBuf;

const DEFAULT_FAILURES: &str = "ruim-failures";

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ruim random --count 1000 --seed 7\n  \
    ruim random --count 1000 --profile uicc --filter usim --save tests\n  \
    ruim random --count 100000 --rtl my-rtl --shard 3/8 --json shard3.json")]
pub struct Args {
    /// How many tests to make; --filter and --shard choose among them
    #[arg(long, value_name = "N", default_value_t = 100)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=1_000_000_000_000))]
    count: u64,
    /// Write each test into this folder, as a vector file
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
    /// Where a failure goes once it has been shrunk [default: ruim-failures]
    #[arg(long, value_name = "DIR")]
    failures: Option<PathBuf>,
    /// Report each failure as it is, without shrinking it
    #[arg(long, conflicts_with = "failures")]
    no_shrink: bool,
    #[command(flatten)]
    campaign: CampaignArgs,
}

pub fn run(
    Args { count, save, failures, no_shrink, campaign: args }: Args,
) -> anyhow::Result<Verdict> {
    args.withdraw_reports(&[])?;
    let selection = args.selection.selection();
    // These come before a build, which takes a while.
    selection.load_profile()?;
    [&save, &failures].into_iter().flatten().try_for_each(|folder| prepare_folder(folder))?;
    let target = args.target.open()?;
    let campaign = args.campaign(target.factory(), &selection);

    let mut options = RandomOptions::default();
    options.save = save;
    options.failures = (!no_shrink).then(|| failures.unwrap_or(DEFAULT_FAILURES.into()));
    if let Opened::Simulation(simulation) = &target {
        options.capabilities = simulation.dut().capabilities();
        let built_in = crate::design::DesignArgs::default().open()?;
        options.control = Some(Box::new(Simulation::new(built_in, Variant::Fast)?));
    }
    let tests = RandomTests::new(&campaign, subject(&args, &target, &campaign)?, count, options)?;
    let verdict = args.run(campaign, &tests)?;

    // A campaign whose commands are mostly refused tests little.
    let (commands, successes) = tests.commands();
    if commands > 0 && !args.outputs.takes_stdout() {
        let (sent, percent) = (counted(commands, "command"), 100 * successes / commands);
        writeln!(std::io::stdout(), "      {sent}: {percent}% succeeded")?;
    }
    Ok(verdict)
}

/// What the tests must suit.
fn subject(
    args: &CampaignArgs,
    target: &Opened,
    campaign: &Campaign<'_>,
) -> anyhow::Result<Subject> {
    let atr = || RandomTests::atr_of(campaign);
    Ok(match target {
        Opened::Model => Subject::Model,
        Opened::Reader(_) => {
            Subject::Reader { atr: atr()?, verify: args.target.reader.allows(Risk::Pin) }
        }
        Opened::Simulation(simulation) => Subject::of(simulation.dut().capabilities(), atr)?,
    })
}
