//! The report options that `run`, `random`, `coverage` and `merge` share.

use crate::Verdict;
use anyhow::{Context, bail, ensure};
use ruim_report::{Console, Html, Json, Junit, Output, Report, Reports, Summary, coverage};
use ruim_results::{Coverage, Field, RunInfo};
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
            reports.push(Box::new(Html::new(Output::create(path)?, describe)));
        }
        ensure!(self.pcap.is_none(), "--pcap is not built yet");
        if !self.takes_stdout() {
            let transcript = self.verbose.then_some(describe as _);
            reports.push(Box::new(Console::new(Output::stdout(), colour(), transcript)));
        }
        Ok(Reports::new(info, reports)?)
    }
}

/// The report options of `coverage`.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reports (`-` is standard output)")]
pub struct CoverageOutputArgs {
    /// Write every point and its count as JSON
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    /// Write JUnit XML, a case for each group
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Write one self-contained web page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    #[command(flatten)]
    pub options: CoverageOptions,
}

#[derive(clap::Args, Clone, Debug, Default, PartialEq)]
pub struct CoverageOptions {
    /// Write the RTL's coverage as an lcov trace file
    #[arg(long, value_name = "FILE")]
    lcov: Option<PathBuf>,
    /// Write copies of the RTL with counts beside each line
    #[arg(long, value_name = "DIR")]
    annotate: Option<PathBuf>,
    /// Fail if less than this share of a group's unwaived points is hit
    #[arg(long, value_name = "PERCENT", value_parser = percentage)]
    require: Option<f64>,
}

fn percentage(text: &str) -> Result<f64, &'static str> {
    let number = text.trim().trim_end_matches('%').replace(',', ".").parse().ok();
    number.filter(|n| (0.0..=100.0).contains(n)).ok_or("expected a number from 0 to 100")
}

/// The open reports of a coverage run.
pub struct CoverageOutputs {
    /// JSON, JUnit, HTML and lcov.
    files: [Option<Output>; 4],
    console: bool,
    options: CoverageOptions,
}

impl CoverageOutputArgs {
    /// Opens every report, so that a path that cannot be written is found before the run.
    pub fn open(&self, inputs: &[PathBuf]) -> anyhow::Result<CoverageOutputs> {
        let paths = [&self.json, &self.junit, &self.html, &self.options.lcov].map(Option::as_deref);
        keep_apart(paths.into_iter().flatten(), inputs)?;
        if let Some(folder) = &self.options.annotate {
            std::fs::create_dir_all(folder)
                .with_context(|| format!("cannot write {}", folder.display()))?;
        }
        let [json, junit, html, lcov] = paths.map(|path| path.map(Output::create).transpose());
        let console = !paths.into_iter().flatten().any(Output::is_stdout);
        let files = [json?, junit?, html?, lcov?];
        Ok(CoverageOutputs { files, console, options: self.options.clone() })
    }
}

impl CoverageOutputs {
    pub fn write(self, coverage: &Coverage) -> anyhow::Result<Verdict> {
        let [json, junit, html, lcov] = self.files;
        let required = self.options.require.unwrap_or(0.0);
        json.map(|mut output| coverage::json(&mut output, coverage)).transpose()?;
        junit.map(|output| coverage::junit(output, coverage, required)).transpose()?;
        html.map(|mut output| ruim_report::coverage_page(&mut output, coverage)).transpose()?;
        lcov.map(|mut output| coverage::lcov(&mut output, coverage)).transpose()?;
        self.options.annotate.map(|folder| coverage::annotate(&folder, coverage)).transpose()?;
        if self.console {
            coverage::console(&mut Output::stdout(), coverage)?;
        }
        let enough = coverage.scores().iter().all(|score| coverage::percent(score) >= required);
        Ok(Verdict::held_if(verdict(&coverage::summary(coverage))? == Verdict::Held && enough))
    }
}

fn describe(command: &[u8], _: &[u8]) -> Field {
    Field::new(ruim_text::hex::spaced(&command[..command.len().min(2)]), "")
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
