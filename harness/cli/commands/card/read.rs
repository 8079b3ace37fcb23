//! `ruim card read`.

use crate::Verdict;
use crate::design::DesignArgs;
use crate::simulated;
use crate::target::Kind;
use anyhow::ensure;
use ruim_reader::pcsc::Reader;
use ruim_reader::{Codes, Link, read_card};
use ruim_report::Output;
use std::io::Write;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  ruim card read mine.toml --pin 1234\n  \
    ruim run --target pcsc --profile mine.toml")]
pub struct Args {
    /// The TOML profile to write; `-` is standard output
    file: PathBuf,
    /// Where the card is
    #[arg(long, value_enum, default_value_t = Kind::Pcsc)]
    target: Kind,
    /// The reader's name or a part of it [default: the one with a card]
    #[arg(long, value_name = "NAME")]
    reader: Option<String>,
    #[command(flatten)]
    design: DesignArgs,
    /// The card whose keys, and files that cannot be read, the new profile takes over
    #[arg(long, value_name = "CARD", default_value = "omh")]
    profile: String,
    /// Present this CHV1; a wrong one costs a try
    #[arg(long, value_name = "DIGITS")]
    pin: Option<String>,
    /// Present this CHV2
    #[arg(long, value_name = "DIGITS")]
    pin2: Option<String>,
    /// Present a code even if a mistake would block it
    #[arg(long)]
    allow_last_try: bool,
    /// Replace a file that is already there
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let (file, base) = (&args.file, super::load(&args.profile)?);
    let to_stdout = Output::is_stdout(file);
    ensure!(
        to_stdout || args.force || !file.is_file(),
        "{} is already there; --force replaces it",
        file.display()
    );
    let has_design = args.design.rtl.is_some() || args.design.dut.is_some();
    let mut card: Box<dyn Link> = match args.target {
        Kind::Pcsc if !has_design => Box::new(Reader::open(args.reader.as_deref())?),
        kind => {
            ensure!(args.reader.is_none(), "--reader needs --target pcsc and no design");
            Box::new(simulated::open(kind != Kind::Model, &args.design, &base)?)
        }
    };
    let codes = Codes { chv1: args.pin, chv2: args.pin2, last_try: args.allow_last_try };
    let reading = read_card(card.as_mut(), base, &codes)?;

    let keys = "keys, and codes that were not presented, cannot be read".to_owned();
    let gaps: Vec<_> =
        [&keys].into_iter().chain(&reading.gaps).map(|gap| gap.replace('\n', " ")).collect();
    let comment: String = gaps.iter().map(|gap| format!("#   {gap}\n")).collect();
    let heading = "# Read from a card. In these places it is the base profile, not the card:";
    let text = format!("{heading}\n{comment}\n{}", reading.profile.to_toml());
    let mut out = Output::stdout();
    if to_stdout {
        out.write_all(text.as_bytes())?;
    } else {
        ruim_text::write_atomically(file, text.as_bytes())?;
        writeln!(out, "read {} files into {}", reading.files_read, file.display())?;
        gaps.iter().try_for_each(|gap| writeln!(out, "note: {gap}"))?;
    }
    out.flush()?;
    Ok(Verdict::Held)
}
