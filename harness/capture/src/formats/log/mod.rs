//! The logs of programs that talk to a card. Each program's lines are read by a [`Dialect`].

mod modem;
mod pcsc;
mod tools;

use super::{Input, Opened, decoded};
use crate::error::InputError;
use crate::lines::Text;
use crate::messages::{Assembler, Message};
use ruim_results::Field;
use ruim_text::hex;

/// A dialect is chosen by the lines up to this many after the first exchange.
const LINES_TO_CHOOSE: u64 = 200;
/// In a file that may be a table, the first exchange must come within this many lines.
const NEAR_LINES: u64 = 500;

/// Reads lines, which are in lower case and without colours, and adds what they say to the list.
type Dialect = Box<dyn FnMut(&str, &mut Vec<Message>)>;

struct Program {
    name: &'static str,
    dialect: fn() -> Dialect,
    /// What its logs do not show.
    note: Option<&'static str>,
}

const fn program(name: &'static str, dialect: fn() -> Dialect) -> Program {
    Program { name, dialect, note: None }
}

const STATUS_ONLY: &str =
    "RILJ may log a status without its data, so a vector made from it may expect too little";

/// Where a log shows the same exchanges in two ways, the one that comes first here is read.
const PROGRAMS: [Program; 11] = [
    program("pcscd", || Box::new(pcsc::pcscd)),
    program("pcsc-spy", pcsc::spy),
    program("OpenSC", pcsc::opensc),
    program("GlobalPlatformPro", || Box::new(tools::global_platform_pro)),
    program("pySim", || Box::new(tools::pysim)),
    program("pySim", || Box::new(tools::pysim_tpdus)),
    program("simtrace2-sniff", || Box::new(tools::simtrace2)),
    program("AT commands", || Box::new(modem::at_commands)),
    program("Android's radio", || Box::new(modem::rilc)),
    Program { note: Some(STATUS_ONLY), ..program("Android's radio", || Box::new(modem::rilj)) },
    program("ruim analyze --apdus", || Box::new(tools::own_apdus)),
];

pub fn open(input: &Input) -> Opened {
    open_within(input, NEAR_LINES)
}

/// For a file that is nothing else, in which the first exchange may come anywhere, or never.
pub fn open_far(input: &Input) -> Opened {
    open_within(input, u64::MAX)
}

fn open_within(input: &Input, most_lines: u64) -> Opened {
    let text = input.text()?;
    let Some(program) = choose(&text, most_lines)? else { return Ok(None) };
    decoded(move |options, transcript| read(&text, program, Assembler::new(options, transcript)))
}

/// How much a dialect has made of a file; later is more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    None,
    Atr,
    Command,
    Exchange,
}

fn choose(text: &Text, mut last_line: u64) -> Result<Option<&'static Program>, InputError> {
    let least = if last_line == u64::MAX { Evidence::Atr } else { Evidence::Exchange };
    let mut trials = PROGRAMS.each_ref().map(|program| ((program.dialect)(), Evidence::None));
    let (mut lines, mut messages) = (text.lines()?, Vec::new());
    while lines.advance()? && lines.number <= last_line {
        let line = plain(&lines.line);
        for (dialect, evidence) in &mut trials {
            dialect(&line, &mut messages);
            for message in messages.drain(..) {
                *evidence = (*evidence).max(match message {
                    Message::Atr(_) => Evidence::Atr,
                    Message::Command { .. } => Evidence::Command,
                    Message::Response { .. } if *evidence == Evidence::Command => {
                        Evidence::Exchange
                    }
                    Message::Joined { .. } => Evidence::Exchange,
                    _ => Evidence::None,
                });
            }
            if *evidence == Evidence::Exchange {
                last_line = last_line.min(lines.number + LINES_TO_CHOOSE);
            }
        }
    }
    let best = PROGRAMS.iter().zip(&trials).rev().max_by_key(|(_, (_, evidence))| *evidence);
    Ok(best.filter(|(_, (_, evidence))| *evidence >= least).map(|(program, _)| program))
}

fn read(text: &Text, program: &Program, mut assembler: Assembler) -> Result<(), InputError> {
    let (mut dialect, mut lines, mut messages) = ((program.dialect)(), text.lines()?, Vec::new());
    let mut last_time_of_day = None;
    while lines.advance()? && !assembler.transcript.has_failed() {
        let line = plain(&lines.line);
        assembler.place = lines.number;
        let elapsed = pcsc::time_since_last_line(&line).or_else(|| {
            let now = time_of_day(&line)?;
            let step = (now - last_time_of_day.unwrap_or(now)).rem_euclid(86_400.0);
            // Threads write a little out of order, which is no step of nearly a day.
            (step < 43_200.0).then(|| last_time_of_day = Some(now)).map(|()| step)
        });
        assembler.time_s = ((assembler.time_s + elapsed.unwrap_or(0.0)) * 1e9).round() / 1e9;
        dialect(&line, &mut messages);
        for message in messages.drain(..) {
            if let Message::Command { path: Some(_), .. } = message {
                let note = "the log shows neither the modem's SELECTs nor the class byte, so these are assumed";
                assembler.transcript.note(note.into());
            }
            assembler.take(whole(message));
        }
    }
    let fields = [Field::new("format", format!("a log of {}", program.name))];
    assembler.transcript.analysis.capture.extend(fields);
    program.note.into_iter().for_each(|note| assembler.transcript.note(note.into()));
    assembler.finish("line", "a log shows neither contacts nor timing");
    Ok(())
}

/// A line that was cut short must not have its last two bytes taken for a status.
fn whole(message: Message) -> Message {
    match &message {
        Message::Response { bytes, .. } | Message::Joined { bytes, .. }
            if !matches!(bytes[..], [.., 0x61..=0x6F | 0x90..=0x9F, _]) =>
        {
            Message::LeftOut
        }
        Message::Command { bytes, .. } if bytes.len() < 4 => Message::LeftOut,
        _ => message,
    }
}

/// A line in lower case, without the escapes that colour it or the quotes of a spreadsheet.
fn plain(line: &[u8]) -> String {
    let mut in_escape = false;
    let kept = line.iter().filter(|&&byte| {
        let was_in_escape = in_escape;
        in_escape = byte == 0x1B || in_escape && !byte.is_ascii_alphabetic();
        !was_in_escape && !in_escape
    });
    let plain = |&byte: &u8| {
        if byte.is_ascii_graphic() { char::from(byte.to_ascii_lowercase()) } else { ' ' }
    };
    kept.map(plain).collect()
}

/// The seconds of the first `hh:mm:ss` in a line, with any fraction.
fn time_of_day(line: &str) -> Option<f64> {
    line.split(|c: char| !c.is_ascii_hexdigit() && c != ':' && c != '.').find_map(|word| {
        let [hours, minutes, seconds] =
            word.trim_end_matches(':').split(':').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let minutes =
            u32::from(hours.parse::<u8>().ok()?) * 60 + u32::from(minutes.parse::<u8>().ok()?);
        let seconds = seconds.parse::<f64>().ok().filter(|seconds| *seconds < 61.0)?;
        Some(f64::from(minutes) * 60.0 + seconds)
    })
}

/// What follows the first `marker` that starts a word.
fn after<'a>(line: &'a str, marker: &str) -> Option<&'a str> {
    let starts_word =
        |&(at, _): &(usize, &str)| !line[..at].ends_with(|c: char| c.is_ascii_alphanumeric());
    line.match_indices(marker).find(starts_word).map(|(at, _)| &line[at + marker.len()..])
}

/// The message that `make` makes of a text in hex.
fn in_hex(text: &str, make: impl FnOnce(Vec<u8>) -> Message) -> Message {
    hex::parse(text).map_or(Message::LeftOut, make)
}

/// The ATR in a line such as `Card ATR: 3B 00`.
fn labelled_atr(line: &str) -> Option<Message> {
    let text = after(line, "atr")?.trim_start().strip_prefix(':')?;
    hex::parse(text).ok().filter(|bytes| !bytes.is_empty()).map(Message::Atr)
}
