//! `ruim card create`.

use crate::Verdict;
use crate::answer::write;
use anyhow::{Context, ensure};
use ruim_card::Profile;
use ruim_report::Output;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  ruim card create my.card --set imsi=310260123456789")]
pub struct Args {
    /// The image to write
    image: PathBuf,
    /// The card to start from
    #[arg(long, value_name = "CARD", default_value = "omh")]
    profile: String,
    /// Set a profile key or a file, as a vector's `set` does
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Replace a file that is already there
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let mut card = super::load(&args.profile)?;
    for setting in &args.set {
        let (key, value) = setting.split_once('=').context("--set takes KEY=VALUE")?;
        card.set(key.trim(), value, Path::new(".")).with_context(|| format!("--set {key}"))?;
    }
    save_new(&card, &args.image, args.force)?;
    Ok(Verdict::Held)
}

/// Writes an image where there is nothing to lose, unless forced.
pub fn save_new(card: &Profile, path: &Path, force: bool) -> anyhow::Result<()> {
    if Output::is_stdout(path) {
        return write(Output::stdout(), &card.to_image());
    }
    ensure!(force || !path.is_file(), "{} is already there; --force replaces it", path.display());
    Ok(card.save(path)?)
}
