//! Codecs for what a CDMA R-UIM stores and exchanges.
//!
//! Each file is a declared [`Layout`], which decodes any bytes without a panic, gives the same
//! bytes back, and lets a field be changed by name.
//!
//! ```
//! use ruim_codec::files;
//!
//! let mut profiles = files::SIPUPP.decode(b"\x06\x10\x03a@b\x10")?;
//! assert_eq!(profiles.text("profile[0].algorithm").as_deref(), Some("1 (CHAP)"));
//! profiles.set("profile[0].nai", "me@b")?;
//! assert_eq!(profiles.bytes(), b"\x07\x10\x04me@b\x10");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod bcd;
pub mod bits;
mod error;
pub mod files;
pub mod identity;
pub mod ins;
mod layout;
pub mod otasp;
pub mod prl;
pub mod text;
pub mod tlv;

pub use error::{DecodeError, EditError};
pub use layout::{Content, Layout, Oddity, OddityKind, declare};
