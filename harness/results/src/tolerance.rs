//! What `ruim margin` finds.

use serde::Serialize;

/// A range of values, with both ends.
pub type Band = [f64; 2];

/// How far one quantity may vary at one rate before the design stops working.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tolerance {
    pub vary: String,
    pub f: u16,
    pub d: u8,
    /// The unbroken range that works around the nominal value. `None` if that value does not.
    pub low: Option<f64>,
    pub high: Option<f64>,
    pub unit: String,
    /// The range that was tried. Where `low` or `high` is an end of it, the design may bear more.
    pub tried: Band,
    /// Stretches that fail between values that work.
    pub holes: Vec<Band>,
    /// What ISO/IEC 7816-3 lets the other side do.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub standard: Option<Band>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub required: Option<Band>,
    /// Each value tried, in order.
    pub trials: Vec<Trial>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Trial {
    pub value: f64,
    /// The rule of the first finding against the design, if it failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
}

impl Trial {
    pub fn new(value: f64, failure: Option<String>) -> Self {
        Self { value, failure }
    }
}

impl Tolerance {
    pub fn covers(&self, [from, to]: Band) -> bool {
        self.low.is_some_and(|low| low <= from) && self.high.is_some_and(|high| high >= to)
    }

    pub fn is_enough(&self) -> bool {
        self.required.is_none_or(|required| self.covers(required))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tolerances {
    pub margins: Vec<Tolerance>,
    /// What could not be measured.
    pub notes: Vec<String>,
}
