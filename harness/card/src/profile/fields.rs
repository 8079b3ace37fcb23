//! A file's content given as named fields.

use super::Profile;
use super::value::{self, Invalid};
use crate::store::FilePath;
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
