//! The files that a design reads as it runs, with `$readmemh`, `$readmemb` or `$fopen`.

use crate::image::Image;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// What a design makes of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    Bytes,
    Text,
    /// As `Text`, but the file may be an image.
    Memory {
        word_bits: u32,
        hex: bool,
    },
}

/// Each file that has been read, by its name in the design.
type Loaded = BTreeMap<(String, Form), (PathBuf, Arc<[u8]>)>;

/// A file that is read where the design asks for `name`, or for a path that ends in it.
#[derive(Debug)]
pub(crate) struct Assigned {
    pub name: String,
    pub path: PathBuf,
    /// For an ELF file, the load address of the memory's first word.
    pub base: Option<u64>,
}

/// Finds a design's files without regard to the working folder. Each is read once, so that all the
/// tests of a run see the same content.
#[derive(Debug)]
pub struct DataFiles {
    folders: Vec<PathBuf>,
    assigned: Vec<Assigned>,
    loaded: Mutex<Loaded>,
    /// Asked for every file that is not assigned here.
    others: Option<Arc<Self>>,
}

impl DataFiles {
    pub(crate) fn new(folders: Vec<PathBuf>) -> Self {
        Self { folders, assigned: Vec::new(), loaded: Mutex::default(), others: None }
    }

    /// These files, except that each in `folder` stands in for the one of its name.
    pub fn behind(self: &Arc<Self>, folder: &Path) -> std::io::Result<Self> {
        let mut front = Self { others: Some(Arc::clone(self)), ..Self::new(Vec::new()) };
        for entry in folder.read_dir()? {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().into_owned();
            let base = self.assigned_to(&name).and_then(|file| file.base);
            front.assign(Assigned { name, path: entry.path(), base });
        }
        front.assigned.sort_by(|one, other| one.name.cmp(&other.name));
        Ok(front)
    }

    pub(crate) fn assign(&mut self, file: Assigned) {
        self.assigned.push(file);
    }

    /// The content of the file that the design calls `name`. A memory file is read `as_text`: it
    /// comes in UTF-8 and between newlines, since Verilator's errors count lines from 0, and 5.006
    /// drops a last word that none follows.
    pub fn read(&self, name: &str, as_text: bool) -> Result<Arc<[u8]>, String> {
        self.read_as(name, if as_text { Form::Text } else { Form::Bytes })
    }

    /// The text of a memory file, for `$readmemh` if `hex` and else for `$readmemb`. An ELF file or
    /// a raw binary is cut into words of `word_bits`.
    pub fn read_memory(&self, name: &str, word_bits: u32, hex: bool) -> Result<Arc<[u8]>, String> {
        self.read_as(name, Form::Memory { word_bits, hex })
    }

    fn read_as(&self, name: &str, form: Form) -> Result<Arc<[u8]>, String> {
        if let Some(others) = self.others.as_ref().filter(|_| self.assigned_to(name).is_none()) {
            return others.read_as(name, form);
        }
        let (mut loaded, key) = (self.lock(), (name.to_owned(), form));
        if let Some((_, bytes)) = loaded.get(&key) {
            return Ok(Arc::clone(bytes));
        }
        let (path, base) = self.find(name)?;
        let mut bytes = ruim_text::read_bytes(&path, ruim_text::MAX_TEXT_BYTES)
            .map_err(|error| error.to_string())?;
        if let Form::Memory { word_bits, hex } = form
            && let Some(image) = Image::of(&path, &bytes, base)
        {
            let text = image.and_then(|image| image.text(word_bits, hex));
            bytes =
                text.map_err(|cause| format!("cannot load {}: {cause}", path.display()))?.into();
        }
        if form != Form::Bytes {
            let text = ruim_text::decode(&bytes);
            if text.trim().is_empty() {
                return Err(format!("{} is empty", path.display()));
            }
            bytes = format!("\n{text}\n").into();
        }
        Ok(Arc::clone(&loaded.entry(key).or_insert((path, bytes.into())).1))
    }

    /// Every file read so far.
    pub fn loaded(&self) -> Vec<(PathBuf, Arc<[u8]>)> {
        self.lock().values().cloned().collect()
    }

    /// The names in `memory_files` that the design has not asked for.
    pub fn unused(&self) -> Vec<&str> {
        let loaded = self.lock();
        let is_used = |path: &PathBuf| loaded.values().any(|(read, _)| read == path);
        self.assigned
            .iter()
            .filter(|file| !is_used(&file.path))
            .map(|file| file.name.as_str())
            .collect()
    }

    fn lock(&self) -> MutexGuard<'_, Loaded> {
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn assigned_to(&self, name: &str) -> Option<&Assigned> {
        let assigned = |wanted: &str| self.assigned.iter().find(|file| file.name == wanted);
        assigned(name).or_else(|| assigned(file_name(name)))
    }

    fn find(&self, name: &str) -> Result<(PathBuf, Option<u64>), String> {
        if let Some(file) = self.assigned_to(name) {
            return Ok((file.path.clone(), file.base));
        }
        let mut places = self.folders.iter().map(|folder| folder.join(name.replace('\\', "/")));
        places.find(|path| path.is_file()).map(|path| (path, None)).ok_or_else(|| {
            let folders: Vec<_> =
                self.folders.iter().map(|folder| folder.to_string_lossy()).collect();
            let searched = if Path::new(name).is_absolute() {
                String::new()
            } else {
                format!(" in {}", folders.join(" or "))
            };
            format!("there is no file `{name}`{searched}")
        })
    }
}

/// The last part of a path, whichever way its separators lean.
pub(crate) fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}
