//! An error at a place in a user's text file.

use std::fmt;

/// Prints as `file:line:column: message`, then the line with a caret under the column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Located {
    pub file: String,
    /// From 1.
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
    pub message: String,
    pub source_line: String,
}

impl Located {
    /// The error at byte `offset` of `text`, the whole content of `file`.
    pub fn at(
        file: impl fmt::Display,
        text: &str,
        offset: usize,
        message: impl fmt::Display,
    ) -> Self {
        let offset = (0..=offset.min(text.len())).rfind(|&at| text.is_char_boundary(at));
        let before = &text[..offset.unwrap_or(0)];
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        Self {
            file: file.to_string(),
            line: before.matches('\n').count() + 1,
            column: before[start..].chars().count() + 1,
            message: message.to_string(),
            source_line: text[start..].lines().next().unwrap_or_default().into(),
        }
    }
}

impl fmt::Display for Located {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const CONTEXT: usize = 60;
        let Self { file, line, column, message, source_line } = self;
        let before = column.saturating_sub(1);
        let hidden = before.saturating_sub(CONTEXT);
        let shown: String = (source_line.chars().skip(hidden).take(2 * CONTEXT))
            .map(|c| if c.is_control() { ' ' } else { c })
            .collect();
        let indent = " ".repeat(before - hidden);
        write!(f, "{file}:{line}:{column}: {message}\n    {shown}\n    {indent}^")
    }
}

impl std::error::Error for Located {}

#[test]
fn shows_the_line_and_a_caret() {
    let error = super::Located::at("a.vec", "reset\né0 GG\n", 10, "expected hex");
    assert_eq!(error.to_string(), "a.vec:2:4: expected hex\n    é0 GG\n       ^");
}
