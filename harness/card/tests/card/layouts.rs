//! What holds for the layout of every file.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use ruim_card::BuiltIn;
use ruim_codec::{Content, Layout};
use ruim_results::Field;

/// The bytes of a file that are worth spoiling; the rest is padding.
const SAMPLE: usize = 300;

/// Each layout once, with a file's name and the start of its default.
fn samples() -> Vec<(String, &'static Layout, Vec<u8>)> {
    let mut samples: Vec<(_, &Layout, _)> = Vec::new();
    for card in BuiltIn::ALL.iter().map(|it| it.profile()) {
        for file in card.files().filter(|file| !file.is_directory()) {
            let is_new =
                |layout: &&Layout| !samples.iter().any(|seen| std::ptr::eq(seen.1, *layout));
            if let Some(layout) = card.layout(file.path).filter(is_new) {
                let default = file.record(1).unwrap().iter().take(SAMPLE).copied().collect();
                samples.push((file.name.clone(), layout, default));
            }
        }
    }
    samples
}

fn leaves(prefix: &str, fields: &[Field]) -> Vec<String> {
    let paths = |field: &Field| match field.fields[..] {
        [] => vec![format!("{prefix}{}", field.name)],
        _ => leaves(&format!("{prefix}{}.", field.name), &field.fields),
    };
    fields.iter().flat_map(paths).collect()
}

/// Sets a field to the text that it shows, which is refused or changes nothing that is shown.
fn retype(content: &Content, path: &str) -> Result<(), TestCaseError> {
    let (Some(text), mut edited) = (content.text(path), content.clone()) else { return Ok(()) };
    match edited.set(path, &text) {
        Ok(()) => prop_assert_eq!(edited.text(path).unwrap_or_default(), text, "{}", path),
        Err(_) => prop_assert_eq!(edited.bytes(), content.bytes()),
    }
    Ok(())
}

#[test]
fn only_files_of_unpublished_or_free_form_lack_a_layout() {
    let card = BuiltIn::Csim.profile();
    let lacking =
        card.files().filter(|file| !file.is_directory() && card.layout(file.path).is_none());
    assert_eq!(
        lacking.map(|file| &file.name).collect::<Vec<_>>(),
        "IIDF BCCH ATC NETPAR EPSNSC ATC HOME_TAG GROUP_TAG SPECIFIC_TAG CALL_PROMPT"
            .split(' ')
            .collect::<Vec<_>>()
    );
}

#[test]
fn every_default_field_can_be_typed_as_it_is_shown() {
    for (name, layout, default) in samples() {
        let content = layout.decode(&default).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(content.wrong_derived_field(), None, "{name}");
        for path in leaves("", &content.fields()) {
            let mut edited = content.clone();
            match edited.set(&path, &content.text(&path).unwrap()) {
                Ok(()) => assert_eq!(edited.fields(), content.fields(), "{name} {path}"),
                Err(error) => assert!(
                    error.0.contains("follows") || error.0.contains("padding"),
                    "{name}: {error}"
                ),
            }
        }
    }
}

#[test]
fn any_content_is_refused_or_comes_back() {
    let byte = || prop_oneof![0..4_u8, Just(0xFF), any::<u8>()];
    // Faults near the start, in the part that a default fills; then perhaps a cut, or noise alone.
    let faults = vec((0..48_usize, byte()), 0..4);
    let length = prop_oneof![3 => Just(SAMPLE), 1 => 0..48_usize];
    let noise = prop_oneof![3 => Just(Vec::new()), 1 => vec(byte(), 0..48)];
    let cases = (faults, length, noise, any::<Index>());
    let config = Config {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    for (name, layout, default) in samples() {
        let outcome =
            TestRunner::new(config.clone()).run(&cases, |(faults, length, noise, pick)| {
                let mut bytes = default.clone();
                faults.into_iter().for_each(|(at, byte)| bytes[at % default.len()] = byte);
                bytes.iter_mut().zip(noise).for_each(|(old, new)| *old = new);
                bytes.truncate(length);
                match layout.decode(&bytes) {
                    Err(error) => prop_assert!(error.offset <= bytes.len()),
                    Ok(content) => {
                        prop_assert_eq!(content.encode()?, bytes);
                        let paths = leaves("", &content.fields());
                        if !paths.is_empty() {
                            retype(&content, pick.get::<String>(&paths))?;
                        }
                    }
                }
                Ok(())
            });
        outcome.unwrap_or_else(|error| panic!("{name}: {error}"));
    }
}
