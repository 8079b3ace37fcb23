//! Logic 2's binary export: a file of edge times or of volts for each channel, in one folder.
//!
//! Version 0 has one stretch of data. Version 1 has any number, with nothing on record between.

use super::{MAGIC, read_version_and_type};
use crate::error::InputError;
use crate::formats::streams::{LittleEndian, MAX_CHANNELS, Stream, Streams, Value};
use crate::formats::{Input, Opened, waveform};
use crate::source::{Channel, Kind, Layout};
use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

pub fn open(input: &Input) -> Opened {
    if !input.head.starts_with(MAGIC) {
        return Ok(None);
    }
    let name = input.path.file_stem().unwrap_or_default().to_string_lossy();
    open_files(vec![(name.into(), input.path.into())], |error, _| error.into())
}

/// Logic 2 may export a channel both ways. Its digital file is then the one read.
pub fn open_folder(folder: &Path) -> Opened {
    let file = |number| {
        let names = ["digital", "analog"].map(|kind| format!("{kind}_{number}"));
        let files = names.map(|name| (folder.join(format!("{name}.bin")), name));
        files.into_iter().find(|(path, _)| path.is_file()).map(|(path, name)| (name, path))
    };
    let files: Vec<_> = (0..MAX_CHANNELS).filter_map(file).collect();
    if files.is_empty() {
        return Ok(None);
    }
    open_files(files, |error, name| format!("{name}.bin {error}").into())
}

fn open_files(files: Vec<(String, PathBuf)>, place: fn(io::Error, &str) -> InputError) -> Opened {
    let mut layout = Layout::timed("Saleae binary export", Vec::new(), Layout::FINE_TICK);
    let mut origin = f64::INFINITY;
    for (signal, (name, path)) in files.iter().enumerate() {
        let channel = ChannelFile::open(path).map_err(|error| place(error, name))?;
        let kind = if channel.is_analog { Kind::Analog } else { Kind::Logic };
        layout.channels.push(Channel::new(name, signal, kind));
        origin = origin.min(channel.stretch.begin);
        if let Some(ticks) = channel.stretch.period.map(|period| period / Layout::FINE_TICK) {
            layout.sample = Some(ticks.max(layout.sample.unwrap_or(0.0)));
        }
    }
    layout.origin = origin;
    let open = move |signal: usize| -> io::Result<Stream> {
        let mut channel = ChannelFile::open(&files[signal].1)?;
        let tick = move |seconds: f64| ((seconds - origin) / Layout::FINE_TICK).round() as u64;
        Ok(Box::new(move || channel.next().map(|(seconds, value)| (tick(seconds), value))))
    };
    waveform(Streams { layout, open })
}

/// Data without a gap. Times are in seconds.
#[derive(Default)]
struct Stretch {
    begin: f64,
    end: f64,
    period: Option<f64>,
    level: bool,
    /// How many values it has, and how many of them have been passed on.
    values: u64,
    passed: u64,
}

struct ChannelFile {
    bytes: BufReader<File>,
    version: u32,
    is_analog: bool,
    stretch: Stretch,
    stretches_left: u64,
}

impl ChannelFile {
    fn open(path: &Path) -> io::Result<Self> {
        let unfinished =
            |error| io::Error::other(format!("is a damaged or unfinished Saleae export: {error}"));
        let mut bytes = BufReader::new(File::open(path)?);
        let (version, kind) = read_version_and_type(&mut bytes).map_err(unfinished)?;
        if version > 1 || kind > 1 {
            return Err(io::Error::other(format!(
                "is a Saleae binary file of version {version} and type {kind}, and only exports of \
                 versions 0 and 1 are read; export the capture as CSV"
            )));
        }
        let stretches_left = if version == 0 { 1 } else { bytes.u64().map_err(unfinished)? };
        let mut file = Self {
            bytes,
            version,
            is_analog: kind == 1,
            stretch: Stretch::default(),
            stretches_left,
        };
        if stretches_left > 0 {
            file.read_stretch().map_err(unfinished)?;
        }
        Ok(file)
    }

    fn read_stretch(&mut self) -> io::Result<()> {
        let bytes = &mut self.bytes;
        self.stretch = if self.is_analog {
            let begin = bytes.f64()?;
            let hz = match self.version {
                0 => bytes.u64()? as f64,
                _ => (bytes.f64()?, bytes.f64()?).1,
            };
            let (period, values) = (bytes.u64()? as f64 / hz, bytes.u64()?);
            let end = begin + values.saturating_sub(1) as f64 * period;
            Stretch { begin, end, period: Some(period), values, ..Stretch::default() }
        } else {
            let level = bytes.u32()? != 0;
            let period = if self.version == 0 { None } else { Some(1.0 / bytes.f64()?) };
            let (begin, end, edges) = (bytes.f64()?, bytes.f64()?, bytes.u64()?);
            Stretch { begin, end, period, level, values: edges.saturating_add(1), passed: 0 }
        };
        self.stretches_left -= 1;
        let Stretch { begin, end, period, .. } = self.stretch;
        let is_sound = (0.0..1e8).contains(&(end - begin))
            && period.is_none_or(|period| (1e-12..=1.0).contains(&period));
        if is_sound {
            Ok(())
        } else {
            Err(io::Error::other("its times or its sample rate are impossible"))
        }
    }

    fn next(&mut self) -> io::Result<(f64, Value)> {
        while self.stretch.passed == self.stretch.values {
            let end = self.stretch.end;
            if self.stretches_left == 0 {
                return Ok((end, Value::End));
            }
            self.read_stretch()?;
            if self.stretch.begin - end > 1.5 * self.stretch.period.unwrap_or(0.0) {
                return Ok((end, Value::Unknown));
            }
        }
        let Stretch { begin, period, level, passed, .. } = self.stretch;
        self.stretch.passed += 1;
        if self.is_analog {
            let time = begin + passed as f64 * period.unwrap_or(0.0);
            return Ok((time, Value::Volts(self.bytes.f32()?)));
        }
        let time = if passed == 0 { begin } else { self.bytes.f64()? };
        Ok((time, Value::Level(level ^ (passed % 2 == 1))))
    }
}
