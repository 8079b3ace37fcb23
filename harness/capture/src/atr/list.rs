//! The list of known cards that pcsc-tools installs.

use regex_lite::Regex;
use ruim_text::{FileError, hex};
use std::path::{Path, PathBuf};

enum Pattern {
    Exact(String),
    Wild(Regex),
}

/// Patterns of ATRs, each on a line of its own and followed by its names on indented lines.
#[derive(Default)]
pub struct CardList(Vec<(Pattern, Vec<String>)>);

impl CardList {
    /// The user's own updated list or else the system's; empty if neither can be read.
    pub fn installed() -> Self {
        let home = std::env::var_os("HOME").map(|home| Path::new(&home).join(".cache"));
        let cache = std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from).or(home);
        let mut folders =
            cache.into_iter().chain(["/usr/local/share/pcsc".into(), "/usr/share/pcsc".into()]);
        folders
            .find_map(|folder| Self::load(&folder.join("smartcard_list.txt")).ok())
            .unwrap_or_default()
    }

    pub fn load(path: &Path) -> Result<Self, FileError> {
        ruim_text::read_text(path).map(|text| Self::parse(&text))
    }

    fn parse(text: &str) -> Self {
        let mut entries = Vec::new();
        let mut lines = text.lines().filter(|line| !line.starts_with('#')).peekable();
        while let Some(line) = lines.next() {
            let names = std::iter::from_fn(|| lines.next_if(|name| name.starts_with('\t')));
            let names = names.map(|name| name.trim().into()).collect();
            let line = line.trim().to_uppercase();
            if line.chars().all(|c| c.is_ascii_hexdigit() || c == ' ') {
                entries.push((Pattern::Exact(line), names));
            } else if let Ok(pattern) = Regex::new(&format!("^(?:{line})$")) {
                entries.push((Pattern::Wild(pattern), names));
            }
        }
        Self(entries)
    }

    /// Every name of every entry that matches.
    pub fn names(&self, atr: &[u8]) -> Vec<String> {
        let atr = hex::spaced(atr);
        let matching = self.0.iter().filter(|(pattern, _)| match pattern {
            Pattern::Exact(exact) => *exact == atr,
            Pattern::Wild(pattern) => pattern.is_match(&atr),
        });
        matching.flat_map(|(_, names)| names.clone()).collect()
    }
}

#[test]
fn exact_and_wild_entries_both_match() {
    let list = CardList::parse(
        "# A list\n3B 10 96\n\tOne\n\tTwo\n\n3B .. 9[4-6]\n\tFamily\n\n3B (\n\tBroken\n",
    );
    assert_eq!(list.names(&[0x3B, 0x10, 0x96]), ["One", "Two", "Family"]);
    assert!(list.names(&[0x3B, 0x10, 0x96, 0]).is_empty());
}
