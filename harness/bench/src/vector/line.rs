//! Splits a vector file into lines and words, keeping each one's place for errors.

use ruim_text::hex;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// With its continuations. The longest real line, a `set` of a 64 KiB file, has a fifth of this.
const MOST_LINE_BYTES: usize = 1 << 20;

/// A fault in the text, at a byte offset of the file.
#[derive(Debug)]
pub struct Syntax {
    pub offset: usize,
    pub message: String,
}

pub type Parsed<T> = Result<T, Syntax>;

/// A line joined with its continuations. Comments and backslashes are blanked, so offsets hold.
pub struct Line {
    pub number: usize,
    offset: usize,
    text: String,
}

impl Line {
    pub fn words(&self) -> Span<'_> {
        Span { offset: self.offset, text: &self.text }.trimmed()
    }
}

/// The lines that are not blank.
pub fn lines(text: &str) -> impl Iterator<Item = Parsed<Line>> {
    let mut physical = text.split_inclusive('\n');
    let (mut number, mut offset) = (0, 0);
    std::iter::from_fn(move || {
        let mut line = Line { number: number + 1, offset, text: String::new() };
        for part in physical.by_ref() {
            number += 1;
            offset += part.len();
            let code = without_comment(part).trim_end();
            let continued = code.strip_suffix('\\');
            line.text += continued.unwrap_or(code);
            if line.text.len() > MOST_LINE_BYTES {
                let message = format!("expected a line of at most {MOST_LINE_BYTES} bytes");
                return Some(Err(Syntax { offset: line.offset, message }));
            }
            if continued.is_some() {
                line.text += &" ".repeat(offset - line.offset - line.text.len());
            } else if line.text.trim().is_empty() {
                line = Line { number: number + 1, offset, text: String::new() };
            } else {
                break;
            }
        }
        (!line.text.trim().is_empty()).then_some(Ok(line))
    })
}

/// In a name or a value, `#` starts a comment only after a space and outside quotes.
fn without_comment(line: &str) -> &str {
    let keyword = line.split_whitespace().next().unwrap_or_default();
    let free_text =
        ["set", "test", "profile"].iter().any(|word| word.eq_ignore_ascii_case(keyword));
    let (mut quoted, mut after_space) = (false, true);
    for (offset, c) in line.char_indices() {
        if c == '#' && (!free_text || after_space && !quoted) {
            return &line[..offset];
        }
        quoted ^= c == '"';
        after_space = c.is_whitespace();
    }
    line
}

/// Part of a line.
#[derive(Clone, Copy)]
pub struct Span<'a> {
    pub offset: usize,
    pub text: &'a str,
}

impl<'a> Span<'a> {
    fn trimmed(self) -> Self {
        let text = self.text.trim_start();
        Self { offset: self.offset + self.text.len() - text.len(), text: text.trim_end() }
    }

    fn split(self, at: usize, skip: usize) -> (Self, Self) {
        let after = Self { offset: self.offset + at + skip, text: &self.text[at + skip..] };
        (Self { text: &self.text[..at], ..self }.trimmed(), after.trimmed())
    }

    /// What stands before `separator`, and what after it if it is there.
    pub fn split_once(self, separator: &str) -> (Self, Option<Self>) {
        let parts = self.text.find(separator).map(|at| self.split(at, separator.len()));
        parts.map_or((self, None), |(before, after)| (before, Some(after)))
    }

    /// Takes the next word, which is empty at the end of the line.
    pub fn word(&mut self) -> Self {
        let word;
        (word, *self) =
            self.split(self.text.find(char::is_whitespace).unwrap_or(self.text.len()), 0);
        word
    }

    pub fn is_empty(self) -> bool {
        self.text.is_empty()
    }

    pub fn is(self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    pub fn error(self, message: impl Display) -> Syntax {
        Syntax { offset: self.offset, message: message.to_string() }
    }

    pub fn expected(self, what: impl Display) -> Syntax {
        if self.is_empty() {
            return self.error(format_args!("expected {what}"));
        }
        let found: String = self.text.chars().take(40).flat_map(char::escape_debug).collect();
        self.error(format_args!("expected {what}, found `{found}`"))
    }

    /// An error for a word that is none of `names`, with the nearest of them.
    pub fn unknown<'n>(self, what: &str, names: impl IntoIterator<Item = &'n str>) -> Syntax {
        let mut error = self.expected(what);
        if let Some(nearest) =
            ruim_text::nearest(&self.text.chars().take(40).collect::<String>(), names)
        {
            error.message += &format!("; did you mean `{nearest}`?");
        }
        error
    }

    pub fn end(self) -> Parsed<()> {
        if self.is_empty() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    /// The value that goes with this word.
    pub fn one_of<T: Copy>(self, choices: &[(&str, T)]) -> Parsed<T> {
        let names = || choices.iter().map(|(name, _)| *name);
        let choice = choices.iter().find(|(name, _)| self.is(name));
        choice.map(|(_, value)| *value).ok_or_else(|| {
            self.unknown(&format!("one of {}", names().collect::<Vec<_>>().join(", ")), names())
        })
    }

    /// A decimal number. A fraction may have a decimal comma.
    pub fn number<T: FromStr + PartialOrd + Display>(self, range: RangeInclusive<T>) -> Parsed<T> {
        let number = self.text.replace('_', "").replace(',', ".").parse().ok();
        let what = || format!("a number from {} to {}", range.start(), range.end());
        number.filter(|number| range.contains(number)).ok_or_else(|| self.expected(what()))
    }

    /// At least one byte.
    pub fn hex(self) -> Parsed<Vec<u8>> {
        match hex::parse(self.text) {
            Ok(bytes) if bytes.is_empty() => Err(self.expected("bytes in hex")),
            Ok(bytes) => Ok(bytes),
            Err(error) => {
                Err(Syntax { offset: self.offset + error.offset, message: error.message })
            }
        }
    }

    /// Reads the rest of the line as `name=value`, each name among `names`. A value may hold spaces.
    pub fn options(self, names: &[&'static str]) -> Parsed<Options<'a>> {
        let mut given: Vec<(&'static str, Span<'a>)> = Vec::new();
        let mut rest = self;
        while !rest.is_empty() {
            let (name, Some(after)) = rest.split_once("=") else {
                return Err(rest.expected("NAME=VALUE"));
            };
            let known = name.one_of(&names.iter().map(|&name| (name, name)).collect::<Vec<_>>())?;
            if given.iter().any(|(earlier, _)| *earlier == known) {
                return Err(name.error(format_args!("expected `{known}` only once")));
            }
            // The value runs up to the word before the next `=`.
            let next_name =
                |equals| after.text[..equals].trim_end().rfind(char::is_whitespace).unwrap_or(0);
            let value;
            (value, rest) =
                after.split(after.text.find('=').map_or(after.text.len(), next_name), 0);
            given.push((known, value));
        }
        Ok(Options { given, end: rest })
    }
}

/// The `name=value` parts of a line.
pub struct Options<'a> {
    given: Vec<(&'static str, Span<'a>)>,
    end: Span<'a>,
}

impl<'a> Options<'a> {
    pub fn get(&self, name: &str) -> Option<Span<'a>> {
        self.given.iter().find(|(given, _)| *given == name).map(|(_, value)| *value)
    }

    pub fn require(&self, name: &str) -> Parsed<Span<'a>> {
        self.get(name).ok_or_else(|| self.end.expected(format_args!("`{name}=`")))
    }

    pub fn number<T: FromStr + PartialOrd + Display>(
        &self,
        name: &str,
        range: RangeInclusive<T>,
    ) -> Parsed<Option<T>> {
        self.get(name).map(|value| value.number(range)).transpose()
    }
}
