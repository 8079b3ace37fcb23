//! A reference R-UIM: C.S0023-0, the Open Market Handset card of CDG 166, and a UICC around them
//! with a CSIM, a USIM and DF_GSM.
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

// Each group builds only on those before it.
mod catalogue;
mod codes;
mod description;
mod memory;
mod random;
mod secrets;
mod store;
mod value;

mod applications;
mod card;
mod commands;
mod operations;
mod toolkit;
mod uicc;

mod profile;

mod describe;
mod inspect;

pub use applications::{COMMANDS, catalogue, command_info, commands};
pub use card::Card;
pub use catalogue::{BuiltIn, Edition, FileSpec, Need, paths};
pub use commands::{Class, CommandInfo, Direction, Effect};
pub use describe::{Describer, describe};
pub use description::FileDescription;
pub use inspect::FieldChange;
pub use memory::Profile;
pub use profile::{CardCopy, ProfileError};
pub use random::{FromSeed, Purpose, Randomness};
pub use ruim_codec::ins;
pub use store::{Access, Condition, File, FilePath, Structure};
pub use toolkit::may_run_script;
