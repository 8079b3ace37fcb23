//! The reports of a coverage run.

use super::{ReportFiles, create, keep_apart, reopen_stale, takes_stdout, verdict};
use crate::Verdict;
use ruim_report::{Output, coverage};
use ruim_results::{Coverage, RunInfo};
use std::io;
use std::path::{Path, PathBuf};

/// The report options of `coverage`.
#[derive(clap::Args, Clone, Debug, Default)]
pub struct CoverageOutputArgs {
    #[command(flatten)]
    pub files: ReportFiles,
    #[command(flatten)]
    pub options: CoverageOptions,
}

#[derive(clap::Args, Clone, Debug, Default, PartialEq)]
pub struct CoverageOptions {
    /// Write the RTL's coverage as an lcov trace file
    #[arg(long, value_name = "FILE")]
    pub lcov: Option<PathBuf>,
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
    inputs: Vec<PathBuf>,
    options: CoverageOptions,
}

impl CoverageOutputArgs {
    fn paths(&self) -> [Option<&Path>; 4] {
        self.files.with(&self.options.lcov)
    }

    /// Turns the reports of an earlier run into those of one that stopped before its first test.
    pub fn withdraw(&self, inputs: &[PathBuf]) -> anyhow::Result<()> {
        let [json, junit, html, _] = reopen_stale(self.paths(), inputs)?;
        write_files([json, junit, html], &Coverage::new(RunInfo::default()), 0.0)?;
        keep_apart(self.paths().into_iter().flatten(), inputs)
    }

    pub fn open(&self, inputs: &[PathBuf]) -> anyhow::Result<CoverageOutputs> {
        self.options.annotate.as_deref().map(ruim_campaign::prepare_folder).transpose()?;
        let (mut files, console) = (create(self.paths(), inputs)?, !takes_stdout(self.paths()));
        let [_, _, html, _] = &mut files;
        html.as_mut().map(ruim_report::unfinished_page).transpose()?;
        Ok(CoverageOutputs { files, console, inputs: inputs.into(), options: self.options.clone() })
    }
}

impl CoverageOutputs {
    /// `folders` are those in which the sources may lie.
    pub fn write(self, coverage: &Coverage, folders: &[PathBuf]) -> anyhow::Result<Verdict> {
        let required = self.options.require.unwrap_or(0.0);
        let [json, junit, html, lcov] = self.files;
        write_files([json, junit, html], coverage, required)?;
        if let Some((mut output, path)) = lcov.zip(self.options.lcov.as_deref()) {
            let locate = |name: &str| locate_source(name, coverage, folders, path);
            coverage::lcov_with_paths(&mut output, coverage, locate)?;
        }
        if let Some(folder) = &self.options.annotate {
            for source in coverage.sources.keys() {
                keep_apart([coverage::annotated_path(folder, source).as_path()], &self.inputs)?;
            }
            coverage::annotate(folder, coverage)?;
        }
        if self.console {
            coverage::console(&mut Output::stdout(), coverage)?;
        }
        let enough = coverage.scores().iter().all(|score| coverage::percent(score) >= required);
        Ok(Verdict::held_if(verdict(&coverage::summary(coverage))? == Verdict::Held && enough))
    }
}

/// A file with the text that was measured: the source itself, or else a copy beside the lcov file.
fn locate_source(
    name: &str,
    coverage: &Coverage,
    folders: &[PathBuf],
    lcov: &Path,
) -> io::Result<PathBuf> {
    let text = coverage.sources.get(name).map_or("", String::as_str);
    let is_measured = |path: &PathBuf| {
        path.is_file() && ruim_text::read_text(path).is_ok_and(|found| found == text)
    };
    if let Some(path) = folders.iter().map(|folder| folder.join(name)).find(is_measured) {
        return path.canonicalize();
    }
    if !lcov.is_file() {
        return Ok(name.into());
    }
    let copies = format!("{}.src", lcov.display());
    let copy = coverage::annotated_path(Path::new(&copies), name).with_extension("");
    copy.parent().map(std::fs::create_dir_all).transpose()?;
    ruim_text::write_atomically(&copy, text.as_bytes()).map_err(io::Error::other)?;
    copy.canonicalize()
}

fn write_files(
    files: [Option<Output>; 3],
    coverage: &Coverage,
    required: f64,
) -> anyhow::Result<()> {
    let [json, junit, html] = files;
    json.map(|mut output| coverage::json(&mut output, coverage)).transpose()?;
    junit.map(|output| coverage::junit(output, coverage, required)).transpose()?;
    html.map(|mut output| ruim_report::coverage_page(&mut output, coverage)).transpose()?;
    Ok(())
}
