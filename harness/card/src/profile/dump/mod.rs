//! pySim's dumps of a card: the script of `export`, and the JSON of `fsdump`.

mod fsdump;
mod script;

use super::CardCopy;
use crate::store::{FilePath, Structure};
use crate::{BuiltIn, FileDescription, Profile};

/// A fault, and its offset in the text.
pub struct Fault(pub usize, pub String);

/// One step of a file's path.
#[derive(Clone)]
enum Step {
    Id(u16),
    Application(Vec<u8>),
}

/// A file as a dump gives it.
struct Entry {
    /// Where the dump names it.
    offset: usize,
    /// From below the MF.
    path: Vec<Step>,
    /// What the card answered to SELECT.
    response: Option<Vec<u8>>,
    /// For a file with no such answer. The records tell their own length.
    structure: Option<Structure>,
    /// A transparent file has one. Empty if the file could not be read.
    records: Vec<Vec<u8>>,
}

struct Dump {
    atr: Option<Vec<u8>>,
    entries: Vec<Entry>,
}

/// `None` if the text is no dump.
pub fn read(text: &str) -> Option<Result<Profile, Fault>> {
    Some(fsdump::read(text).or_else(|| script::read(text))?.and_then(profile))
}

/// A dump holds no key or code, so those are the built-in ones.
fn profile(dump: Dump) -> Result<Profile, Fault> {
    let is_uicc = dump.entries.iter().any(|entry| {
        entry.response.as_ref().is_some_and(|response| response.starts_with(&[0x62]))
            || entry.path.iter().any(|step| matches!(step, Step::Application(_)))
    });
    let mut base = if is_uicc { BuiltIn::Uicc } else { BuiltIn::Omh }.profile();
    for path in Vec::from_iter(base.store.children(FilePath::MF).map(|file| file.path)) {
        base.store.remove(path);
    }
    if let Some(atr) = dump.atr.filter(|atr| (1..=super::keys::MAX_ATR_BYTES).contains(&atr.len()))
    {
        base.atr = atr.into();
    }
    let mut copy = CardCopy::new(base);
    for entry in &dump.entries {
        add(&mut copy, entry).map_err(|why| Fault(entry.offset, why))?;
    }
    match copy.finish() {
        (profile, _) if profile.files().count() == 1 => {
            Err(Fault(0, "the dump holds no file".into()))
        }
        (profile, refusals) => {
            refusals.into_iter().next().map_or(Ok(profile), |why| Err(Fault(0, why)))
        }
    }
}

fn add(copy: &mut CardCopy, entry: &Entry) -> Result<(), String> {
    let directory = || FileDescription::new(None, Structure::Directory);
    let mut path = FilePath::MF;
    for step in &entry.path {
        copy.add(path, directory(), None);
        path = match step {
            Step::Id(id) => path.child(*id).ok_or("this path is too deep, or holds 0000")?,
            Step::Application(aid) => (copy.add_application(aid))
                .ok_or("this application has no AID of 5 to 16 bytes, or is one too many")?,
        };
    }
    let longest = entry.records.iter().map(Vec::len).max().unwrap_or(0);
    let description = match (&entry.response, entry.structure) {
        (Some(response), _) => FileDescription::parse(response),
        (None, Some(Structure::Directory)) => Some(directory()),
        (None, Some(structure)) if longest > 0 => {
            let structure = super::files::with_record_length(structure, longest);
            let mut description = FileDescription::new(None, structure);
            description.size = longest * entry.records.len();
            Some(description)
        }
        _ => None,
    };
    let Some(description) = description else {
        // A BER-TLV file, or one that could not be selected.
        return if longest == 0 {
            Ok(())
        } else {
            Err("this file has content, but no sound description".into())
        };
    };
    let length = description.structure.record_length().unwrap_or(description.size);
    if longest > length || length * entry.records.len() > description.size {
        return Err(format!("the content does not fit this file's {} bytes", description.size));
    }
    let padded = entry.records.iter().flat_map(|record| super::files::padded(record, length));
    let content = (longest > 0).then(|| padded.collect());
    copy.add(path, description, content);
    Ok(())
}
