//! Keeps the cache within its size, by removing what has gone unused for longest.

use std::io::{self, Error};
use std::path::Path;
use std::time::{Duration, SystemTime};
use std::{env, fs};

const DEFAULT_BYTES: u64 = 2 << 30;

/// A model may go as soon as it has been loaded. A run may come back to any other entry, for
/// example to build for waves, so that stays for this long after its last use.
const GRACE: Duration = Duration::from_secs(24 * 60 * 60);

/// The bytes that `RUIM_CACHE_SIZE` allows.
pub(super) fn from_environment() -> io::Result<u64> {
    match env::var("RUIM_CACHE_SIZE").ok().filter(|text| !text.is_empty()) {
        None => Ok(DEFAULT_BYTES),
        Some(text) => bytes(&text).ok_or_else(|| {
            Error::other(format!("RUIM_CACHE_SIZE is `{text}`; expected a size such as 500M or 2G"))
        }),
    }
}

fn bytes(text: &str) -> Option<u64> {
    let text = text.trim().to_uppercase();
    let text = text.trim_end_matches('B').trim_end_matches('I');
    let power = "KMGT".chars().position(|unit| text.ends_with(unit));
    let number: f64 = text[..text.len() - usize::from(power.is_some())].trim().parse().ok()?;
    (number >= 0.0).then(|| (number * power.map_or(1.0, |n| 1024f64.powi(n as i32 + 1))) as u64)
}

/// A cache that cannot be written keeps its times, and is not trimmed either.
pub(super) fn mark_used(entry: &Path) {
    let _ = fs::File::open(entry).and_then(|file| file.set_modified(SystemTime::now()));
}

/// Removes entries, but never `newest`, until the rest fit. Another process may be doing the same,
/// so errors are passed over.
pub(super) fn trim(folder: &Path, limit: u64, newest: &Path) {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let facts = entries.filter(|entry| is_ours(&entry.file_name().to_string_lossy()));
    let facts = facts.filter_map(|entry| {
        Some((entry.metadata().ok()?.modified().ok()?, size(&entry.path()), entry.path()))
    });
    let mut entries: Vec<_> = facts.collect();
    entries.sort();
    let mut total: u64 = entries.iter().map(|(_, size, _)| size).sum();
    for (used, size, path) in entries {
        let is_model = path.extension().is_some_and(|extension| extension == "so");
        let may_go = is_model || used.elapsed().is_ok_and(|unused| unused > GRACE);
        if total > limit && may_go && path != newest {
            let _ = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
            total -= size;
        }
    }
}

/// `RUIM_CACHE` may name a folder that holds other files too. An entry has a digest in its name.
fn is_ours(name: &str) -> bool {
    let length = super::digest([name]).len();
    name.split(['-', '.'])
        .any(|part| part.len() == length && part.bytes().all(|byte| byte.is_ascii_hexdigit()))
        && name.contains('-')
}

fn size(path: &Path) -> u64 {
    match fs::symlink_metadata(path) {
        Ok(facts) if facts.is_dir() => fs::read_dir(path)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| size(&entry.path()))
            .sum(),
        facts => facts.map_or(0, |facts| facts.len()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_have_units() {
        let sizes = ["0", "1500", "2k", "500M", "1.5 GiB", "2GB"].map(bytes);
        assert_eq!(sizes, [0, 1500, 2048, 500 << 20, 3 << 29, 2 << 30].map(Some));
        assert_eq!(["", "G", "-1M", "lots", "nan"].map(bytes), [None; 5]);
    }

    #[test]
    fn the_least_recently_used_go_first_and_other_files_never() {
        let folder = tempfile::tempdir().unwrap();
        let make = |name: &str, hours_ago: u64| {
            let path = folder.path().join(name.replace('#', &crate::cache::digest([name])));
            fs::write(&path, [0; 100]).unwrap();
            let used = SystemTime::now() - Duration::from_secs(hours_ago * 3600);
            fs::File::open(&path).unwrap().set_modified(used).unwrap();
            path
        };
        let names = ["my-notes.so", "old-#.o", "recent-#.o", "a-#.so", "b-#.so", "new-#.so"];
        let paths: Vec<_> =
            names.iter().zip([99, 50, 9, 5, 3, 0]).map(|(n, h)| make(n, h)).collect();
        let left = || paths.iter().map(|path| u8::from(path.exists())).collect::<Vec<_>>();
        mark_used(&paths[3]);
        trim(folder.path(), 300, &paths[5]);
        assert_eq!(left(), [1, 0, 1, 1, 0, 1]);
        trim(folder.path(), 0, &paths[5]);
        assert_eq!(left(), [1, 0, 1, 0, 0, 1]);
    }
}
