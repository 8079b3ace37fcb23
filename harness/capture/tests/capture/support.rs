//! Sessions to record, and what the analysis makes of them.

pub use crate::recorder::{CLK, IO, RST, Recorder, VCC};
pub use ruim_capture::{Item, Options};
pub use ruim_iso7816::Side::{Card, Terminal};
pub use ruim_iso7816::{Convention, Event, Rate, Waveform};

use ruim_capture::Capture;
use ruim_iso7816::{Pps, xor};
use ruim_results::Analysis;
use ruim_text::hex;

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
    recorder.sigrok(wave, 1, std::io::Cursor::new(Vec::new())).into_inner()
}

pub struct Seen {
    pub analysis: Analysis,
    pub items: Vec<Item>,
}

/// The result, or the error without the file's path.
pub fn analyze_with(file: impl AsRef<[u8]>, options: Options) -> Result<Seen, String> {
    let saved = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&saved, file).unwrap();
    let mut items = Vec::new();
    let mut keep = |item| {
        items.push(item);
        Ok(())
    };
    match Capture::open(saved.path(), options).and_then(|capture| capture.analyze(&mut keep)) {
        Ok(analysis) => Ok(Seen { analysis, items }),
        Err(error) => Err(error.to_string().replacen(saved.path().to_str().unwrap(), "", 1)),
    }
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
        let Analysis { findings, notes, capture, .. } = &self.analysis;
        let messages: Vec<_> = findings.iter().map(|finding| &finding.message).collect();
        assert_eq!(self.errors(), errors, "{messages:#?} {notes:#?} {capture:?}");
        assert_eq!(self.exchanges(), exchanges, "{notes:#?} {capture:?}");
        self
    }
}
