//! A reference R-UIM: C.S0023-0, the Open Market Handset card of CDG 166, and a UICC around them.
//!
//! A [`Profile`] is what a card keeps without power, and a [`Card`] answers commands from one.
//! The card does no I/O and is deterministic: its CAVE engine and its randomness are passed in.
//!
//! ```
//! use ruim_card::{Card, FromSeed, Profile};
//! use ruim_text::hex;
//! use std::path::Path;
//!
//! let mut profile = Profile::load("omh", Path::new("."))?;
//! profile.set("secrets.chv1", "0000", Path::new("."))?;
//! let mut card = Card::new(&profile);
//! let verify = hex::parse("A0 20 00 01 08 30303030FFFFFFFF")?;
//! let response = card.execute(&verify, &mut ruim_cave::Software, &mut FromSeed);
//! assert_eq!(response.ok(), Some(vec![0x90, 0x00]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod card;
mod catalogue;
mod codes;
mod commands;
mod describe;
mod inspect;
mod operations;
mod profile;
mod random;
mod secrets;
mod store;
mod subscription;
mod toolkit;
mod uicc;

pub use card::Card;
pub use catalogue::{Edition, FileSpec, Need, catalogue, paths};
pub use commands::{COMMANDS, Class, CommandInfo, Direction, Effect, command_info};
pub use describe::{Describer, describe};
pub use inspect::FieldChange;
pub use profile::{Profile, ProfileError};
pub use random::{FromSeed, Purpose, Randomness};
pub use store::{Access, Condition, File, FilePath, Structure};
