//! Parsers of the files that users write or are handed.

use crate::shown;
use ruim_bench::{ModelTarget, Runner, VectorFile};
use ruim_capture::{AtrList, Capture, Options, Settings, VectorWriter};
use ruim_card::{Card, Edition, Profile};
use ruim_report::merge::Merged;
use ruim_report::{Console, Html, Junit, Output, Report, Reports, coverage};
use std::path::Path;

/// Calls `read` on a file of these bytes, alone in its folder.
fn as_file<T>(bytes: &[u8], read: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input");
    std::fs::write(&path, bytes).unwrap();
    read(&path)
}

/// The text, unless it may name a file outside its own folder, such as a terminal that never ends.
pub fn confined(bytes: &[u8]) -> Option<String> {
    let text = ruim_text::decode(bytes);
    let is_rooted = |(at, _)| !text[..at].ends_with(|c: char| c.is_ascii_alphanumeric());
    let is_range = |(at, _)| text[at + 2..].starts_with(|c: char| c.is_ascii_digit() || c == '$');
    (text.match_indices("..").all(is_range) && !text.match_indices('/').any(is_rooted))
        .then_some(text)
}

pub fn vector(bytes: &[u8]) {
    let Some(text) = confined(bytes) else { return };
    let (file, profile) = (VectorFile::new("input.vec", &text), Profile::built_in(Edition::Omh));
    for test in file.tests(&profile).map_while(shown) {
        Runner::default().run(&test, &mut ModelTarget::new(&test.profile)).unwrap();
    }
}

fn load(bytes: &[u8]) -> Option<Profile> {
    as_file(bytes, |path| shown(Profile::load("input", path.parent().unwrap())))
}

/// Whatever loads must come back the same from its own image.
pub fn profile(bytes: &[u8]) {
    let Some(profile) = confined(bytes).and_then(|_| load(bytes)) else { return };
    profile.check();
    let again = load(&Card::new(&profile).to_image()).expect("a saved image loads");
    assert_eq!(again.differences(&profile), [""; 0]);
}

/// Inside its checksum an image is a profile, so this is about the header.
pub fn image(bytes: &[u8]) {
    load(&[b"\x89RUIM", bytes].concat());
}

/// An ATR as bytes, as pasted hex, and in a list of known cards.
pub fn atr(bytes: &[u8]) {
    ruim_capture::explain_atr(bytes, None);
    for atr in shown(AtrList::parse("input", &ruim_text::decode(bytes))).unwrap_or_default().atrs {
        ruim_capture::explain_atr(&atr, Some(4e6));
    }
    as_file(bytes, |path| {
        shown(ruim_capture::CardList::load(path)).map(|list| list.names(b"\x3B\x10\x96"))
    });
}

/// A capture in any format. The vectors that it turns into must parse, unless they are said to be empty.
pub fn capture(bytes: &[u8]) {
    let mut vectors = VectorWriter::new(Vec::new(), "input").unwrap();
    let mut write = |entry| vectors.write_entry(&entry);
    let mut settings = Settings::default();
    (settings.sample_hz, settings.keeps_waves) = (Some(1e5), true);
    let analyze =
        |path: &Path| Capture::open_with(path, Options::default(), settings)?.examine(&mut write);
    if shown(as_file(bytes, analyze)).is_some() && !vectors.is_empty() {
        let text = String::from_utf8(vectors.finish().unwrap()).unwrap();
        let (file, profile) =
            (VectorFile::new("input.vec", &text), Profile::built_in(Edition::Omh));
        file.tests(&profile).for_each(|test| drop(test.map_err(|e| e.to_string()).unwrap()));
    }
}

pub fn toolkit_text(bytes: &[u8]) {
    let command = shown(ruim_text::decode(bytes).parse::<ruim_toolkit::ProactiveCommand>());
    if let Some(bytes) = command.and_then(|command| shown(command.encode())) {
        crate::binary::tlv(&bytes);
    }
}

/// Whatever merges must go through every report.
pub fn merge(bytes: &[u8]) {
    let nowhere = || Output::create(Path::new("/dev/null")).unwrap();
    let describe: ruim_report::Describe = |exchanges, _| {
        exchanges.iter().map(|e| ruim_card::describe(&e.command, &e.response)).collect()
    };
    match as_file(bytes, |path| shown(ruim_report::merge::merge(&[path.into()]))) {
        Some(Merged::Run(mut run)) => {
            let forms: Vec<Box<dyn Report>> = vec![
                Box::new(Console::new(nowhere(), false, None)),
                Box::new(Junit::new(nowhere()).unwrap()),
                Box::new(Html::new(nowhere(), describe, |atr| {
                    ruim_capture::explain_atr(atr, None)
                })),
            ];
            let mut reports = Reports::new(run.info.clone(), forms).unwrap();
            run.by_ref().for_each(|test| reports.add(test.unwrap()).unwrap());
            reports.finish(run.seconds, run.complete).unwrap();
        }
        Some(Merged::Coverage(sum)) => {
            coverage::console(&mut nowhere(), &sum).unwrap();
            coverage::lcov(&mut nowhere(), &sum).unwrap();
            coverage::junit(nowhere(), &sum, 100.0).unwrap();
        }
        None => {}
    }
}
