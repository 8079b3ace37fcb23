//! Opens a capture of any format and analyses it.

use crate::analog::Digitiser;
use crate::decode;
use crate::entry::{Entry, Item};
use crate::error::{CaptureError, InputError};
use crate::formats::{self, Content, Reading};
use crate::options::{Options, Settings};
use crate::survey::Plan;
use crate::transcript::Transcript;
use ruim_results::{Analysis, AnalysisRecord};
use std::io;
use std::path::{Path, PathBuf};

enum Prepared {
    Waveform(Digitiser, Box<Plan>),
    Decoded(Reading),
}

/// A capture whose format and contacts have been found.
pub struct Capture {
    path: PathBuf,
    options: Options,
    settings: Settings,
    prepared: Prepared,
}

impl Capture {
    /// Tells the format by content, whatever the file is called. `path` may be the folder of a
    /// Saleae export.
    pub fn open(path: &Path, options: Options) -> Result<Self, CaptureError> {
        Self::open_with(path, options, Settings::default())
    }

    pub fn open_with(
        path: &Path,
        options: Options,
        settings: Settings,
    ) -> Result<Self, CaptureError> {
        let prepared = prepare(path, &options, &settings).map_err(|error| error.in_file(path))?;
        Ok(Self { path: path.into(), options, settings, prepared })
    }

    /// Decodes the whole capture, handing each item to `each` as it is found.
    pub fn analyze(
        self,
        each: &mut dyn FnMut(Item) -> io::Result<()>,
    ) -> Result<Analysis, CaptureError> {
        let mut items = |entry| if let Entry::Item(item) = entry { each(item) } else { Ok(()) };
        self.examine(&mut items).map(|record| record.analysis)
    }

    /// Like [`analyze`](Self::analyze), with all that is known of the capture.
    pub fn examine(
        self,
        each: &mut dyn FnMut(Entry) -> io::Result<()>,
    ) -> Result<AnalysisRecord, CaptureError> {
        let Self { path, options, settings, prepared } = self;
        let mut transcript = Transcript::new(each);
        let (outcome, waveform) = match prepared {
            Prepared::Waveform(mut source, plan) => (
                decode::run(&mut source, &plan, &options, &settings, &mut transcript),
                Some((source, plan)),
            ),
            Prepared::Decoded(read) => (read(&options, &mut transcript), None),
        };
        let mut record = transcript.finish().map_err(CaptureError::Output)?;
        let measured = outcome.and_then(|()| match waveform {
            Some((mut source, plan)) => source.report(&plan.contacts(), &mut record),
            None => Ok(()),
        });
        measured.map(|()| record).map_err(|error| error.in_file(&path))
    }
}

fn prepare(path: &Path, options: &Options, settings: &Settings) -> Result<Prepared, InputError> {
    Ok(match formats::open(path, options, settings)? {
        Content::Waveform(source) => {
            let mut source = Digitiser::new(source, settings.threshold_v)?;
            let plan = Plan::survey(&mut source, options, settings)?;
            Prepared::Waveform(source, Box::new(plan))
        }
        Content::Decoded(read) => Prepared::Decoded(read),
    })
}
