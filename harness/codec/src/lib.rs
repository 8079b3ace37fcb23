//! Codecs for what a CDMA R-UIM stores and exchanges.

mod error;
pub mod tlv;

pub use error::DecodeError;
