//! The JSON of `fsdump`. Files stand under paths of names, and their descriptions hold the identifiers.

use super::{Dump, Entry, Fault, Step};
use crate::profile::files::MAX_FILES;
use crate::{FileDescription, FilePath};
use ruim_text::hex;
use std::collections::{BTreeMap, HashMap};
use tinyjson::JsonValue;

/// Far more than a dump has. The parser recurses at each level.
const MAX_NESTING: usize = 64;

type Object = HashMap<String, JsonValue>;

pub fn read(text: &str) -> Option<Result<Dump, Fault>> {
    // No TOML starts so.
    text.trim_start().starts_with('{').then(|| {
        let root = parse(text)?;
        let files = member(&root, "files").and_then(JsonValue::get::<Object>);
        let files = files
            .ok_or_else(|| Fault(0, "this JSON has no `files`, as pySim's fsdump has".into()))?;
        if files.len() > MAX_FILES {
            return Err(Fault(0, format!("a card has at most {MAX_FILES} files")));
        }
        let mut entries = Vec::new();
        for (name, file) in BTreeMap::from_iter(files) {
            let offset = text.find(&format!("\"{name}\"")).unwrap_or(0);
            let refuse = |why| Fault(offset, format!("{name}: {why}"));
            // A file that could not be selected has no description.
            let Some(response) = member(file, "fcp_raw").and_then(bytes) else { continue };
            let is_understood = FileDescription::parse(&response).is_some();
            let records = match member(file, "body") {
                // A profile cannot hold a BER-TLV file.
                None | Some(JsonValue::Null | JsonValue::Object(_)) if !is_understood => continue,
                None | Some(JsonValue::Null) => Some(Vec::new()),
                Some(JsonValue::Array(records)) => records.iter().map(bytes).collect(),
                Some(body) => bytes(body).map(|content| vec![content]),
            };
            let records = records.ok_or_else(|| {
                refuse("its body is not hex; dump the card without --json".into())
            })?;
            let path = path(files, name).map_err(refuse)?;
            entries.push(Entry {
                offset,
                path,
                response: Some(response),
                structure: None,
                records,
            });
        }
        Ok(Dump { atr: member(&root, "atr").and_then(bytes), entries })
    })
}

fn parse(text: &str) -> Result<JsonValue, Fault> {
    let (mut depth, mut in_string, mut escaped) = (0_usize, false, false);
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            b'"' if !escaped => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        escaped = byte == b'\\' && !escaped;
        if depth > MAX_NESTING {
            return Err(Fault(offset, format!("this JSON nests more than {MAX_NESTING} deep")));
        }
    }
    let mut offset = 0;
    let characters = text.char_indices().map(|(at, character)| {
        offset = at;
        character
    });
    let parsed = tinyjson::JsonParser::new(characters).parse();
    parsed
        .map_err(|error| Fault(offset, format!("this is not the JSON of pySim's fsdump: {error}")))
}

fn member<'a>(object: &'a JsonValue, name: &str) -> Option<&'a JsonValue> {
    object.get::<Object>()?.get(name)
}

fn bytes(value: &JsonValue) -> Option<Vec<u8>> {
    hex::parse(value.get::<String>()?).ok()
}

fn path(files: &Object, name: &str) -> Result<Vec<Step>, String> {
    if name.matches('/').count() > FilePath::MAX_DEPTH as usize {
        return Err("this path is too deep".into());
    }
    let Some((parent, _)) = name.rsplit_once('/') else { return Ok(Vec::new()) };
    let file = files.get(name).ok_or_else(|| format!("the dump lacks {name}"))?;
    let description = member(file, "fcp_raw")
        .and_then(bytes)
        .and_then(|response| FileDescription::parse(&response));
    let step =
        description.and_then(|file| file.aid.map(Step::Application).or(file.id.map(Step::Id)));
    let step = step
        .ok_or_else(|| format!("the description of {name} is malformed, or has no identifier"))?;
    Ok([path(files, parent)?, vec![step]].concat())
}
