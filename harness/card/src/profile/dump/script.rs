//! The script of `export`. Its commands hold the contents, and its comments all else.

use super::{Dump, Entry, Fault, Step};
use crate::store::Structure;
use ruim_text::hex;

const MAX_RECORDS: usize = 255;

pub fn read(text: &str) -> Option<Result<Dump, Fault>> {
    let has =
        |start: &str| text.lines().any(|line| line.trim_start().to_lowercase().starts_with(start));
    // A profile's comment might say the first, but no line of TOML can be the second.
    (has("# directory:") && has("select ")).then(|| {
        let mut script = Script::default();
        let mut offset = 0;
        for line in text.split_inclusive('\n') {
            script.take(line.trim(), offset).map_err(|why| Fault(offset, why))?;
            offset += line.len();
        }
        Ok(Dump { atr: None, entries: script.entries })
    })
}

#[derive(Default)]
struct Script {
    entries: Vec<Entry>,
    /// What the comments have said of the file that the next `select` names.
    announced: Option<Entry>,
    /// The path of the latest `# directory:`.
    directory: Vec<Step>,
}

impl Script {
    fn take(&mut self, line: &str, offset: usize) -> Result<(), String> {
        if let Some(comment) = line.strip_prefix('#') {
            let (key, value) = comment.split_once(':').unwrap_or_default();
            return self.comment(&key.trim().to_lowercase(), value.trim(), offset);
        }
        let (command, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let (number, data) = match command.to_lowercase().as_str() {
            "select" => {
                let entry = self
                    .announced
                    .take()
                    .ok_or("no `# directory:` comment gives this file's identifier")?;
                self.entries.push(entry);
                return Ok(());
            }
            "update_binary" => ("1", rest),
            "update_record" => rest.trim().split_once(char::is_whitespace).unwrap_or((rest, "")),
            "update_binary_decoded" | "update_record_decoded" => {
                return Err("this content is decoded; export the card without --json".into());
            }
            _ => return Ok(()),
        };
        let number = number.parse().ok().filter(|number| (1..=MAX_RECORDS).contains(number));
        let number = number.ok_or("expected a record's number, from 1 to 255")?;
        let entry = self.entries.last_mut().ok_or("no file is selected")?;
        if entry.structure == Some(Structure::Directory) {
            entry.structure =
                Some(if rest == data { Structure::Transparent } else { Structure::LinearFixed(1) });
        }
        entry.records.resize(entry.records.len().max(number), Vec::new());
        entry.records[number - 1] = hex::parse(data).map_err(|error| error.to_string())?;
        Ok(())
    }

    fn comment(&mut self, key: &str, value: &str, offset: usize) -> Result<(), String> {
        let entry = |path, structure| Entry {
            offset,
            path,
            response: None,
            structure,
            records: Vec::new(),
        };
        match (key, &mut self.announced) {
            ("directory", _) => {
                self.directory = steps(value)?;
                self.announced = Some(entry(self.directory.clone(), Some(Structure::Directory)));
            }
            // The line above names the file itself, or in older versions its directory.
            ("file", _) => {
                let (mut path, own) = (self.directory.clone(), steps(value)?);
                if !matches!((path.last(), &own[..]), (Some(Step::Id(last)), [Step::Id(id)]) if last == id)
                {
                    path.extend(own);
                }
                self.announced = Some(entry(path, None));
            }
            ("structure", Some(entry)) => {
                entry.structure = match value.to_lowercase().as_str() {
                    "transparent" => Some(Structure::Transparent),
                    "linear_fixed" => Some(Structure::LinearFixed(1)),
                    "cyclic" => Some(Structure::Cyclic(1)),
                    _ => None,
                };
            }
            ("raw fcp template", Some(entry)) => entry.response = hex::parse(value).ok(),
            _ => {}
        }
        Ok(())
    }
}

/// The path in `NAMES (3f00/7f25)`, below the MF. An application stands as its AID.
fn steps(text: &str) -> Result<Vec<Step>, String> {
    let ids = text.rsplit_once('(').and_then(|(_, ids)| ids.strip_suffix(')'));
    let step = |id: &str| match hex::parse(id).as_deref() {
        Ok(&[high, low]) => Ok(Step::Id(u16::from_be_bytes([high, low]))),
        Ok(aid) => Ok(Step::Application(aid.into())),
        Err(_) => Err(format!("`{id}` is no identifier or AID")),
    };
    let ids = ids.ok_or("expected identifiers in brackets, such as (3f00/7f25)")?.split('/');
    ids.skip_while(|id| id.eq_ignore_ascii_case("3f00")).map(step).collect()
}
