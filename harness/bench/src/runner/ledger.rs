//! Files each finding under its line, and sets off those that the vector expects.

use crate::checks::Check;
use crate::vector::{Expectation, Step};
use ruim_results::{Finding, Side, Waivers};

/// Past this many, a test's findings tell nothing new, and it stops.
const MOST_FINDINGS: usize = 50;

pub struct Ledger<'a> {
    /// Each line begun, with its first cycle.
    lines: Vec<(&'a Step, u64)>,
    /// Each expectation so far, with its line's index and whether it has been met.
    expectations: Vec<(usize, &'a Expectation, bool)>,
    findings: Vec<Finding>,
    errors: usize,
    pub waivers: Waivers,
    /// The side that the bench plays, if what it does wrong is only stimulus.
    excused: Option<Side>,
}

impl<'a> Ledger<'a> {
    pub fn new(waivers: Waivers, excused: Option<Side>) -> Self {
        Self {
            lines: Vec::new(),
            expectations: Vec::new(),
            findings: Vec::new(),
            errors: 0,
            waivers,
            excused,
        }
    }

    pub fn begin(&mut self, step: &'a Step, cycle: u64) {
        self.expectations
            .extend(step.expects.iter().map(|expectation| (self.lines.len(), expectation, false)));
        self.lines.push((step, cycle));
    }

    /// A finding belongs to the line during which its cycle fell, which can be an earlier one. Any
    /// line from there to the present one may expect it.
    pub fn file(&mut self, mut finding: Finding) {
        let begun = self
            .lines
            .partition_point(|(_, start)| finding.cycle.is_none_or(|cycle| *start <= cycle));
        let line = begun.saturating_sub(1);
        let mut expected = self.excused.is_some() && finding.culprit == self.excused;
        let first = self.expectations.partition_point(|(of, ..)| *of < line);
        for (_, expectation, met) in &mut self.expectations[first..] {
            if expectation.rule == finding.rule
                && expectation.culprit.is_none_or(|side| finding.culprit == Some(side))
            {
                (*met, expected) = (true, true);
            }
        }
        if !expected {
            self.waivers.apply(&mut finding);
        }
        // Warnings must not crowd out the error that follows them.
        let kept = if finding.is_error() { self.errors } else { self.findings.len() };
        if !expected && kept < MOST_FINDINGS {
            self.errors += usize::from(finding.is_error());
            finding.source = self.lines.get(line).map(|(step, _)| step.origin.source());
            self.findings.push(finding);
        }
    }

    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    pub fn has_failed(&self) -> bool {
        self.errors > 0
    }

    pub fn is_full(&self) -> bool {
        self.errors >= MOST_FINDINGS
    }

    /// Takes the findings as `close` does, and starts afresh.
    pub fn settle(&mut self) -> Vec<Finding> {
        let (findings, _) = self.close();
        self.lines.clear();
        self.expectations.clear();
        self.errors = 0;
        findings
    }

    /// The findings that were not expected, and how many expectations were checked.
    pub fn close(&mut self) -> (Vec<Finding>, u64) {
        self.expectations.retain(|(_, expectation, _)| expectation.is_required);
        for (line, expectation, _) in self.expectations.iter().filter(|(.., met)| !met) {
            let (step, _) = self.lines[*line];
            let missing =
                Check::ExpectedFinding.error(format!("this line raised no `{}`", expectation.rule));
            let mut missing = Finding {
                source: Some(step.origin.source()),
                cycle: Some(self.lines[*line].1),
                ..missing
            };
            self.waivers.apply(&mut missing);
            self.findings.push(missing);
        }
        (std::mem::take(&mut self.findings), self.expectations.len() as u64)
    }
}
