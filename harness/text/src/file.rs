//! Reading whole files, within limits.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// The largest text file that is read whole.
pub const MAX_TEXT_BYTES: u64 = 64 << 20;

/// A file that could not be read or written.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct FileError {
    pub path: PathBuf,
    pub cause: io::Error,
}

/// Inputs lead to others at any depth, so they are noted where they all pass.
static FILES_READ: Mutex<BTreeSet<Identity>> = Mutex::new(BTreeSet::new());

/// A device, an inode and the time of its last change, since a deleted file's inode is used again.
type Identity = (u64, u64, i64, i64);

fn identity(file: &fs::Metadata) -> Identity {
    (file.dev(), file.ino(), file.mtime(), file.mtime_nsec())
}

/// Whether this program has read the file with [`read_bytes`] or [`read_text`], under any name.
pub fn was_read(path: &Path) -> bool {
    let read = FILES_READ.lock().unwrap_or_else(PoisonError::into_inner);
    fs::metadata(path).is_ok_and(|file| read.contains(&identity(&file)))
}

/// Reads a file of at most `limit` bytes. An endless one, such as a device, is refused too.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, FileError> {
    let read = || {
        let mut bytes = Vec::new();
        let file = File::open(path)?;
        let place = identity(&file.metadata()?);
        FILES_READ.lock().unwrap_or_else(PoisonError::into_inner).insert(place);
        file.take(limit.saturating_add(1)).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > limit {
            return Err(io::Error::other(format!("larger than the limit of {limit} bytes")));
        }
        Ok(bytes)
    };
    read().map_err(|cause| FileError { path: path.into(), cause })
}

/// Reads a text file through [`decode`].
pub fn read_text(path: &Path) -> Result<String, FileError> {
    read_bytes(path, MAX_TEXT_BYTES).map(|bytes| decode(&bytes))
}

/// Decodes UTF-8 or UTF-16, marked or not, and anything else as Windows-1252.
/// Lines end in `\n` afterwards, and a DOS end-of-file mark is gone.
pub fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = encoding_of(bytes);
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    text.trim_end_matches('\x1A').replace("\r\n", "\n").replace('\r', "\n")
}

/// The encoding that [`decode`] would use, and the length of its byte-order mark.
pub fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0))
}

fn unmarked(bytes: &[u8]) -> &'static Encoding {
    // Our formats are mostly ASCII, which UTF-16 pairs with a zero byte.
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |from| head.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    if zeros(1) * 4 > head.len() {
        UTF_16LE
    } else if zeros(0) * 4 > head.len() {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        encoding_rs::UTF_8
    } else {
        WINDOWS_1252
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let units = || "# é\r\nreset\r\n".encode_utf16();
        let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            "\u{FEFF}# é\nreset\n".as_bytes(),
            b"# \xE9\rreset\r\x1A",
            &[b"\xFF\xFE", &little[..]].concat(),
            &[b"\xFE\xFF", &big[..]].concat(),
            &little,
            &big,
        ] {
            assert_eq!(decode(bytes), "# é\nreset\n");
        }
    }

    #[test]
    fn an_endless_file_is_refused() {
        let error = read_bytes(Path::new("/dev/zero"), 1000).unwrap_err();
        assert_eq!(error.to_string(), "/dev/zero: larger than the limit of 1000 bytes");
    }

    #[test]
    fn a_file_that_was_read_is_known_by_any_of_its_names() {
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("file"), folder.path().join("link"));
        fs::write(&file, "reset").unwrap();
        fs::hard_link(&file, &link).unwrap();
        read_text(&file).unwrap();
        assert!(was_read(&link) && !was_read(folder.path()));
    }
}
