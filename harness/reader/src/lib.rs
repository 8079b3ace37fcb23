//! Both sides of a card reader: [`RealCard`] runs tests on a card in a [`pcsc`] reader, [`Guard`]
//! keeps it from harm, [`read_card`] copies it into a profile, and [`vpcd`]
//! puts a simulated card into a virtual reader.
//!
//! ```
//! use ruim_reader::{Guard, Risk};
//!
//! let update = [0xA0, 0xD6, 0x00, 0x00, 0x01, 0xFF];
//! assert!(Guard::default().permits(&update).is_err());
//! assert!(Guard { allowed: vec![Risk::Write], last_try: false }.permits(&update).is_ok());
//! ```

mod description;
mod guard;
mod guarded;
pub mod pcsc;
mod read;
mod real_card;
mod simulated;
pub mod vpcd;

pub use guard::{Guard, Refusal, Risk};
pub use read::{Codes, ReadError, Reading, read_card};
pub use real_card::RealCard;
pub use simulated::{CheckFailed, Simulated};

/// Why a card gave no answer.
pub type LinkError = Box<dyn std::error::Error + Send + Sync>;

/// A card, reached a command at a time.
pub trait Link {
    /// Powers or resets the card, and returns its answer to reset.
    fn reset(&mut self, warm: bool) -> Result<Vec<u8>, LinkError>;

    /// Sends a header and any data, and returns any data and the status, as under T=0.
    fn transmit(&mut self, command: &[u8]) -> Result<Vec<u8>, LinkError>;
}

/// The data of a response that ended normally, with or without a proactive command waiting.
fn data_of(response: &[u8]) -> Option<&[u8]> {
    match response {
        [data @ .., 0x90, 0x00] | [data @ .., 0x91, _] => Some(data),
        _ => None,
    }
}
