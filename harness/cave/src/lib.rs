//! CAVE and CMEA (3GPP2 S.S0053) in software.
//!
//! Each procedure takes a [`CaveEngine`], so the same code drives [`Software`] or an accelerator.
//! Both algorithms are long broken: they are here for compatibility, not for protection.
//!
//! ```
//! use ruim_cave::{AKeyEntry, Challenge, Software, generate_ssd, sign};
//!
//! let esn = 0xD75A_96EC;
//! let entry: AKeyEntry = "14142135623730950488 086500".parse()?;
//! let a_key = entry.verify(&mut Software, esn)?.expect("the check digits are right");
//! let ssd = generate_ssd(&mut Software, a_key, [0x4D, 0x18, 0xEE, 0xAA, 0x05, 0x89, 0x5C], esn)?;
//! let challenge = Challenge { rand: 0x34A2_B05F, auth_data: 0x79_2971 };
//! assert_eq!(sign(&mut Software, ssd.a, challenge, esn)?.signature.value(), 0x366F6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod a_key;
mod cmea;
pub mod digits;
mod engine;
mod keys;
mod procedures;
mod rounds;
mod table;

pub use a_key::{AKeyEntry, EntryError};
pub use cmea::cmea;
pub use engine::{CaveEngine, EngineFault, Rounds, Software, State};
pub use keys::{AKey, CmeaKey, Ssd, SsdA, SsdB, Vpm};
pub use procedures::{
    Challenge, SavedRegisters, Signature, Signed, a_key_checksum, generate_keys, generate_ssd, sign,
};
pub use rounds::{MAX_PROBES, RoundTrace, Search, trace};
pub use table::TABLE;
