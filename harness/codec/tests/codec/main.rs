//! Tests of the public interface, linked as one program. The card crate, which knows every file's
//! size and default, holds the properties that all file layouts share.

mod editing;
mod files;
mod properties;
mod roaming;

use ruim_codec::{Content, Layout};
use ruim_text::hex;

fn bytes(text: &str) -> Vec<u8> {
    hex::parse(text).unwrap()
}

/// Decodes hex, which must also come back from the fields.
#[track_caller]
fn decode(layout: &'static Layout, text: &str) -> Content {
    let content = layout.decode(&bytes(text)).unwrap();
    assert_eq!(content.encode().unwrap(), bytes(text));
    content
}

/// `expected` is `path=text` for each field, set apart by semicolons.
#[track_caller]
fn shows(content: &Content, expected: &str) {
    for (path, text) in expected.split("; ").map(|field| field.split_once('=').unwrap()) {
        assert_eq!(content.text(path).as_deref(), Some(text), "{path}");
    }
}
