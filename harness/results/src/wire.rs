//! What was said on the line, and which rules it broke.

use crate::{Bytes, Field};
use serde::{Deserialize, Serialize};

/// Only errors fail a job.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    #[default]
    Error,
    Warning,
}

/// One end of the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Card,
    Terminal,
}

/// A broken rule or a failed comparison.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub rule: String,
    pub severity: Severity,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycle: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_s: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub culprit: Option<Side>,
    /// The vector line that was running.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<SourceLine>,
    /// The command in progress, decoded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decoded: Option<Field>,
    /// The contacts around the moment of the finding.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub snippet: Option<Snippet>,
}

impl Finding {
    pub fn error(rule: &str, message: impl Into<String>) -> Self {
        Self { rule: rule.into(), message: message.into(), ..Self::default() }
    }

    pub fn warning(rule: &str, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(rule, message) }
    }

    pub fn at_cycle(self, cycle: u64) -> Self {
        Self { cycle: Some(cycle), ..self }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// A line of a vector file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceLine {
    pub line: usize,
    pub text: String,
}

/// A short stretch of waveform. Its times are in the finding's unit: cycles, or else seconds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Snippet {
    pub from: f64,
    pub to: f64,
    pub signals: Vec<Signal>,
    pub labels: Vec<Label>,
}

/// One contact in a [`Snippet`]: its first level, and the times at which it flips.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Signal {
    pub name: String,
    pub starts_high: bool,
    pub edges: Vec<f64>,
}

/// A note over part of a [`Snippet`], such as a character's value.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Label {
    pub from: f64,
    pub to: f64,
    pub text: String,
}

/// A command (header and any data sent) and its response (any data returned, and the status).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Exchange {
    pub command: Bytes,
    pub response: Bytes,
    /// The start edge of the command's first character.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycle: Option<u64>,
    /// From there to the end of the response's last character.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycles: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_s: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration_s: Option<f64>,
    /// Named after the command, with its fields and the response's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decoded: Option<Field>,
}

/// The nearest that a run or capture came to one limit of one rule.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Margin {
    pub rule: String,
    /// `etu` or `clocks`.
    pub unit: String,
    pub measured: f64,
    pub limit: f64,
    /// The distance from the limit; negative when the rule was broken.
    pub margin: f64,
    /// How many times the limit was checked.
    pub checks: u64,
}
