//! Hands each result to every report.

use crate::{RunRecord, Summary};
use ruim_results::{RunInfo, TestRecord, TestResult};
use std::io;
use std::time::Instant;

/// One form of a run's report.
pub trait Report: Send {
    /// Writes and flushes something, so that a full disk is found before the run.
    fn begin(&mut self, run: &Summary) -> io::Result<()>;

    /// `run` already counts `test`.
    fn add(&mut self, test: &TestResult, run: &Summary) -> io::Result<()>;

    fn finish(&mut self, run: &Summary) -> io::Result<()>;

    /// What [`Reports`] calls in place of [`add`](Self::add), for a report that shows more.
    fn add_record(&mut self, test: &TestRecord, run: &RunRecord) -> io::Result<()> {
        self.add(test, run)
    }

    /// What [`Reports`] calls in place of [`finish`](Self::finish).
    fn finish_record(&mut self, run: &RunRecord) -> io::Result<()> {
        self.finish(run)
    }
}

/// `add` and `finish` for a report that is written for records.
macro_rules! through_records {
    () => {
        fn add(&mut self, test: &ruim_results::TestResult, run: &Summary) -> io::Result<()> {
            self.add_record(&test.clone().into(), &run.clone().into())
        }

        fn finish(&mut self, run: &Summary) -> io::Result<()> {
            self.finish_record(&run.clone().into())
        }
    };
}
pub(crate) use through_records;

/// The reports of one run. Dropped unfinished, they end as those of an incomplete run.
pub struct Reports {
    reports: Vec<Box<dyn Report>>,
    run: RunRecord,
    started: Instant,
}

impl Reports {
    pub fn new(info: RunInfo, reports: Vec<Box<dyn Report>>) -> io::Result<Self> {
        Self::start(RunRecord::new(info), reports)
    }

    /// Begins the reports of a run that has no test yet.
    pub fn start(run: RunRecord, mut reports: Vec<Box<dyn Report>>) -> io::Result<Self> {
        reports.iter_mut().try_for_each(|report| report.begin(&run))?;
        Ok(Self { reports, run, started: Instant::now() })
    }

    /// Takes the tests in the order of their `index`.
    pub fn add_record(&mut self, test: &TestRecord) -> io::Result<()> {
        self.run.add(test);
        self.run.summary.seconds = self.started.elapsed().as_secs_f64();
        self.each(|report, run| report.add_record(test, run))
    }

    /// As [`add_record`](Self::add_record).
    pub fn add(&mut self, test: TestResult) -> io::Result<()> {
        self.add_record(&test.into())
    }

    /// Adds a remark on the whole run, such as why it stopped.
    pub fn note(&mut self, note: impl Into<String>) {
        self.run.summary.info.notes.push(note.into());
    }

    /// Ends the reports. A run that lacks a planned test is incomplete, whatever `complete` says.
    pub fn finish_record(mut self, seconds: f64, complete: bool) -> io::Result<RunRecord> {
        let run = &mut self.run.summary;
        (run.seconds, run.complete) = (seconds, complete && run.totals.tests() == run.due());
        self.close()?;
        Ok(self.run.clone())
    }

    /// As [`finish_record`](Self::finish_record).
    pub fn finish(self, seconds: f64, complete: bool) -> io::Result<Summary> {
        self.finish_record(seconds, complete).map(|run| run.summary)
    }

    fn close(&mut self) -> io::Result<()> {
        let outcome = self.each(|report, run| report.finish_record(run));
        self.reports.clear();
        outcome
    }

    /// One report's failure does not keep a result from the others.
    fn each(
        &mut self,
        act: impl Fn(&mut dyn Report, &RunRecord) -> io::Result<()>,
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
