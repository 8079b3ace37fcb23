//! `ruim card decode`.

use crate::Verdict;
use crate::answer::AnswerArgs;
use anyhow::Context;
use ruim_card::{FilePath, paths};
use ruim_codec::prl::{self, Format};
use ruim_results::Field;
use ruim_text::hex;
use serde_json::json;
use std::path::PathBuf;

/// The size of a file on a card has 16 bits.
const MAX_CONTENT: u64 = 0xFFFF;

#[derive(clap::Args)]
#[command(
    after_help = "The status is 1 for a wrong CRC, and 2 for bytes that break the layout.\n\n\
    Examples:\n  ruim card decode IMSI_M 00 8D03 CB1103 34 80 DE03\n  \
    ruim card decode PRL --from roaming.prl"
)]
pub struct Args {
    /// The file whose content, or one of whose records, the bytes are
    file: String,
    #[arg(value_name = "HEX", required_unless_present = "from")]
    content: Vec<String>,
    /// Take the bytes from a binary file
    #[arg(long, value_name = "PATH", conflicts_with = "content")]
    from: Option<PathBuf>,
    /// The card whose edition chooses the layout
    #[arg(long, value_name = "CARD", default_value = "csim")]
    profile: String,
    #[command(flatten)]
    answer: AnswerArgs,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let card = super::load(&args.profile)?;

    let bytes = match &args.from {
        Some(path) => ruim_text::read_bytes(path, MAX_CONTENT)?,
        None => hex::parse(&args.content.join(" "))?,
    };
    let named = card.find(&args.file)?;
    let file = list_file(named.path, &bytes).and_then(|path| card.file(path)).unwrap_or(named);
    let name = format!("{} {}", file.path, file.name);
    let layout = card.layout(file.path).with_context(|| format!("{name} has no known layout"))?;
    let content = layout.decode(&bytes).with_context(|| format!("{name} is malformed"))?;
    let fields = card.decode(file.path, &bytes).transpose()?.unwrap_or_default();

    let document = json!({ "path": file.path.to_string(), "name": file.name, "fields": fields });
    let value = if content.is_blank() { "unused" } else { "" };
    let text = Field { name, value: value.into(), fields }.to_string();
    let inputs: Vec<_> = args.from.into_iter().chain([args.profile.into()]).collect();
    args.answer.give(&inputs, &text, document)?;
    Ok(Verdict::held_if(content.wrong_derived_field().is_none()))
}

/// The file for a sound roaming list, since a .prl file does not say which kind it holds.
fn list_file(named: FilePath, bytes: &[u8]) -> Option<FilePath> {
    let format = [paths::PRL, paths::EPRL].contains(&named).then(|| prl::detect(bytes))?.ok()?;
    Some(if format == Format::Classic { paths::PRL } else { paths::EPRL })
}
