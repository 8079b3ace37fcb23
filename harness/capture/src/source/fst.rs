//! GTKWave's fast signal traces.

use super::{Ending, Hierarchy, Layout, Sink, Source, level};
use crate::capture::Flaw;
use fst_reader::{
    FstFilter, FstHierarchyEntry, FstReader, FstSignalHandle, FstSignalValue, ReadSignalsError,
};
use std::fs::File;
use std::io::BufReader;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub struct Dump {
    reader: FstReader<BufReader<File>>,
    layout: Layout,
}

fn damaged(cause: impl std::fmt::Display) -> Flaw {
    format!("is a damaged or unfinished FST file: {cause}").into()
}

/// The reader trusts its input, and panics on some damage.
fn guarded<T>(read: impl FnOnce() -> Result<T, Flaw>) -> Result<T, Flaw> {
    catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(damaged("its blocks contradict each other")))
}

impl Dump {
    pub fn open(file: File) -> Result<Self, Flaw> {
        guarded(|| {
            let mut reader = FstReader::open(BufReader::new(file)).map_err(damaged)?;
            let (mut hierarchy, mut outcome) = (Hierarchy::default(), Ok(()));
            let take = |entry| {
                let step = match entry {
                    FstHierarchyEntry::Scope { name, .. } => hierarchy.enter(&name),
                    FstHierarchyEntry::Var { name, length: 1, handle, .. } => {
                        hierarchy.declare(name, handle.get_index())
                    }
                    FstHierarchyEntry::UpScope => {
                        hierarchy.scopes.pop();
                        Ok(())
                    }
                    _ => Ok(()),
                };
                if outcome.is_ok() {
                    outcome = step;
                }
            };
            reader.read_hierarchy(take).map_err(damaged)?;
            outcome?;
            let tick = 10f64.powi(reader.get_header().timescale_exponent.into());
            let channels = hierarchy.channels;
            Ok(Self {
                reader,
                layout: Layout { format: "FST", channels, tick, origin: 0.0, is_sampled: false },
            })
        })
    }
}

impl Source for Dump {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn scan(&mut self, sink: &mut dyn Sink) -> Result<Ending, Flaw> {
        let watched = (0..self.layout.signals()).filter(|&signal| sink.watches(signal));
        let filter = FstFilter::filter_signals(watched.map(FstSignalHandle::from_index).collect());
        let mut latest = 0;
        let take = |time: u64, handle: FstSignalHandle, value: FstSignalValue| {
            latest = time.max(latest);
            let FstSignalValue::String(&[value]) = value else { return Ok(()) };
            let enough = level(value)
                .is_some_and(|high| sink.change(latest, handle.get_index(), high).is_break());
            if enough { Err(()) } else { Ok(()) }
        };
        guarded(|| match self.reader.read_signals(&filter, take) {
            Err(ReadSignalsError::ReadError(error)) => Err(damaged(error)),
            Ok(()) | Err(ReadSignalsError::CallbackError(())) => Ok(()),
        })?;
        Ok(Ending { time: self.reader.get_header().end_time.max(latest), cut: None })
    }
}
