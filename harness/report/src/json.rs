//! A run as JSON, a test a line.

use crate::reports::through_records;
use crate::{Output, Report, RunRecord, Summary};
use ruim_results::{FORMAT, TestRecord};
use std::io::{self, Write};

/// In a regular file the document is whole after each test, so even a killed run leaves its results.
pub struct Json {
    output: Output,
}

impl Json {
    pub fn new(output: Output) -> Self {
        Self { output }
    }
}

/// Closes the list of tests and gives the document's other fields.
fn ending(run: &impl serde::Serialize) -> io::Result<Vec<u8>> {
    let object = serde_json::to_vec(run)?;
    Ok([b"\n],\n", &object[1..], b"\n"].concat())
}

impl Report for Json {
    fn begin(&mut self, run: &Summary) -> io::Result<()> {
        write!(self.output, r#"{{"format":{FORMAT},"tests":["#)?;
        self.output.end_for_now(&ending(run)?)
    }

    through_records!();

    fn add_record(&mut self, test: &TestRecord, run: &RunRecord) -> io::Result<()> {
        self.output.write_all(if run.totals.tests() == 1 { b"\n" } else { b",\n" })?;
        serde_json::to_writer(&mut self.output, test)?;
        self.output.end_for_now(&ending(run)?)
    }

    fn finish_record(&mut self, run: &RunRecord) -> io::Result<()> {
        self.output.write_all(&ending(run)?)?;
        self.output.end()
    }
}
