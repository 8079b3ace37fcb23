//! What the contacts did, for a timeline to draw, and what an oscilloscope measured on them.

use crate::{Bytes, Side, Signal};
use serde::{Deserialize, Serialize};

/// A stretch of the contacts. Its times are seconds in a capture, and cycles in a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Waves {
    pub from: f64,
    pub to: f64,
    /// Nothing is left out after `to`.
    pub is_whole: bool,
    /// `IO`, `RST`, `VCC` and `CLK`, as far as they are on record. `CLK` is high while it runs.
    pub signals: Vec<Signal>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub characters: Vec<LineCharacter>,
    /// When each ATR starts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub atr_times: Vec<f64>,
    /// In a run, the ATRs that start then. Those of a capture are in its analysis.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub atrs: Vec<Bytes>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pps: Vec<PpsExchange>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub limits: Vec<BrokenLimit>,
}

/// One character on the line. Each copy of a repeated character is one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LineCharacter {
    /// Its start edge.
    pub time: f64,
    pub etu: f64,
    pub byte: u8,
    pub sender: Option<Side>,
    pub parity_ok: bool,
    /// The receiver answered with an error signal.
    pub refused: bool,
}

/// A PPS request, and its response if there was one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PpsExchange {
    pub time: f64,
    pub request: Bytes,
    pub response: Bytes,
}

/// The interval that a finding measured, which ends at the finding's own time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BrokenLimit {
    pub rule: String,
    pub from: f64,
    pub to: f64,
    /// The length that is allowed.
    pub limit: f64,
    /// The limit is the shortest allowed, not the longest.
    pub is_least: bool,
}

/// The voltage of one contact around a finding.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AnalogTrace {
    /// The finding's index in the list of findings.
    pub finding: usize,
    /// The contact: `I/O`, `CLK`, `RST` or `VCC`.
    pub name: String,
    pub threshold_v: f64,
    /// Seconds and volts. Where samples are left out, the highest and the lowest are kept.
    pub points: Vec<(f64, f32)>,
}

/// The levels and edges of one contact. No rule applies to them, since a probe changes both.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AnalogMeasurement {
    /// `I/O`, `CLK`, `RST` or `VCC`.
    pub contact: String,
    /// The median of the low samples, if there are any; likewise `high_v`.
    pub low_v: Option<f64>,
    pub high_v: Option<f64>,
    pub threshold_v: f64,
    /// The median time from 10 % to 90 % of the swing; likewise `fall_s`.
    pub rise_s: Option<f64>,
    pub fall_s: Option<f64>,
    /// The time between samples. A faster edge reads as 0.8 of it.
    pub sample_s: f64,
}
