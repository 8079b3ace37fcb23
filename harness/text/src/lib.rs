//! Text as people save it: any common encoding, hex as it is pasted, and errors that name a place.
//!
//! ```
//! let text = ruim_text::decode(b"\xEF\xBB\xBF0xA0, 0xA4:00\r\n");
//! assert_eq!(ruim_text::hex::parse(&text).unwrap(), [0xA0, 0xA4, 0x00]);
//! ```

mod digest;
mod file;
pub mod hex;
mod located;
mod replace;
mod toml;

pub use digest::digest;
pub use file::{FileError, MAX_TEXT_BYTES, decode, encoding_of, read_bytes, read_text, was_read};
pub use located::Located;
pub use replace::write_atomically;
pub use toml::toml_hint;

/// The candidate most like `word`, for a "did you mean" hint, if any is near enough.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let likeness = |name: &str| strsim::normalized_damerau_levenshtein(&word, &name.to_lowercase());
    candidates
        .into_iter()
        .map(|name| (likeness(name), name))
        .filter(|(score, _)| *score >= 0.5)
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    #[test]
    fn suggests_only_what_is_near() {
        assert_eq!(super::nearest("RESTE", ["set", "reset"]), Some("reset"));
        assert_eq!(super::nearest("banana", ["set", "reset"]), None);
    }
}
