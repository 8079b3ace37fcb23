//! Takes a line apart into words, numbers and options, keeping each one's place for errors.

use ruim_text::hex;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// A fault in a line, at a byte offset of its text.
#[derive(Debug)]
pub struct Syntax {
    pub offset: usize,
    pub message: String,
}

pub type Parsed<T> = Result<T, Syntax>;

/// Part of a line.
#[derive(Clone, Copy)]
pub struct Span<'a> {
    pub offset: usize,
    pub text: &'a str,
}

impl<'a> Span<'a> {
    pub fn trimmed(self) -> Self {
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

    /// Takes `prefix` if that comes next, and tells whether it did.
    pub fn skip(&mut self, prefix: &str) -> bool {
        let found = self.text.starts_with(prefix);
        if found {
            *self = self.split(0, prefix.len()).1;
        }
        found
    }

    pub fn is_in_identifier(c: char) -> bool {
        c.is_ascii_alphanumeric() || c == '_'
    }

    /// Takes the letters, digits and underscores that come next.
    pub fn identifier(&mut self) -> Self {
        let end = self.text.find(|c| !Self::is_in_identifier(c)).unwrap_or(self.text.len());
        let identifier;
        (identifier, *self) = self.split(end, 0);
        identifier
    }

    pub fn is_name(self) -> bool {
        self.text.starts_with(|c: char| !c.is_ascii_digit())
            && self.text.chars().all(Self::is_in_identifier)
    }

    pub fn end_offset(self) -> usize {
        self.offset + self.text.len()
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

    /// Takes the words before the first `name=value`.
    pub fn before_options(&mut self) -> Self {
        let name = |equals| self.text[..equals].trim_end().rfind(char::is_whitespace).unwrap_or(0);
        let before;
        (before, *self) = self.split(self.text.find('=').map_or(self.text.len(), name), 0);
        before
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
            rest = after;
            given.push((known, rest.before_options()));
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
