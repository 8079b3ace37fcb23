//! The files that a design reads as it runs, with `$readmemh`, `$readmemb` or `$fopen`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Each file that has been read, by its name in the design and whether it was read as text.
type Loaded = BTreeMap<(String, bool), (PathBuf, Arc<[u8]>)>;

/// Finds a design's files without regard to the working folder. Each is read once, so that all the
/// tests of a run see the same content.
#[derive(Debug)]
pub struct DataFiles {
    folders: Vec<PathBuf>,
    assigned: Vec<(String, PathBuf)>,
    loaded: Mutex<Loaded>,
}

impl DataFiles {
    pub(crate) fn new(folders: Vec<PathBuf>) -> Self {
        Self { folders, assigned: Vec::new(), loaded: Mutex::default() }
    }

    /// Has `path` read where the design asks for `name`, or for a path that ends in it.
    pub(crate) fn assign(&mut self, name: &str, path: PathBuf) {
        self.assigned.push((name.into(), path));
    }

    /// The content of the file that the design calls `name`. A memory file is read `as_text`: it
    /// comes in UTF-8 and between newlines, since Verilator's errors count lines from 0, and 5.006
    /// drops a last word that none follows.
    pub fn read(&self, name: &str, as_text: bool) -> Result<Arc<[u8]>, String> {
        let (mut loaded, key) = (self.lock(), (name.to_owned(), as_text));
        if let Some((_, bytes)) = loaded.get(&key) {
            return Ok(Arc::clone(bytes));
        }
        let path = self.find(name)?;
        let mut bytes = ruim_text::read_bytes(&path, ruim_text::MAX_TEXT_BYTES)
            .map_err(|error| error.to_string())?;
        if as_text {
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
            .filter(|(_, path)| !is_used(path))
            .map(|(name, _)| name.as_str())
            .collect()
    }

    fn lock(&self) -> MutexGuard<'_, Loaded> {
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn find(&self, name: &str) -> Result<PathBuf, String> {
        let assigned = |wanted: &str| self.assigned.iter().find(|(name, _)| name == wanted);
        if let Some((_, path)) = assigned(name).or_else(|| assigned(file_name(name))) {
            return Ok(path.clone());
        }
        let mut places = self.folders.iter().map(|folder| folder.join(name.replace('\\', "/")));
        places.find(|path| path.is_file()).ok_or_else(|| {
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
