//! `ruim card set`.

use crate::Verdict;
use anyhow::{Context, ensure};
use ruim_card::Profile;
use std::fs::File;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ruim card set my.card SPN name=Example language=English\n  \
    ruim card set my.card ADN --record 1 name=Home number=5551234\n  \
    ruim card set my.card 7F25/6F2D 05\n  \
    ruim card set my.card secrets.chv1 0000")]
pub struct Args {
    /// The card image to change
    card: String,
    /// A file, or a profile key
    #[arg(value_name = "FILE|KEY")]
    key: String,
    /// FIELD=VALUE for each field to change, a file's content in hex, or the key's value
    #[arg(value_name = "VALUE", required_unless_present = "remove")]
    values: Vec<String>,
    /// The record to change, from 1
    #[arg(long, value_name = "N")]
    record: Option<usize>,
    /// Take out a list entry or an optional field, before any other change
    #[arg(long, value_name = "FIELD")]
    remove: Vec<String>,
    /// Write a new image, and leave CARD, which may then be any profile, as it is
    #[arg(long, short, value_name = "IMAGE")]
    output: Option<PathBuf>,
    /// Let --output replace a file that is already there
    #[arg(long, requires = "output")]
    force: bool,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let path = Path::new(&args.card);
    let _lock = args.output.is_none().then(|| lock_folder_of(path));
    let mut card = super::load(&args.card)?;
    change(&mut card, &args)?;
    if let Some(output) = &args.output {
        super::create::save_new(&card, output, args.force)?;
    } else {
        let advice = "is a profile, not a card image; --output IMAGE writes the changed card";
        ensure!(Profile::is_image(&args.card, Path::new(".")), "{} {advice}", args.card);
        card.save(path)?;
    }
    Ok(Verdict::Held)
}

/// Makes edits at the same time take turns, so that none is lost. The image itself cannot hold the
/// lock, since each edit replaces it. A file system without locks goes without.
fn lock_folder_of(image: &Path) -> Option<File> {
    let folder = File::open(image.canonicalize().ok()?.parent()?).ok()?;
    folder.lock().ok().map(|()| folder)
}

fn change(card: &mut Profile, args: &Args) -> anyhow::Result<()> {
    let Args { key, values, record, remove, .. } = args;
    let is_assignment =
        |value: &String| value.contains('=') && value.starts_with(char::is_alphabetic);
    // Text with an equals sign may also be the value of a key that is no file, such as `toolkit.title`.
    let is_plain_key = key.contains('.') && card.find(key).is_err();
    let by_field = !remove.is_empty() || values.iter().any(is_assignment) && !is_plain_key;
    if !by_field {
        let key = record.map_or(key.clone(), |number| format!("{key}.{number}"));
        return Ok(card.set(&key, &values.join(" "), Path::new("."))?);
    }
    let assignments = (values.iter())
        .map(|value| {
            value.split_once('=').with_context(|| format!("expected FIELD=VALUE, not `{value}`"))
        })
        .collect::<anyhow::Result<Vec<_>>>()?;
    Ok(card.edit(key, *record, |content| {
        remove.iter().try_for_each(|field| content.remove(field))?;
        assignments.iter().try_for_each(|(field, value)| content.set(field, value))
    })?)
}
