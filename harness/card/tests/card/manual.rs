//! Holds the manual's tables to the card's own. `RUIM_UPDATE_DOCS=1` rewrites them.

use crate::{changed, repository};
use ruim_card::{BuiltIn, Class, Condition, FileSpec, Structure, commands};
use std::fs;

/// Compares the table that starts with `head` in a page with `rows`.
fn hold(page: &str, head: &str, rows: impl Iterator<Item = String>) {
    let path = repository(page);
    let text = fs::read_to_string(&path).unwrap();
    let start = text.find(head).expect("the page has the table");
    let end = text[start..].find("\n\n").map_or(text.trim_end().len(), |length| start + length);
    let rule = "|---".repeat(head.matches('|').count() - 1) + "|";
    let table = [head.into(), rule].into_iter().chain(rows).collect::<Vec<_>>().join("\n");
    if std::env::var_os("RUIM_UPDATE_DOCS").is_some() {
        fs::write(path, [&text[..start], &table, &text[end..]].concat()).unwrap();
    } else {
        assert!(
            text[start..end] == table,
            "{page} is out of date; run this with RUIM_UPDATE_DOCS=1"
        );
    }
}

fn profiles(has: impl Fn(BuiltIn) -> bool) -> String {
    let names: Vec<_> = BuiltIn::ALL.iter().filter(|&&it| has(it)).map(|it| it.name()).collect();
    match names[..] {
        _ if names.len() == BuiltIn::ALL.len() => "all".into(),
        [first, _, ..] if has(BuiltIn::Csim) => format!("{first} on"),
        _ => names.join(", "),
    }
}

fn file_row(spec: &FileSpec) -> String {
    let FileSpec { path, name, title, size, access, need, .. } = spec;
    let layout = match (spec.structure, spec.structure.record_length()) {
        (Structure::Directory, _) => return format!("| {path} | **{name}** | {title} | | | |"),
        (structure, Some(length)) => format!("{}, {} of {length}", structure.name(), size / length),
        _ => size.to_string(),
    };
    let increase = match access.increase {
        Condition::Never => String::new(),
        condition => format!(", INCREASE {condition}"),
    };
    format!("| {:04X} | {name} | {title} | {layout} | {access}{increase} | {need} |", path.id())
}

#[test]
fn the_list_of_files() {
    let rows =
        |it: &BuiltIn| it.files().map(|spec| (spec.path, file_row(spec))).collect::<Vec<_>>();
    let rows: Vec<_> = BuiltIn::ALL.iter().map(rows).collect();
    let mut all = rows.concat();
    // A directory's own EFs come before the directories inside it.
    let directories: Vec<_> =
        BuiltIn::Csim.files().filter(|spec| spec.size == 0).map(|spec| spec.path).collect();
    all.sort_by_key(|(path, _)| {
        (path.ancestors().find(|above| directories.contains(above)), *path)
    });
    all.dedup();
    let line =
        |row: &(_, String)| format!("{} {} |", row.1, profiles(|e| rows[e as usize].contains(row)));
    let head = "| Identifier | Name | Holds | Bytes | Access | Required | Profiles |";
    hold("docs/card-files.md", head, all.iter().map(line));
}

#[test]
fn the_list_of_commands() {
    let rows = commands().map(|info| {
        let class = match info.class {
            Class::Gsm | Class::Basic => format!("{:02X}", info.class.byte()),
            class => format!("{:X}X", class.byte() >> 4),
        };
        let statuses = info.statuses().collect::<Vec<_>>().join(" ").replace('?', "x");
        let profiles = match info.application() {
            Some(root) => format!("csim, in {}", BuiltIn::Csim.profile().file(root).unwrap().name),
            None => profiles(|it| it.edition() >= info.edition),
        };
        format!("| {} | {class} {:02X} | {statuses} | {profiles} |", info.name, info.ins)
    });
    hold("docs/reference-card.md", "| Command | CLA INS | Status words | Profiles |", rows);
}

#[test]
fn the_built_in_values() {
    let settings = [
        ("imsi", "001017645950470"),
        ("euimid", "FF000001123456"),
        ("uimid", "800737E1"),
        ("secrets.adm", "88888888"),
        ("secrets.ssd_b", "31050234580E63B4"),
        ("secrets.mn_aaa.0", "B0B1B2B3"),
    ];
    let page = fs::read_to_string(repository("docs/profiles.md")).unwrap();
    assert!(settings.iter().all(|(_, value)| page.contains(value)));
    assert_eq!(changed(BuiltIn::Omh, &settings), changed(BuiltIn::Omh, &[]));
}
