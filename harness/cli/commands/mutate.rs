//! `ruim mutate`.

use crate::Verdict;
use crate::design::DesignArgs;
use crate::outputs::{keep_apart, percentage, withdraw};
use crate::progress::Bar;
use crate::selection::SelectionArgs;
use crate::suite::SuiteArgs;
use anyhow::ensure;
use ruim::Simulation;
use ruim::design::Variant;
use ruim::mutate::{FailsUnmutated, Mutation};
use ruim_campaign::{Campaign, Suite};
use ruim_report::Output;
use std::io::Write;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(mut_arg("shard", |shard| shard.hide(true)), after_help = "Examples:\n  \
    ruim mutate --require 98\n  \
    ruim mutate --dut my_card.toml --no-reference\n  \
    ruim mutate my-vectors/ --rtl my-rtl --count 100 --json mutants.json")]
pub struct Args {
    #[command(flatten)]
    vectors: SuiteArgs,
    #[command(flatten)]
    design: DesignArgs,
    /// Do not compare with the reference card; for a whole card, the default suite is then `link`
    #[arg(long)]
    no_reference: bool,
    /// How many mutants to draw; --seed decides which
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = clap::value_parser!(u16).range(1..))]
    count: u16,
    /// Only these of the mutants drawn, as in 17,204: to try a new vector on survivors
    #[arg(long, value_name = "IDS", value_delimiter = ',')]
    only: Vec<u16>,
    /// Processor time in which to prove that a surviving mutant changes nothing; 0 tries no proof
    #[arg(long, value_name = "N", default_value_t = 20)]
    proof_seconds: u32,
    /// Fail if less than this share of the mutants not proved equivalent is killed
    #[arg(long, value_name = "PERCENT", value_parser = percentage)]
    require: Option<f64>,
    /// Write every mutant's result as JSON; `-` is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    #[command(flatten)]
    selection: SelectionArgs,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    ensure!(
        args.selection.shard.is_none(),
        "a mutant needs the whole suite; give each machine its own --seed, not --shard"
    );
    withdraw(args.json.as_deref(), &args.vectors.paths)?;
    let (design, selection) = (args.design.open()?, args.selection.selection());
    let is_link = args.vectors.is_link_for(&design, args.no_reference);
    let files =
        (!is_link).then(|| args.selection.suite(&args.vectors.paths, &args.design)).transpose()?;

    let simulation = Simulation::new(design, Variant::Fast)?;
    let (design, mut campaign) = (simulation.dut(), Campaign::new(&simulation, &selection));
    let suite = files.map_or_else(|| Suite::link(&mut campaign), Ok)?;
    keep_apart(args.json.as_deref(), &design.inputs())?;
    let json = args.json.as_deref().map(Output::create).transpose()?;

    let bar = Bar::new(true);
    let mut mutation = Mutation::new(design, &selection);
    mutation.reference = campaign.runner.reference && !args.no_reference;
    (mutation.count, mutation.only) = (args.count, args.only);
    (mutation.proof_seconds, mutation.progress) = (args.proof_seconds, &bar);
    let score = match mutation.run(&suite) {
        Err(failure) if failure.is::<FailsUnmutated>() => {
            writeln!(std::io::stderr(), "{failure}")?;
            return Ok(Verdict::Failed);
        }
        score => score?,
    };
    if let Some(mut json) = json {
        serde_json::to_writer_pretty(&mut json, &score)?;
        writeln!(json)?;
        json.flush()?;
    }
    if !args.json.as_deref().is_some_and(Output::is_stdout) {
        crate::answer::write(Output::stdout(), score.to_string().as_bytes())?;
    }
    Ok(Verdict::held_if(score.percent >= args.require.unwrap_or(0.0)))
}
