//! Where a report goes.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// A buffered file, or standard output. Its errors name it. Flush it to learn of the last ones.
pub struct Output {
    path: PathBuf,
    sink: BufWriter<Box<dyn Write + Send>>,
    /// A second handle on a regular file, which unlike a pipe can be rewritten.
    regular: Option<File>,
}

impl Output {
    /// Whether `path` is `-`, which stands for standard output.
    pub fn is_stdout(path: &Path) -> bool {
        path.as_os_str() == "-"
    }

    pub fn stdout() -> Self {
        let sink = BufWriter::new(Box::new(io::stdout()) as _);
        Self { path: "standard output".into(), sink, regular: None }
    }

    /// Creates or empties the file, and fails now if its disk is full; `-` is standard output.
    pub fn create(path: &Path) -> io::Result<Self> {
        if Self::is_stdout(path) {
            return Ok(Self::stdout());
        }
        let open = || {
            let mut file = File::create(path)?;
            let regular = file.metadata()?.is_file().then(|| file.try_clone()).transpose()?;
            // A byte cannot be taken back from a pipe or a device, so those are offered none.
            if file.write(if regular.is_some() { b" " } else { b"" })? > 0 {
                file.rewind().and_then(|()| file.set_len(0))?;
            }
            Ok(Self { path: path.into(), sink: BufWriter::new(Box::new(file)), regular })
        };
        open().map_err(|error| named(path, error))
    }

    /// Ends a regular file with `ending` for now; the next write goes over it.
    pub(crate) fn end_for_now(&mut self, ending: &[u8]) -> io::Result<()> {
        if self.regular.is_some() {
            self.write_all(ending)?;
        }
        self.flush()?;
        self.with_regular(|file| file.seek(SeekFrom::Current(-(ending.len() as i64))).map(drop))
    }

    /// Flushes, and drops what is left of an earlier ending.
    pub(crate) fn end(&mut self) -> io::Result<()> {
        self.flush()?;
        self.with_regular(|file| file.stream_position().and_then(|end| file.set_len(end)))
    }

    fn with_regular(&mut self, act: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
        self.regular.as_mut().map_or(Ok(()), act).map_err(|error| named(&self.path, error))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.sink.write(bytes).map_err(|error| named(&self.path, error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush().map_err(|error| named(&self.path, error))
    }
}

pub(crate) fn named(path: &Path, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}

/// An unnamed file that holds what is too big for memory.
pub(crate) fn spool() -> io::Result<File> {
    tempfile::tempfile().map_err(|error| named(&std::env::temp_dir(), error))
}
