//! Sessions to record, and what the analysis makes of them.

pub use crate::recorder::{CLK, IO, RST, Recorder, VCC};
pub use ruim_capture::{Entry, Item, Options, Settings};
pub use ruim_iso7816::Side::{Card, Terminal};
pub use ruim_iso7816::{Convention, Event, Rate, Waveform};

use ruim_capture::Capture;
use ruim_iso7816::{Pps, xor};
use ruim_results::{Analysis, AnalysisRecord};
use ruim_text::hex;
use std::io::{Cursor, Write};
use std::path::Path;
use zip::write::{SimpleFileOptions, ZipWriter};

/// What [`Talk::read_file`] exchanges.
pub const READ_FILE: [&str; 3] =
    ["A0A40000026F05 9F0F", "A0C0000007 000000046F05049000", "A0B0000004 013B00FF9000"];
pub const FAST: Rate = Rate { f: 512, d: 16 };

pub fn bytes(text: &str) -> Vec<u8> {
    hex::parse(text).unwrap()
}

pub trait Talk {
    /// Messages that the terminal and the card send in turn.
    fn talk(&mut self, messages: &[&str]) -> &mut Self;

    fn read_file(&mut self) -> &mut Self {
        self.talk(&["A0A4000002", "A4", "6F05", "9F0F"]).talk(&[
            "A0C0000007",
            "C0 000000046F0504 9000",
            "A0B0000004",
            "60 B0 013B00FF 9000",
        ])
    }

    /// Blocks of T=1 in turn, each as PCB and INF.
    fn blocks(&mut self, blocks: &[&str]) -> &mut Self;

    fn negotiate(&mut self, rate: Rate) -> &mut Self;
}

impl Talk for Waveform {
    fn talk(&mut self, messages: &[&str]) -> &mut Self {
        for (message, side) in messages.iter().zip([Terminal, Card].into_iter().cycle()) {
            self.send(side, &bytes(message));
        }
        self
    }

    fn blocks(&mut self, blocks: &[&str]) -> &mut Self {
        self.turnaround = 22;
        for (block, side) in blocks.iter().zip([Terminal, Card].into_iter().cycle()) {
            let content = bytes(block);
            let block = [&[0, content[0], content.len() as u8 - 1], &content[1..]].concat();
            self.send(side, &block).send(side, &[xor(&block)]);
        }
        self
    }

    fn negotiate(&mut self, rate: Rate) -> &mut Self {
        let pps = Pps::new(0, rate.code()).encode();
        self.send(Terminal, &pps).send(Card, &pps).rate = rate;
        self
    }
}

/// A card that has given this ATR.
pub fn answered(atr: &str) -> Waveform {
    let mut wave = Waveform::activated();
    wave.convention = Convention::from_ts(bytes(atr)[0]).unwrap_or_default();
    wave.send(Card, &bytes(atr));
    wave
}

/// An ATR, a PPS and [`READ_FILE`].
pub fn session(ts: u8, rate: Rate) -> Waveform {
    answered(&hex::upper(&[ts, 0x10, rate.code().unwrap()])).negotiate(rate).read_file().clone()
}

/// A recorder of these contacts, on channels whose names tell nothing.
pub fn unnamed(contacts: &[usize]) -> Recorder {
    let probes = contacts.iter().copied().zip(["D0", "D1", "D2", "D3"]).collect();
    Recorder { probes, ..Recorder::default() }
}

pub fn sigrok(recorder: &Recorder, wave: &Waveform) -> Vec<u8> {
    recorder.sigrok(wave, 1, Cursor::new(Vec::new())).into_inner()
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The number of each sample at which a channel changes, with a bit for each channel; then the end.
pub fn changes(recorder: &Recorder, wave: &Waveform) -> Vec<(u64, u8)> {
    let mut rows = Vec::new();
    recorder.sample(wave, |number, levels| rows.push((number, levels)));
    rows
}

/// Every sample.
pub fn samples(recorder: &Recorder, wave: &Waveform) -> Vec<u8> {
    let rows = changes(recorder, wave);
    rows.windows(2).flat_map(|pair| (pair[0].0..pair[1].0).map(|_| pair[0].1)).collect()
}

pub struct Seen {
    pub analysis: AnalysisRecord,
    pub items: Vec<Item>,
    pub entries: Vec<Entry>,
}

/// The result, or the error without the path.
pub fn examine(path: &Path, options: Options, settings: Settings) -> Result<Seen, String> {
    let (mut items, mut entries) = (Vec::new(), Vec::new());
    let mut keep = |entry: Entry| {
        if let Entry::Item(item) = &entry {
            items.push(item.clone());
        }
        entries.push(entry);
        Ok(())
    };
    match Capture::open_with(path, options, settings).and_then(|capture| capture.examine(&mut keep))
    {
        Ok(analysis) => Ok(Seen { analysis, items, entries }),
        Err(error) => Err(error.to_string().replacen(path.to_str().unwrap(), "", 1)),
    }
}

fn examine_bytes(file: &[u8], options: Options, settings: Settings) -> Result<Seen, String> {
    let saved = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&saved, file).unwrap();
    examine(saved.path(), options, settings)
}

pub fn analyze_with(file: impl AsRef<[u8]>, options: Options) -> Result<Seen, String> {
    examine_bytes(file.as_ref(), options, Settings::default())
}

#[track_caller]
pub fn analyze_set(file: impl AsRef<[u8]>, set: impl FnOnce(&mut Settings)) -> Seen {
    let mut settings = Settings::default();
    set(&mut settings);
    examine_bytes(file.as_ref(), Options::default(), settings).unwrap()
}

#[track_caller]
pub fn analyze(file: impl AsRef<[u8]>) -> Seen {
    analyze_with(file, Options::default()).unwrap()
}

#[track_caller]
pub fn refused(file: impl AsRef<[u8]>, cause: &str) {
    let error = analyze_with(file, Options::default()).err().expect("the file is refused");
    assert!(error.contains(cause), "{error}");
}

impl Seen {
    pub fn exchanges(&self) -> Vec<String> {
        let exchanges = self.analysis.exchanges.iter();
        exchanges.map(|exchange| format!("{} {}", exchange.command, exchange.response)).collect()
    }

    pub fn atrs(&self) -> Vec<String> {
        self.analysis.atrs.iter().map(|report| report.atr.to_string()).collect()
    }

    pub fn errors(&self) -> Vec<&str> {
        let errors = self.analysis.findings.iter().filter(|finding| finding.is_error());
        errors.map(|finding| &*finding.rule).collect()
    }

    /// The messages of the findings of one rule.
    pub fn messages(&self, rule: &str) -> Vec<&str> {
        let found = self.analysis.findings.iter().filter(|finding| finding.rule == rule);
        found.map(|finding| &*finding.message).collect()
    }

    pub fn notes_with(&self, words: &str) -> usize {
        self.analysis.notes.iter().filter(|note| note.contains(words)).count()
    }

    /// When TS starts, in whole microseconds.
    pub fn ts_us(&self) -> i64 {
        (self.analysis.waves.atr_times[0] * 1e6).round() as i64
    }

    pub fn is_cut(&self) -> bool {
        self.analysis.findings.iter().any(|finding| finding.rule == "capture-cut")
    }

    pub fn why_unchecked(&self, rule: &str) -> Option<&str> {
        self.analysis.unchecked.iter().find(|found| found.rule == rule).map(|found| found.reason)
    }

    /// One line of how the capture was read.
    pub fn summary(&self, name: &str) -> Option<&str> {
        self.analysis.capture.iter().find(|field| field.name == name).map(|field| &*field.value)
    }

    #[track_caller]
    pub fn shows(self, errors: &[&str], exchanges: &[&str]) -> Self {
        let Analysis { findings, notes, capture, .. } = &*self.analysis;
        let messages: Vec<_> = findings.iter().map(|finding| &finding.message).collect();
        assert_eq!(self.errors(), errors, "{messages:#?} {notes:#?} {capture:?}");
        assert_eq!(self.exchanges(), exchanges, "{notes:#?} {capture:?}");
        self
    }
}
