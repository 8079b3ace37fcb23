//! Channels in volts: their levels, their edges, and their shape around a finding.

mod comparator;
mod levels;
mod traces;

use crate::error::InputError;
use crate::quantity::duration_text;
use crate::source::{Ending, Kind, Layout, Sink, Source};
use comparator::Comparator;
use levels::Histogram;
use ruim_results::{AnalogMeasurement, AnalogTrace, AnalysisRecord, Field};
use std::ops::ControlFlow;
use traces::Windows;

/// Channels in volts past this many are not read.
const MAX_CHANNELS: usize = 64;

/// A source whose channels in volts are given as levels, like the others.
pub struct Digitiser {
    source: Box<dyn Source>,
    /// By signal, before any sample and after the last scan. Empty if no channel is in volts.
    fresh: Vec<Option<Comparator>>,
    used: Vec<Option<Comparator>>,
}

struct Histograms(Vec<Option<Histogram>>);

impl Sink for Histograms {
    fn watches(&self, signal: usize) -> bool {
        self.0[signal].is_some()
    }

    fn change(&mut self, _: u64, _: usize, _: bool) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn sample(&mut self, _: u64, signal: usize, volts: f32) -> ControlFlow<()> {
        self.0[signal].iter_mut().for_each(|histogram| histogram.add(volts));
        ControlFlow::Continue(())
    }
}

impl Digitiser {
    /// Reads the channels in volts once, to find their levels.
    pub fn new(mut source: Box<dyn Source>, threshold: Option<f64>) -> Result<Self, InputError> {
        let (layout, mut histograms) = (source.layout(), Histograms(Vec::new()));
        for channel in
            layout.channels.iter().filter(|channel| channel.kind == Kind::Analog).take(MAX_CHANNELS)
        {
            histograms.0.resize_with(layout.signals(), || None);
            histograms.0[channel.signal] = Some(Histogram::new());
        }
        if !histograms.0.is_empty() {
            source.scan(&mut histograms)?;
        }
        let comparator = |histogram: Option<Histogram>| {
            Some(Comparator::new(histogram?.levels(threshold)?, threshold))
        };
        Ok(Self {
            source,
            fresh: histograms.0.into_iter().map(comparator).collect(),
            used: Vec::new(),
        })
    }

    /// Adds what the last scan measured on `contacts`, and their traces around the findings.
    pub fn report(
        &mut self,
        contacts: &[(&str, usize)],
        record: &mut AnalysisRecord,
    ) -> Result<(), InputError> {
        let Layout { origin, tick, .. } = *self.source.layout();
        let mut windows = Windows::new(origin, tick);
        for &(contact, signal) in contacts {
            let Some(Some(comparator)) = self.used.get(signal) else { continue };
            let measured = comparator.measurement(contact, tick);
            let mut trace = AnalogTrace::default();
            (trace.name, trace.threshold_v) = (contact.into(), measured.threshold_v);
            windows.add(record, signal, &trace, measured.sample_s);
            record.capture.extend(fields(&measured));
            record.measurements.push(measured);
        }
        if !windows.is_empty() {
            self.source.scan(&mut windows)?;
            record.traces = windows.into_traces();
        }
        Ok(())
    }
}

/// A measurement in words.
fn fields(measured: &AnalogMeasurement) -> impl Iterator<Item = Field> {
    let volts = [
        ("low", measured.low_v),
        ("high", measured.high_v),
        ("threshold", Some(measured.threshold_v)),
    ];
    let volts = volts.map(|(name, volts)| Some(format!("{name} {:.2} V", volts?)));
    let times = [("rise", measured.rise_s), ("fall", measured.fall_s)].map(|(name, seconds)| {
        Some(match seconds? {
            seconds if seconds > measured.sample_s => format!("{name} {}", duration_text(seconds)),
            _ => format!("{name} within a sample of {}", duration_text(measured.sample_s)),
        })
    });
    let parts = [
        ("levels", volts.into_iter().flatten().collect::<Vec<_>>()),
        ("edges, 10 % to 90 %", times.into_iter().flatten().collect()),
    ];
    let parts = parts.into_iter().filter(|(_, parts)| !parts.is_empty());
    parts.map(|(name, parts)| Field::new(format!("{} {name}", measured.contact), parts.join(", ")))
}

impl Source for Digitiser {
    fn layout(&self) -> &Layout {
        self.source.layout()
    }

    fn scan(&mut self, sink: &mut dyn Sink) -> Result<Ending, InputError> {
        if self.fresh.is_empty() {
            return self.source.scan(sink);
        }
        self.used.clone_from(&self.fresh);
        self.source.scan(&mut Comparing { comparators: &mut self.used, sink })
    }
}

struct Comparing<'a> {
    comparators: &'a mut [Option<Comparator>],
    sink: &'a mut dyn Sink,
}

impl Sink for Comparing<'_> {
    fn watches(&self, signal: usize) -> bool {
        self.sink.watches(signal)
    }

    fn change(&mut self, time: u64, signal: usize, high: bool) -> ControlFlow<()> {
        self.sink.change(time, signal, high)
    }

    fn sample(&mut self, time: u64, signal: usize, volts: f32) -> ControlFlow<()> {
        let comparator = self.comparators[signal].as_mut().filter(|_| volts.is_finite());
        match comparator.and_then(|comparator| comparator.take(time, volts.into())) {
            Some(high) => self.sink.change(time, signal, high),
            None => ControlFlow::Continue(()),
        }
    }

    fn pause(&mut self, time: u64, signal: Option<usize>) {
        let paused = signal.map_or(0..self.comparators.len(), |signal| signal..signal + 1);
        self.comparators[paused].iter_mut().flatten().for_each(Comparator::restart);
        self.sink.pause(time, signal);
    }

    fn resume(&mut self, time: u64) {
        self.sink.resume(time);
    }
}
