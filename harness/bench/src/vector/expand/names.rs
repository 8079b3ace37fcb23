//! The names that `let`, `for` and `@` declare, and their substitution for `$NAME`.

use super::expression::{evaluate, integer};
use crate::vector::line::{Hole, Line, MOST_LINE_BYTES};
use crate::vector::span::{Parsed, Span};
use std::collections::HashMap;

/// The widest that `${N:0WX}` may ask for.
const MOST_DIGITS: usize = 512;

#[derive(Clone, Default)]
pub struct Names {
    values: HashMap<String, String>,
    /// Each declaration within a loop, with the value that it hides.
    hidden: Vec<(String, Option<String>)>,
    /// The lengths of the values that the present test keeps.
    kept: HashMap<String, usize>,
}

/// What a `$` stands for.
enum Value<'a> {
    Text(String),
    Kept(&'a str, usize),
}

impl Names {
    /// With `is_local`, a later [`forget_since`](Self::forget_since) undoes it.
    pub fn declare(&mut self, name: &str, value: String, is_local: bool) {
        self.kept.remove(name);
        let earlier = self.values.insert(name.into(), value);
        if is_local {
            self.hidden.push((name.into(), earlier));
        }
    }

    pub fn mark(&self) -> usize {
        self.hidden.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for (name, earlier) in self.hidden.drain(mark..).rev() {
            match earlier {
                Some(value) => self.values.insert(name, value),
                None => self.values.remove(&name),
            };
        }
    }

    pub fn keep(&mut self, name: &str, length: usize) {
        self.kept.insert(name.into(), length);
    }

    pub fn forget_kept(&mut self) {
        self.kept.clear();
    }

    /// Replaces each `$NAME` and `${...}`. In free text, one that uses no declared name stays.
    pub fn substitute(&self, line: &mut Line) -> Parsed<()> {
        let is_free_text = ["test", "set", "profile", "covers", "function", "xfail"]
            .iter()
            .any(|keyword| line.keyword().is(keyword));
        let mut from = 0;
        while let Some(found) = line.text()[from..].find('$') {
            let start = from + found;
            let (inside, end) = reference(line.text(), start);
            if is_free_text && !inside.is_some_and(|inside| self.is_used_in(inside)) {
                from = start + 1;
                continue;
            }
            let dollar = Span { offset: start, text: &line.text()[start..] };
            let inside = inside.ok_or_else(|| dollar.expected("`$NAME` or `${...}`"))?;
            let (text, hole) = match self.value(inside)? {
                Value::Text(text) => (text, None),
                Value::Kept(name, length) => {
                    ("00".repeat(length), Some(Hole { offset: start, name: name.into() }))
                }
            };
            if line.text().len() + text.len() > MOST_LINE_BYTES {
                let limit = format!("expected a line of at most {MOST_LINE_BYTES} bytes");
                return Err(dollar.error(limit));
            }
            line.replace(start..end, &text);
            line.holes.extend(hole);
            from = start + text.len();
        }
        Ok(())
    }

    fn is_used_in(&self, inside: Span<'_>) -> bool {
        let mut words = inside.split_once(":").0.text.split(|c| !Span::is_in_identifier(c));
        words.any(|word| self.values.contains_key(word) || self.kept.contains_key(word))
    }

    fn value<'a>(&self, inside: Span<'a>) -> Parsed<Value<'a>> {
        let (expression, format) = inside.split_once(":");
        match (self.kept.get(expression.text), self.values.get(expression.text), format) {
            (Some(&length), _, None) => return Ok(Value::Kept(expression.text, length)),
            (Some(&length), _, Some(format)) if format.is(&format!("0{}X", 2 * length)) => {
                return Ok(Value::Kept(expression.text, length));
            }
            (None, Some(text), None) => return Ok(Value::Text(text.clone())),
            _ => {}
        }
        let number = evaluate(expression, &|name| self.number(name))?;
        format.map_or(Ok(number.to_string()), |format| formatted(number, format)).map(Value::Text)
    }

    fn number(&self, name: Span<'_>) -> Parsed<i64> {
        if self.kept.contains_key(name.text) {
            let why =
                "a kept value is not known until the test runs, so it can only stand as it is";
            return Err(name.error(why));
        }
        let Some(value) = self.values.get(name.text) else {
            let mut names: Vec<_> = self.values.keys().chain(self.kept.keys()).collect();
            names.sort();
            let what = "a name that `let`, `for` or `@` has declared";
            return Err(name.unknown(what, names.into_iter().map(String::as_str)));
        };
        integer(value).ok_or_else(|| {
            let value = Span { text: value, ..name };
            value.expected(format_args!("`{}` to be a decimal number, or hex after 0x", name.text))
        })
    }
}

/// What the `$` at `start` refers to, and where that ends.
fn reference(text: &str, start: usize) -> (Option<Span<'_>>, usize) {
    let mut after = Span { offset: start + 1, text: &text[start + 1..] };
    if let Some(braced) = after.text.strip_prefix('{') {
        let Some(length) = braced.find('}') else { return (None, start) };
        let inside = Span { offset: start + 2, text: &braced[..length] };
        return (Some(inside.trimmed()), start + length + 3);
    }
    let name = after.identifier();
    (name.is_name().then_some(name), start + 1 + name.text.len())
}

/// `format` is a width, if any, and `X`, `x` or `d`. The number is padded with zeros.
fn formatted(number: i64, format: Span<'_>) -> Parsed<String> {
    let digits = format.text.trim_end_matches(['X', 'x', 'd']);
    let width = if digits.is_empty() { Some(0) } else { digits.parse().ok() };
    match (width.filter(|&width| width <= MOST_DIGITS), &format.text[digits.len()..]) {
        (Some(width), "d" | "") => Ok(format!("{number:0width$}")),
        (Some(_), "X" | "x") if number < 0 => {
            Err(format.error(format_args!("{number} is negative, and has no hex")))
        }
        (Some(width), "X") => Ok(format!("{number:0width$X}")),
        (Some(width), "x") => Ok(format!("{number:0width$x}")),
        _ => Err(format.expected("a format such as `02X` or `3d`")),
    }
}
