//! The report options that `run`, `random`, `coverage` and `merge` share.

mod coverage;
mod pcap;
mod protect;

pub use coverage::{CoverageOptions, CoverageOutputArgs, percentage};
pub use protect::{begins_with, keep_apart, keep_apart_renewing, withdraw};

use crate::Verdict;
use anyhow::bail;
use ruim_report::{Console, Html, Json, Junit, Output, Report, Reports, RunRecord, Summary};
use ruim_results::{Exchange, Field, RunInfo};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

/// The reports that tests and coverage both have.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reports (`-` is standard output)")]
pub struct ReportFiles {
    /// Write every result as JSON
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    /// Write JUnit XML, for a CI server
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Write one self-contained web page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
}

impl ReportFiles {
    /// JSON, JUnit, HTML and one more, where each is wanted.
    fn with<'a>(&'a self, fourth: &'a Option<PathBuf>) -> [Option<&'a Path>; 4] {
        [&self.json, &self.junit, &self.html, fourth].map(Option::as_deref)
    }
}

/// Opens every report, so that a path that cannot be written is found before the run.
fn create(paths: [Option<&Path>; 4], inputs: &[PathBuf]) -> anyhow::Result<[Option<Output>; 4]> {
    keep_apart(paths.into_iter().flatten(), inputs)?;
    let [first, second, third, fourth] = paths.map(|path| path.map(Output::create).transpose());
    Ok([first?, second?, third?, fourth?])
}

/// Empties those of `paths` that hold an earlier report, and opens them to say that they are void.
fn reopen_stale(
    paths: [Option<&Path>; 4],
    inputs: &[PathBuf],
) -> anyhow::Result<[Option<Output>; 4]> {
    let stale = withdraw(paths.into_iter().flatten(), inputs)?;
    create(paths.map(|path| path.filter(|path| stale.contains(path))), inputs)
}

fn takes_stdout(paths: [Option<&Path>; 4]) -> bool {
    paths.into_iter().flatten().any(Output::is_stdout)
}

/// The report options of `run`, `random` and `merge`.
#[derive(clap::Args, Clone, Debug, Default)]
pub struct OutputArgs {
    #[command(flatten)]
    pub files: ReportFiles,
    /// Write the exchanges as GSMTAP packets, for Wireshark
    #[arg(long, value_name = "FILE")]
    pub pcap: Option<PathBuf>,
    /// List every test with its exchanges
    #[arg(long, short)]
    pub verbose: bool,
}

impl OutputArgs {
    fn paths(&self) -> [Option<&Path>; 4] {
        self.files.with(&self.pcap)
    }

    /// Whether a report takes standard output, so that nothing else may be printed there.
    pub fn takes_stdout(&self) -> bool {
        takes_stdout(self.paths())
    }

    /// Turns the reports of an earlier run into those of one that stopped before its first test.
    pub fn withdraw(&self, info: RunInfo, inputs: &[PathBuf]) -> anyhow::Result<()> {
        Reports::new(info, reports(reopen_stale(self.paths(), inputs)?)?)?.finish(0.0, false)?;
        keep_apart(self.paths().into_iter().flatten(), inputs)
    }

    pub fn open(&self, plan: RunRecord, inputs: &[PathBuf]) -> anyhow::Result<Reports> {
        let mut reports = reports(create(self.paths(), inputs)?)?;
        if !self.takes_stdout() {
            let transcript = self.verbose.then_some(describe as _);
            reports.push(Box::new(Console::new(Output::stdout(), colour(), transcript)));
        }
        Ok(Reports::start(plan, reports)?)
    }
}

fn reports([json, junit, html, pcap]: [Option<Output>; 4]) -> anyhow::Result<Vec<Box<dyn Report>>> {
    let explain = |atr: &[u8]| ruim_capture::explain_atr(atr, None);
    let reports: [Option<Box<dyn Report>>; 4] = [
        json.map(|output| Box::new(Json::new(output)) as _),
        junit.map(Junit::new).transpose()?.map(|junit| Box::new(junit) as _),
        html.map(|output| Box::new(Html::new(output, describe, explain)) as _),
        pcap.map(|output| Box::new(pcap::Pcap(output)) as _),
    ];
    Ok(reports.into_iter().flatten().collect())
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

/// A run that stopped early or ran no test could not do its job.
pub fn verdict(run: &Summary) -> anyhow::Result<Verdict> {
    match run.shortfall() {
        Some(shortfall) => bail!(shortfall),
        None => Ok(Verdict::held_if(run.totals.failed == 0)),
    }
}
