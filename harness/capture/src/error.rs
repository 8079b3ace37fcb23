//! Why a capture cannot be analysed.

use std::io;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
pub enum CaptureError {
    /// The capture cannot be read or understood.
    #[error("{}{}: {cause}", path.display(), line.map(|line| format!(":{line}")).unwrap_or_default())]
    Input { path: PathBuf, line: Option<u64>, cause: String },
    /// The receiver of the items failed.
    #[error(transparent)]
    Output(io::Error),
}

/// A [`CaptureError::Input`] without the path, which the readers do not know.
#[derive(Debug)]
pub(crate) struct InputError {
    pub line: Option<u64>,
    pub cause: String,
}

impl<E: std::fmt::Display> From<E> for InputError {
    fn from(cause: E) -> Self {
        Self { line: None, cause: cause.to_string() }
    }
}

impl InputError {
    pub fn in_file(self, path: &Path) -> CaptureError {
        CaptureError::Input { path: path.into(), line: self.line, cause: self.cause }
    }
}
