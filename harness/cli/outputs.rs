//! The report options that `run`, `random`, `coverage` and `merge` share.

mod coverage;
mod pcap;

pub use coverage::{CoverageOptions, CoverageOutputArgs, percentage};

use crate::Verdict;
use anyhow::{bail, ensure};
use ruim_report::{Console, Html, Json, Junit, Output, Report, Reports, Summary};
use ruim_results::{Exchange, Field, RunInfo};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reports (`-` is standard output)")]
pub struct OutputArgs {
    /// Write every result as JSON
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    /// Write JUnit XML, for a CI server
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Write one self-contained web page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Write the exchanges as GSMTAP packets, for Wireshark
    #[arg(long, value_name = "FILE")]
    pub pcap: Option<PathBuf>,
    /// List every test with its exchanges
    #[arg(long, short)]
    pub verbose: bool,
}

impl OutputArgs {
    fn paths(&self) -> impl Iterator<Item = &Path> {
        [&self.json, &self.junit, &self.html, &self.pcap].into_iter().filter_map(Option::as_deref)
    }

    /// Whether a report takes standard output, so that nothing else may be printed there.
    pub fn takes_stdout(&self) -> bool {
        self.paths().any(Output::is_stdout)
    }

    /// Opens every report, so that a path that cannot be written is found before the run.
    pub fn open(&self, info: RunInfo, inputs: &[PathBuf]) -> anyhow::Result<Reports> {
        keep_apart(self.paths(), inputs)?;
        let mut reports: Vec<Box<dyn Report>> = Vec::new();
        if let Some(path) = &self.json {
            reports.push(Box::new(Json::new(Output::create(path)?)));
        }
        if let Some(path) = &self.junit {
            reports.push(Box::new(Junit::new(Output::create(path)?)?));
        }
        if let Some(path) = &self.html {
            reports.push(Box::new(Html::new(Output::create(path)?, describe, |atr| {
                ruim_capture::explain_atr(atr, None)
            })));
        }
        if let Some(path) = &self.pcap {
            reports.push(Box::new(pcap::Pcap(Output::create(path)?)));
        }
        if !self.takes_stdout() {
            let transcript = self.verbose.then_some(describe as _);
            reports.push(Box::new(Console::new(Output::stdout(), colour(), transcript)));
        }
        Ok(Reports::new(info, reports)?)
    }
}

/// Decodes each exchange in the light of those before it.
pub fn describe(exchanges: &[Exchange], edition: Option<&str>) -> Vec<Field> {
    let edition = ruim_card::Edition::ALL.into_iter().find(|known| Some(known.name()) == edition);
    let mut describer = edition.map(ruim_card::Describer::new).unwrap_or_default();
    exchanges.iter().map(|exchange| describer.next(&exchange.command, &exchange.response)).collect()
}

fn colour() -> bool {
    std::io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|no| no.is_empty())
}

/// Refuses two reports in one place, and a report that would overwrite an input.
pub fn keep_apart<'a>(
    outputs: impl IntoIterator<Item = &'a Path>,
    inputs: &[PathBuf],
) -> anyhow::Result<()> {
    let resolved = |path: &Path| {
        path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.into())
    };
    let mut taken = Vec::new();
    for output in outputs.into_iter().filter(|path| *path != Path::new("/dev/null")) {
        let (place, name) = (resolved(output), output.display());
        ensure!(!taken.contains(&place), "two reports cannot both go to `{name}`");
        let is_input = place.is_file() && inputs.iter().any(|input| resolved(input) == place);
        ensure!(!is_input, "{name} is an input, and a report would overwrite it");
        taken.push(place);
    }
    Ok(())
}

/// A run that stopped early or ran no test could not do its job.
pub fn verdict(run: &Summary) -> anyhow::Result<Verdict> {
    match run.shortfall() {
        Some(shortfall) => bail!(shortfall),
        None => Ok(Verdict::held_if(run.totals.failed == 0)),
    }
}
