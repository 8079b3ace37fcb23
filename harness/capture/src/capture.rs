//! Opens a capture of any format and analyses it.

use crate::source::{self, Source};
use crate::survey::Plan;
use crate::transcript::{Item, Transcript};
use crate::{decode, pcap};
use ruim_iso7816::monitor::{Config, DataSender};
use ruim_results::Analysis;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

/// What the user knows better than the capture tells.
#[derive(Clone)]
pub struct Options {
    pub io: Option<String>,
    pub clk: Option<String>,
    pub rst: Option<String>,
    /// The card's clock frequency, for a capture without a usable CLK.
    pub clock_hz: Option<f64>,
    pub data_sender: DataSender,
}

impl Default for Options {
    fn default() -> Self {
        let data_sender = Config::default().data_sender;
        Self { io: None, clk: None, rst: None, clock_hz: None, data_sender }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum CaptureError {
    /// The capture cannot be read or understood.
    #[error("{}{}: {cause}", path.display(), line.map(|line| format!(":{line}")).unwrap_or_default())]
    Input { path: PathBuf, line: Option<u64>, cause: String },
    /// The receiver of the items failed.
    #[error(transparent)]
    Output(io::Error),
}

/// What is wrong with a capture, before it is known by its path.
#[derive(Debug)]
pub(crate) struct Flaw {
    pub line: Option<u64>,
    pub cause: String,
}

impl<E: std::fmt::Display> From<E> for Flaw {
    fn from(cause: E) -> Self {
        Self { line: None, cause: cause.to_string() }
    }
}

impl Flaw {
    fn in_file(self, path: &Path) -> CaptureError {
        CaptureError::Input { path: path.into(), line: self.line, cause: self.cause }
    }
}

enum Content {
    Waveform(Box<dyn Source>, Plan),
    Packets(File),
}

/// A capture whose format and contacts have been found.
pub struct Capture {
    path: PathBuf,
    options: Options,
    content: Content,
}

impl Capture {
    /// Tells the format by content, whatever the file is called.
    pub fn open(path: &Path, options: Options) -> Result<Self, CaptureError> {
        let content = read_content(path, &options).map_err(|flaw| flaw.in_file(path))?;
        Ok(Self { path: path.into(), options, content })
    }

    /// Decodes the whole capture, handing each item to `each` as it is found.
    pub fn analyze(
        self,
        each: &mut dyn FnMut(Item) -> io::Result<()>,
    ) -> Result<Analysis, CaptureError> {
        let mut transcript = Transcript::new(each);
        let outcome = match self.content {
            Content::Waveform(mut source, plan) => {
                decode::run(&mut *source, &plan, &self.options, &mut transcript)
            }
            Content::Packets(file) => pcap::read(file, &self.options, &mut transcript),
        };
        let analysis = transcript.finish().map_err(CaptureError::Output)?;
        outcome.map(|()| analysis).map_err(|flaw| flaw.in_file(&self.path))
    }
}

fn read_content(path: &Path, options: &Options) -> Result<Content, Flaw> {
    // Checked before opening, since opening a pipe would wait for a writer.
    if !path.metadata()?.is_file() {
        return Err("is not a regular file; a capture is read twice, so save it first".into());
    }
    let mut file = File::open(path)?;
    let mut head = Vec::new();
    file.by_ref().take(4096).read_to_end(&mut head)?;
    file.rewind()?;
    if pcap::is_pcap(&head) {
        return Ok(Content::Packets(file));
    }
    let mut source = source::open(file, &head)?;
    let plan = Plan::survey(&mut *source, options)?;
    Ok(Content::Waveform(source, plan))
}
