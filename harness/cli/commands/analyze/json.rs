//! The JSON of `ruim analyze`, with the exchanges written as they are found.

use ruim_report::Output;
use ruim_results::{AnalysisRecord, Exchange, FORMAT};
use std::io::{self, Write};

pub struct Json {
    output: Output,
    separator: &'static str,
}

impl Json {
    pub fn new(mut output: Output) -> io::Result<Self> {
        write!(output, r#"{{"format":{FORMAT},"exchanges":["#)?;
        Ok(Self { output, separator: "" })
    }

    pub fn exchange(&mut self, exchange: &Exchange) -> io::Result<()> {
        writeln!(self.output, "{}", std::mem::replace(&mut self.separator, ","))?;
        self.output.write_all(&serde_json::to_vec(exchange)?)
    }

    pub fn finish(mut self, analysis: &AnalysisRecord) -> io::Result<()> {
        // The analysis is an object too, whose members join those above.
        let members = serde_json::to_string(analysis)?;
        writeln!(self.output, "\n],{}", members.strip_prefix('{').unwrap_or(&members))?;
        self.output.flush()
    }
}
