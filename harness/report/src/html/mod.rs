//! A run as one self-contained page.

use crate::{Output, Report, Summary, wording};
use ruim_results::TestResult;
use std::io::{self, Write};

/// A page that lists each test and its findings.
pub struct Html {
    output: Output,
}

impl Html {
    pub fn new(output: Output) -> Self {
        Self { output }
    }
}

impl Report for Html {
    fn begin(&mut self, _: &Summary) -> io::Result<()> {
        writeln!(self.output, "<!doctype html><meta charset=utf-8><title>ruim</title><pre>")?;
        self.output.flush()
    }

    fn add(&mut self, test: &TestResult, _: &Summary) -> io::Result<()> {
        let text = format!("{:?} {}\n{}", test.status, test.name, wording::failure(test));
        self.output.write_all(text.replace('&', "&amp;").replace('<', "&lt;").as_bytes())
    }

    fn finish(&mut self, run: &Summary) -> io::Result<()> {
        writeln!(self.output, "{}</pre>", run.shortfall().unwrap_or_default())?;
        self.output.flush()
    }
}
