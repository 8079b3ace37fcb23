//! `ruim margin`.

use crate::design::DesignArgs;
use crate::outputs::{keep_apart, withdraw};
use crate::progress::Bar;
use crate::{Verdict, interrupt};
use ruim::Simulation;
use ruim::design::Variant;
use ruim_campaign::margin::{MarginSearch, Quantity, Rates, Requirement};
use ruim_campaign::{Campaign, Selection, Suite, TargetFactory, Tests};
use ruim_iso7816::Rate;
use ruim_report::{Output, margin};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ruim margin\n  \
    ruim margin --vary rate,jitter --rates all --html shmoo.html\n  \
    ruim margin my.vec --dut my_card.toml --require rate=2")]
pub struct Args {
    /// The commands to send under stress [default: two harmless ones]
    vector: Option<PathBuf>,
    /// rate, jitter, glitch, gap, error-start or error-length [default: those required, or all]
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    vary: Vec<Quantity>,
    /// `all` that the design offers, or a list such as 372/1,512/32 [default: the vector's]
    #[arg(long, value_name = "all|F/D", value_parser = rates)]
    rates: Option<Rates>,
    /// Fail unless the design bears this: `rate` for the standard's limits, rate=2 or rate=-2..3
    #[arg(long, value_name = "WHAT[=VALUE]", value_delimiter = ',')]
    require: Vec<Requirement>,
    /// Values tried across each range before bisection [default: 129, or 21 at over four rates]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..))]
    points: Option<u16>,
    #[command(flatten)]
    design: DesignArgs,
    /// Do not compare with the reference card; `=>` values and the status words still count
    #[arg(long)]
    no_reference: bool,
    /// The card: a built-in profile's name, or a profile or card image
    #[arg(long, value_name = "NAME|FILE", default_value = Selection::DEFAULT_PROFILE)]
    profile: String,
    /// Decides the registers' values before reset, and which edges jitter makes early
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// How many margins are measured at once [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Write the margins and every trial as JSON; for any file, `-` is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write a self-contained page of shmoo plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

fn rates(text: &str) -> Result<Rates, String> {
    let rate = |pair: &str| {
        let numbers = pair.split_once('/');
        let rate =
            numbers.and_then(|(f, d)| Rate::new(f.trim().parse().ok()?, d.trim().parse().ok()?));
        rate.ok_or(format!("expected `all`, or F/D with values of the standard, found `{pair}`"))
    };
    match text.eq_ignore_ascii_case("all") {
        true => Ok(Rates::All),
        false => text.split(',').map(rate).collect::<Result<_, _>>().map(Rates::These),
    }
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let outputs = || args.json.iter().chain(&args.html).map(PathBuf::as_path);
    withdraw(outputs(), args.vector.as_slice())?;
    let mut selection = Selection::default();
    (selection.profile, selection.seed, selection.jobs) = (args.profile, args.seed, args.jobs);
    let design = args.design.open()?;
    let capabilities = design.capabilities();
    let suite = match args.vector.as_slice() {
        [] => Suite::built_in(vec![MarginSearch::own_vector(capabilities)], &selection)?,
        named => Suite::read(named, &selection)?,
    };
    let tests: Vec<_> = suite.items().map(|(_, test)| test).collect::<Result<_, _>>()?;
    let simulation = Simulation::new(design, Variant::Fast)?;
    keep_apart(outputs(), &simulation.inputs())?;
    let create = |path: &Option<PathBuf>| path.as_deref().map(Output::create).transpose();
    let (json, html) = (create(&args.json)?, create(&args.html)?);

    let bar = Bar::new(true);
    let mut campaign = Campaign::new(&simulation, &selection);
    campaign.runner.reference &= !args.no_reference;
    (campaign.progress, campaign.stop) = (&bar, interrupt::flag());
    let mut search = MarginSearch::default();
    (search.quantities, search.requirements) = (args.vary, args.require);
    (search.rates, search.points) = (args.rates.unwrap_or_default(), args.points.map(usize::from));
    interrupt::catch();
    let found = search.run(&campaign, capabilities, &tests)?;

    let design = args.design.dut.as_ref().or(args.design.rtl.as_ref());
    let design = design.map_or("the built-in RTL".into(), |path| path.display().to_string());
    json.map(|mut output| margin::json(&mut output, &found)).transpose()?;
    html.map(|mut output| margin::page(&mut output, &design, &found)).transpose()?;
    if !outputs().any(Output::is_stdout) {
        margin::table(&mut Output::stdout(), &found)?;
    }
    Ok(Verdict::held_if(found.margins.iter().all(|margin| margin.is_enough())))
}
