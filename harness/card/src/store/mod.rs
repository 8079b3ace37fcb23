//! The file tree: GSM 11.11 6. It checks no rights; `operations` does.

mod access;
mod path;

pub use access::{Access, Condition};
pub use path::FilePath;

use std::collections::BTreeSet;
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
pub(crate) struct Store {
    files: Arc<Vec<Arc<File>>>,
    /// Groups of linked files, which share their structure, content and invalidation.
    links: Arc<BTreeSet<BTreeSet<FilePath>>>,
    /// While this is set, a file of the first directory is looked for in the second.
    pub redirection: Option<(FilePath, FilePath)>,
}

impl Store {
    /// Where a file is or would be, after any redirection.
    fn position(&self, path: FilePath) -> Result<usize, usize> {
        let path = match self.redirection {
            Some((from, to)) if path.parent() == Some(from) => to.child(path.id()).unwrap_or(path),
            _ => path,
        };
        self.index(path)
    }

    fn index(&self, path: FilePath) -> Result<usize, usize> {
        self.files.binary_search_by_key(&path, |file| file.path)
    }

    pub fn get(&self, path: FilePath) -> Option<&File> {
        self.position(path).ok().map(|index| &*self.files[index])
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
        self.files.iter().map(|file| &**file)
    }

    pub fn children(&self, directory: FilePath) -> impl Iterator<Item = &File> {
        let after = self.position(directory).map_or(self.files.len(), |index| index + 1);
        (self.files[after..].iter().map(|file| &**file))
            .take_while(move |file| file.path.depth() > directory.depth())
            .filter(move |file| file.path.depth() == directory.depth() + 1)
    }

    /// Changes a file, if the card has it, and those that are linked to it.
    pub fn edit(&mut self, path: FilePath, change: impl FnOnce(&mut File)) {
        if let Ok(index) = self.position(path) {
            change(Arc::make_mut(&mut Arc::make_mut(&mut self.files)[index]));
            if !self.links.is_empty() {
                self.share(self.files[index].clone());
            }
        }
    }

    fn share(&mut self, file: Arc<File>) {
        for path in Vec::from_iter(self.linked(file.path)) {
            if let Ok(index) = self.index(path) {
                let other = Arc::make_mut(&mut Arc::make_mut(&mut self.files)[index]);
                (other.structure, other.invalidated) = (file.structure, file.invalidated);
                other.content.clone_from(&file.content);
            }
        }
    }

    /// The other files that are linked to this one, in tree order.
    pub fn linked(&self, path: FilePath) -> impl Iterator<Item = FilePath> {
        let group = self.links.iter().find(|group| group.contains(&path));
        group.into_iter().flatten().copied().filter(move |&other| other != path)
    }

    /// The first in tree order of a file and those that are linked to it.
    pub fn owner(&self, path: FilePath) -> FilePath {
        self.linked(path).next().map_or(path, |first| first.min(path))
    }

    /// Gives `path` the content of `target`, now and from now on.
    pub fn link(&mut self, path: FilePath, target: FilePath) {
        self.unlink(|linked| linked == path);
        let Ok(index) = self.position(target) else { return };
        let group = self.linked(target).chain([path, target]).collect();
        let links = Arc::make_mut(&mut self.links);
        links.retain(|group| !group.contains(&target));
        links.insert(group);
        self.share(self.files[index].clone());
    }

    /// Each file that is `chosen` keeps its content, and shares it no more.
    pub fn unlink(&mut self, chosen: impl Fn(FilePath) -> bool) {
        let rest =
            |group: &BTreeSet<_>| group.iter().copied().filter(|&path| !chosen(path)).collect();
        let groups = self.links.iter().map(rest).filter(|group: &BTreeSet<_>| group.len() > 1);
        self.links = Arc::new(groups.collect());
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
            Err(index) => Arc::make_mut(&mut self.files).insert(index, Arc::new(file)),
        }
    }

    /// Removes a file and everything below it.
    pub fn remove(&mut self, path: FilePath) {
        let goes = |file: FilePath| file.ancestors().any(|above| above == path);
        self.unlink(goes);
        Arc::make_mut(&mut self.files).retain(|file| !goes(file.path));
    }
}
