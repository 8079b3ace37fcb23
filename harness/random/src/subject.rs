//! What tests are made for.

use ruim_bench::{Block, Capabilities};
use ruim_card::{Effect, command_info};

/// What the tests will run on. They hold only what can reach it, so none is skipped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    /// The software card, which has no contacts.
    Model,
    /// A UART and a CAVE core under ruim's firmware. Only ruim's own UART gets edges that are
    /// further out than the standard allows.
    Blocks { own_uart: bool },
    /// A whole card in simulation, with the ATR that it gives.
    Card { atr: Vec<u8> },
    /// A real card. It gets only commands that change nothing, and if `verify` its right CHV1.
    Reader { atr: Vec<u8>, verify: bool },
}

impl Subject {
    /// The view of a simulated target. `atr` is asked only of a card that has logic of its own.
    pub fn of<E>(
        target: Capabilities,
        atr: impl FnOnce() -> Result<Vec<u8>, E>,
    ) -> Result<Self, E> {
        Ok(match (target.reference_logic, target.contacts) {
            (true, false) => Self::Model,
            (true, true) => Self::Blocks { own_uart: target.uart == Block::ExactTiming },
            (false, _) => Self::Card { atr: atr()? },
        })
    }

    /// Whether `set`, `cave` and `proactive` lines reach it, and its answers can be foreseen.
    pub(crate) fn is_personalised(&self) -> bool {
        self.own_atr().is_none()
    }

    pub(crate) fn own_atr(&self) -> Option<&[u8]> {
        match self {
            Self::Card { atr } | Self::Reader { atr, .. } => Some(atr),
            Self::Model | Self::Blocks { .. } => None,
        }
    }

    pub(crate) fn has_pins(&self) -> bool {
        matches!(self, Self::Blocks { .. } | Self::Card { .. })
    }

    pub(crate) fn has_firmware(&self) -> bool {
        matches!(self, Self::Blocks { .. })
    }

    pub(crate) fn is_real(&self) -> bool {
        matches!(self, Self::Reader { .. })
    }

    /// Whether it may be sent `command`. `chv1` is the value that the profile holds.
    pub(crate) fn may_get(&self, command: &[u8], chv1: &[u8]) -> bool {
        match (self, command) {
            (Self::Reader { verify, .. }, [_, 0x20, 0, 1, _, code @ ..]) => *verify && code == chv1,
            (Self::Reader { .. }, &[cla, ins, ..]) => {
                command_info(cla, ins).is_some_and(|info| info.effect == Effect::Reads)
            }
            _ => true,
        }
    }
}
