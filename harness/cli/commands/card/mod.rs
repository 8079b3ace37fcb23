//! `ruim card`.

mod check;
mod create;
mod decode;
mod diff;
mod envelope;
mod explain;
mod export;
mod list;
mod read;
mod set;
mod show;

use crate::Verdict;
use ruim_card::Profile;
use std::path::Path;

#[derive(clap::Args)]
#[command(
    after_help = "A CARD is a built-in profile (rev0, omh, uicc, csim), a TOML profile, a card image,\n\
    or the export or fsdump of pySim.\n\
    A FILE is a name or a path: IMSI_M, 7F25/6F22.\n\n\
    Example:\n  ruim card show omh IMSI_M"
)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Make a card image from a profile
    Create(create::Args),
    /// List a card's files
    List(list::Args),
    /// Show files as named fields
    Show(show::Args),
    /// Change a file, its fields or a profile key in a card image
    Set(set::Args),
    /// Read a card in a reader, or a design, into a profile
    Read(read::Args),
    /// Compare two cards
    Diff(diff::Args),
    /// Check a card against CDG 166 and the standards of its applications
    Check(check::Args),
    /// Write a card as a TOML profile, or one file as bytes
    Export(export::Args),
    /// Decode bytes as the content of a file
    Decode(decode::Args),
    /// Decode commands and their responses
    Explain(explain::Args),
    /// Secure a remote script, and wrap it in ENVELOPE commands
    Envelope(Box<envelope::Args>),
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    match args.command {
        Command::Create(args) => create::run(args),
        Command::List(args) => list::run(args),
        Command::Show(args) => show::run(args),
        Command::Set(args) => set::run(args),
        Command::Read(args) => read::run(args),
        Command::Diff(args) => diff::run(args),
        Command::Check(args) => check::run(args),
        Command::Export(args) => export::run(args),
        Command::Decode(args) => decode::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Envelope(args) => envelope::run(*args),
    }
}

/// A built-in profile, a TOML profile, an image or a dump.
fn load(card: &str) -> anyhow::Result<Profile> {
    Ok(Profile::load(card, Path::new("."))?)
}
