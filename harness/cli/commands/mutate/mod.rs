//! `ruim mutate`.

mod hunt;
mod score;

use crate::Verdict;
use crate::design::DesignArgs;
use crate::outputs::{keep_apart, percentage, withdraw};
use crate::selection::SelectionArgs;
use anyhow::{bail, ensure};
use hunt::Hunt;
use ruim::cache::Cache;
use ruim::design;
use ruim::mutants::Netlist;
use ruim_campaign::parallel;
use ruim_report::Output;
use score::Score;
use std::io::Write;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(mut_arg("shard", |shard| shard.hide(true)), after_help = "Examples:\n  \
    ruim mutate --require 98\n  \
    ruim mutate my-vectors/ --rtl my-rtl --count 100 --json mutants.json")]
pub struct Args {
    /// Vector files, or folders of them [default: the built-in suite]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A changed copy of the RTL, in place of the built-in one
    #[arg(long, value_name = "DIR")]
    rtl: Option<PathBuf>,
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
    /// Write every mutant's fate as JSON; `-` is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    #[command(flatten)]
    selection: SelectionArgs,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let SelectionArgs { seed, jobs, shard, .. } = args.selection;
    ensure!(
        shard.is_none(),
        "a mutant needs the whole suite; give each machine its own --seed, not --shard"
    );
    withdraw(args.json.as_deref(), &args.paths)?;
    let suite = args.selection.suite(&args.paths)?;

    let cache = Cache::open()?;
    let folder = args.rtl.clone().map_or_else(|| design::built_in_rtl(&cache), Ok)?.canonicalize();
    let design = DesignArgs { rtl: args.rtl, ..DesignArgs::default() }.open()?;
    keep_apart(args.json.as_deref(), &design.inputs())?;
    let json = args.json.as_deref().map(Output::create).transpose()?;
    let (folder, jobs) = (folder?, parallel::jobs(jobs));
    let files = design::rtl_files(&folder)?;
    let netlist = Netlist::read(&cache, &folder, &files)?;

    let mut mutants = netlist.draw(args.count, seed)?;
    if let Some(id) = args.only.iter().find(|&&id| mutants.iter().all(|mutant| mutant.id != id)) {
        bail!("--only names mutant {id}, and those drawn are 1 to {}", mutants.len());
    }
    mutants.retain(|mutant| args.only.is_empty() || args.only.contains(&mutant.id));

    let hunt = match Hunt::prepare(&design, &suite, seed, jobs)? {
        Ok(hunt) => hunt,
        Err(failure) => {
            writeln!(
                std::io::stderr(),
                "{} ({}) fails with no bug planted, so a kill would mean nothing",
                failure.name,
                failure.file
            )?;
            return Ok(Verdict::Failed);
        }
    };
    let fates = hunt.run(&cache, &netlist, &mutants, args.proof_seconds)?;

    let names: Vec<String> = files
        .iter()
        .map(|file| file.strip_prefix(&folder).unwrap_or(file).display().to_string())
        .collect();
    let score = Score::new(seed, &mutants, fates, &names);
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
