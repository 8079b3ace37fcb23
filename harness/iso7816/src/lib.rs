//! ISO/IEC 7816-3, the contact interface of a smart card: characters, the answer to reset,
//! protocol and parameter selection, T=0 and T=1; and a [`Monitor`] that checks them all.
//!
//! ```
//! use ruim_iso7816::{Atr, Pps, Rate};
//!
//! let atr = Atr::parse(&[0x3B, 0x10, 0x94]);
//! assert_eq!(atr.rate(), Rate::new(512, 8));
//! assert_eq!(Pps::new(0, atr.ta1()).encode(), [0xFF, 0x10, 0x94, 0x7B]);
//! ```
//!
//! A card that leaves one clock too few between two characters:
//!
//! ```
//! use ruim_iso7816::{Monitor, Observation, Side, Waveform};
//!
//! let mut wave = Waveform::activated();
//! wave.send(Side::Card, &[0x3B]).after(12 * 372 - 1).send(Side::Card, &[0x00]);
//!
//! let mut monitor = Monitor::default();
//! for (cycle, event) in wave.drives() {
//!     monitor.observe(cycle, event);
//! }
//! monitor.finish(wave.end());
//! assert!(monitor.drain().any(|seen| matches!(seen, Observation::Finding(f) if f.rule == "guard-time")));
//! ```

pub mod atr;
mod convention;
pub mod monitor;
mod pps;
mod rate;
mod rules;
pub mod t0;
pub mod t1;
mod waveform;

pub use atr::{Atr, ClockStop};
pub use convention::Convention;
pub use monitor::{Event, Monitor, Observation};
pub use pps::{Pps, PpsError};
pub use rate::Rate;
pub use ruim_results::Side;
pub use rules::{
    Culprit, Needs, Prerequisite, RULES, Rule, RuleInfo, WIRE_RULES, WireRule, WireRuleInfo,
};
pub use waveform::Waveform;

/// The exclusive-or of all bytes: TCK, PCK and LRC each bring it to zero.
pub fn xor(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum ^ byte)
}

/// A number to three decimals, which prints without trailing zeros or a sign on zero.
fn trimmed(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0 + 0.0
}
