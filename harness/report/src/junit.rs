//! A run as JUnit XML: a suite for each vector file.

use crate::output::spool;
use crate::reports::through_records;
use crate::wording::{self, printable};
use crate::{Output, Report, RunRecord, Summary, Totals};
use ruim_results::{Status, TestRecord, TestResult};
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};

/// Counts come before their cases in this format, so the cases wait in a temporary file.
pub struct Junit {
    output: Output,
    cases: BufWriter<File>,
    suites: Vec<Suite>,
}

struct Suite {
    file: String,
    totals: Totals,
    /// The length of its cases in the temporary file.
    bytes: u64,
}

impl Junit {
    pub fn new(output: Output) -> io::Result<Self> {
        Ok(Self { output, cases: BufWriter::new(spool()?), suites: Vec::new() })
    }
}

impl Report for Junit {
    fn begin(&mut self, _: &Summary) -> io::Result<()> {
        writeln!(self.output, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        self.output.flush()
    }

    through_records!();

    fn add_record(&mut self, test: &TestRecord, _: &RunRecord) -> io::Result<()> {
        let case = case(test);
        self.cases.write_all(case.as_bytes())?;
        let mut suite =
            (self.suites.pop_if(|suite| suite.file == test.file)).unwrap_or_else(|| Suite {
                file: test.file.clone(),
                totals: Totals::default(),
                bytes: 0,
            });
        suite.totals.add(test);
        suite.bytes += case.len() as u64;
        self.suites.push(suite);
        Ok(())
    }

    fn finish_record(&mut self, run: &RunRecord) -> io::Result<()> {
        let output = &mut self.output;
        let shortfall = run.shortfall();
        let all = counts(&run.totals, shortfall.is_some().into());
        writeln!(output, r#"<testsuites name="ruim" {all} time="{:.3}">"#, run.seconds)?;
        self.cases.rewind()?;
        let properties = properties(run);
        for suite in &self.suites {
            let (name, counts) = (attribute(&suite.file), counts(&suite.totals, 0));
            write!(output, "  <testsuite name=\"{name}\" {counts}>\n{properties}")?;
            io::copy(&mut self.cases.get_ref().take(suite.bytes), output)?;
            writeln!(output, "  </testsuite>")?;
        }
        // A CI server that reads only this file must not take half a run for a pass.
        if let Some(shortfall) = shortfall {
            let (message, counts) = (attribute(&shortfall), counts(&Totals::default(), 1));
            write!(output, "  <testsuite name=\"ruim\" {counts}>\n{properties}")?;
            writeln!(output, r#"    <testcase name="whole-run" classname="ruim">"#)?;
            writeln!(output, r#"      <error type="incomplete" message="{message}"/>"#)?;
            writeln!(output, "    </testcase>\n  </testsuite>")?;
        }
        writeln!(output, "</testsuites>")?;
        output.flush()
    }
}

fn counts(totals: &Totals, errors: u64) -> String {
    let (tests, Totals { failed, skipped, .. }) = (totals.tests() + errors, totals);
    format!(r#"tests="{tests}" failures="{failed}" errors="{errors}" skipped="{skipped}""#)
}

fn properties(run: &RunRecord) -> String {
    let seed = run.info.seed.to_string();
    let (design, remarks) = (run.design.iter().map(|name| ("design", name)), run.remarks());
    let notes = design.chain(remarks.iter().map(|note| ("note", note)));
    let lines: String = ([("seed", &seed), ("target", &run.info.target)].into_iter().chain(notes))
        .map(|(name, value)| (name, attribute(value)))
        .map(|(name, value)| format!("      <property name=\"{name}\" value=\"{value}\"/>\n"))
        .collect();
    format!("    <properties>\n{lines}    </properties>\n")
}

fn case(test: &TestResult) -> String {
    let (name, file) = (attribute(&test.name), attribute(&test.file));
    // CI servers split a class name at its dots.
    let class = file.strip_suffix(".vec").unwrap_or(&file).replace('/', ".");
    let start = format!(r#"    <testcase name="{name}" classname="{class}" file="{file}""#);
    let details = || text(&wording::failure(test));
    let inside = match test.status {
        Status::Pass if test.findings.is_empty() => return format!("{start}/>\n"),
        Status::Pass => format!("<system-out>{}</system-out>", details()),
        Status::Skip => {
            let reason = attribute(test.reason.as_deref().unwrap_or_default());
            format!(r#"<skipped message="{reason}"/>"#)
        }
        Status::Fail => {
            let first = wording::cause(test);
            let rule = attribute(first.map_or("", |finding| &finding.rule));
            let message = attribute(first.map_or("", |finding| &finding.message));
            format!(r#"<failure type="{rule}" message="{message}">{}</failure>"#, details())
        }
    };
    format!("{start}>\n      {inside}\n    </testcase>\n")
}

fn text(raw: &str) -> String {
    printable(raw).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn attribute(raw: &str) -> String {
    text(raw).replace('"', "&quot;").replace('\n', "&#10;").replace('\t', "&#9;")
}
