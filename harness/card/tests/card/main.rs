//! Tests of the public interface, linked as one program. The vectors test the commands' answers.

mod applications;
mod check;
mod describe;
mod dumps;
mod engine;
mod images;
mod layouts;
mod manual;
mod profiles;
mod properties;
mod remote;

use ruim_card::{BuiltIn, Card, FromSeed, Profile};
use ruim_cave::Software;
use ruim_text::hex;
use std::path::{Path, PathBuf};

const VERIFY_CHV1: &str = "A020000108 31323334FFFFFFFF";

/// The response, in hex without spaces.
fn send(card: &mut Card, command: &str) -> String {
    hex::upper(&card.execute(&hex::parse(command).unwrap(), &mut Software, &mut FromSeed).unwrap())
}

/// A built-in profile after some `set` lines.
fn changed(base: impl Into<BuiltIn>, settings: &[(&str, &str)]) -> Profile {
    let mut profile = base.into().profile();
    for (key, value) in settings {
        profile.set(key, value, Path::new(".")).unwrap();
    }
    profile
}

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}
