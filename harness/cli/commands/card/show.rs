//! `ruim card show`.

use super::list;
use crate::Verdict;
use crate::answer::AnswerArgs;
use anyhow::ensure;
use ruim_card::{File, Profile};
use ruim_results::Field;
use ruim_text::hex;
use serde_json::json;

#[derive(clap::Args)]
#[command(after_help = "The status is 1 if a file is malformed.\n\n\
    Example:\n  ruim card show omh IMSI_M PRL")]
pub struct Args {
    card: String,
    /// Files or directories; with none, the whole card
    #[arg(value_name = "FILE")]
    files: Vec<String>,
    /// Show only this record, from 1
    #[arg(long, value_name = "N", requires = "files")]
    record: Option<usize>,
    /// Show bytes in place of fields
    #[arg(long)]
    hex: bool,
    /// Show the files that hold passwords too
    #[arg(long)]
    secrets: bool,
    #[command(flatten)]
    answer: AnswerArgs,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let card = super::load(&args.card)?;
    let (mut text, mut documents, mut sound) = (String::new(), Vec::new(), true);
    for file in chosen(&card, &args.files)? {
        let mut document = list::attributes(&card, file);
        let mut shown = Field::new(format!("{} {}", file.path, file.name), list::shape(file));
        if file.holds_secret() && !args.secrets {
            shown.fields.push(Field::new("hidden", "--secrets shows it"));
        } else {
            let records = records(&card, file, &args)?;
            sound &= records.iter().all(|record| record.error.is_none());
            shown.fields = for_a_person(file, &records, args.hex);
            document["records"] = records.iter().map(Record::json).collect();
        }
        text += &shown.to_string();
        documents.push(document);
    }
    args.answer.give(&[args.card.into()], &text, json!({ "files": documents }))?;
    Ok(Verdict::held_if(sound))
}

/// The EFs named, and those below the directories named.
fn chosen<'a>(card: &'a Profile, names: &[String]) -> anyhow::Result<Vec<&'a File>> {
    let elementary = || card.files().filter(|file| !file.is_directory());
    let mut files = Vec::from_iter(elementary().filter(|_| names.is_empty()));
    for name in names {
        let top = card.find(name)?.path;
        files.extend(elementary().filter(|file| file.path.ancestors().any(|path| path == top)));
    }
    Ok(files)
}

/// One record, or all of a transparent file.
struct Record<'a> {
    number: usize,
    bytes: &'a [u8],
    fields: Option<Vec<Field>>,
    error: Option<String>,
}

impl Record<'_> {
    fn json(&self) -> serde_json::Value {
        let Self { number, bytes, fields, error } = self;
        json!({ "number": number, "content": hex::upper(bytes), "fields": fields, "error": error })
    }

    fn shown(&self, as_hex: bool) -> Vec<Field> {
        match &self.fields {
            Some(fields) if !as_hex && fields.is_empty() => vec![Field::new("unused", "")],
            Some(fields) if !as_hex => fields.clone(),
            _ => {
                let error = self.error.iter().map(|error| Field::new("malformed", error));
                error.chain([Field::new("content", hex::upper(self.bytes))]).collect()
            }
        }
    }
}

fn records<'a>(card: &Profile, file: &'a File, args: &Args) -> anyhow::Result<Vec<Record<'a>>> {
    let wanted = |(number, _): &(usize, _)| args.record.is_none_or(|wanted| wanted == *number);
    let decode = |(number, bytes)| match card.decode(file.path, bytes).transpose() {
        Ok(fields) => Record { number, bytes, fields, error: None },
        Err(error) => Record { number, bytes, fields: None, error: Some(error.to_string()) },
    };
    let records: Vec<_> = (1..).zip(file.records()).filter(wanted).map(decode).collect();
    let (File { path, name, .. }, count) = (file, file.records().len());
    ensure!(!records.is_empty(), "{path} {name}: name one of its records, from 1 to {count}");
    Ok(records)
}

/// Equal records in a row are shown once.
fn for_a_person(file: &File, records: &[Record], as_hex: bool) -> Vec<Field> {
    if file.structure.record_length().is_none() {
        return records.iter().flat_map(|record| record.shown(as_hex)).collect();
    }
    let run = |run: &[Record]| {
        let name = match run {
            [first, .., last] => format!("records {} to {}", first.number, last.number),
            _ => format!("record {}", run[0].number),
        };
        Field::group(name, run[0].shown(as_hex))
    };
    records.chunk_by(|a, b| a.bytes == b.bytes).map(run).collect()
}
