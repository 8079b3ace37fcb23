//! Waveform files, each read as a stream of changes of one-bit channels.

mod csv;
mod fst;
mod lines;
mod sigrok;
mod vcd;

use crate::capture::Flaw;
use std::fs::File;
use std::ops::ControlFlow;

/// The most one-bit signals that a file may declare.
const MAX_CHANNELS: usize = 500_000;

/// One name of a signal. A simulator gives a net several.
pub struct Channel {
    pub scope: std::rc::Rc<str>,
    pub name: String,
    /// What a [`Sink`] knows the signal by.
    pub signal: usize,
}

impl Channel {
    pub fn path(&self) -> String {
        if self.scope.is_empty() {
            self.name.clone()
        } else {
            format!("{}.{}", self.scope, self.name)
        }
    }
}

pub struct Layout {
    pub format: &'static str,
    pub channels: Vec<Channel>,
    /// Seconds in one unit of the file's time.
    pub tick: f64,
    /// The time in seconds of tick 0.
    pub origin: f64,
    /// A tick is one sample. Otherwise the sample period, if there is one, has to be inferred.
    pub is_sampled: bool,
}

impl Layout {
    pub fn signals(&self) -> usize {
        self.channels.iter().map(|channel| channel.signal + 1).max().unwrap_or(0)
    }
}

/// Rising edges of the clock, between which no watched signal changed.
pub struct ClockRun {
    pub to: u64,
    pub rises: u64,
    pub last_rise: u64,
    pub ends_high: bool,
}

/// Takes the changes of a waveform, in order of time.
pub trait Sink {
    /// Whether changes of a signal are wanted. The answer may turn to no during a scan.
    fn watches(&self, signal: usize) -> bool;

    /// A signal's level, which may be the one that it had. An unknown level is not passed on.
    fn change(&mut self, time: u64, signal: usize, high: bool) -> ControlFlow<()>;

    /// A signal whose edges may be offered many at a time.
    fn clock(&self) -> Option<usize> {
        None
    }

    /// Takes a run of the clock, or declines it and then gets each of its edges.
    fn clock_run(&mut self, _run: ClockRun) -> bool {
        false
    }
}

/// How a scan ended.
#[derive(Default)]
pub struct Ending {
    pub time: u64,
    /// Where and how the file is cut short.
    pub cut: Option<String>,
}

pub trait Source {
    fn layout(&self) -> &Layout;

    /// Reads from the start, until the end or until the sink has had enough.
    fn scan(&mut self, sink: &mut dyn Sink) -> Result<Ending, Flaw>;
}

/// Opens a file that starts with `head`.
pub fn open(file: File, head: &[u8]) -> Result<Box<dyn Source>, Flaw> {
    let text = ruim_text::decode(head).to_lowercase();
    let is_vcd = text.trim_start().starts_with('$')
        || ["$var ", "$timescale"].iter().any(|word| text.contains(word));
    Ok(match head {
        [] => return Err("is empty".into()),
        [b'P', b'K', 3 | 5, ..] => Box::new(sigrok::Archive::open(file)?),
        [0x1F, 0x8B, ..] => return Err("is compressed with gzip; unpack it first".into()),
        // A header block of 329 bytes, or a wrapper around the whole file.
        [0, 0, 0, 0, 0, 0, 0, 1, 0x49, ..] | [0xFE, 0, ..] => Box::new(fst::Dump::open(file)?),
        _ if text.contains('\0') => return Err(UNKNOWN_FORMAT.into()),
        _ if is_vcd => Box::new(vcd::Dump::open(file, head)?),
        _ => Box::new(csv::Table::open(file, head)?),
    })
}

const UNKNOWN_FORMAT: &str =
    "is not a capture: expected VCD, FST, sigrok .sr, pcap, pcapng or a CSV of transitions";

/// A level as VCD and FST write it. An undriven line is pulled up.
fn level(value: u8) -> Option<bool> {
    match value.to_ascii_lowercase() {
        b'0' | b'l' => Some(false),
        b'1' | b'h' | b'z' => Some(true),
        _ => None,
    }
}

/// The scopes open at some point of a hierarchy, and the one-bit signals declared so far.
#[derive(Default)]
struct Hierarchy {
    scopes: Vec<std::rc::Rc<str>>,
    channels: Vec<Channel>,
}

impl Hierarchy {
    const MAX_PATH: usize = 4096;

    fn enter(&mut self, name: &str) -> Result<(), String> {
        let path = self.scopes.last().map_or(name.into(), |outer| format!("{outer}.{name}"));
        if path.len() > Self::MAX_PATH {
            return Err(format!(
                "a scope's path is longer than the limit of {} bytes",
                Self::MAX_PATH
            ));
        }
        self.scopes.push(path.into());
        Ok(())
    }

    fn declare(&mut self, name: String, signal: usize) -> Result<(), String> {
        if self.channels.len() == MAX_CHANNELS {
            return Err(format!("has more one-bit signals than the limit of {MAX_CHANNELS}"));
        }
        let scope = self.scopes.last().cloned().unwrap_or_default();
        self.channels.push(Channel { scope, name, signal });
        Ok(())
    }
}

/// A quantity such as `12.5 MHz` or `10ns`, in its base `unit`.
fn quantity(text: &str, unit: &str) -> Option<f64> {
    let text = text.trim().to_lowercase().replace(',', ".");
    let (number, suffix) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let scale = match (suffix.trim().strip_suffix(unit).unwrap_or(suffix.trim()), unit) {
        ("", _) => 1.0,
        ("k", "hz") => 1e3,
        ("m", "hz") => 1e6,
        ("g", "hz") => 1e9,
        ("m", "s") => 1e-3,
        ("u" | "µ" | "μ", "s") => 1e-6,
        ("n", "s") => 1e-9,
        ("p", "s") => 1e-12,
        ("f", "s") => 1e-15,
        _ => return None,
    };
    Some(number.parse::<f64>().ok()? * scale).filter(|value| value.is_normal())
}

#[test]
fn quantities_as_tools_write_them() {
    let rates = ["12.5 MHz", "500kHz", "8000000", "0 Hz", "fast"].map(|text| quantity(text, "hz"));
    assert_eq!(rates, [Some(12.5e6), Some(500e3), Some(8e6), None, None]);
    assert_eq!(["10 ns", "1s"].map(|text| quantity(text, "s")), [Some(10.0 * 1e-9), Some(1.0)]);
}
