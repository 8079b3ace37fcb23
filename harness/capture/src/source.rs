//! What a waveform file is read as: a stream of changes of one-bit channels.

use crate::error::InputError;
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
    fn scan(&mut self, sink: &mut dyn Sink) -> Result<Ending, InputError>;
}

/// A level as VCD and FST write it. An undriven line is pulled up.
pub fn level(value: u8) -> Option<bool> {
    match value.to_ascii_lowercase() {
        b'0' | b'l' => Some(false),
        b'1' | b'h' | b'z' => Some(true),
        _ => None,
    }
}

/// The scopes open at some point of a hierarchy, and the one-bit signals declared so far.
#[derive(Default)]
pub struct Hierarchy {
    pub scopes: Vec<std::rc::Rc<str>>,
    pub channels: Vec<Channel>,
}

impl Hierarchy {
    const MAX_PATH: usize = 4096;

    pub fn enter(&mut self, name: &str) -> Result<(), String> {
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

    pub fn declare(&mut self, name: String, signal: usize) -> Result<(), String> {
        if self.channels.len() == MAX_CHANNELS {
            return Err(format!("has more one-bit signals than the limit of {MAX_CHANNELS}"));
        }
        let scope = self.scopes.last().cloned().unwrap_or_default();
        self.channels.push(Channel { scope, name, signal });
        Ok(())
    }
}

/// A quantity such as `12.5 MHz` or `10ns`, in its base `unit`.
pub fn quantity(text: &str, unit: &str) -> Option<f64> {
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
