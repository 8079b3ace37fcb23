//! A card's files as named fields: reading, comparing and checking them.

mod check;
mod content;
mod provisioning;
mod secrets;

use crate::{File, FilePath, Profile};
use ruim_codec::identity::Imsi;
use ruim_codec::{DecodeError, Layout, files};
use ruim_results::Field;
use ruim_toolkit::sms::Tpdu;
use std::collections::HashMap;

/// The fields of a file or record; none if it is unused. Last comes what they mean together.
pub(crate) fn fields(layout: &'static Layout, bytes: &[u8]) -> Result<Vec<Field>, DecodeError> {
    let content = layout.decode(bytes)?;
    let mut fields = content.fields();
    if std::ptr::eq(layout, &files::SMS) {
        let message = content.units("message").and_then(|message| Tpdu::decode(message).ok());
        fields.extend(message.map(|message| message.describe()));
    }
    if std::ptr::eq(layout, &files::IMSI) {
        let imsi = Imsi::from_file(bytes).ok().filter(|imsi| imsi.programmed);
        fields.extend(imsi.and_then(Imsi::digits).map(|digits| Field::new("IMSI", digits)));
    }
    Ok(fields)
}

/// One field that differs between two cards. A side that lacks it has `None`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FieldChange {
    /// From 1, in a file of records.
    pub record: Option<usize>,
    pub field: String,
    pub values: [Option<String>; 2],
}

impl Profile {
    /// Bytes as the fields of the file at `path`, if its layout is known.
    pub fn decode(&self, path: FilePath, bytes: &[u8]) -> Option<Result<Vec<Field>, DecodeError>> {
        Some(fields(self.layout(path)?, bytes))
    }

    /// The fields of a file that differ in the other card. None of a secret is given.
    pub fn field_changes(&self, other: &Self, path: FilePath) -> Vec<FieldChange> {
        let (Some(first), Some(second)) = (self.file(path), other.file(path)) else {
            return Vec::new();
        };
        let mut changes = Vec::new();
        for ((number, a), b) in numbered(first).zip(second.records()) {
            if a == b || first.holds_secret() {
                continue;
            }
            let (Some(Ok(a)), Some(Ok(b))) = (self.decode(path, a), other.decode(path, b)) else {
                continue;
            };
            changes.extend(changed_fields(number, [flatten("", a), flatten("", b)]));
        }
        changes
    }
}

/// A file's records with their numbers; a transparent file's content with none.
fn numbered(file: &File) -> impl Iterator<Item = (Option<usize>, &[u8])> {
    let number = |index| file.structure.record_length().map(|_| index + 1);
    file.records().enumerate().map(move |(index, record)| (number(index), record))
}

/// Each value under its dotted path.
fn flatten(prefix: &str, fields: Vec<Field>) -> Vec<(String, String)> {
    let leaves = |Field { name, value, fields }| match fields.is_empty() {
        true => vec![(format!("{prefix}{name}"), value)],
        false => flatten(&format!("{prefix}{name}."), fields),
    };
    fields.into_iter().flat_map(leaves).collect()
}

fn changed_fields(record: Option<usize>, sides: [Vec<(String, String)>; 2]) -> Vec<FieldChange> {
    let maps = sides.each_ref().map(|side| side.iter().cloned().collect::<HashMap<_, _>>());
    let only_second = sides[1].iter().filter(|(name, _)| !maps[0].contains_key(name));
    let change = |(name, _): &(String, String)| {
        let values = maps.each_ref().map(|map| map.get(name).cloned());
        (values[0] != values[1]).then(|| FieldChange { record, field: name.clone(), values })
    };
    sides[0].iter().chain(only_second).filter_map(change).collect()
}
