//! Replacing a file in one step.

use crate::FileError;
use rustix::fs::{AtFlags, CWD, Mode, OFlags};
use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::path::Path;

/// Replaces a file so that a kill at any moment leaves the old content or the new.
///
/// The new content has no name until it is whole and on disk, so a killed writer leaves no copy of
/// a card's keys behind. Only a kill between the last two system calls leaves `.NAME.new`, which
/// the next write removes.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    replace(path, bytes).map_err(|cause| FileError { path: path.into(), cause })
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Renaming over a symbolic link would replace the link and leave its file stale.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let existing = fs::metadata(&target).ok();
    if existing.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(&target, bytes);
    }
    let folder = target.parent().filter(|folder| *folder != Path::new(""));
    let folder = folder.unwrap_or(Path::new("."));
    // Cut short, so that a name of the greatest length leaves room for the rest.
    let name: String =
        target.file_name().unwrap_or_default().to_string_lossy().chars().take(60).collect();
    let staged = folder.join(format!(".{name}.new"));
    let permissions = existing.map(|old| old.permissions());
    let _ = fs::remove_file(&staged);

    let destination = if permissions.is_some() { &staged } else { &target };
    let written = match link_when_whole(folder, destination, bytes, &permissions) {
        Ok(true) if permissions.is_none() => Ok(()),
        Ok(true) => fs::rename(&staged, &target),
        Ok(false) => File::create_new(&staged)
            .and_then(|file| fill(&file, bytes, &permissions))
            .and_then(|()| fs::rename(&staged, &target)),
        Err(error) => Err(error),
    };
    written.inspect_err(|_| drop(fs::remove_file(&staged)))?;
    File::open(folder)?.sync_all()
}

/// Writes a file without a name, then names it. False where the file system cannot do that.
fn link_when_whole(
    folder: &Path,
    name: &Path,
    bytes: &[u8],
    permissions: &Option<Permissions>,
) -> io::Result<bool> {
    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let Ok(file) = rustix::fs::open(folder, flags, Mode::from(0o666)).map(File::from) else {
        return Ok(false);
    };
    fill(&file, bytes, permissions)?;
    let handle = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok(rustix::fs::linkat(CWD, handle, CWD, name, AtFlags::SYMLINK_FOLLOW).is_ok())
}

fn fill(mut file: &File, bytes: &[u8], permissions: &Option<Permissions>) -> io::Result<()> {
    if let Some(permissions) = permissions {
        file.set_permissions(permissions.clone())?;
    }
    file.write_all(bytes)?;
    file.sync_all()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_atomic_write_follows_a_link() {
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("file"), folder.path().join("link"));
        write_atomically(&file, b"old").unwrap();
        std::os::unix::fs::symlink(&file, &link).unwrap();
        write_atomically(&link, b"new").unwrap();
        assert_eq!(fs::read(&file).unwrap(), b"new");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }

    #[test]
    fn a_write_removes_what_a_killed_one_left() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(".card.img.new"), b"keys").unwrap();
        write_atomically(&folder.path().join("card.img"), b"new").unwrap();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
