//! Profiles as users name, write, change and store them.

mod builtin;
mod compare;
mod copy;
mod dump;
mod export;
mod fields;
mod files;
mod identities;
mod image;
mod issuer;
mod keys;
mod load;
mod secrets;

pub use copy::CardCopy;

use crate::store::File;
use crate::value::{self, Invalid};
use crate::{Card, Profile};
use ruim_text::{FileError, Located};
use sha2::{Digest, Sha256};
use std::path::Path;

/// A profile or an image that cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum ProfileError {
    #[error(transparent)]
    File(#[from] FileError),
    /// A fault at a place in a TOML file.
    #[error(transparent)]
    Located(#[from] Located),
    /// A fault in a name, a key or a value that the caller gave, or in an image.
    #[error("{0}")]
    Invalid(String),
}

impl Profile {
    /// A built-in profile by its name, or a TOML file, card image or pySim dump by its path from the folder
    /// `relative_to`.
    pub fn load(name_or_path: &str, relative_to: &Path) -> Result<Self, ProfileError> {
        load::named(name_or_path, relative_to, &mut Vec::new())
    }

    /// Whether [`load`](Self::load) would find a card image, and not a profile, under this name.
    pub fn is_image(name_or_path: &str, relative_to: &Path) -> bool {
        let (name, limit) = (name_or_path.trim(), ruim_text::MAX_TEXT_BYTES);
        let bytes = ruim_text::read_bytes(&load::locate(relative_to, name), limit);
        builtin::named(name).is_none() && bytes.is_ok_and(|bytes| image::is_image(&bytes))
    }

    /// Sets one key, such as `secrets.chv1`, or a file by its path. `value` is plain text, or a
    /// TOML string, array or inline table. After an error the profile is as it was.
    pub fn set(&mut self, key: &str, value: &str, relative_to: &Path) -> Result<(), ProfileError> {
        let mut changed = self.clone();
        keys::set(&mut changed, key, value, relative_to)
            .map_err(|invalid| ProfileError::Invalid(invalid.message))?;
        *self = changed;
        Ok(())
    }

    /// A file by its path or its name: `3F00/7F25/6F22`, `7F25/6F22`, `DF_CDMA/IMSI_M`, `IMSI_M`.
    pub fn find(&self, name: &str) -> Result<&File, ProfileError> {
        files::find(self, name).map_err(|invalid| ProfileError::Invalid(invalid.message))
    }

    /// The names of the codes and keys that the card holds, never their values.
    pub fn secret_names(&self) -> Vec<String> {
        compare::secrets(self).into_keys().collect()
    }

    /// A line for each file, counter or secret that differs. It shows no secret, and leaves out
    /// which application was selected last.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        if self == other { Vec::new() } else { compare::differences(self, other) }
    }

    /// A profile that needs no other and loads as this one. It holds the secrets in clear.
    pub fn to_toml(&self) -> String {
        export::to_toml(self)
    }

    /// A card image: [`to_toml`](Self::to_toml) behind a format version and a checksum.
    pub fn to_image(&self) -> Vec<u8> {
        image::encode(&self.to_toml())
    }

    /// Writes an image, so that a kill at any moment leaves the old one or the new.
    pub fn save(&self, path: &Path) -> Result<(), FileError> {
        ruim_text::write_atomically(path, &self.to_image())
    }

    /// Equal for equal profiles.
    pub fn digest(&self) -> [u8; 32] {
        Sha256::digest(self.to_toml()).into()
    }
}

impl Card {
    /// See [`Profile::differences`].
    pub fn differences(&self, other: &Self) -> Vec<String> {
        self.memory.differences(&other.memory)
    }

    /// See [`Profile::to_image`].
    pub fn to_image(&self) -> Vec<u8> {
        self.memory.to_image()
    }
}
