//! Value change dumps (IEEE 1364, clause 18).

use crate::error::InputError;
use crate::lines::{Lines, Text, quoted};
use crate::source::{Ending, Hierarchy, Layout, Sink, Source, level, quantity};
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
    fn read(&mut self, lines: &mut Lines<impl Read>) -> Result<(u64, usize), InputError> {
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
                    quantity(&text, "s")
                        .ok_or(format!("expected a time unit such as 1 ns, found {text:?}"))?,
                );
            }
            ("$scope", [.., name]) => self.hierarchy.enter(name)?,
            ("$upscope", _) => drop(self.hierarchy.scopes.pop()),
            ("$var", [] | [_] | [_, _] | [_, _, _]) => {
                return Err("expected $var TYPE WIDTH CODE NAME $end".into());
            }
            ("$var", [kind, width, code, name @ ..])
                if width == "1"
                    && !matches!(&**kind, "real" | "string" | "event" | "parameter") =>
            {
                let name = name.join(" ").replace(" [", "[");
                self.hierarchy.declare(name, self.signals.get_or_add(code.as_bytes()))?;
            }
            _ => {}
        }
        Ok(false)
    }
}

impl Dump {
    pub fn open(file: File, head: &[u8]) -> Result<Self, InputError> {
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

/// Reads the words after the header.
struct Changes {
    next: Next,
    time: u64,
}

impl Changes {
    /// The value and the code of a change, if `word` completes one.
    #[inline]
    fn take<'a>(&mut self, word: &'a [u8]) -> Result<Option<(u8, &'a [u8])>, String> {
        let state = std::mem::replace(&mut self.next, Next::Any);
        match (state, word[0].to_ascii_lowercase()) {
            (Next::Code(value), _) => return Ok(value.map(|value| (value, word))),
            (Next::Comment, _) if word.eq_ignore_ascii_case(b"$end") => {}
            (Next::Comment, _) => self.next = Next::Comment,
            (_, b'0' | b'1' | b'x' | b'z' | b'h' | b'l' | b'u' | b'w' | b'-') => {
                return Ok(Some((word[0], &word[1..])));
            }
            (_, b'#') => {
                let time = parse_time(&word[1..]).filter(|&time| time >= self.time);
                self.time = time.ok_or_else(|| {
                    format!("expected a time of {} or later, found {}", self.time, quoted(word))
                })?;
            }
            (_, b'$') if word.eq_ignore_ascii_case(b"$comment") => self.next = Next::Comment,
            (_, b'$') => {}
            (_, b'b') => self.next = Next::Code(word.last().copied()),
            (_, b'r' | b's') => self.next = Next::Code(None),
            _ => return Err(format!("expected a time or a value change, found {}", quoted(word))),
        }
        Ok(None)
    }
}

impl Dump {
    /// What can be trusted of a line that is cut off at `time` or later: half a code may be
    /// another signal's, and half a time an earlier one.
    fn before_cut<'a>(&self, line: &'a [u8], time: u64) -> &'a [u8] {
        let whole = line.iter().rposition(u8::is_ascii_whitespace).map_or(0, |space| space + 1);
        let is_sound = match line[whole..] {
            [b'#', ref digits @ ..] => whole == 0 && parse_time(digits) >= Some(time),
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
        let (mut changes, mut cut) = (Changes { next: Next::Any, time: 0 }, None);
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
                if let Some((value, code)) =
                    changes.take(word).map_err(|cause| lines.error(cause))?
                    && let (Some(signal), Some(high)) = (self.signals.get(code), level(value))
                    && sink.change(changes.time, signal, high).is_break()
                {
                    break 'file;
                }
            }
        }
        Ok(Ending { time: changes.time, cut })
    }
}
