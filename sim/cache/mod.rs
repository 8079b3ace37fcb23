//! Builds designs at run time, as shared libraries that are kept by content.

mod compile;
mod design;
mod dpi;
mod limit;

pub(crate) use design::BENCH_SUFFIX;
pub use design::{Elaboration, FilesRead, Sources};
pub use dpi::DpiSources;
pub use ruim_text::digest;

use crate::verilate::{Compiler, Verilator};
use std::io::{self, Error};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{env, fs};
use tempfile::TempDir;

/// The folder of built designs, and the tools that fill it. Several processes may share one.
pub struct Cache {
    folder: PathBuf,
    /// How many bytes it may hold.
    limit: u64,
    verilator: Verilator,
    compiler: Compiler,
    toolchain: OnceLock<String>,
}

impl Cache {
    /// The folder is `RUIM_CACHE`, or else `ruim` in the user's cache folder.
    pub fn open() -> io::Result<Self> {
        let named =
            |variable| env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from);
        let folder = named("RUIM_CACHE")
            .or_else(|| Some(named("XDG_CACHE_HOME")?.join("ruim")))
            .or_else(|| Some(named("HOME")?.join(".cache/ruim")))
            .ok_or_else(|| Error::other("set RUIM_CACHE to a folder for built designs"))?;
        let folder = std::path::absolute(folder)?;
        fs::create_dir_all(&folder).map_err(|error| unusable(&folder, error))?;
        Ok(Self {
            folder,
            limit: limit::from_environment()?,
            verilator: Verilator::find()?,
            compiler: Compiler::from_environment(),
            toolchain: OnceLock::new(),
        })
    }

    /// The entry `name`, which `make` writes at the path given to it if there is none yet. An entry
    /// appears whole or not at all, and of several processes that want it only one makes it.
    pub fn entry(
        &self,
        name: &str,
        make: impl FnOnce(&Path) -> io::Result<()>,
    ) -> io::Result<PathBuf> {
        let find = || self.existing(name);
        self.find_or_make(name, find, |scratch| {
            make(&scratch.join(name))?;
            self.publish(&scratch.join(name), name)
        })
    }

    pub(crate) fn compiler(&self) -> &Compiler {
        &self.compiler
    }

    fn existing(&self, name: &str) -> Option<PathBuf> {
        Some(self.folder.join(name))
            .filter(|path| path.exists())
            .inspect(|path| limit::mark_used(path))
    }

    /// Moves an entry into place, where another process may have just put its like.
    fn publish(&self, made: &Path, name: &str) -> io::Result<PathBuf> {
        let path = self.folder.join(name);
        fs::rename(made, &path).or_else(|error| if path.exists() { Ok(()) } else { Err(error) })?;
        limit::trim(&self.folder, self.limit, &path);
        Ok(path)
    }

    /// Calls `make` with a scratch folder, unless `find` succeeds before or after the wait for it.
    fn find_or_make<T>(
        &self,
        name: &str,
        find: impl Fn() -> Option<T>,
        make: impl FnOnce(&Path) -> io::Result<T>,
    ) -> io::Result<T> {
        if let Some(found) = find() {
            return Ok(found);
        }
        let unusable = |error| unusable(&self.folder, error);
        let lock = fs::File::create(self.folder.join(format!("{name}.lock"))).map_err(unusable)?;
        // Where the file system has no locks, the work is merely done twice.
        let _ = lock.lock();
        match find() {
            Some(found) => Ok(found),
            // Named after its entry, so that what a killed build leaves is trimmed too.
            None => make(
                TempDir::with_prefix_in(format!("{name}."), &self.folder).map_err(unusable)?.path(),
            ),
        }
    }
}

fn unusable(folder: &Path, cause: Error) -> Error {
    Error::other(format!(
        "cannot use {} for built designs (set RUIM_CACHE): {cause}",
        folder.display()
    ))
}
