//! How a standard's file is declared, and the tables of the MF, DF_TELECOM and DF_CDMA.

pub(crate) mod cdma;
pub(crate) mod omh;
pub mod paths;
pub(crate) mod telecom;
pub(crate) mod uicc;

use crate::store::{Access, File, FilePath, Structure};
use std::fmt;

/// The documents that a card follows. Each has the commands of the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Edition {
    /// C.S0023-0 alone.
    Rev0,
    /// CDG 166, on the later R-UIM revision.
    Omh,
    /// `Omh` with the classes of TS 102 221.
    Uicc,
}

impl Edition {
    pub const ALL: [Self; 3] = [Self::Rev0, Self::Omh, Self::Uicc];

    /// The name of its built-in profile.
    pub fn name(self) -> &'static str {
        BuiltIn::from(self).name()
    }
}

/// The built-in profiles. Each has the applications of the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum BuiltIn {
    Rev0,
    Omh,
    Uicc,
    /// `Uicc` with a CSIM, DF_GSM and a USIM that a handset can boot.
    Csim,
}

impl BuiltIn {
    pub const ALL: &[Self] = &[Self::Rev0, Self::Omh, Self::Uicc, Self::Csim];

    pub fn name(self) -> &'static str {
        ["rev0", "omh", "uicc", "csim"][self as usize]
    }

    pub fn edition(self) -> Edition {
        match self {
            Self::Rev0 => Edition::Rev0,
            Self::Omh => Edition::Omh,
            Self::Uicc | Self::Csim => Edition::Uicc,
        }
    }
}

impl From<Edition> for BuiltIn {
    fn from(edition: Edition) -> Self {
        Self::ALL[edition as usize]
    }
}

/// When a card must have a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// On every card, or in every instance of its application.
    Always,
    Optional,
    /// When all the services of any one group are allocated in the CDMA service table: EF_CST, or
    /// for a CSIM's file EF_CSIM_ST.
    Services(&'static [&'static [u8]]),
    /// When all these services are available in the USIM's service table.
    UsimServices(&'static [u8]),
}

impl fmt::Display for Need {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let group = |all: &&[u8]| all.iter().map(|n| format!("n{n}")).collect::<Vec<_>>().join("+");
        match self {
            Self::Always => f.pad("always"),
            Self::Optional => f.pad("optional"),
            Self::Services(any) => f.pad(&any.iter().map(group).collect::<Vec<_>>().join(" or ")),
            Self::UsimServices(all) => f.pad(&format!("USIM {}", group(all))),
        }
    }
}

/// A file as its standard defines it, with its size and content in the built-in profiles.
#[derive(Clone, Copy, Debug)]
pub struct FileSpec {
    pub path: FilePath,
    pub name: &'static str,
    /// What it holds, in a few words.
    pub title: &'static str,
    pub structure: Structure,
    /// Bytes in the built-in profiles, all records together.
    pub size: usize,
    /// The least and the most bytes that the standard allows in the file, or in one record.
    pub allowed: (usize, usize),
    pub access: Access,
    pub sfi: Option<u8>,
    pub need: Need,
    /// The first and last profile whose standards give it this form.
    pub(crate) first: BuiltIn,
    last: BuiltIn,
    /// Whether those profiles have it.
    is_built_in: bool,
    /// The file whose content it shares.
    pub(crate) link: Option<FilePath>,
    aid: Option<&'static [u8]>,
    default: &'static [&'static str],
}

/// The size field of a SELECT response has 16 bits.
pub(crate) const MAX_FILE_SIZE: usize = 0xFFFF;

/// A structure and a size, for the tables.
pub(crate) struct Shape(Structure, usize);

pub(crate) const fn transparent(size: usize) -> Shape {
    Shape(Structure::Transparent, size)
}

pub(crate) const fn linear(length: u8, records: usize) -> Shape {
    Shape(Structure::LinearFixed(length), length as usize * records)
}

pub(crate) const fn cyclic(length: u8, records: usize) -> Shape {
    Shape(Structure::Cyclic(length), length as usize * records)
}

/// A mandatory EF of every edition, of exactly this size and full of FF, until told otherwise.
pub(crate) const fn ef(
    path: FilePath,
    name: &'static str,
    title: &'static str,
    Shape(structure, size): Shape,
    access: Access,
) -> FileSpec {
    let unit = match structure {
        Structure::LinearFixed(length) | Structure::Cyclic(length) => length as usize,
        Structure::Directory | Structure::Transparent => size,
    };
    FileSpec {
        path,
        name,
        title,
        structure,
        size,
        allowed: (unit, unit),
        access,
        sfi: None,
        need: Need::Always,
        first: BuiltIn::Rev0,
        last: BuiltIn::Csim,
        is_built_in: true,
        link: None,
        aid: None,
        default: &[""],
    }
}

pub(crate) const fn df(path: FilePath, name: &'static str, title: &'static str) -> FileSpec {
    ef(path, name, title, Shape(Structure::Directory, 0), Access::PUBLIC)
}

impl FileSpec {
    /// Whether it is a directory that a terminal selects by its AID.
    pub fn is_application(&self) -> bool {
        self.aid.is_some()
    }

    /// Hex for each record, the last standing for all the rest. Each is padded with FF, or with
    /// zeros if it ends in `00..`.
    pub(crate) const fn holding(self, default: &'static [&'static str]) -> Self {
        Self { default, ..self }
    }

    pub(crate) const fn zeros(self) -> Self {
        self.holding(&["00.."])
    }

    pub(crate) const fn between(self, least: usize, most: usize) -> Self {
        Self { allowed: (least, most), ..self }
    }

    pub(crate) const fn at_least(self, least: usize) -> Self {
        let most =
            if matches!(self.structure, Structure::Transparent) { MAX_FILE_SIZE } else { 255 };
        self.between(least, most)
    }

    pub(crate) const fn optional(self) -> Self {
        Self { need: Need::Optional, ..self }
    }

    pub(crate) const fn services(self, groups: &'static [&'static [u8]]) -> Self {
        Self { need: Need::Services(groups), ..self }
    }

    pub(crate) const fn usim_services(self, all: &'static [u8]) -> Self {
        Self { need: Need::UsimServices(all), ..self }
    }

    pub(crate) const fn short_id(self, sfi: u8) -> Self {
        Self { sfi: Some(sfi), ..self }
    }

    pub(crate) const fn application(self, aid: &'static [u8]) -> Self {
        Self { aid: Some(aid), ..self }
    }

    pub(crate) const fn since(self, first: BuiltIn) -> Self {
        Self { first, ..self }
    }

    pub(crate) const fn until(self, last: BuiltIn) -> Self {
        Self { last, ..self }
    }

    pub(crate) const fn rev0_only(self) -> Self {
        self.until(BuiltIn::Rev0)
    }

    pub(crate) const fn later_only(self) -> Self {
        self.since(BuiltIn::Omh)
    }

    pub(crate) const fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    pub(crate) const fn linked_to(self, path: FilePath) -> Self {
        Self { link: Some(path), ..self }
    }

    /// A file that other cards have: it is named and checked, but no built-in profile has it.
    pub(crate) const fn not_built_in(self) -> Self {
        Self { is_built_in: false, ..self }
    }

    /// Whether this is the file's form in the standards of `profile`.
    pub(crate) fn applies_to(&self, profile: BuiltIn) -> bool {
        (self.first..=self.last).contains(&profile)
    }

    pub(crate) fn is_in(&self, profile: BuiltIn) -> bool {
        self.is_built_in && self.applies_to(profile)
    }

    /// The file with its default content.
    pub(crate) fn create(&self) -> File {
        let unit = self.structure.record_length().unwrap_or(self.size);
        let mut content = Vec::with_capacity(self.size);
        let mut defaults = self.default.iter();
        let mut record = Vec::new();
        while content.len() < self.size {
            if let Some(text) = defaults.next() {
                record =
                    ruim_text::hex::parse(text.trim_end_matches('.')).expect("hex in the table");
                assert!(record.len() <= unit, "the default of {} is too long", self.name);
                record.resize(unit, if text.ends_with("00..") { 0x00 } else { 0xFF });
            }
            content.extend_from_slice(&record);
        }
        let Self { path, structure, access, sfi, .. } = *self;
        let (name, aid) = (self.name.into(), self.aid.map(Vec::from));
        File { path, name, structure, access, sfi, aid, invalidated: false, content }
    }
}

impl File {
    /// Whether the content is a password, which reports should not show unasked.
    pub fn holds_secret(&self) -> bool {
        self.is_spc() || self.is_cdma_file(paths::SIPPAPSS, "SIPPAPSS")
    }

    pub(crate) fn is_spc(&self) -> bool {
        self.is_cdma_file(paths::SPC, "SPC")
    }

    /// Whether it is this file of DF_CDMA, or its namesake in a CSIM.
    fn is_cdma_file(&self, path: FilePath, name: &str) -> bool {
        self.path == path || self.path.id() == path.id() && self.name == name
    }
}
