//! The files that a vector file includes.

use ruim_text::FileError;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Debug)]
pub struct Included {
    pub name: Arc<str>,
    pub text: String,
    /// The same for every path that leads to this file.
    pub identity: PathBuf,
    /// How many files were read before it.
    order: usize,
}

/// Each is read once, so that a run's tests are those that its digest was made from.
#[derive(Clone, Debug, Default)]
pub struct Includes(Arc<Mutex<BTreeMap<PathBuf, Arc<Included>>>>);

impl Includes {
    fn files(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Arc<Included>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn read(&self, path: &Path) -> Result<Arc<Included>, FileError> {
        if let Some(file) = self.files().get(path) {
            return Ok(Arc::clone(file));
        }
        let order = self.files().len();
        let file = Arc::new(Included {
            name: path.display().to_string().into(),
            text: ruim_text::read_text(path)?,
            identity: identity(path),
            order,
        });
        self.files().insert(path.into(), Arc::clone(&file));
        Ok(file)
    }

    /// In the order in which they were first included.
    pub fn texts(&self) -> Vec<String> {
        let mut files: Vec<_> = self.files().values().cloned().collect();
        files.sort_by_key(|file| file.order);
        files.iter().map(|file| file.text.clone()).collect()
    }
}

pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}
