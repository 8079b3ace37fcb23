//! Value change dumps (IEEE 1364, clause 18).

use super::hierarchy::{Hierarchy, MAX_WIDTH, Net, maker_named_in};
use super::{Input, Opened, waveform};
use crate::error::InputError;
use crate::lines::{Lines, Text, quoted};
use crate::quantity::{Unit, quantity};
use crate::source::{Ending, Layout, Maker, Sink, Source};
use std::collections::HashMap;
use std::io::Read;

/// The ticks in a unit of the file's time, where its times have fractions.
const SUBDIVISION: u64 = 1000;
/// What a unit of time is shown as if the file does not say.
const UNSTATED_UNIT: f64 = 1e-9;
/// More words than any declaration has.
const MAX_WORDS: usize = 8;

struct Dump {
    text: Text,
    layout: Layout,
    signals: Codes,
    /// The header's last line, and how many words of it are the header's.
    body: (u64, usize),
    ticks_per_unit: u64,
}

/// The net of each identifier code. Simulators use short codes, which get a plain table.
#[derive(Default)]
struct Codes {
    short: Vec<Option<Net>>,
    long: HashMap<Vec<u8>, Net>,
}

impl Codes {
    fn index(code: &[u8]) -> Option<usize> {
        match *code {
            [only] => Some(only.into()),
            [first, second] => Some(usize::from(u16::from_le_bytes([first, second]))),
            _ => None,
        }
    }

    fn get(&self, code: &[u8]) -> Option<Net> {
        Self::index(code)
            .map_or_else(|| self.long.get(code).copied(), |index| *self.short.get(index)?)
    }

    fn set(&mut self, code: &[u8], net: Net) {
        match Self::index(code) {
            Some(index) => {
                self.short.resize(self.short.len().max(index + 1), None);
                self.short[index] = Some(net);
            }
            None => drop(self.long.insert(code.into(), net)),
        }
    }
}

fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

#[derive(Default)]
struct Header {
    hierarchy: Hierarchy,
    signals: Codes,
    tick: Option<f64>,
    /// What the header says of its writer.
    version: String,
}

impl Header {
    /// Reads up to the first change, and tells where that is.
    fn read(&mut self, lines: &mut Lines<impl Read>) -> Result<(u64, usize), InputError> {
        let mut declaration: Vec<String> = Vec::new();
        while lines.advance()? {
            for (index, word) in words(&lines.line).enumerate() {
                // Migen may leave out `$enddefinitions`.
                let is_change = word.eq_ignore_ascii_case(b"$dumpvars")
                    || matches!(word, [b'#', b'0'..=b'9', ..]);
                if is_change && declaration.is_empty() && !self.hierarchy.channels.is_empty() {
                    return Ok((lines.number, index));
                } else if !word.eq_ignore_ascii_case(b"$end") {
                    // Some tools write a line of their own before the first keyword.
                    if (word[0] == b'$' || !declaration.is_empty()) && declaration.len() < MAX_WORDS
                    {
                        declaration.push(ruim_text::decode(word));
                    }
                } else if self
                    .declare(&std::mem::take(&mut declaration))
                    .map_err(|cause| lines.error(cause))?
                {
                    return Ok((lines.number, index + 1));
                }
            }
        }
        Err("is cut off in its header, before $enddefinitions".into())
    }

    /// Takes one declaration, and tells whether it is the last.
    fn declare(&mut self, declaration: &[String]) -> Result<bool, String> {
        let Some((keyword, arguments)) = declaration.split_first() else { return Ok(false) };
        match (&*keyword.to_lowercase(), arguments) {
            ("$enddefinitions", _) => return Ok(true),
            ("$timescale", _) => {
                let text = arguments.concat();
                self.tick = Some(
                    quantity(&text, Unit::Second)
                        .ok_or(format!("expected a time unit such as 1 ns, found {text:?}"))?,
                );
            }
            ("$scope", [.., name]) => self.hierarchy.enter(name)?,
            ("$upscope", _) => self.hierarchy.leave(),
            ("$version", _) => self.version = arguments.join(" "),
            ("$var", [] | [_] | [_, _] | [_, _, _]) => {
                return Err("expected $var TYPE WIDTH CODE NAME $end".into());
            }
            ("$var", [kind, width, code, name @ ..])
                if !matches!(&**kind, "real" | "realtime" | "string" | "event" | "parameter") =>
            {
                let (code, width) = (code.as_bytes(), width.parse().unwrap_or(0));
                let net = self.hierarchy.declare(&name.join(" "), width, self.signals.get(code))?;
                net.inspect(|&net| self.signals.set(code, net));
            }
            _ => {}
        }
        Ok(false)
    }
}

pub fn open(input: &Input) -> Opened {
    let head = ruim_text::decode(input.head).to_lowercase();
    let start: String = head.chars().take(4096).collect();
    // A log may start with a shell's prompt, which has a space after it.
    let has_keyword = matches!(start.trim_start().as_bytes(), [b'$', b'a'..=b'z', ..]);
    if !has_keyword && !start.contains("$var ") && !start.contains("$timescale") {
        return Ok(None);
    }
    let (text, mut header) = (input.text()?, Header::default());
    let body = header.read(&mut text.lines()?)?;
    let is_fraction = |word: &[u8]| {
        word[0] == b'#' && word.contains(&b'.') && parse_time(&word[1..], 1).is_some()
    };
    let has_fractions = header.tick.is_none() || words(head.as_bytes()).any(is_fraction);
    let ticks_per_unit = if has_fractions { SUBDIVISION } else { 1 };
    let tick = header.tick.unwrap_or(UNSTATED_UNIT) / ticks_per_unit as f64;
    let mut layout = Layout::timed("VCD", header.hierarchy.channels, tick);
    layout.maker = maker_named_in(&header.version);
    if header.tick.is_none() {
        (layout.maker, layout.has_time_unit) = (Maker::Simulator, false);
        layout
            .notes
            .push("the file has no $timescale, so one unit of its time is shown as 1 ns".into());
    }
    waveform(Dump { text, layout, signals: header.signals, body, ticks_per_unit })
}

/// What the next word is.
#[derive(Clone, Copy, PartialEq)]
enum Next {
    Any,
    /// The code that the value before it is for.
    Code,
    Comment,
}

/// What a word completes.
enum Step<'a> {
    Nothing,
    Change { digits: &'a [u8], code: &'a [u8] },
    DumpOff,
    DumpOn,
}

/// A time in ticks.
#[inline]
fn parse_time(digits: &[u8], ticks_per_unit: u64) -> Option<u64> {
    let mut time = 0_u64;
    for (index, &digit) in digits.iter().enumerate() {
        if digit == b'.' && index > 0 {
            let fraction: f64 = str::from_utf8(&digits[index..]).ok()?.parse().ok()?;
            let part = (fraction * ticks_per_unit as f64).round() as u64;
            return time.checked_mul(ticks_per_unit)?.checked_add(part);
        }
        time = time.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?.into())?;
    }
    time.checked_mul(ticks_per_unit).filter(|_| !digits.is_empty())
}

/// Reads the words after the header.
struct Changes {
    next: Next,
    /// The value that waits for its code; empty if it is not binary.
    digits: Vec<u8>,
    time: u64,
    ticks_per_unit: u64,
}

impl Changes {
    #[inline]
    fn take<'a>(&'a mut self, word: &'a [u8]) -> Result<Step<'a>, String> {
        let state = std::mem::replace(&mut self.next, Next::Any);
        match (state, word[0].to_ascii_lowercase()) {
            (Next::Code, _) if self.digits.is_empty() => {}
            (Next::Code, _) => return Ok(Step::Change { digits: &self.digits, code: word }),
            (Next::Comment, _) if word.eq_ignore_ascii_case(b"$end") => {}
            (Next::Comment, _) => self.next = Next::Comment,
            (_, b'0' | b'1' | b'x' | b'z' | b'h' | b'l' | b'u' | b'w' | b'-') => {
                match word.split_at(1) {
                    // Some writers put a space before the code.
                    (digits, []) => self.await_code(digits),
                    (digits, code) => return Ok(Step::Change { digits, code }),
                }
            }
            (_, b'#') => {
                let time = parse_time(&word[1..], self.ticks_per_unit);
                self.time = time.filter(|&time| time >= self.time).ok_or_else(|| {
                    let earliest = self.time / self.ticks_per_unit;
                    format!("expected a time of {earliest} or later, found {}", quoted(word))
                })?;
            }
            (_, b'$') if word.eq_ignore_ascii_case(b"$comment") => self.next = Next::Comment,
            (_, b'$') if word.eq_ignore_ascii_case(b"$dumpoff") => return Ok(Step::DumpOff),
            (_, b'$') if word.eq_ignore_ascii_case(b"$dumpon") => return Ok(Step::DumpOn),
            (_, b'$') => {}
            (_, b'b') => self.await_code(&word[word.len().saturating_sub(MAX_WIDTH).max(1)..]),
            (_, b'r' | b's') => self.await_code(&[]),
            _ => return Err(format!("expected a time or a value change, found {}", quoted(word))),
        }
        Ok(Step::Nothing)
    }

    fn await_code(&mut self, digits: &[u8]) {
        digits.clone_into(&mut self.digits);
        self.next = Next::Code;
    }
}

impl Dump {
    /// What can be trusted of a line that is cut off at `time` or later: half a code may be
    /// another signal's, and half a time an earlier one.
    fn before_cut<'a>(&self, line: &'a [u8], time: u64) -> &'a [u8] {
        let whole = line.iter().rposition(u8::is_ascii_whitespace).map_or(0, |space| space + 1);
        let is_sound = match line[whole..] {
            [b'#', ref digits @ ..] => {
                whole == 0 && parse_time(digits, self.ticks_per_unit) >= Some(time)
            }
            [first, _] => {
                first != b'$' && self.signals.long.is_empty() && self.signals.short.len() <= 256
            }
            _ => false,
        };
        if is_sound { line } else { &line[..whole] }
    }
}

impl Source for Dump {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn scan(&mut self, sink: &mut dyn Sink) -> Result<Ending, InputError> {
        let mut lines = self.text.lines()?;
        let (watched, ticks_per_unit) = (self.layout.watched_by(sink), self.ticks_per_unit);
        let mut changes = Changes { next: Next::Any, digits: Vec::new(), time: 0, ticks_per_unit };
        let mut cut = None;
        'file: while lines.advance()? {
            if lines.number < self.body.0 {
                continue;
            }
            let mut line = &lines.line[..];
            if !lines.is_whole && words(line).last().is_some_and(|last| last != b"$end") {
                (line, cut) = (self.before_cut(line, changes.time), Some(lines.cut()));
            }
            let of_header = if lines.number == self.body.0 { self.body.1 } else { 0 };
            for word in words(line).skip(of_header) {
                let time = changes.time;
                match changes.take(word).map_err(|cause| lines.error(cause))? {
                    Step::Change { digits, code } => {
                        if let Some(net) = self.signals.get(code)
                            && watched[net.signals()].iter().any(|&is_watched| is_watched)
                            && net.pass_on(time, digits, sink).is_break()
                        {
                            break 'file;
                        }
                    }
                    Step::DumpOff => sink.pause(time, None),
                    Step::DumpOn => sink.resume(time),
                    Step::Nothing => {}
                }
            }
        }
        Ok(Ending { time: changes.time, cut })
    }
}
