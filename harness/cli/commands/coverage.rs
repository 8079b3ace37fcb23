//! `ruim coverage`.

use crate::design::DesignArgs;
use crate::outputs::CoverageOutputArgs;
use crate::progress::Bar;
use crate::selection::SelectionArgs;
use crate::suite::SuiteArgs;
use crate::{Verdict, interrupt};
use ruim::Simulation;
use ruim::cache::Cache;
use ruim::design::{Variant, built_in_rtl};
use ruim_campaign::coverage::Waivers;
use ruim_campaign::{Campaign, Suite};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ruim coverage --require 100\n  \
    ruim coverage my-vectors/ --rtl my-rtl --annotate annotated --lcov coverage.info")]
pub struct Args {
    #[command(flatten)]
    vectors: SuiteArgs,
    #[command(flatten)]
    design: DesignArgs,
    /// Do not compare with the reference card; for a whole card, the default suite is then `link`
    #[arg(long)]
    no_reference: bool,
    /// The points that cannot be reached, and why [default: the RTL's waivers.toml]
    #[arg(long, value_name = "FILE")]
    waivers: Option<PathBuf>,
    #[command(flatten)]
    selection: SelectionArgs,
    #[command(flatten)]
    outputs: CoverageOutputArgs,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    args.outputs.withdraw(&args.vectors.paths)?;
    let (design, selection) = (args.design.open()?, args.selection.selection());
    let is_link = args.vectors.is_link_for(&design, args.no_reference);
    let files =
        (!is_link).then(|| args.selection.suite(&args.vectors.paths, &args.design)).transpose()?;
    let rtl = args.design.rtl.clone().map_or_else(|| built_in_rtl(&Cache::open()?), Ok)?;
    let waivers = Waivers::load(args.waivers.as_deref(), &rtl)?;
    // Memory files are known to be inputs only once the design has been built.
    let simulation = Simulation::new(design, Variant::Coverage)?;
    let outputs = args.outputs.open(&simulation.dut().inputs())?;

    let bar = Bar::new(true);
    let mut campaign = Campaign::new(&simulation, &selection);
    (campaign.progress, campaign.stop) = (&bar, interrupt::catch());
    campaign.runner.reference &= !args.no_reference;
    let suite = files.map_or_else(|| Suite::link(&mut campaign), Ok)?;
    let home = args.design.dut.as_deref().and_then(Path::parent);
    let home = home.map_or_else(|| rtl.clone(), |folder| Path::new(".").join(folder));
    let folders = [home, rtl];
    let coverage =
        ruim::coverage::measure(simulation.dut(), &campaign, &suite, &waivers, &folders)?;
    outputs.write(&coverage, &folders)
}
