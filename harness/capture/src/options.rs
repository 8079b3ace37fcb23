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
