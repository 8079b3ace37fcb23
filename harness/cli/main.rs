//! The `ruim` command: arguments and printing.

mod answer;
mod builtin;
mod campaign;
mod commands;
mod design;
mod interrupt;
mod outputs;
mod progress;
mod reader;
mod selection;
mod simulated;
mod suite;
mod target;
mod waive;

use anyhow::Context;
use clap::Parser;
use std::io::Write;
use std::process::ExitCode;

/// A co-simulation testbench for CDMA R-UIM smart-card hardware.
#[derive(Parser)]
#[command(
    name = "ruim",
    version,
    after_help = "Exit status: 0 all checks held, 1 a check failed, 2 the job could not be done.\n\n\
                  Example:\n  ruim run --filter run-cave"
)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

/// The outcome of a job that could be done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verdict {
    Held,
    Failed,
}

impl Verdict {
    fn held_if(all_checks_held: bool) -> Self {
        if all_checks_held { Self::Held } else { Self::Failed }
    }
}

fn run() -> anyhow::Result<Verdict> {
    match Cli::try_parse() {
        Ok(cli) => cli.command.run(),
        Err(usage) if usage.use_stderr() => usage.exit(),
        Err(help) => help.print().context("cannot write standard output").map(|()| Verdict::Held),
    }
}

fn main() -> ExitCode {
    interrupt::survive_file_size_limit();
    match run() {
        Ok(Verdict::Held) => ExitCode::SUCCESS,
        Ok(Verdict::Failed) => ExitCode::from(1),
        Err(error) => {
            // With standard error closed too, the status is all that can be told.
            let _ = writeln!(std::io::stderr(), "error: {error:#}");
            ExitCode::from(2)
        }
    }
}
