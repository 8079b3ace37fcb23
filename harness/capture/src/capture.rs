//! Opens a capture of any format and analyses it.

use crate::decode;
use crate::error::{CaptureError, InputError};
use crate::formats::{self, pcap};
use crate::options::Options;
use crate::source::Source;
use crate::survey::Plan;
use crate::transcript::{Item, Transcript};
use ruim_results::Analysis;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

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
        let content = read_content(path, &options).map_err(|error| error.in_file(path))?;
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
        outcome.map(|()| analysis).map_err(|error| error.in_file(&self.path))
    }
}

fn read_content(path: &Path, options: &Options) -> Result<Content, InputError> {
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
    let mut source = formats::open(file, &head)?;
    let plan = Plan::survey(&mut *source, options)?;
    Ok(Content::Waveform(source, plan))
}
