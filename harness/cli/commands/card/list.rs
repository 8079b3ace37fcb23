//! `ruim card list`.

use crate::Verdict;
use crate::answer::AnswerArgs;
use ruim_card::{File, Profile};
use ruim_text::hex;
use serde_json::{Value, json};

#[derive(clap::Args)]
#[command(after_help = "Access is READ/UPDATE/INVALIDATE/REHABILITATE.\n\n\
    Example:\n  ruim card list uicc")]
pub struct Args {
    #[arg(default_value = "omh")]
    card: String,
    #[command(flatten)]
    answer: AnswerArgs,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let card = super::load(&args.card)?;
    let (edition, atr, secrets) = (card.edition().name(), card.atr(), card.secret_names());
    let mut text = format!("edition: {edition}\natr: {}\n", hex::spaced(atr));
    text += &format!("secrets: {}\n\n", secrets.join(", "));
    for file in card.files() {
        let indent = " ".repeat(2 * file.path.depth() as usize);
        let name = format!("{indent}{:04X} {}", file.path.id(), file.name);
        let access = if file.is_directory() { String::new() } else { file.access.to_string() };
        let (shape, title) = (shape(file), card.spec(file.path).map_or("", |spec| spec.title));
        let state = if file.invalidated { " (invalidated)" } else { "" };
        let link =
            card.link_of(file.path).map(|path| format!(" (linked to {path})")).unwrap_or_default();
        text += format!("{name:<24} {shape:<24} {access:<20} {title}{link}{state}").trim_end();
        text.push('\n');
    }
    let files: Vec<_> = card.files().map(|file| attributes(&card, file)).collect();
    let document =
        json!({ "edition": edition, "atr": hex::upper(atr), "secrets": secrets, "files": files });
    args.answer.give(&[args.card.into()], &text, document)?;
    Ok(Verdict::Held)
}

/// The structure and size: records times their length, or bytes.
pub fn shape(file: &File) -> String {
    let structure = file.structure.name();
    match file.structure.record_length() {
        _ if file.is_directory() => structure.into(),
        Some(length) => format!("{structure} {} x {length}", file.records().len()),
        None => format!("{structure} {}", file.content.len()),
    }
}

pub fn attributes(card: &Profile, file: &File) -> Value {
    let access = file.access;
    json!({
        "path": file.path.to_string(),
        "name": file.name,
        "structure": file.structure.name(),
        "size": file.content.len(),
        "record_length": file.structure.record_length(),
        "access": {
            "read": access.read.name(),
            "update": access.update.name(),
            "increase": access.increase.name(),
            "invalidate": access.invalidate.name(),
            "rehabilitate": access.rehabilitate.name(),
        },
        "invalidated": file.invalidated,
        "link": card.link_of(file.path).map(|path| path.to_string()),
        "sfi": file.sfi,
        "aid": file.aid.as_deref().map(hex::upper),
    })
}
