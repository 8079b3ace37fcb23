//! sigrok's session files: a zip of metadata and raw samples.

mod samples;

use crate::error::InputError;
use crate::source::{Channel, Ending, Layout, Sink, Source, quantity};
use samples::Scanner;
use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read};
use zip::ZipArchive;

const MAX_METADATA: u64 = 1 << 20;
const MAX_SAMPLE_BYTES: usize = 8;
/// Deflate cannot pack more tightly than 1032 to 1, so beyond this members share their bytes.
const MAX_EXPANSION: u64 = 1100;

pub struct Archive {
    zip: ZipArchive<BufReader<File>>,
    layout: Layout,
    sample_bytes: usize,
    /// The members that hold samples, in order, up to any that is missing.
    chunks: Vec<String>,
    missing: Option<String>,
}

/// The keys of the first device in the metadata.
fn read_metadata(
    zip: &mut ZipArchive<impl Read + std::io::Seek>,
) -> Result<HashMap<String, String>, InputError> {
    let member = zip.by_name("metadata").map_err(|_| "is a zip archive, but no sigrok session: it has no metadata; export the capture as CSV or VCD")?;
    let mut bytes = Vec::new();
    if member.take(MAX_METADATA + 1).read_to_end(&mut bytes)? as u64 > MAX_METADATA {
        return Err(format!("its metadata is larger than the limit of {MAX_METADATA} bytes").into());
    }
    let mut keys = HashMap::new();
    for (key, value) in ruim_text::decode(&bytes).lines().filter_map(|line| line.split_once('=')) {
        keys.entry(key.trim().to_lowercase()).or_insert(value.trim().into());
    }
    Ok(keys)
}

impl Archive {
    pub fn open(file: File) -> Result<Self, InputError> {
        let packed = file.metadata()?.len();
        let mut zip = ZipArchive::new(BufReader::new(file))
            .map_err(|error| format!("is a damaged or unfinished zip archive: {error}"))?;
        if zip
            .decompressed_size()
            .is_some_and(|size| size > u128::from(packed) * u128::from(MAX_EXPANSION))
        {
            return Err(format!(
                "expands to more than {MAX_EXPANSION} times its size, which no real capture does"
            )
            .into());
        }
        let keys = read_metadata(&mut zip)?;
        let value = |key| keys.get(key).map_or("", String::as_str);
        let rate = quantity(value("samplerate"), "hz").ok_or(format!(
            "expected a samplerate in its metadata, found {:?}",
            value("samplerate")
        ))?;
        let sample_bytes = (value("unitsize").parse().ok())
            .filter(|size| (1..=MAX_SAMPLE_BYTES).contains(size))
            .ok_or(format!(
                "expected a unitsize of 1 to {MAX_SAMPLE_BYTES} in its metadata, found {:?}",
                value("unitsize")
            ))?;
        let channel = |signal| {
            let name = keys.get(&format!("probe{}", signal + 1))?.clone();
            Some(Channel { scope: "".into(), name, signal })
        };
        let channels = (0..8 * sample_bytes).filter_map(channel).collect();

        let stem = value("capturefile");
        let exists = |name: &String| zip.index_for_name(name).is_some();
        let mut chunks: Vec<String> =
            (1..).map(|number| format!("{stem}-{number}")).take_while(exists).collect();
        let next = format!("{stem}-{}", chunks.len() + 1);
        let is_later = |number| exists(&format!("{stem}-{number}"));
        let missing =
            (chunks.len() + 2..chunks.len() + 2 + zip.len()).any(is_later).then_some(next);
        chunks.extend(Some(stem.into()).filter(|name| chunks.is_empty() && exists(name)));
        if chunks.is_empty() {
            return Err(format!("has no logic samples: {stem}-1 is missing").into());
        }
        let layout =
            Layout { format: "sigrok", channels, tick: 1.0 / rate, origin: 0.0, is_sampled: true };
        Ok(Self { zip, layout, sample_bytes, chunks, missing })
    }
}

impl Source for Archive {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn scan(&mut self, sink: &mut dyn Sink) -> Result<Ending, InputError> {
        let mut scanner = Scanner::new(self.sample_bytes, sink);
        for name in &self.chunks {
            let damaged =
                |error: &dyn std::fmt::Display| format!("its member {name} is damaged: {error}");
            let member = self.zip.by_name(name).map_err(|error| damaged(&error))?;
            // One byte past the stated size, so that the end is reached and the checksum tested.
            let limit = member.size().saturating_add(1);
            if scanner.read(&mut member.take(limit)).map_err(|error| damaged(&error))?.is_break() {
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
