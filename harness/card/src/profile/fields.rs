//! A file's content given as named fields.

use super::{Profile, ProfileError};
use crate::store::FilePath;
use crate::value::{self, Invalid};
use ruim_codec::{Content, EditError};
use toml::Value;

pub const KEY: &str = "fields";

/// Whether an entry of a file's table holds fields: those of the file, or of a numbered record.
pub fn are_given(key: &str, value: &Value) -> bool {
    key == KEY || value.is_table() && key.parse::<usize>().is_ok()
}

pub fn apply(
    profile: &mut Profile,
    path: FilePath,
    key: &str,
    table: &Value,
) -> Result<(), Invalid> {
    let mut settings = Vec::new();
    for (name, value) in value::table(table)? {
        flatten(name.clone(), value, &mut settings);
    }
    let change = |content: &mut Content| set_all(content, settings);
    profile.edit(&path.to_string(), key.parse().ok(), change).map_err(Invalid::new)
}

impl Profile {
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
        self.write(path, index * room, content.bytes());
        Ok(())
    }
}

/// Names each value as the codecs do: `profile[0].nai`.
fn flatten(name: String, value: &Value, settings: &mut Vec<(String, String)>) {
    match value {
        Value::Table(table) => {
            table.iter().for_each(|(key, inner)| flatten(format!("{name}.{key}"), inner, settings));
        }
        Value::Array(items) => {
            let items = items.iter().enumerate();
            items.for_each(|(index, item)| flatten(format!("{name}[{index}]"), item, settings));
        }
        Value::String(text) => settings.push((name, text.clone())),
        Value::Boolean(flag) => settings.push((name, u8::from(*flag).to_string())),
        other => settings.push((name, other.to_string())),
    }
}

/// A table has no order, yet one field may exist only once another is set. So what is refused is
/// tried again, for as long as anything succeeds.
fn set_all(content: &mut Content, mut settings: Vec<(String, String)>) -> Result<(), EditError> {
    loop {
        let (before, mut refusals) = (settings.len(), Vec::new());
        settings.retain(|(name, text)| {
            content.set(name, text).map_err(|why| refusals.push(why)).is_err()
        });
        match refusals.into_iter().next() {
            None => return Ok(()),
            Some(why) if settings.len() == before => return Err(why),
            Some(_) => {}
        }
    }
}
