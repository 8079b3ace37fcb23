//! TOML values that know where they stand.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// Something that the file says, and the byte at which it says so.
#[derive(Clone, Debug)]
pub(crate) struct Placed<T> {
    pub value: T,
    pub at: usize,
}

/// What is wrong, and where.
pub(crate) type Fault = Placed<String>;

pub(crate) fn fault(at: usize, message: impl Into<String>) -> Fault {
    Placed { value: message.into(), at }
}

impl<T> Placed<T> {
    pub fn with<U>(&self, value: U) -> Placed<U> {
        Placed { value, at: self.at }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Node<'a>(&'a Spanned<DeValue<'a>>);

pub(super) type Entry<'a> = (Placed<String>, Node<'a>);

/// A value that is no list and no table.
#[derive(Clone, Debug)]
pub(super) enum Scalar {
    Text(String),
    /// In a form that `Number::parse` reads.
    Integer(String),
    Real(f64),
    Flag(bool),
}

/// A table's entries, in the order of the file.
pub(super) fn entries<'a>(table: &'a DeTable<'a>) -> Vec<Entry<'a>> {
    let key = |key: &Spanned<std::borrow::Cow<'_, str>>| Placed {
        value: key.get_ref().trim().to_owned(),
        at: key.span().start,
    };
    let mut entries: Vec<_> = table.iter().map(|(name, value)| (key(name), Node(value))).collect();
    entries.sort_by_key(|(key, _)| key.at);
    entries
}

/// The one of `known` that `word` is, whatever its letter case, and with `-` or a space for `_`.
pub(super) fn choose<'k>(
    word: &Placed<String>,
    what: &str,
    known: &[&'k str],
) -> Result<&'k str, Fault> {
    let plain = word.value.to_lowercase().replace(['-', ' '], "_");
    known.iter().copied().find(|name| name.replace('-', "_") == plain).ok_or_else(|| {
        let hint = ruim_text::nearest(&plain, known.iter().copied()).map_or_else(
            || format!("expected one of {}", known.join(", ")),
            |near| format!("did you mean `{near}`?"),
        );
        fault(word.at, format!("unknown {what} `{}`; {hint}", word.value))
    })
}

impl<'a> Node<'a> {
    pub fn place<T>(self, value: T) -> Placed<T> {
        Placed { value, at: self.0.span().start }
    }

    pub fn expected(self, what: &str) -> Fault {
        self.place(format!("expected {what}"))
    }

    pub fn table(self) -> Option<Vec<Entry<'a>>> {
        self.0.get_ref().as_table().map(entries)
    }

    pub fn is_list(self) -> bool {
        self.0.get_ref().is_array()
    }

    pub fn scalar(self) -> Result<Scalar, Fault> {
        Ok(match self.0.get_ref() {
            DeValue::String(text) if text.contains(char::is_control) => {
                return Err(self.expected("no control character; in a path, write `/` for `\\`"));
            }
            DeValue::String(text) => Scalar::Text(text.to_string()),
            DeValue::Integer(number) => {
                let plain = i64::from_str_radix(number.as_str(), number.radix());
                Scalar::Integer(plain.map_or_else(|_| number.to_string(), |n| n.to_string()))
            }
            DeValue::Float(number) => {
                let real = number.as_str().parse().ok().filter(|real: &f64| real.is_finite());
                Scalar::Real(real.ok_or_else(|| self.expected("a finite number"))?)
            }
            DeValue::Boolean(flag) => Scalar::Flag(*flag),
            _ => return Err(self.expected("a number, a string, true or false")),
        })
    }

    pub fn flag(self) -> Result<bool, Fault> {
        self.0.get_ref().as_bool().ok_or_else(|| self.expected("true or false"))
    }

    /// A string that is not blank, without the spaces around it.
    pub fn text(self) -> Result<Placed<String>, Fault> {
        match self.0.get_ref().is_str().then(|| self.scalar()).transpose()? {
            Some(Scalar::Text(text)) if !text.trim().is_empty() => {
                Ok(self.place(text.trim().into()))
            }
            _ => Err(self.expected("a name in quotes")),
        }
    }

    /// A list of strings, or one alone.
    pub fn texts(self) -> Result<Vec<Placed<String>>, Fault> {
        match self.0.get_ref() {
            DeValue::Array(items) => items.iter().map(|item| Node(item).text()).collect(),
            DeValue::String(_) => Ok(vec![self.text()?]),
            _ => Err(self.expected("a list of strings")),
        }
    }
}
