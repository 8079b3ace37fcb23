//! What a vector's `firmware` lines can change.

use super::Firmware;
use super::driven_uart::Polling;
use ruim_line::card::{Acknowledge, Corruption, Settings};
use std::cell::Cell;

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
    /// A user's driver is asked for a byte without pause.
    PollEagerly,
    /// A user's driver is asked so seldom that bytes queue in its block.
    PollLate,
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

    /// Changes the settings of the line's protocols, if it is one of them.
    pub(crate) fn apply_to_line(self, settings: &Cell<Settings>) {
        let mut line = settings.get();
        match self {
            Self::Running(_) | Self::FixedLatency(_) | Self::PollEagerly | Self::PollLate => {}
            Self::Delay(clocks) => line.delay = clocks,
            Self::AtrDelay(clocks) => line.atr_delay = clocks,
            Self::NullPeriod(etus) => line.null_period = Some(etus),
            Self::Guard(etus) => line.guard = Some(etus),
            Self::Turnaround(etus) => line.turnaround = Some(etus),
            Self::Retries(retries) => line.retries = retries,
            Self::Ifsc(size) => line.ifsc = Some(size),
            Self::Acknowledge(form) => line.acknowledge = form,
            Self::Corrupt(kind, blocks) => line.corrupt = (kind, blocks),
        }
        settings.set(line);
    }
}

impl Firmware {
    pub fn apply(&self, setting: Setting) {
        match setting {
            Setting::Running(running) => self.0.boots.set(running),
            Setting::FixedLatency(fixed) => self.0.fixed_latency.set(fixed),
            Setting::PollEagerly => self.0.polling.set(Polling::Eager),
            Setting::PollLate => self.0.polling.set(Polling::Late),
            _ => setting.apply_to_line(&self.0.line),
        }
    }
}
