//! What the terminal tells of its work.

use ruim_iso7816::Rate;

/// Something that the terminal did or saw. It does not know who listens.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// It starts a character.
    Sending { byte: u8, parity_ok: bool, start: u64, rate: Rate },
    /// A fault changes a level in the middle of a bit, so no receiver need read what was meant.
    Garbling,
    /// The card has started a character.
    Receiving { start: u64, rate: Rate },
    /// The ten levels that the card drove for that character.
    Sampled { levels: u16 },
    /// What it reads in those levels.
    Decoded { byte: u8 },
    /// It accepts that character.
    Accepting,
    /// It refuses that character, with an error signal that ends at this cycle.
    Refusing { until: u64 },
    /// An ATR, a PPS or a command is over, and so is its last guard time.
    ExchangeEnded,
    /// The card did something that only its peer can tell is amiss.
    Anomaly { kind: Anomaly, cycle: u64, message: String },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Anomaly {
    StrayCharacter,
    FalseErrorSignal,
    UnprovokedRecovery,
    PpsDeclined,
    DistortedCharacter,
}

impl Anomaly {
    /// Its name in findings.
    pub fn id(self) -> &'static str {
        match self {
            Self::StrayCharacter => "stray-character",
            Self::FalseErrorSignal => "false-error-signal",
            Self::UnprovokedRecovery => "unprovoked-recovery",
            Self::PpsDeclined => "pps-declined",
            Self::DistortedCharacter => "distorted-character",
        }
    }

    /// Whether the card is at fault. The others are worth a warning.
    pub fn is_error(self) -> bool {
        !matches!(self, Self::PpsDeclined | Self::DistortedCharacter)
    }
}

/// Why the terminal itself ended an exchange early.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// A cut took effect. `answering` says that the card had begun its answer.
    #[error("the exchange was cut off")]
    Cut { answering: bool },
    /// The card needs a reset, for this reason.
    #[error("{0}")]
    GaveUp(String),
}

pub(super) fn give_up<T, E: From<Stop>>(reason: impl Into<String>) -> Result<T, E> {
    Err(Stop::GaveUp(reason.into()).into())
}
