//! Value change dumps (IEEE 1364, clause 18).

use super::lines::{Lines, Text, quoted};
use super::{Ending, Hierarchy, Layout, Sink, Source, level, quantity};
use crate::capture::Flaw;
use std::collections::HashMap;
use std::fs::File;
use std::io::Read;

/// More words than any declaration has.
const MAX_WORDS: usize = 8;

pub struct Dump {
    text: Text,
    layout: Layout,
    signals: Codes,
    /// The line of `$enddefinitions` and its `$end`, and how many words of it they use up.
    body: (u64, usize),
}

/// The signal of each identifier code. Simulators use short codes, which get a plain table.
#[derive(Default)]
struct Codes {
    short: Vec<Option<usize>>,
    long: HashMap<Vec<u8>, usize>,
    count: usize,
}

impl Codes {
    fn index(code: &[u8]) -> Option<usize> {
        match *code {
            [only] => Some(only.into()),
            [first, second] => Some(usize::from(u16::from_le_bytes([first, second]))),
            _ => None,
        }
    }

    fn get(&self, code: &[u8]) -> Option<usize> {
        Self::index(code)
            .map_or_else(|| self.long.get(code).copied(), |index| *self.short.get(index)?)
    }

    fn get_or_add(&mut self, code: &[u8]) -> usize {
        let signal = match Self::index(code) {
            Some(index) => {
                self.short.resize(self.short.len().max(index + 1), None);
                *self.short[index].get_or_insert(self.count)
            }
            None => *self.long.entry(code.into()).or_insert(self.count),
        };
        self.count = self.count.max(signal + 1);
        signal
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
}

impl Header {
    /// Reads up to the first change, and tells where that is.
    fn read(&mut self, lines: &mut Lines<impl Read>) -> Result<(u64, usize), Flaw> {
        let mut declaration: Vec<String> = Vec::new();
        while lines.advance()? {
            for (index, word) in words(&lines.line).enumerate() {
                if !word.eq_ignore_ascii_case(b"$end") {
                    // Some tools write a line of their own before the first keyword.
                    if (word[0] == b'$' || !declaration.is_empty()) && declaration.len() < MAX_WORDS
                    {
                        declaration.push(ruim_text::decode(word));
                    }
                } else if self
                    .declare(&std::mem::take(&mut declaration))
                    .map_err(|cause| lines.flaw(cause))?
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
                    quantity(&text, "s")
                        .ok_or(format!("expected a time unit such as 1 ns, found {text:?}"))?,
                );
            }
            ("$scope", [.., name]) => self.hierarchy.enter(name)?,
            ("$upscope", _) => drop(self.hierarchy.scopes.pop()),
            ("$var", [kind, width, code, name @ ..]) if !name.is_empty() => {
                if width == "1" && !matches!(&**kind, "real" | "string" | "event" | "parameter") {
                    let name = name.join(" ").replace(" [", "[");
                    self.hierarchy.declare(name, self.signals.get_or_add(code.as_bytes()))?;
                }
            }
            ("$var", _) => return Err("expected $var TYPE WIDTH CODE NAME $end".into()),
            _ => {}
        }
        Ok(false)
    }
}

impl Dump {
    pub fn open(file: File, head: &[u8]) -> Result<Self, Flaw> {
        let text = Text::new(file, head);
        let mut header = Header::default();
        let body = header.read(&mut text.lines()?)?;
        let tick = header.tick.ok_or("has no $timescale, so its times mean nothing")?;
        let channels = header.hierarchy.channels;
        let layout = Layout { format: "VCD", channels, tick, origin: 0.0, is_sampled: false };
        Ok(Self { text, layout, signals: header.signals, body })
    }
}

/// What the next word is.
#[derive(Clone, Copy, PartialEq)]
enum Next {
    Any,
    /// The code that a vector's value is for; the value's last digit, if it is binary.
    Code(Option<u8>),
    Comment,
}

fn parse_time(digits: &[u8]) -> Option<u64> {
    let add = |time: u64, &digit: &u8| {
        time.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?.into())
    };
    digits.iter().try_fold(0, add).filter(|_| !digits.is_empty())
}

impl Source for Dump {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn scan(&mut self, sink: &mut dyn Sink) -> Result<Ending, Flaw> {
        let mut lines = self.text.lines()?;
        let (mut ending, mut next) = (Ending::default(), Next::Any);
        while lines.advance()? {
            if lines.number < self.body.0 {
                continue;
            }
            let mut line = &lines.line[..];
            if !lines.is_whole
                && !line.trim_ascii().is_empty()
                && !line.trim_ascii().ends_with(b"$end")
            {
                // Half a code may be another signal's, and half a time an earlier one.
                ending.cut = Some(lines.cut());
                let whole =
                    line.iter().rposition(u8::is_ascii_whitespace).map_or(0, |space| space + 1);
                let last = &line[whole..];
                let is_change = last.len() == 2
                    && self.signals.count < 90
                    && last[0] != b'#'
                    && last[0] != b'$';
                let is_time = last
                    .strip_prefix(b"#")
                    .and_then(parse_time)
                    .is_some_and(|time| time >= ending.time);
                if !(is_time && whole == 0 || is_change) {
                    line = &line[..whole];
                }
            }
            for word in words(line).skip(if lines.number == self.body.0 { self.body.1 } else { 0 })
            {
                let (value, code) =
                    match (std::mem::replace(&mut next, Next::Any), word[0].to_ascii_lowercase()) {
                        (Next::Code(Some(value)), _) => (value, word),
                        (
                            Next::Any,
                            b'0' | b'1' | b'x' | b'z' | b'h' | b'l' | b'u' | b'w' | b'-',
                        ) => (word[0], &word[1..]),
                        (Next::Any, b'#') => {
                            ending.time = parse_time(&word[1..])
                                .filter(|&time| time >= ending.time)
                                .ok_or_else(|| {
                                    lines.flaw(format!(
                                        "expected a time of {} or later, found {}",
                                        ending.time,
                                        quoted(word)
                                    ))
                                })?;
                            continue;
                        }
                        (state, first) => {
                            next = match (state, first) {
                                (Next::Comment, _) if !word.eq_ignore_ascii_case(b"$end") => {
                                    Next::Comment
                                }
                                (Next::Comment | Next::Code(_), _) => Next::Any,
                                (_, b'$') if word.eq_ignore_ascii_case(b"$comment") => {
                                    Next::Comment
                                }
                                (_, b'$') => Next::Any,
                                (_, b'b') => Next::Code(word.last().copied()),
                                (_, b'r' | b's') => Next::Code(None),
                                _ => {
                                    return Err(lines.flaw(format!(
                                        "expected a time or a value change, found {}",
                                        quoted(word)
                                    )));
                                }
                            };
                            continue;
                        }
                    };
                if let (Some(signal), Some(high)) = (self.signals.get(code), level(value))
                    && sink.change(ending.time, signal, high).is_break()
                {
                    return Ok(ending);
                }
            }
        }
        Ok(ending)
    }
}
