//! What a waveform file is read as: a stream of changes of one-bit channels, and of samples
//! of analogue ones.

use crate::error::InputError;
use std::ops::ControlFlow;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Logic,
    /// One bit of a vector.
    BusBit,
    /// Its values are volts.
    Analog,
}

/// One name of a signal. A simulator gives a net several.
pub struct Channel {
    pub scope: std::rc::Rc<str>,
    pub name: String,
    /// What a [`Sink`] knows the signal by.
    pub signal: usize,
    pub kind: Kind,
}

impl Channel {
    pub fn new(name: impl Into<String>, signal: usize, kind: Kind) -> Self {
        Self { scope: "".into(), name: name.into(), signal, kind }
    }

    pub fn path(&self) -> String {
        if self.scope.is_empty() {
            self.name.clone()
        } else {
            format!("{}.{}", self.scope, self.name)
        }
    }
}

/// What wrote a file, which decides whether a glitch in it can be a probe's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Maker {
    Instrument,
    Simulator,
    Unknown,
}

pub struct Layout {
    pub format: &'static str,
    pub channels: Vec<Channel>,
    /// Seconds in one unit of the file's time.
    pub tick: f64,
    /// The time in seconds of tick 0.
    pub origin: f64,
    /// The sample period in ticks, if the file states it. Otherwise it is inferred, if there is one.
    pub sample: Option<f64>,
    pub maker: Maker,
    /// If not, `tick` is arbitrary.
    pub has_time_unit: bool,
    /// What the user should know of how the file is read.
    pub notes: Vec<String>,
}

impl Layout {
    /// A tick for files that give seconds: finer than any analyser, and exact over a day.
    pub const FINE_TICK: f64 = 1e-10;

    /// An instrument's file that gives times.
    pub fn timed(format: &'static str, channels: Vec<Channel>, tick: f64) -> Self {
        let (origin, sample, maker) = (0.0, None, Maker::Instrument);
        Self {
            format,
            channels,
            tick,
            origin,
            sample,
            maker,
            has_time_unit: true,
            notes: Vec::new(),
        }
    }

    /// An instrument's file that counts samples.
    pub fn sampled(format: &'static str, channels: Vec<Channel>, hz: f64) -> Self {
        Self { sample: Some(1.0), ..Self::timed(format, channels, 1.0 / hz) }
    }

    pub fn seconds(&self, time: u64) -> f64 {
        self.origin + time as f64 * self.tick
    }

    /// For each signal, whether `sink` wants it now.
    pub fn watched_by(&self, sink: &dyn Sink) -> Vec<bool> {
        (0..self.signals()).map(|signal| sink.watches(signal)).collect()
    }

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

    /// A sample of an analogue signal.
    fn sample(&mut self, _time: u64, _signal: usize, _volts: f32) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// The record of one signal breaks off until its next value, or that of all until `resume`.
    fn pause(&mut self, _time: u64, _signal: Option<usize>) {}

    fn resume(&mut self, _time: u64) {}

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
