//! Results that are open to growth. [`TestResult`] and [`Analysis`] were released with all their
//! fields public and can gain none, so what is new stands beside them, in the same JSON object.

use crate::{Analysis, TestResult};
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
}

/// All that is known of one capture. Make one from an [`Analysis`], and set the fields that apply.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AnalysisRecord {
    #[serde(flatten)]
    pub analysis: Analysis,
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
