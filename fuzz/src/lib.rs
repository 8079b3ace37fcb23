//! Each parser as a function of arbitrary bytes. An error is a right answer; a panic, a hang or a
//! value that does not survive a round trip is a bug.

mod binary;
mod design;
mod files;

pub type Parser = fn(&[u8]);

/// Each has a folder of the same name under `fuzz/inputs`.
pub const PARSERS: &[(&str, Parser)] = &[
    ("atr", files::atr),
    ("capture", files::capture),
    ("command", binary::commands),
    ("design", design::design),
    ("file", binary::file_content),
    ("image", files::image),
    ("merge", files::merge),
    ("profile", files::profile),
    ("tlv", binary::tlv),
    ("toolkit-text", files::toolkit_text),
    ("vector", files::vector),
    ("wire", binary::wire),
];

/// Does what a caller would: looks at the value, or prints the error.
fn shown<T, E: std::fmt::Display>(result: Result<T, E>) -> Option<T> {
    result.map_err(|error| assert_ne!(error.to_string(), "")).ok()
}

#[test]
fn every_kept_input_is_handled() {
    let inputs = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("inputs");
    assert_eq!(inputs.read_dir().unwrap().count(), PARSERS.len());
    for (name, parser) in PARSERS {
        for file in inputs.join(name).read_dir().unwrap() {
            let path = file.unwrap().path();
            let bytes = std::fs::read(&path).unwrap();
            assert!(std::panic::catch_unwind(|| parser(&bytes)).is_ok(), "{}", path.display());
        }
    }
}
