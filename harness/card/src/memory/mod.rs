//! What a card keeps without power.

pub(crate) mod identity;
pub(crate) mod subscription;
pub(crate) mod toolkit;

use crate::catalogue::{Edition, paths};
use crate::codes::{Codes, Key};
use crate::secrets::Secrets;
use crate::store::{File, FilePath, Store};
use std::fmt;
use std::sync::Arc;
use toolkit::Config as ToolkitConfig;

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
    pub(crate) toolkit: Arc<ToolkitConfig>,
    pub(crate) gsm_algorithm: GsmAlgorithm,
    /// The applications that a terminal has selected, the latest first.
    pub(crate) last_selected: Vec<FilePath>,
}

/// What RUN GSM ALGORITHM computes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum GsmAlgorithm {
    #[default]
    Milenage,
    /// TS 51.010-1 A4.1.2.
    TestSim,
}

impl GsmAlgorithm {
    pub const ALL: [Self; 2] = [Self::Milenage, Self::TestSim];

    pub fn name(self) -> &'static str {
        ["milenage", "test-sim"][self as usize]
    }
}

impl Profile {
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

    /// The tries left of a secret code that the card has, by its name in a profile.
    pub fn tries_left(&self, code: &str) -> Option<u8> {
        let key = Key::ALL.into_iter().find(|key| key.name() == code)?;
        Some(self.codes.get(key)?.tries)
    }

    /// The same code, as a terminal presents it.
    pub fn code(&self, name: &str) -> Option<[u8; 8]> {
        let key = Key::ALL.into_iter().find(|key| key.name() == name)?;
        Some(self.codes.get(key)?.value)
    }

    /// Whether the card's UIMID takes the place of the handset's ESN: C.S0023-0 4.6.1.
    pub fn uses_uimid(&self) -> bool {
        self.store.content(paths::USGIND).first().map_or(self.prefers_uimid, |usage| usage & 1 != 0)
    }

    /// Whether a service is available in a table with one bit for each, as EF_UST is.
    pub(crate) fn offers(&self, table: FilePath, service: usize) -> bool {
        let table = self.store.content(table);
        table.get((service - 1) / 8).is_some_and(|byte| byte >> ((service - 1) % 8) & 1 != 0)
    }

    /// Writes to a file, and to any that is derived from it.
    pub(crate) fn write(&mut self, path: FilePath, offset: usize, bytes: &[u8]) {
        self.store.write(path, offset, bytes);
        self.update_derived_files(path);
    }

    /// EF_SPCS says whether EF_SPC holds a code other than the default.
    pub(crate) fn update_derived_files(&mut self, changed: FilePath) {
        if changed.id() != paths::SPC.id() {
            return;
        }
        let Some(spc) = self.file(changed).filter(|file| file.is_spc()) else { return };
        let is_set = self.store.bytes::<3>(changed) != [0; 3];
        let status = spc.path.parent().and_then(|directory| directory.child(paths::SPCS.id()));
        status.into_iter().for_each(|status| self.store.write(status, 0, &[is_set.into()]));
    }

    /// The file whose content this one shares: the first in tree order of those that are linked.
    pub fn link_of(&self, path: FilePath) -> Option<FilePath> {
        Some(self.store.owner(path)).filter(|&owner| owner != path)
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
