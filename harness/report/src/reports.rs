//! Hands each result to every report.

use crate::Summary;
use ruim_results::{RunInfo, TestResult};
use std::io;
use std::time::Instant;

/// One form of a run's report.
pub trait Report: Send {
    /// Writes and flushes something, so that a full disk is found before the run.
    fn begin(&mut self, run: &Summary) -> io::Result<()>;

    /// `run` already counts `test`.
    fn add(&mut self, test: &TestResult, run: &Summary) -> io::Result<()>;

    fn finish(&mut self, run: &Summary) -> io::Result<()>;
}

/// The reports of one run. Dropped unfinished, they end as those of an incomplete run.
pub struct Reports {
    reports: Vec<Box<dyn Report>>,
    run: Summary,
    started: Instant,
}

impl Reports {
    pub fn new(info: RunInfo, mut reports: Vec<Box<dyn Report>>) -> io::Result<Self> {
        let run = Summary { info, ..Summary::default() };
        reports.iter_mut().try_for_each(|report| report.begin(&run))?;
        Ok(Self { reports, run, started: Instant::now() })
    }

    /// Takes the tests in the order of their `index`.
    pub fn add(&mut self, test: TestResult) -> io::Result<()> {
        self.run.totals.add(&test);
        self.run.seconds = self.started.elapsed().as_secs_f64();
        self.each(|report, run| report.add(&test, run))
    }

    /// Adds a remark on the whole run, such as why it stopped.
    pub fn note(&mut self, note: impl Into<String>) {
        self.run.info.notes.push(note.into());
    }

    /// Ends the reports. A run that lacks a planned test is incomplete, whatever `complete` says.
    pub fn finish(mut self, seconds: f64, complete: bool) -> io::Result<Summary> {
        self.run.seconds = seconds;
        self.run.complete = complete && self.run.totals.tests() == self.run.due();
        self.close()?;
        Ok(self.run.clone())
    }

    fn close(&mut self) -> io::Result<()> {
        let outcome = self.each(|report, run| report.finish(run));
        self.reports.clear();
        outcome
    }

    /// One report's failure does not keep a result from the others.
    fn each(
        &mut self,
        act: impl Fn(&mut dyn Report, &Summary) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut outcome = Ok(());
        for report in &mut self.reports {
            outcome = outcome.and(act(report.as_mut(), &self.run));
        }
        outcome
    }
}

impl Drop for Reports {
    fn drop(&mut self) {
        // The error that cut the run short is the one to tell.
        let _ = self.close();
    }
}
