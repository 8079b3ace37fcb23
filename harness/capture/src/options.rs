//! What the user says of a capture.

use ruim_iso7816::monitor::{Config, DataSender};

/// What the user knows better than the capture tells.
#[derive(Clone)]
pub struct Options {
    pub io: Option<String>,
    pub clk: Option<String>,
    pub rst: Option<String>,
    /// The card's clock frequency, for a capture without a usable CLK.
    pub clock_hz: Option<f64>,
    pub data_sender: DataSender,
}

impl Default for Options {
    fn default() -> Self {
        let data_sender = Config::default().data_sender;
        Self { io: None, clk: None, rst: None, clock_hz: None, data_sender }
    }
}

/// How a capture is read, besides its [`Options`]. Start from the default, and set what applies.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The voltage between low and high. By default each channel's own levels give it.
    pub threshold_v: Option<f64>,
    /// The sample rate of a file that counts samples and does not state it.
    pub sample_hz: Option<f64>,
    /// Pulses shorter than this many seconds are noise. By default that is 500 ns in an
    /// instrument's capture, and nothing in a simulator's.
    pub glitch_s: Option<f64>,
    /// Fill the record's `waves`, for a page to draw.
    pub keeps_waves: bool,
}
