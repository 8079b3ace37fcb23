//! The CDMA card application toolkit (C.S0035, TS 102 223) as types: proactive commands, terminal
//! responses, envelopes, short messages and secured packets. It holds no card state.
//!
//! ```
//! use ruim_toolkit::{Facility, ProactiveCommand, TerminalProfile};
//!
//! let command: ProactiveCommand = r#"display-text wait-for-user text="Hi""#.parse()?;
//! let bytes = command.encode()?;
//! assert_eq!(ruim_text::hex::upper(&bytes), "D00E8103012180820281028D03044869");
//! assert_eq!(ProactiveCommand::decode(&bytes)?, command);
//! assert!(TerminalProfile::with([Facility::DISPLAY_TEXT]).allows(&command));
//! assert!(command.describe().to_string().contains("Text: \"Hi\""));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

/// What the first item that fits a pattern holds.
macro_rules! find {
    ($items:expr, $pattern:pat => $found:expr) => {
        IntoIterator::into_iter($items).find_map(|item| match item {
            $pattern => Some($found),
            _ => None,
        })
    };
}

mod code;
mod commands;
mod envelope;
mod notation;
mod object;
mod proactive;
pub mod secured;
pub mod sms;
mod support;
mod terminal_profile;
pub mod values;

pub use commands::CommandType;
pub use envelope::{
    CallControlReply, CallVerdict, Envelope, EnvelopeType, describe_envelope_reply,
};
pub use object::{Alpha, Details, Digits, Location, Object, Objects, Tag, Text};
pub use proactive::{ProactiveCommand, TerminalResponse};
pub use terminal_profile::{Facility, TerminalProfile};

/// A value that its format cannot hold.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct EncodeError(pub String);

impl EncodeError {
    /// A count or length for a field of one byte.
    fn length(what: &str, length: usize) -> Result<u8, Self> {
        u8::try_from(length)
            .map_err(|_| Self(format!("{what} has length {length}; 255 is the most")))
    }

    /// Bytes that must fit one APDU.
    fn limit(what: &str, bytes: Vec<u8>) -> Result<Vec<u8>, Self> {
        Self::length(what, bytes.len()).map(|_| bytes)
    }
}
