//! What a monitor is told before its first event.

use crate::{ClockStop, Side, t0};
use std::sync::Arc;

/// Which side sends the data of a T=0 command with this CLA and INS, if that is known.
pub type DataSender = Arc<dyn Fn(u8, u8) -> Option<Side> + Send + Sync>;

/// The default suits a simulation: exact times, and every contact starting low.
#[derive(Clone)]
pub struct Config {
    pub contacts: Contacts,
    pub tolerance: Tolerance,
    /// Each side's drive outranks this. The default is [`t0::data_sender`].
    pub data_sender: DataSender,
    /// The levels at which the clock may stop if the ATR does not say; `None` leaves that unchecked.
    pub clock_stop: Option<ClockStop>,
    /// Past this many errors or warnings of one rule, the rest are only counted.
    pub findings_per_rule: u64,
}

impl Default for Config {
    fn default() -> Self {
        let off = Some(false);
        Self {
            contacts: Contacts { vcc: off, rst: off, clock: off, io: true },
            tolerance: Tolerance::default(),
            data_sender: Arc::new(t0::data_sender),
            clock_stop: None,
            findings_per_rule: 1000,
        }
    }
}

/// Each contact at cycle 0: high, on or running. `None` for one that is not on record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Contacts {
    pub vcc: Option<bool>,
    pub rst: Option<bool>,
    pub clock: Option<bool>,
    pub io: bool,
}

/// How wrong a measured time can be. Every limit is widened by this much.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tolerance {
    /// The sample period, in clocks.
    pub clocks: f64,
    /// The error of an estimated clock frequency, as a fraction.
    pub ratio: f64,
}

impl Tolerance {
    /// The doubt in an interval of `span` clocks. It is never zero, since an etu such as 372/20
    /// has no exact binary form.
    pub(super) fn over(self, span: f64) -> f64 {
        self.clocks + self.ratio * span + 1e-6
    }
}
