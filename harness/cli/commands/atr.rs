//! `ruim atr`.

use crate::Verdict;
use crate::outputs::keep_apart;
use anyhow::{Context, ensure};
use ruim_capture::{AtrList, CardList, explain_atr, parse_atr};
use ruim_report::{Output, headline};
use ruim_results::{AtrReport, FORMAT, Field, Finding};
use ruim_text::hex;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  ruim atr 3B 96 95 80 1F C3 D0 07 83 02 54 00 5D")]
pub struct Args {
    /// An ATR in hex, in one piece or several
    #[arg(value_name = "HEX", required_unless_present = "file", conflicts_with = "file")]
    hex: Vec<String>,
    /// A file with an ATR a line; `-` is standard input
    #[arg(long, value_name = "FILE")]
    file: Option<PathBuf>,
    /// Write the result as JSON; `-` is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// The clock at which rates and times are given [default: 3571200]
    #[arg(long, value_name = "N", value_parser = parse_hz)]
    clock_hz: Option<f64>,
    /// A list of known cards in the format of pcsc-tools [default: the one installed]
    #[arg(long, value_name = "FILE")]
    names: Option<PathBuf>,
}

/// A frequency such as `3571200`, `3.25e6` or `3.25MHz`.
pub fn parse_hz(text: &str) -> Result<f64, String> {
    let text = text.to_lowercase().replace(['_', ' '], "");
    let text = text.trim_end_matches("hz");
    let scaled = |(suffix, scale): (&str, f64)| {
        Some(text.strip_suffix(suffix)?.parse::<f64>().ok()? * scale)
    };
    let hz = [("", 1.0), ("k", 1e3), ("m", 1e6)].into_iter().find_map(scaled);
    hz.filter(|hz| (1e3..=1e10).contains(hz))
        .ok_or("expected 1 kHz to 10 GHz, such as 3571200 or 3.25MHz".into())
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let atrs = args.file.as_deref().map_or_else(|| from_arguments(&args.hex), from_file)?;
    let cards = args.names.as_deref().map_or_else(|| Ok(CardList::installed()), CardList::load)?;
    keep_apart(args.json.as_deref(), &args.file.into_iter().chain(args.names).collect::<Vec<_>>())?;
    let mut json = args.json.as_deref().map(Output::create).transpose()?;
    let mut text = (!args.json.as_deref().is_some_and(Output::is_stdout)).then(Output::stdout);

    let mut malformed = 0;
    for (index, atr) in atrs.iter().enumerate() {
        let report = AtrReport { names: cards.names(atr), ..explain_atr(atr, args.clock_hz) };
        malformed += usize::from(report.findings.iter().any(Finding::is_error));
        if let Some(json) = &mut json {
            match index {
                0 => writeln!(json, r#"{{"format":{FORMAT},"atrs":["#)?,
                _ => writeln!(json, ",")?,
            }
            json.write_all(&serde_json::to_vec(&report)?)?;
        }
        if let Some(text) = &mut text {
            write!(text, "{}", if index == 0 { "" } else { "\n" })?;
            print(text, &report)?;
        }
    }
    if let Some(mut json) = json {
        writeln!(json, "\n]}}")?;
        json.flush()?;
    }
    if let Some(mut text) = text {
        if atrs.len() > 1 {
            writeln!(
                text,
                "\n{} ATRs: {} sound, {malformed} malformed",
                atrs.len(),
                atrs.len() - malformed
            )?;
        }
        text.flush()?;
    }
    Ok(Verdict::held_if(malformed == 0))
}

/// The arguments are the pieces of one ATR, unless each starts like an ATR of its own.
fn from_arguments(pieces: &[String]) -> anyhow::Result<Vec<Vec<u8>>> {
    let whole = |piece: &String| {
        parse_atr(piece).ok().filter(|atr| matches!(atr[..], [0x3B | 0x3F, _, ..]))
    };
    if let Some(atrs) = pieces.iter().map(whole).collect() {
        return Ok(atrs);
    }
    let text = pieces.join(" ");
    Ok(vec![
        parse_atr(&text)
            .map_err(|error| ruim_text::Located::at("HEX", &text, error.offset, error))?,
    ])
}

fn from_file(path: &Path) -> anyhow::Result<Vec<Vec<u8>>> {
    let text =
        ruim_text::read_text(if path == Path::new("-") { Path::new("/dev/stdin") } else { path })?;
    let list = AtrList::parse(&path.to_string_lossy(), &text)?;
    ensure!(!list.atrs.is_empty(), "{}: has no ATR in hex", path.display());
    for line in list.titles {
        writeln!(io::stderr(), "note: {}:{line}: taken for a title", path.display())
            .context("standard error")?;
    }
    Ok(list.atrs)
}

pub fn print(out: &mut impl Write, report: &AtrReport) -> io::Result<()> {
    writeln!(out, "ATR {}", hex::spaced(&report.atr))?;
    let verdicts = report.suits.iter().map(|verdict| match verdict.suits {
        true => Field::new(verdict.standard, "yes"),
        false => Field::new(verdict.standard, format!("no; {}", verdict.reasons.join("; "))),
    });
    let names = report.names.iter().map(|name| Field::new(name.replace(char::is_control, " "), ""));
    let more =
        [Field::group("Known as", names.collect()), Field::group("Suits", verdicts.collect())];
    for group in report.explanation.iter().chain(&more).filter(|group| !group.fields.is_empty()) {
        write!(out, "{group}")?;
    }
    report.notes.iter().try_for_each(|note| writeln!(out, "note: {note}"))?;
    report.findings.iter().try_for_each(|finding| writeln!(out, "{}", headline(finding)))
}
