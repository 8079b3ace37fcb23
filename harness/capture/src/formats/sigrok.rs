//! sigrok's session files: a zip of metadata and raw samples.

mod samples;

use super::archive::{Archive, damaged};
use super::streams::{MAX_CHANNELS, Streams, volts};
use super::{Input, Opened, waveform};
use crate::error::InputError;
use crate::quantity::{Unit, quantity};
use crate::source::{Channel, Ending, Kind, Layout, Sink, Source};
use samples::Scanner;
use std::collections::HashMap;
use std::io::{BufReader, Read};

const MAX_SAMPLE_BYTES: usize = 8;

/// The logic channels of a session.
struct Logic {
    archive: Archive,
    layout: Layout,
    sample_bytes: usize,
    /// The members that hold samples, in order, up to any that is missing.
    chunks: Vec<String>,
    missing: Option<String>,
}

pub fn open(input: &Input) -> Opened {
    let Some(mut archive) = Archive::with_member(input, "metadata")? else { return Ok(None) };
    let keys = archive.keys("metadata")?;
    let stated = keys.get("samplerate").map_or("", String::as_str);
    let hz = quantity(stated, Unit::Hertz).or(input.settings.sample_hz);
    let hz = hz.ok_or(format!("expected a samplerate in its metadata, found {stated:?}"))?;

    // Analogue channels are numbered on from the logic ones.
    let named = |number| Some((number, keys.get(&format!("analog{number}"))?));
    let analog: Vec<_> = (1..=2 * MAX_CHANNELS).filter_map(named).take(MAX_CHANNELS).collect();
    let is_io =
        |name: &String| input.options.io.as_ref().is_some_and(|io| io.eq_ignore_ascii_case(name));
    let wants_analog = !keys.contains_key("unitsize")
        || input.settings.threshold_v.is_some()
        || analog.iter().any(|(_, name)| is_io(name));
    if analog.is_empty() || !wants_analog {
        let mut logic = Logic::open(archive, &keys, hz)?;
        let note = "the analogue channels are not read; name one with --io to read them in place of the logic ones";
        logic.layout.notes.extend((!analog.is_empty()).then(|| note.into()));
        return waveform(logic);
    }
    let chunks_of =
        |(number, _): &_| archive.numbered(1, |chunk| format!("analog-1-{number}-{chunk}"));
    let chunks: Vec<_> = analog.iter().map(chunks_of).collect();
    let channels =
        (0..).zip(analog).map(|(signal, (_, name))| Channel::new(name, signal, Kind::Analog));
    let layout = Layout::sampled("sigrok", channels.collect(), hz);
    let open = move |signal: usize| Ok(volts(BufReader::new(archive.joined(&chunks[signal])?)));
    waveform(Streams { layout, open })
}

impl Logic {
    fn open(archive: Archive, keys: &HashMap<String, String>, hz: f64) -> Result<Self, InputError> {
        let value = |key| keys.get(key).map_or("", String::as_str);
        let sample_bytes = (value("unitsize").parse().ok())
            .filter(|size| (1..=MAX_SAMPLE_BYTES).contains(size))
            .ok_or(format!(
                "expected a unitsize of 1 to {MAX_SAMPLE_BYTES} in its metadata, found {:?}",
                value("unitsize")
            ))?;
        let channel = |signal| {
            Some(Channel::new(keys.get(&format!("probe{}", signal + 1))?, signal, Kind::Logic))
        };
        let channels = (0..8 * sample_bytes).filter_map(channel).collect();

        let stem = value("capturefile");
        let name = |number| format!("{stem}-{number}");
        let mut chunks = archive.numbered(1, name);
        let mut later = (chunks.len() + 2..).take(archive.zip.len());
        let missing =
            later.any(|number| archive.has(&name(number))).then(|| name(chunks.len() + 1));
        chunks.extend((chunks.is_empty() && archive.has(stem)).then(|| stem.into()));
        if chunks.is_empty() {
            return Err(format!("has no logic samples: {stem}-1 is missing").into());
        }
        let layout = Layout::sampled("sigrok", channels, hz);
        Ok(Self { archive, layout, sample_bytes, chunks, missing })
    }
}

impl Source for Logic {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn scan(&mut self, sink: &mut dyn Sink) -> Result<Ending, InputError> {
        let mut scanner = Scanner::new(self.sample_bytes, sink);
        for name in &self.chunks {
            let member = self.archive.zip.by_name(name).map_err(|error| damaged(name, error))?;
            // One byte past the stated size, so that the end is reached and the checksum tested.
            let limit = member.size().saturating_add(1);
            if scanner
                .read(&mut member.take(limit))
                .map_err(|error| damaged(name, error))?
                .is_break()
            {
                break;
            }
        }
        let cut = self
            .missing
            .as_ref()
            .map(|name| format!("the samples are cut off where the member {name} is missing"));
        Ok(Ending { time: scanner.time(), cut })
    }
}
