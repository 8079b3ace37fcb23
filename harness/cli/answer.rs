//! A short result, as text for a person and as JSON for a script.

use ruim_report::Output;
use serde_json::Value;
use std::io::Write;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct AnswerArgs {
    /// Write the result as JSON; `-` is standard output
    #[arg(long, value_name = "FILE", global = true)]
    json: Option<PathBuf>,
}

impl AnswerArgs {
    /// Writes `document`, a JSON object, where asked, and prints `text` unless that took its place.
    pub fn give(&self, inputs: &[PathBuf], text: &str, mut document: Value) -> anyhow::Result<()> {
        if let Some(path) = &self.json {
            crate::outputs::keep_apart([path.as_path()], inputs)?;
            document["format"] = ruim_results::FORMAT.into();
            write(Output::create(path)?, format!("{document:#}\n").as_bytes())?;
            if Output::is_stdout(path) {
                return Ok(());
            }
        }
        write(Output::stdout(), text.as_bytes())
    }
}

pub fn write(mut output: Output, bytes: &[u8]) -> anyhow::Result<()> {
    output.write_all(bytes)?;
    Ok(output.flush()?)
}
