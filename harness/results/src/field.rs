//! Anything decoded for a person to read.

use serde::{Deserialize, Serialize};
use std::fmt;

/// A named value and its parts. Prints as an indented tree, a field a line.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Field {
    pub name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub value: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fields: Vec<Field>,
}

impl Field {
    pub fn new(name: impl Into<String>, value: impl fmt::Display) -> Self {
        Self { name: name.into(), value: value.to_string(), fields: Vec::new() }
    }

    pub fn group(name: impl Into<String>, fields: Vec<Field>) -> Self {
        Self { name: name.into(), value: String::new(), fields }
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, depth: usize) -> fmt::Result {
        write!(f, "{:indent$}{}", "", self.name, indent = 2 * depth)?;
        if !self.value.is_empty() {
            write!(f, ": {}", self.value)?;
        }
        writeln!(f)?;
        self.fields.iter().try_for_each(|field| field.write(f, depth + 1))
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, 0)
    }
}
