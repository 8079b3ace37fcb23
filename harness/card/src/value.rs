//! Reading the keys and values of a profile. A `set` line gives only text, so text serves for
//! numbers and truth values too.

use std::borrow::Cow;
use std::fmt;
use std::ops::RangeInclusive;
use toml::{Table, Value};

/// A fault in a profile, and the keys that lead to it.
#[derive(Debug)]
pub(crate) struct Invalid {
    /// Outermost first. An item of an array is named by its index from 0.
    pub keys: Vec<String>,
    /// Whether the last key is at fault, not its value.
    pub in_key: bool,
    pub message: String,
}

impl Invalid {
    pub fn new(message: impl fmt::Display) -> Self {
        Self { keys: Vec::new(), in_key: false, message: message.to_string() }
    }

    pub fn bad_key(message: impl fmt::Display) -> Self {
        Self { in_key: true, ..Self::new(message) }
    }

    /// Suggests the nearest of `known`, or lists them.
    pub fn unknown_key<'a>(key: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let known: Vec<_> = known.into_iter().collect();
        Self::bad_key(match ruim_text::nearest(key, known.iter().copied()) {
            Some(near) => format!("unknown key `{key}`; did you mean `{near}`?"),
            None => format!("unknown key `{key}`; the keys here are {}", known.join(", ")),
        })
    }

    /// The same fault, seen from the table or array that holds `key`.
    pub fn under(mut self, key: impl fmt::Display) -> Self {
        self.keys.insert(0, key.to_string());
        self
    }
}

/// A key in its plain spelling.
pub(crate) fn plain(key: &str) -> String {
    key.trim().to_lowercase().replace('-', "_")
}

/// The entries of a table under their plain keys. `"a.b" = 1` is read as `a = { b = 1 }`.
pub(crate) fn entries(table: &Table) -> Vec<(String, Cow<'_, Value>)> {
    let entry = |(key, value): (&String, _)| match key.split_once('.') {
        Some((head, rest)) => (plain(head), Cow::Owned(nest(rest, Value::clone(value)))),
        None => (plain(key), Cow::Borrowed(value)),
    };
    table.iter().map(entry).collect()
}

/// `{ key = value }`.
pub(crate) fn nest(key: &str, value: Value) -> Value {
    Value::Table(Table::from_iter([(key.into(), value)]))
}

fn expected(what: &str, found: &Value) -> Invalid {
    let article = if matches!(found, Value::Array(_) | Value::Integer(_)) { "an" } else { "a" };
    Invalid::new(format!("expected {what}, found {article} {}", found.type_str()))
}

pub(crate) fn table(value: &Value) -> Result<&Table, Invalid> {
    value.as_table().ok_or_else(|| expected("a table", value))
}

pub(crate) fn text(value: &Value) -> Result<&str, Invalid> {
    value.as_str().map(str::trim).ok_or_else(|| expected("text in quotes", value))
}

pub(crate) fn hex(value: &Value) -> Result<Vec<u8>, Invalid> {
    let text = value.as_str().ok_or_else(|| expected("hex in quotes", value))?;
    ruim_text::hex::parse(text).map_err(Invalid::new)
}

/// Text without the spaces and hyphens that people group digits with, or an integer.
pub(crate) fn digits(value: &Value) -> Result<String, Invalid> {
    match value {
        Value::Integer(number) => Ok(number.to_string()),
        _ => Ok(text(value)?.replace(|c: char| c.is_whitespace() || c == '-', "")),
    }
}

pub(crate) fn number(value: &Value, range: RangeInclusive<usize>) -> Result<usize, Invalid> {
    let number = match value {
        Value::Integer(number) => usize::try_from(*number).ok(),
        _ => value.as_str().and_then(|text| text.trim().parse().ok()),
    };
    number.filter(|number| range.contains(number)).ok_or_else(|| {
        Invalid::new(format!("expected a number from {} to {}", range.start(), range.end()))
    })
}

pub(crate) fn truth(value: &Value) -> Result<bool, Invalid> {
    let spelt = || value.as_str().and_then(|text| plain(text).parse().ok());
    value.as_bool().or_else(spelt).ok_or_else(|| Invalid::new("expected true or false"))
}

/// `false` takes a file or a secret away.
pub(crate) fn is_removal(value: &Value) -> bool {
    matches!(truth(value), Ok(false))
}

/// The one of `choices` whose name is given.
pub(crate) fn choice<T: Copy>(
    value: &Value,
    choices: &[T],
    name: impl Fn(T) -> &'static str,
) -> Result<T, Invalid> {
    let spelling = |text: &str| plain(text).replace(' ', "_");
    let given = spelling(text(value)?);
    choices.iter().copied().find(|&choice| spelling(name(choice)) == given).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|&choice| name(choice)).collect();
        Invalid::new(format!("expected one of {}", names.join(", ")))
    })
}

/// The items of an array, or a single one.
pub(crate) fn list<T>(
    value: &Value,
    read: impl Fn(&Value) -> Result<T, Invalid>,
) -> Result<Vec<T>, Invalid> {
    match value {
        Value::Array(items) => (items.iter().enumerate())
            .map(|(index, item)| read(item).map_err(|invalid| invalid.under(index)))
            .collect(),
        _ if is_removal(value) => Ok(Vec::new()),
        _ => read(value).map(|item| vec![item]),
    }
}
