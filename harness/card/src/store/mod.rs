//! The file tree: GSM 11.11 6. It checks no rights; `operations` does.

mod access;
mod path;

pub use access::{Access, Condition};
pub use path::FilePath;

use std::fmt;
use std::sync::Arc;

/// How a file is organised. Record files carry the length of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Structure {
    Directory,
    Transparent,
    LinearFixed(u8),
    /// Record 1 is the newest.
    Cyclic(u8),
}

impl Structure {
    pub fn name(self) -> &'static str {
        match self {
            Self::Directory => "directory",
            Self::Transparent => "transparent",
            Self::LinearFixed(_) => "linear fixed",
            Self::Cyclic(_) => "cyclic",
        }
    }

    pub fn record_length(self) -> Option<usize> {
        match self {
            Self::LinearFixed(length) | Self::Cyclic(length) => Some(length.into()),
            Self::Directory | Self::Transparent => None,
        }
    }
}

/// A directory or an elementary file.
#[derive(Clone, PartialEq, Eq)]
pub struct File {
    pub path: FilePath,
    /// As `IMSI_M` or `DF_CDMA`.
    pub name: String,
    pub structure: Structure,
    pub access: Access,
    /// The short file identifier of TS 102 221.
    pub sfi: Option<u8>,
    /// Makes a directory an application, which class A0 cannot see.
    pub aid: Option<Vec<u8>>,
    pub invalidated: bool,
    /// Records lie end to end, record 1 first.
    pub content: Vec<u8>,
}

impl File {
    pub fn is_directory(&self) -> bool {
        self.structure == Structure::Directory
    }

    /// The records; a transparent file counts as one.
    pub fn records(&self) -> std::slice::Chunks<'_, u8> {
        self.content.chunks(self.structure.record_length().unwrap_or(usize::MAX))
    }

    /// The record with this number, from 1.
    pub fn record(&self, number: u8) -> Option<&[u8]> {
        self.records().nth(usize::from(number).checked_sub(1)?)
    }
}

// Without the content, since some files hold passwords.
impl fmt::Debug for File {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} ({} bytes)", self.path, self.name, self.content.len())
    }
}

/// Files sorted by path. Clones share every file until it is written.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Store(Arc<Vec<Arc<File>>>);

impl Store {
    fn position(&self, path: FilePath) -> Result<usize, usize> {
        self.0.binary_search_by_key(&path, |file| file.path)
    }

    pub fn get(&self, path: FilePath) -> Option<&File> {
        self.position(path).ok().map(|index| &*self.0[index])
    }

    /// Empty if there is no such file.
    pub fn content(&self, path: FilePath) -> &[u8] {
        self.get(path).map_or(&[], |file| &file.content)
    }

    /// The first `N` bytes, with zeros for those that the card does not have.
    pub fn bytes<const N: usize>(&self, path: FilePath) -> [u8; N] {
        let content = self.content(path);
        std::array::from_fn(|index| content.get(index).copied().unwrap_or(0))
    }

    pub fn iter(&self) -> impl Iterator<Item = &File> {
        self.0.iter().map(|file| &**file)
    }

    pub fn children(&self, directory: FilePath) -> impl Iterator<Item = &File> {
        let after = self.position(directory).map_or(self.0.len(), |index| index + 1);
        (self.0[after..].iter().map(|file| &**file))
            .take_while(move |file| file.path.depth() > directory.depth())
            .filter(move |file| file.path.depth() == directory.depth() + 1)
    }

    /// Changes a file, if the card has it.
    pub fn edit(&mut self, path: FilePath, change: impl FnOnce(&mut File)) {
        if let Ok(index) = self.position(path) {
            change(Arc::make_mut(&mut Arc::make_mut(&mut self.0)[index]));
        }
    }

    /// Writes as much of `bytes` as the file has room for.
    pub fn write(&mut self, path: FilePath, offset: usize, bytes: &[u8]) {
        self.edit(path, |file| {
            let room = file.content.get_mut(offset..).unwrap_or_default();
            let length = room.len().min(bytes.len());
            room[..length].copy_from_slice(&bytes[..length]);
        });
    }

    /// Changes the bits of the first byte that `mask` selects.
    pub fn write_bits(&mut self, path: FilePath, mask: u8, bits: u8) {
        let [old] = self.bytes(path);
        self.write(path, 0, &[old & !mask | bits & mask]);
    }

    /// Writes from the start, and fills the rest of the file with FF.
    pub fn replace(&mut self, path: FilePath, bytes: &[u8]) {
        self.edit(path, |file| file.content.fill(0xFF));
        self.write(path, 0, bytes);
    }

    /// Adds a file, in place of any other with its path.
    pub fn insert(&mut self, file: File) {
        match self.position(file.path) {
            Ok(_) => self.edit(file.path, |old| *old = file),
            Err(index) => Arc::make_mut(&mut self.0).insert(index, Arc::new(file)),
        }
    }

    /// Removes a file and everything below it.
    pub fn remove(&mut self, path: FilePath) {
        Arc::make_mut(&mut self.0).retain(|file| file.path.ancestors().all(|above| above != path));
    }
}
