//! What a vector's `firmware` lines can change.

use super::Firmware;
use ruim_line::card::{Acknowledge, Corruption};

/// One `firmware` line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setting {
    Running(bool),
    Delay(u64),
    AtrDelay(u64),
    NullPeriod(u16),
    Guard(u8),
    Turnaround(u8),
    Retries(u8),
    Ifsc(u8),
    FixedLatency(bool),
    Acknowledge(Acknowledge),
    /// So many blocks are corrupted.
    Corrupt(Corruption, u32),
}

impl Setting {
    /// Whether firmware can keep to it with no more of the UART than a user's driver gives.
    pub(crate) fn suits_a_driver(self) -> bool {
        !matches!(
            self,
            Self::Running(false) | Self::Retries(_) | Self::AtrDelay(_) | Self::Guard(..12)
        )
    }

    /// Whether it makes the card's timing the vector's choice, and so no margin of the design's.
    pub(crate) fn sets_timing(self) -> bool {
        use Setting::*;
        matches!(
            self,
            Running(false) | Delay(_) | AtrDelay(_) | NullPeriod(_) | Guard(_) | Turnaround(_)
        )
    }
}

impl Firmware {
    pub fn apply(&self, setting: Setting) {
        let mut line = self.0.line.get();
        match setting {
            Setting::Running(running) => self.0.boots.set(running),
            Setting::FixedLatency(fixed) => self.0.fixed_latency.set(fixed),
            Setting::Delay(clocks) => line.delay = clocks,
            Setting::AtrDelay(clocks) => line.atr_delay = clocks,
            Setting::NullPeriod(etus) => line.null_period = Some(etus),
            Setting::Guard(etus) => line.guard = Some(etus),
            Setting::Turnaround(etus) => line.turnaround = Some(etus),
            Setting::Retries(retries) => line.retries = retries,
            Setting::Ifsc(size) => line.ifsc = Some(size),
            Setting::Acknowledge(form) => line.acknowledge = form,
            Setting::Corrupt(kind, blocks) => line.corrupt = (kind, blocks),
        }
        self.0.line.set(line);
    }
}
