//! One module for each subcommand.

mod analyze;
mod atr;
mod card;
mod cave;
mod coverage;
mod dut;
mod export;
mod margin;
mod merge;
mod mutate;
mod random;
mod run;
mod serve;
mod slurm;

use crate::Verdict;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run vector files or folders; with none, the built-in suite
    Run(run::Args),
    /// Run constrained-random tests
    Random(random::Args),
    /// Find how much error of rate, jitter or timing a design bears
    Margin(margin::Args),
    /// Join the JSON of shards into one report
    Merge(merge::Args),
    /// Explain and check answers to reset
    Atr(atr::Args),
    /// Decode a capture and check its timing
    Analyze(analyze::Args),
    /// Calculate CAVE values: A-key check digits, SSD, signatures and keys
    Cave(cave::Args),
    /// Create, list, decode and edit profiles and card images
    Card(card::Args),
    /// Be a card in a PC/SC reader, through vpcd
    Serve(serve::Args),
    /// Measure what a suite exercises
    Coverage(coverage::Args),
    /// Measure how many planted bugs a suite finds
    Mutate(mutate::Args),
    /// Write a first design file from Verilog
    Dut(dut::Args),
    /// Run shards as a Slurm job array, then merge them
    Slurm(slurm::Args),
    /// Write out the built-in RTL, vectors and profiles, shell completions or man pages
    Export(export::Args),
}

impl Command {
    pub fn run(self) -> anyhow::Result<Verdict> {
        match self {
            Self::Run(args) => run::run(args),
            Self::Random(args) => random::run(args),
            Self::Margin(args) => margin::run(args),
            Self::Merge(args) => merge::run(args),
            Self::Atr(args) => atr::run(args),
            Self::Analyze(args) => analyze::run(args),
            Self::Cave(args) => cave::run(args),
            Self::Card(args) => card::run(args),
            Self::Serve(args) => serve::run(args),
            Self::Coverage(args) => coverage::run(args),
            Self::Mutate(args) => mutate::run(args),
            Self::Dut(args) => dut::run(args),
            Self::Slurm(args) => slurm::run(args),
            Self::Export(args) => export::run(args),
        }
    }
}
