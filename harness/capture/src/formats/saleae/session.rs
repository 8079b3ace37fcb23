//! Logic 2's sessions (`.sal`): a zip of `meta.json`, and of each channel as runs of one level.
//!
//! Saleae does not publish this format, and changes it. So only the version that is known is read,
//! and the runs of every chunk must add up to its length.

use super::read_version_and_type;
use crate::formats::archive::{Archive, damaged};
use crate::formats::streams::{LittleEndian, MAX_CHANNELS, Stream, Streams, Value};
use crate::formats::{Input, Opened, waveform};
use crate::source::{Channel, Kind, Layout};
use std::io::{self, BufReader, Read};

const VERSION: u32 = 1;
const DIGITAL: u32 = 100;
/// A chunk's runs are held, since its first level comes after them.
const MAX_CHUNK: u64 = 16 << 20;
const INDEX_ENTRY: usize = 20;
const WAY_OUT: &str = "in Logic 2, use File > Export Data to save it as binary or CSV";

pub fn open(input: &Input) -> Opened {
    let Some(mut archive) = Archive::with_member(input, "meta.json")? else { return Ok(None) };
    let meta: serde_json::Value = serde_json::from_str(&archive.metadata("meta.json")?)
        .map_err(|error| damaged("meta.json", error))?;
    let rows = meta["data"]["rowsSettings"].as_array().map_or(&[][..], Vec::as_slice);
    let name_of = |number: usize| {
        let is_its = |row: &&serde_json::Value| {
            row["channel"]["type"] == "Digital" && row["channel"]["deviceChannel"] == number
        };
        let name = rows.iter().find(is_its).and_then(|row| row["name"].as_str());
        name.map_or(format!("Channel {number}"), String::from)
    };

    let (mut channels, mut members, mut hz) = (Vec::new(), Vec::new(), 0.0);
    for number in 0..MAX_CHANNELS {
        let member = [format!("digital-{number}.bin")];
        if archive.has(&member[0]) {
            let mut bytes = archive.joined(&member)?;
            let (version, kind) =
                read_version_and_type(&mut bytes).map_err(|error| damaged(&member[0], error))?;
            if (version, kind) != (VERSION, DIGITAL) {
                return Err(format!(
                    "is a Saleae session whose channels are of version {version} and type {kind}, and only \
                     version {VERSION} of type {DIGITAL} is read; {WAY_OUT}"
                ).into());
            }
            (hz, _) = read_header(&mut bytes).map_err(|error| damaged(&member[0], error))?;
            channels.push(Channel::new(name_of(number), channels.len(), Kind::Logic));
            members.push(member);
        }
    }
    if channels.is_empty() {
        return Err(format!("is a Saleae session without digital channels; {WAY_OUT}").into());
    }
    let version = meta["version"].to_string();
    let open = move |signal: usize| {
        let misfit = format!(
            "its member {} is damaged, or sessions of version {version} have another layout; {WAY_OUT}",
            members[signal][0]
        );
        Chunks::stream(BufReader::new(archive.joined(&members[signal])?), misfit)
    };
    waveform(Streams { layout: Layout::sampled("Saleae session", channels, hz), open })
}

/// The sample rate and the number of chunks, which follow the version and the type.
fn read_header(bytes: &mut impl Read) -> io::Result<(f64, u64)> {
    let (_, hz, _start) = (bytes.array::<1>()?, bytes.f64()?, bytes.array::<16>()?);
    // The two ends of a trimmed capture.
    for _ in 0..2 {
        if bytes.array()? == [1] {
            bytes.u64()?;
        }
    }
    if !(1.0..1e12).contains(&hz) {
        return Err(io::Error::other(format!("its sample rate is {hz}")));
    }
    Ok((hz, bytes.u64()?))
}

struct Chunks<R> {
    bytes: R,
    left: u64,
    /// The rest of the present chunk: its runs, their start, the first one's level, and its end.
    runs: std::vec::IntoIter<u8>,
    time: u64,
    level: bool,
    end: Option<u64>,
}

impl<R: Read + 'static> Chunks<R> {
    fn stream(mut bytes: R, misfit: String) -> io::Result<Stream> {
        let (_, (_, left)) = (read_version_and_type(&mut bytes)?, read_header(&mut bytes)?);
        let runs = Vec::new().into_iter();
        let mut chunks = Self { bytes, left, runs, time: 0, level: false, end: None };
        Ok(Box::new(move || chunks.next()?.ok_or_else(|| io::Error::other(misfit.clone()))))
    }

    /// `None` if the data does not fit the layout.
    fn next(&mut self) -> io::Result<Option<(u64, Value)>> {
        while self.runs.len() == 0 {
            let before = self.end;
            if before.is_some_and(|end| end != self.time) {
                return Ok(None);
            } else if self.left == 0 {
                return Ok(Some((self.time, Value::End)));
            } else if !self.read_chunk()? {
                return Ok(None);
            } else if let Some(end) = before.filter(|&end| end < self.time) {
                return Ok(Some((end, Value::Unknown)));
            }
        }
        let value = (self.time, Value::Level(self.level));
        let next = self.run().and_then(|length| self.time.checked_add(length));
        let Some(next) = next.filter(|&next| Some(next) <= self.end) else { return Ok(None) };
        (self.time, self.level) = (next, !self.level);
        Ok(Some(value))
    }

    /// Tells whether the chunk fits the layout.
    fn read_chunk(&mut self) -> io::Result<bool> {
        let bytes = &mut self.bytes;
        let (first, end, samples) = (bytes.u64()?, bytes.u64()?, bytes.u64()?);
        let (_rate, length) = (bytes.array::<16>()?, bytes.u64()?);
        if end.checked_sub(first) != Some(samples) || length > MAX_CHUNK {
            return Ok(false);
        }
        let mut runs = vec![0; length as usize];
        bytes.read_exact(&mut runs)?;
        let Some(further_entries) = bytes.u64()?.checked_sub(1) else { return Ok(false) };
        let (_offsets, level) = (bytes.array::<16>()?, bytes.u32()?);
        for _ in 0..further_entries {
            bytes.array::<INDEX_ENTRY>()?;
        }
        (self.runs, self.time, self.end) = (runs.into_iter(), first, Some(end));
        (self.level, self.left) = (level != 0, self.left - 1);
        Ok(true)
    }

    /// The samples in a run. Its first byte has six bits of the number, and each further one seven.
    fn run(&mut self) -> Option<u64> {
        let first = self.runs.next().filter(|byte| byte & 0x80 == 0)?;
        let (mut value, mut has_more) = (u64::from(first & 0x3F), first & 0x40 != 0);
        while has_more {
            let byte = self.runs.next()?;
            (value, has_more) =
                (value.checked_mul(128)? | u64::from(byte & 0x7F), byte & 0x80 != 0);
        }
        value.checked_add(1)
    }
}
