//! A profile as TOML that needs no other profile.

use super::{Profile, builtin, keys};
use crate::codes::{CodeValue, Key};
use crate::secrets::spell;
use crate::store::{Condition, File, FilePath};
use ruim_text::hex;
use toml::{Table, Value};

pub fn to_toml(profile: &Profile) -> String {
    let mut lines = vec![
        line("format", keys::FORMAT as i64),
        line(keys::BASE, builtin::BLANK),
        line("edition", profile.edition.name()),
        line("atr", hex::spaced(&profile.atr)),
        line("chv1_enabled", !profile.codes.chv1_disabled),
    ];
    if profile.prefers_uimid {
        lines.push(line("use_uimid", true));
    }
    if profile.gsm_algorithm != Default::default() {
        lines.push(line("gsm_algorithm", profile.gsm_algorithm.name()));
    }
    let is_application =
        |path: &&FilePath| profile.file(**path).is_some_and(|file| file.aid.is_some());
    let selected = profile.last_selected.iter().filter(is_application).map(ToString::to_string);
    if let selected @ [_, ..] = &Vec::from_iter(selected)[..] {
        lines.push(line("last_selected", selected.to_vec()));
    }
    let codes =
        || Key::ALL.into_iter().filter_map(|key| Some((key.name(), profile.codes.get(key)?)));
    lines.push("\n[secrets]".into());
    lines.extend(codes().map(|(name, code)| line(name, typed(&code.value))));
    lines.extend(profile.secrets.iter().map(|(name, value)| line(&spell(name), hex::upper(value))));
    lines.push("\n[tries]".into());
    lines.extend(codes().map(|(name, code)| line(name, code.tries)));
    profile.files().for_each(|file| describe(file, profile.link_of(file.path), &mut lines));

    let toolkit = profile.toolkit.to_table();
    if !toolkit.is_empty() {
        lines.push(format!("\n{}", Table::from_iter([("toolkit".into(), toolkit.into())])));
    }
    lines.join("\n") + "\n"
}

fn line(key: &str, value: impl Into<Value>) -> String {
    format!("{key} = {}", value.into())
}

fn without_padding(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte != 0xFF).map_or(0, |last| last + 1)]
}

/// A code as its digits where any code may be written so, and otherwise as hex.
fn typed(value: &CodeValue) -> String {
    match str::from_utf8(value) {
        Ok(digits) if value.iter().all(u8::is_ascii_digit) => digits.into(),
        _ => hex::upper(value),
    }
}

fn describe(file: &File, link: Option<FilePath>, lines: &mut Vec<String>) {
    lines.push(format!("\n[files.\"{}\"]", file.path));
    lines.push(line("name", file.name.as_str()));
    lines.push(match link {
        Some(target) => line("link", target.to_string()),
        None => line("structure", file.structure.name()),
    });
    let access = file.access;
    let conditions = [
        ("read", access.read),
        ("update", access.update),
        ("invalidate", access.invalidate),
        ("rehabilitate", access.rehabilitate),
    ];
    let increase = Some(("increase", access.increase)).filter(|(_, c)| *c != Condition::Never);
    lines.extend(conditions.into_iter().chain(increase).map(|(key, c)| line(key, c.name())));
    lines.extend((file.invalidated && link.is_none()).then(|| line("invalidated", true)));
    lines.extend(file.sfi.map(|sfi| line("sfi", sfi)));
    lines.extend(file.aid.as_deref().map(|aid| line("aid", hex::upper(aid))));
    if link.is_some() {
        return;
    }

    let mut records: Vec<_> =
        file.records().map(|record| hex::upper(without_padding(record))).collect();
    if let Some(length) = file.structure.record_length() {
        lines.push(line("record_length", length as i64));
        lines.push(line("records", records.len() as i64));
        records.truncate(records.iter().rposition(|r| !r.is_empty()).map_or(0, |last| last + 1));
        lines.push(line("content", records));
    } else if let Some(content) = records.pop() {
        lines.push(line("size", file.content.len() as i64));
        lines.push(line("content", content));
    }
}
