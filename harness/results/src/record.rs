//! Results that are open to growth. [`TestResult`] and [`Analysis`] were released with all their
//! fields public and can gain none, so what is new stands beside them, in the same JSON object.

use crate::{
    AnalogMeasurement, AnalogTrace, Analysis, Bytes, Margin, Side, TestResult, Waivers, Waves,
};
use serde::{Deserialize, Serialize};
use std::ops::{Deref, DerefMut};

/// All that is known of one test. Make one from a [`TestResult`], and set the fields that apply.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TestRecord {
    #[serde(flatten)]
    pub result: TestResult,
    /// For a skipped test, the functions of the design that it would have tested.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub untested: Vec<String>,
    /// For each ATR, how many exchanges came before it. Left empty if none did.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub atr_places: Vec<usize>,
    /// For a simulation: RST and VCC, the ATRs, the PPS exchanges and the limits that were broken.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outline: Option<Waves>,
    /// The edges and characters on I/O around its findings.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stretches: Vec<Waves>,
    /// Whose its margins are: the design's side of the line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub margins_of: Option<Side>,
    /// The waivers that met an error.
    #[serde(default, skip_serializing_if = "Waivers::is_empty")]
    pub waived: Waivers,
}

impl TestRecord {
    /// Each ATR, after the number of exchanges that came before it.
    pub fn atrs_with_places(&self) -> impl Iterator<Item = (usize, &Bytes)> {
        self.atr_places.iter().copied().chain(std::iter::repeat(0)).zip(&self.atrs)
    }
}

/// All that is known of one capture. Make one from an [`Analysis`], and set the fields that apply.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AnalysisRecord {
    #[serde(flatten)]
    pub analysis: Analysis,
    /// How many findings each rule had, the unlisted ones too.
    pub finding_counts: Vec<FindingCount>,
    pub margins_by_side: SideMargins,
    #[serde(skip_serializing_if = "Waivers::is_empty")]
    pub waived: Waivers,
    /// For each contact that was recorded in volts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub measurements: Vec<AnalogMeasurement>,
    /// For the first findings of a capture in volts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub traces: Vec<AnalogTrace>,
    /// For a page to draw. It is empty unless it was asked for.
    #[serde(skip)]
    pub waves: Waves,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FindingCount {
    pub rule: String,
    pub errors: u64,
    pub warnings: u64,
}

/// The worst margins of what each side alone is responsible for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SideMargins {
    pub card: Vec<Margin>,
    pub terminal: Vec<Margin>,
}

macro_rules! extends {
    ($record:ident, $field:ident: $released:ident) => {
        impl From<$released> for $record {
            fn from($field: $released) -> Self {
                let mut record = Self::default();
                *record = $field;
                record
            }
        }

        impl Deref for $record {
            type Target = $released;

            fn deref(&self) -> &$released {
                &self.$field
            }
        }

        impl DerefMut for $record {
            fn deref_mut(&mut self) -> &mut $released {
                &mut self.$field
            }
        }
    };
}

extends!(TestRecord, result: TestResult);
extends!(AnalysisRecord, analysis: Analysis);
