//! What a card keeps without power, and how users describe it.

mod builtin;
mod compare;
mod export;
mod fields;
mod files;
mod identities;
mod image;
mod keys;
mod load;
mod secrets;
pub(crate) mod value;

pub(crate) use value::Invalid;

use crate::codes::Codes;
use crate::secrets::Secrets;
use crate::store::{File, FilePath, Store};
use crate::{Edition, paths, toolkit};
use ruim_text::{FileError, Located};
use sha2::{Digest, Sha256};
use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// A card's ATR, files, codes, keys and toolkit behaviour. Cloning one copies no file.
#[derive(Clone, PartialEq)]
pub struct Profile {
    pub(crate) edition: Edition,
    pub(crate) atr: Arc<[u8]>,
    pub(crate) store: Store,
    pub(crate) codes: Codes,
    pub(crate) secrets: Secrets,
    /// Stands in for EF_USGIND on a card without that file.
    pub(crate) prefers_uimid: bool,
    pub(crate) toolkit: Arc<toolkit::Config>,
}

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
    /// A built-in profile by its name, or a TOML file or card image by its path from the folder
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

    pub fn edition(&self) -> Edition {
        self.edition
    }

    pub fn atr(&self) -> &[u8] {
        &self.atr
    }

    /// Every directory and EF, in tree order.
    pub fn files(&self) -> impl Iterator<Item = &File> {
        self.store.iter()
    }

    pub fn file(&self, path: FilePath) -> Option<&File> {
        self.store.get(path)
    }

    /// A file by its path or its name: `3F00/7F25/6F22`, `7F25/6F22`, `DF_CDMA/IMSI_M`, `IMSI_M`.
    pub fn find(&self, name: &str) -> Result<&File, ProfileError> {
        files::find(self, name).map_err(|invalid| ProfileError::Invalid(invalid.message))
    }

    /// The names of the codes and keys that the card holds, never their values.
    pub fn secret_names(&self) -> Vec<String> {
        compare::secrets(self).into_keys().collect()
    }

    /// Whether the card's UIMID takes the place of the handset's ESN: C.S0023-0 4.6.1.
    pub fn uses_uimid(&self) -> bool {
        self.store.content(paths::USGIND).first().map_or(self.prefers_uimid, |usage| usage & 1 != 0)
    }

    /// A line for each file, counter or secret that differs. It shows no secret.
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

impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Profile").field("edition", &self.edition))
            .field("atr", &ruim_text::hex::upper(&self.atr))
            .field("files", &self.files().count())
            .finish_non_exhaustive()
    }
}
