//! Keeps the volts around each of the first findings.

use crate::source::Sink;
use ruim_results::{AnalogTrace, AnalysisRecord, Finding};
use std::ops::{ControlFlow, Range};

const MAX_FINDINGS: usize = 20;
/// A trace is divided into this many slots, each of which keeps its lowest and highest sample.
const SLOTS: f64 = 400.0;
/// A finding that has no waveform of its own is shown with this many samples on either side.
const SAMPLES_AROUND: f64 = 200.0;

struct Window {
    signal: usize,
    seconds: Range<f64>,
    /// The slot that is being filled, and its lowest and highest point.
    slot: Option<(u32, [(f64, f32); 2])>,
    trace: AnalogTrace,
}

impl Window {
    fn add(&mut self, point: (f64, f32)) {
        let slot = (SLOTS * (point.0 - self.seconds.start)
            / (self.seconds.end - self.seconds.start)) as u32;
        match &mut self.slot {
            Some((present, [lowest, highest])) if *present == slot => {
                *lowest = if point.1 < lowest.1 { point } else { *lowest };
                *highest = if point.1 > highest.1 { point } else { *highest };
            }
            _ => {
                self.end_slot();
                self.slot = Some((slot, [point; 2]));
            }
        }
    }

    fn end_slot(&mut self) {
        let Some((_, mut points)) = self.slot.take() else { return };
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.trace.points.extend(&points[..1 + usize::from(points[0] != points[1])]);
    }
}

pub struct Windows {
    windows: Vec<Window>,
    /// The seconds at tick 0 and in a tick.
    axis: (f64, f64),
    end: f64,
}

/// The seconds that a finding's own waveform covers.
fn span_of(finding: &Finding, clock_hz: Option<f64>) -> Option<Range<f64>> {
    let (snippet, time) = (finding.snippet.as_ref()?, finding.time_s?);
    let Some(cycle) = finding.cycle else { return Some(snippet.from..snippet.to) };
    let seconds = |at: f64| Some(time + (at - cycle as f64) / clock_hz?);
    Some(seconds(snippet.from)?..seconds(snippet.to)?)
}

impl Windows {
    pub fn new(origin: f64, tick: f64) -> Self {
        Self { windows: Vec::new(), axis: (origin, tick), end: f64::MIN }
    }

    /// Adds a contact's windows around the first findings, errors before warnings.
    pub fn add(
        &mut self,
        record: &AnalysisRecord,
        signal: usize,
        like: &AnalogTrace,
        sample_s: f64,
    ) {
        let mut findings: Vec<_> = record.findings.iter().enumerate().collect();
        findings.sort_by_key(|(_, finding)| !finding.is_error());
        for (index, finding) in findings.into_iter().take(MAX_FINDINGS) {
            let (time, around) = (finding.time_s.unwrap_or(0.0), SAMPLES_AROUND * sample_s);
            let seconds = span_of(finding, record.clock_hz).unwrap_or(time - around..time + around);
            self.end = self.end.max(seconds.end);
            let mut trace = like.clone();
            trace.finding = index;
            self.windows.push(Window { signal, seconds, slot: None, trace });
        }
    }

    pub fn is_empty(&self) -> bool {
        self.windows.is_empty()
    }

    pub fn into_traces(mut self) -> Vec<AnalogTrace> {
        self.windows.iter_mut().for_each(Window::end_slot);
        self.windows.sort_by_key(|window| window.trace.finding);
        self.windows
            .into_iter()
            .map(|window| window.trace)
            .filter(|trace| !trace.points.is_empty())
            .collect()
    }
}

impl Sink for Windows {
    fn watches(&self, signal: usize) -> bool {
        self.windows.iter().any(|window| window.signal == signal)
    }

    fn change(&mut self, _: u64, _: usize, _: bool) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn sample(&mut self, time: u64, signal: usize, volts: f32) -> ControlFlow<()> {
        let seconds = ((self.axis.0 + time as f64 * self.axis.1) * 1e10).round() / 1e10;
        for window in &mut self.windows {
            if window.signal == signal && window.seconds.contains(&seconds) && volts.is_finite() {
                window.add((seconds, volts));
            }
        }
        if seconds > self.end { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
