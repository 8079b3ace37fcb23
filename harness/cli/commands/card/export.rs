//! `ruim card export`.

use crate::Verdict;
use crate::answer::write;
use crate::outputs::keep_apart_renewing;
use anyhow::{Context, ensure};
use ruim_card::{Edition, Profile, paths};
use ruim_codec::prl::{self, Format};
use ruim_report::Output;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "The TOML holds the card's secrets in clear.\n\n\
    Examples:\n  ruim card export my.card --output my.toml\n  \
    ruim card export omh PRL --output home.prl")]
pub struct Args {
    card: String,
    /// Write this file's bytes; a roaming list as a .prl file has it
    file: Option<String>,
    /// Where to write
    #[arg(long, short, value_name = "PATH", default_value = "-")]
    output: PathBuf,
    /// Let --output replace a profile, a card image or a vector file
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let card = super::load(&args.card)?;
    let bytes = match &args.file {
        Some(name) => content(&card, name)?,
        None => card.to_toml().into(),
    };
    if Output::is_stdout(&args.output) {
        write(Output::stdout(), &bytes)?;
    } else {
        let output = args.output.as_path();
        let is_unchanged =
            || output.is_file() && std::fs::read(output).is_ok_and(|old| old == bytes);
        keep_apart_renewing([output], &[], (args.force || is_unchanged()).then_some(output))
            .context("cannot export without --force, and never over the card itself")?;
        ruim_text::write_atomically(&args.output, &bytes)?;
    }
    Ok(Verdict::Held)
}

fn content(card: &Profile, name: &str) -> anyhow::Result<Vec<u8>> {
    let file = card.find(name)?;
    ensure!(!file.is_directory(), "{} is a directory", file.path);
    let bare =
        |format| Ok(file.content[..prl::inspect(&file.content, format)?.size.into()].to_vec());
    let list = match file.path {
        paths::PRL if card.edition() == Edition::Rev0 => prl::from_rev0(&file.content),
        paths::PRL => bare(Format::Classic),
        paths::EPRL => bare(Format::Extended),
        _ => return Ok(file.content.clone()),
    };
    list.with_context(|| format!("{} holds no sound list", file.path))
}
