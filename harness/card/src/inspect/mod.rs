//! A card's files as named fields: reading, changing, comparing and checking them.

mod check;
mod layouts;
mod provisioning;

pub(crate) use layouts::layout_of;

use crate::{File, FilePath, Profile, ProfileError};
use ruim_codec::identity::Imsi;
use ruim_codec::{Content, DecodeError, EditError, Layout, files};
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
    /// The layout of a file, or of each of its records, in this card's edition.
    pub fn layout(&self, path: FilePath) -> Option<&'static Layout> {
        layout_of(self.edition, path)
    }

    /// Bytes as the fields of the file at `path`, if its layout is known.
    pub fn decode(&self, path: FilePath, bytes: &[u8]) -> Option<Result<Vec<Field>, DecodeError>> {
        Some(fields(self.layout(path)?, bytes))
    }

    /// Changes a file's fields: those of one `record`, from 1, if it has more than one.
    /// After an error the profile is as it was.
    pub fn edit(
        &mut self,
        name: &str,
        record: Option<usize>,
        change: impl FnOnce(&mut Content) -> Result<(), EditError>,
    ) -> Result<(), ProfileError> {
        let file = self.find(name)?;
        let (path, count) = (file.path, file.records().len());
        let refuse = |why: String| ProfileError::Invalid(format!("{path} {}: {why}", file.name));
        if file.is_directory() {
            return Err(refuse("a directory has no fields".into()));
        }
        let layout = self.layout(path);
        let layout = layout.ok_or_else(|| refuse("its layout is not known; give hex".into()))?;
        let index = record.or((count == 1).then_some(1)).and_then(|number| number.checked_sub(1));
        let (index, old) = (index.and_then(|index| Some((index, file.records().nth(index)?))))
            .ok_or_else(|| refuse(format!("name one of its records, from 1 to {count}")))?;

        let malformed = |error| refuse(format!("malformed {error}; replace it with hex"));
        let mut content = match layout.decode(old) {
            Err(_) if old.iter().all(|&byte| byte == 0xFF) => layout.blank(old.len()),
            decoded => decoded.map_err(malformed)?,
        };
        change(&mut content).map_err(|error| refuse(error.to_string()))?;
        let (needed, room) = (content.bytes().len(), old.len());
        if needed > room {
            let key =
                if file.structure.record_length().is_some() { "record_length" } else { "size" };
            let advice = format!("`{}.{key}` changes that", file.name);
            return Err(refuse(format!("needs {needed} bytes but has {room}; {advice}")));
        }
        self.store.write(path, index * room, content.bytes());
        Ok(())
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
