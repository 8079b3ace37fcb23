//! How two cards differ, told without any secret.

use super::Profile;
use crate::codes::Key;
use crate::secrets::spell;
use crate::store::File;
use ruim_text::hex;
use std::collections::{BTreeMap, BTreeSet};

/// Every code and key, by its name in a profile.
pub fn secrets(profile: &Profile) -> BTreeMap<String, Vec<u8>> {
    let code = |key: Key| Some((key.name().into(), profile.codes.get(key)?.value.into()));
    let keys = profile.secrets.iter().map(|(name, value)| (spell(name), value.into()));
    Key::ALL.into_iter().filter_map(code).chain(keys).collect()
}

pub fn differences(first: &Profile, second: &Profile) -> Vec<String> {
    let mut lines = Vec::new();
    let both = [first, second];
    let mut compare = |what: &str, show: &dyn Fn(&Profile) -> String| {
        lines.extend(contrast(what, both.map(show)));
    };
    compare("edition", &|profile| profile.edition.name().into());
    compare("atr", &|profile| hex::upper(&profile.atr));
    compare("use_uimid", &|profile| profile.uses_uimid().to_string());
    compare("gsm_algorithm", &|profile| profile.gsm_algorithm.name().into());
    compare("chv1_enabled", &|profile| (!profile.codes.chv1_disabled).to_string());
    for key in Key::ALL {
        let tries =
            |profile: &Profile| profile.codes.get(key).map_or(0, |code| code.tries).to_string();
        compare(&format!("tries.{}", key.name()), &tries);
    }

    let secrets = both.map(secrets);
    for name in secrets.iter().flat_map(BTreeMap::keys).collect::<BTreeSet<_>>() {
        let what = format!("secrets.{name}");
        match secrets.each_ref().map(|secrets| secrets.get(name)) {
            [Some(a), Some(b)] => {
                lines.extend((a != b).then(|| format!("{what}: the values differ")))
            }
            values => lines.extend(contrast(&what, values.map(presence))),
        }
    }
    for path in
        both.iter().flat_map(|card| card.files()).map(|file| file.path).collect::<BTreeSet<_>>()
    {
        let files = both.map(|profile| profile.file(path));
        let what =
            format!("{path} {}", files.iter().flatten().next().map_or("", |file| &file.name));
        match files {
            [Some(a), Some(b)] => {
                let link = |card: &Profile| {
                    card.link_of(path).map_or("no link".into(), |to| format!("linked to {to}"))
                };
                lines.extend(contrast(&what, both.map(link)));
                lines.extend(file_differences(&what, [a, b]));
            }
            _ => lines.extend(contrast(&what, files.map(presence))),
        }
    }
    lines
        .extend((first.toolkit != second.toolkit).then(|| "toolkit: the behaviours differ".into()));
    lines
}

fn presence<T>(thing: Option<T>) -> String {
    if thing.is_some() { "present" } else { "absent" }.into()
}

fn contrast(what: &str, [first, second]: [String; 2]) -> Option<String> {
    (first != second).then(|| format!("{what}: {first} against {second}"))
}

fn file_differences(what: &str, files: [&File; 2]) -> Vec<String> {
    let aspects: [fn(&File) -> String; 8] = [
        |file| format!("name {}", file.name),
        |file| file.structure.name().into(),
        |file| match file.structure.record_length() {
            Some(length) => format!("{} records of {length} bytes", file.records().len()),
            None => format!("{} bytes", file.content.len()),
        },
        |file| format!("access {}", file.access),
        |file| format!("INCREASE {}", file.access.increase),
        |file| if file.invalidated { "invalidated" } else { "valid" }.into(),
        |file| file.sfi.map_or("no SFI".into(), |sfi| format!("SFI {sfi}")),
        |file| {
            file.aid.as_deref().map_or("no AID".into(), |aid| format!("AID {}", hex::upper(aid)))
        },
    ];
    let aspects = aspects.into_iter().filter_map(|show| contrast(what, files.map(show)));
    aspects.chain(content_difference(what, files)).collect()
}

/// The first bytes that differ, and how many do in all.
fn content_difference(what: &str, [first, second]: [&File; 2]) -> Option<String> {
    const SHOWN: usize = 16;
    let pairs = first.content.iter().zip(&second.content).enumerate();
    let offsets: Vec<_> = pairs.filter(|(_, (a, b))| a != b).map(|(offset, _)| offset).collect();
    let (&start, &last) = (offsets.first()?, offsets.last()?);
    if first.holds_secret() {
        return Some(format!("{what}: the contents differ"));
    }
    let place = match first.structure.record_length() {
        Some(length) => format!("record {}, offset {}", start / length + 1, start % length),
        None => format!("offset {start}"),
    };
    let end = (last + 1).min(start + SHOWN);
    let line = contrast(
        &format!("{what}, {place}"),
        [first, second].map(|file| hex::upper(&file.content[start..end])),
    )?;
    Some(if end > last { line } else { format!("{line} ({} bytes differ in all)", offsets.len()) })
}
