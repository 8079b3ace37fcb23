//! The reports of a coverage run.

use super::{keep_apart, verdict};
use crate::Verdict;
use anyhow::Context;
use ruim_report::{Output, coverage};
use ruim_results::Coverage;
use std::path::PathBuf;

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

pub fn percentage(text: &str) -> Result<f64, &'static str> {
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
