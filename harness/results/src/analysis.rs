//! What `ruim atr` and `ruim analyze` find.

use crate::{Bytes, Exchange, Field, Finding, Margin};
use serde::Serialize;

/// An answer to reset, judged and explained.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct AtrReport {
    pub atr: Bytes,
    /// `direct` or `inverse`; `None` if TS is neither.
    pub convention: Option<&'static str>,
    pub protocols: Vec<u8>,
    /// `None` for a reserved code, like `di`.
    pub fi: Option<u16>,
    pub di: Option<u8>,
    /// The extra guard time.
    pub n: u8,
    pub wi: u8,
    pub historical: Bytes,
    pub findings: Vec<Finding>,
    /// Oddities that break no rule.
    pub notes: Vec<String>,
    pub suits: Vec<Suitability>,
    /// What a list of known cards calls it.
    pub names: Vec<String>,
    /// For a person: a group for the bytes, the rates, the timing and the historical bytes.
    pub explanation: Vec<Field>,
}

/// Whether an ATR meets one standard.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Suitability {
    /// `ISO 7816-3`, `R-UIM` or `UICC`.
    pub standard: &'static str,
    pub suits: bool,
    /// Why not.
    pub reasons: Vec<String>,
}

/// A rule that a capture does not allow to be checked.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Unchecked {
    pub rule: &'static str,
    pub reason: &'static str,
}

/// The result of analysing one capture. Its lists are bounded, however long the capture is.
///
/// Exchanges and findings always have `time_s`. They have `cycle` if CLK was recorded; a snippet
/// is then in cycles, and otherwise in seconds.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Analysis {
    /// How the capture was read: its format, signals, sample period and clock.
    pub capture: Vec<Field>,
    /// Measured on CLK, given, or worked out from TS.
    pub clock_hz: Option<f64>,
    pub atrs: Vec<AtrReport>,
    /// The first exchanges, for a page to show. JSON has them all, written as they are found.
    #[serde(skip)]
    pub exchanges: Vec<Exchange>,
    pub exchange_count: u64,
    pub characters: u64,
    pub clock_stops: u64,
    /// How many times a rule was applied.
    pub checks: u64,
    pub findings: Vec<Finding>,
    pub margins: Vec<Margin>,
    pub unchecked: Vec<Unchecked>,
    /// What the reader should know: guesses made, fragments met, findings left out.
    pub notes: Vec<String>,
}

impl Analysis {
    pub fn has_errors(&self) -> bool {
        self.findings.iter().any(Finding::is_error)
    }
}
