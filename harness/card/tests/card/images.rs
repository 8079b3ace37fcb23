//! Card images and exported profiles.

use crate::{changed, send};
use ruim_card::{Card, Edition, Profile};
use std::fs;

/// Loads `bytes` as a file, and checks that this leaves the file alone.
pub fn load(bytes: &[u8]) -> Result<Profile, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("card.img");
    fs::write(&path, bytes).unwrap();
    let loaded = Profile::load("card.img", folder.path());
    assert_eq!(fs::read(&path).unwrap(), bytes);
    loaded.map_err(|error| error.to_string())
}

#[test]
fn built_in_profiles_survive_an_image_and_an_export() {
    for profile in Edition::ALL.map(Profile::built_in) {
        assert_eq!(load(&profile.to_image()).unwrap(), profile);
        assert_eq!(load(profile.to_toml().as_bytes()).unwrap().digest(), profile.digest());
    }
}

#[test]
fn an_image_keeps_counters_odd_codes_and_added_files() {
    let profile = changed(
        Edition::Rev0,
        &[
            ("use_uimid", "true"),
            ("secrets.unblock2", "false"),
            ("secrets.chap.7", ""),
            ("SSCI", "false"),
            ("TMSI.invalidated", "true"),
            ("7F25/5F01", "{ structure = 'directory', name = 'A \"B\"' }"),
            (
                "7F25/5F01/4F01",
                "{ structure = 'cyclic', record_length = 2, content = ['', '01', ''] }",
            ),
        ],
    );
    let mut card = Card::new(&profile);
    assert_eq!(send(&mut card, "A024000210 35363738FFFFFFFF 00FF00FF00FF00FF"), "9000");
    assert_eq!(send(&mut card, "A020000108 0000000000000000"), "9804");
    let loaded = load(&card.to_image()).unwrap();
    assert_eq!(&loaded, card.profile());
    assert_ne!(loaded.digest(), profile.digest());
}

#[test]
fn a_damaged_image_is_refused() {
    let image = Profile::built_in(Edition::Rev0).to_image();
    for at in (0..64).chain([image.len() / 2, image.len() - 1]) {
        let mut flipped = image.clone();
        flipped[at] ^= 0x01;
        for bad in [&flipped[..], &image[..at.max(1)]] {
            let error = load(bad).unwrap_err();
            assert!(error.contains("card.img: the card image"), "at {at}: {error}");
        }
    }
    assert!(load(&[&image[..], b"\n"].concat()).unwrap_err().contains("damaged: it should hold"));
    assert!(load(b"").unwrap_err().ends_with("the file is empty"));
}

#[test]
fn a_newer_image_is_refused() {
    let mut image = Profile::built_in(Edition::Omh).to_image();
    image[9] = 2;
    assert!(load(&image).unwrap_err().contains("has format 2, newer than this program's 1"));
}

#[test]
fn saving_replaces_the_file_and_never_rewrites_it() {
    let folder = tempfile::tempdir().unwrap();
    let (path, old) = (folder.path().join("card.img"), folder.path().join("old.img"));
    Profile::built_in(Edition::Rev0).save(&path).unwrap();
    fs::hard_link(&path, &old).unwrap();
    Profile::built_in(Edition::Omh).save(&path).unwrap();
    let edition = |name| Profile::load(name, folder.path()).unwrap().edition();
    assert_eq!([edition("old.img"), edition("card.img")], [Edition::Rev0, Edition::Omh]);
}
