//! Reports of what a suite exercises.

mod source;

pub use source::{annotate, annotated_path, lcov, lcov_with_paths};

use crate::wording::{counted, grouped, printable};
use crate::{Junit, Output, Reports, Summary, Totals};
use ruim_results::{Coverage, Finding, GroupScore, Point, RunInfo, Status, TestResult};
use std::io::{self, Write};

/// How many holes of each group are listed on the console.
const HOLES_LISTED: usize = 15;

/// The run behind the counts.
pub fn summary(coverage: &Coverage) -> Summary {
    let Coverage { passed, failed, skipped, complete, .. } = *coverage;
    let totals = Totals { passed, failed, skipped, ..Totals::default() };
    Summary { info: coverage.run.clone(), totals, seconds: 0.0, complete }
}

/// The share of the unwaived points that were hit, rounded down so that a hole never reads 100.
pub fn percent(score: &GroupScore) -> f64 {
    (score.hit * 1000)
        .checked_div(score.hit + score.holes)
        .map_or(100.0, |tenths| tenths as f64 / 10.0)
}

/// The table of scores, then the holes.
pub fn console(output: &mut Output, coverage: &Coverage) -> io::Result<()> {
    let scores = coverage.scores();
    let width = scores.iter().map(|score| score.group.chars().count()).fold(5, usize::max).min(60);
    let row = |group: &str, [points, hit, waived, holes]: [&str; 4], covered: &str| {
        printable(&format!(
            "{group:width$} {points:>8} {hit:>8} {waived:>7} {holes:>7} {covered:>8}"
        ))
    };
    writeln!(output, "{}", row("group", ["points", "hit", "waived", "holes"], "covered"))?;
    for score in &scores {
        let counts = [score.points, score.hit, score.waived, score.holes].map(grouped);
        let covered = format!("{:.1}%", percent(score));
        writeln!(output, "{}", row(&score.group, counts.each_ref().map(String::as_str), &covered))?;
    }
    for score in scores.iter().filter(|score| score.holes > 0) {
        writeln!(output, "\nholes in {}:", printable(&score.group))?;
        for hole in holes(coverage, score).take(HOLES_LISTED) {
            writeln!(output, "  {}", printable(&title(hole)))?;
        }
        if let Some(more @ 1..) = score.holes.checked_sub(HOLES_LISTED as u64) {
            writeln!(output, "  and {} more, which --json and --html list", grouped(more))?;
        }
    }
    writeln!(output)?;
    let stale = coverage.points.iter().filter(|point| point.count > 0 && point.waiver.is_some());
    for point in stale.take(HOLES_LISTED) {
        writeln!(output, "note: hit although waived: {}", printable(&title(point)))?;
    }
    for note in &coverage.run.notes {
        writeln!(output, "note: {}", printable(note))?;
    }
    let [passed, failed, skipped] =
        [coverage.passed, coverage.failed, coverage.skipped].map(grouped);
    let tests = counted(summary(coverage).totals.tests(), "test");
    writeln!(output, "from {tests}: {passed} passed, {failed} failed, {skipped} skipped")?;
    output.flush()
}

fn holes<'a>(coverage: &'a Coverage, score: &GroupScore) -> impl Iterator<Item = &'a Point> {
    coverage.points.iter().filter(|point| point.group == score.group && point.is_hole())
}

fn title(point: &Point) -> String {
    match (&point.file, point.line) {
        (Some(file), Some(line)) => format!("{file}:{line} {}", point.name),
        _ => point.name.clone(),
    }
}

/// The coverage with each group's score.
#[derive(serde::Serialize)]
pub(crate) struct Scored<'a> {
    groups: Vec<Score>,
    #[serde(flatten)]
    coverage: &'a Coverage,
}

#[derive(serde::Serialize)]
struct Score {
    percent: f64,
    #[serde(flatten)]
    counts: GroupScore,
}

impl<'a> Scored<'a> {
    pub fn new(coverage: &'a Coverage) -> Self {
        let scored = |counts| Score { percent: percent(&counts), counts };
        Self { groups: coverage.scores().into_iter().map(scored).collect(), coverage }
    }
}

pub fn json(output: &mut Output, coverage: &Coverage) -> io::Result<()> {
    serde_json::to_writer(&mut *output, &Scored::new(coverage))?;
    writeln!(output)?;
    output.flush()
}

/// A case for each group, which fails below `required` per cent, and one for the suite itself.
pub fn junit(output: Output, coverage: &Coverage, required: f64) -> io::Result<()> {
    let case = |name: &str, findings: Vec<Finding>| {
        let status = if findings.is_empty() { Status::Pass } else { Status::Fail };
        TestResult {
            name: name.into(),
            file: "coverage".into(),
            status,
            findings,
            ..Default::default()
        }
    };
    let failures = (coverage.failed > 0).then(|| counted(coverage.failed, "test") + " failed");
    let flaws = failures.into_iter().chain(summary(coverage).shortfall());
    let mut cases = vec![case("suite", flaws.map(|flaw| Finding::error("suite", flaw)).collect())];
    for score in coverage.scores() {
        let holes = holes(coverage, &score).filter(|_| percent(&score) < required);
        cases.push(case(
            &score.group,
            holes.map(|hole| Finding::error("hole", title(hole))).collect(),
        ));
    }
    let info = RunInfo { planned: cases.len() as u64, shard: None, ..coverage.run.clone() };
    let mut reports = Reports::new(info, vec![Box::new(Junit::new(output)?)])?;
    cases.into_iter().try_for_each(|case| reports.add(case))?;
    reports.finish(0.0, true).map(drop)
}
