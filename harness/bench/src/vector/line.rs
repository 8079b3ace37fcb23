//! Splits a vector file into lines, and keeps how each was written and reached.

use super::span::{Parsed, Span, Syntax};
use ruim_results::SourceLine;
use ruim_text::Located;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// With its continuations. The longest real line, a `set` of a 64 KiB file, has a fifth of this.
pub const MOST_LINE_BYTES: usize = 1 << 20;

/// How a line was reached.
#[derive(Clone, Debug)]
pub struct Context {
    file: Arc<str>,
    /// Where the files that it names are looked for.
    folder: Arc<Path>,
    /// The file and line of each `include` that led to it, the outermost first.
    includes: Vec<(Arc<str>, usize)>,
    /// The pass of each loop around it, as `N = 3`.
    passes: Vec<String>,
}

impl Context {
    pub fn of_file(name: &str, folder: &Path) -> Self {
        Self { file: name.into(), folder: folder.into(), includes: Vec::new(), passes: Vec::new() }
    }

    fn remarks(&self) -> Vec<String> {
        let includes = self.includes.iter().rev();
        let includes = includes.map(|(file, line)| format!("included from {file}:{line}"));
        includes.chain(self.passes.iter().cloned()).collect()
    }
}

/// Zeros that stand in a line for a kept value, until the test runs.
#[derive(Clone, Debug)]
pub struct Hole {
    pub offset: usize,
    pub name: String,
}

impl Hole {
    pub fn refusal(&self) -> Syntax {
        let Self { offset, name } = self;
        let limit = "can stand only for bytes that are sent, written or expected";
        Syntax { offset: *offset, message: format!("`{name}` is a kept value, which {limit}") }
    }
}

/// A line as it was written, and how it was reached.
#[derive(Clone, Debug)]
pub struct Origin {
    number: usize,
    written: Box<str>,
    context: Arc<Context>,
}

impl Origin {
    /// Its number in the test's own file, which for an included line is that of the `include`.
    pub fn line(&self) -> usize {
        self.context.includes.first().map_or(self.number, |(_, line)| *line)
    }

    /// The line as a finding shows it.
    pub fn source(&self) -> SourceLine {
        let code = self.written.lines().map(|part| without_comment(part).trim_end());
        let words =
            code.flat_map(|code| code.strip_suffix('\\').unwrap_or(code).split_whitespace());
        let mut text = words.collect::<Vec<_>>().join(" ");
        let mut remarks = self.context.remarks();
        if !self.context.includes.is_empty() {
            remarks.insert(0, format!("{}:{}", self.context.file, self.number));
        }
        if !remarks.is_empty() {
            text += &format!("  # {}", remarks.join(", "));
        }
        SourceLine { line: self.line(), text }
    }
}

/// A line joined with its continuations.
#[derive(Clone, Debug)]
pub struct Line {
    pub origin: Origin,
    /// As written, with comments and backslashes blanked so that offsets hold; then names are replaced.
    text: String,
    /// For each replacement, where it now stands and how long the name was.
    replaced: Vec<(Range<usize>, usize)>,
    pub holes: Vec<Hole>,
    /// Where the first word is, which is asked for often.
    keyword: Range<usize>,
}

impl Line {
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn words(&self) -> Span<'_> {
        Span { offset: 0, text: &self.text }.trimmed()
    }

    pub fn keyword(&self) -> Span<'_> {
        Span { offset: self.keyword.start, text: &self.text[self.keyword.clone()] }
    }

    pub fn folder(&self) -> &Path {
        &self.origin.context.folder
    }

    /// Replacements must go from left to right.
    pub fn replace(&mut self, name: Range<usize>, value: &str) {
        self.replaced.push((name.start..name.start + value.len(), name.len()));
        self.text.replace_range(name, value);
        self.keyword = first_word(&self.text);
    }

    /// This line with the hex that `value_of` gives in its holes.
    pub fn filled(&self, value_of: impl Fn(&str) -> Option<String>) -> Option<Self> {
        let mut line = self.clone();
        for Hole { offset, name } in std::mem::take(&mut line.holes) {
            let value = value_of(&name)?;
            line.text.get(offset..offset + value.len())?;
            line.text.replace_range(offset..offset + value.len(), &value);
        }
        Some(line)
    }

    pub fn refuse_holes(&self) -> Parsed<()> {
        self.holes.first().map_or(Ok(()), |hole| Err(hole.refusal()))
    }

    /// The error at its place in the line as written.
    pub fn locate(&self, Syntax { offset, mut message }: Syntax) -> Located {
        let offset = self.replaced.iter().rev().fold(offset, |offset, (value, name_length)| {
            match offset.checked_sub(value.end) {
                Some(beyond) => value.start + name_length + beyond,
                None => offset.min(value.start),
            }
        });
        let remarks = self.origin.context.remarks();
        if !remarks.is_empty() {
            message += &format!(" ({})", remarks.join(", "));
        }
        let within = Located::at(&self.origin.context.file, &self.origin.written, offset, message);
        Located { line: within.line + self.origin.number - 1, ..within }
    }

    /// That of the lines of a file which this line includes.
    pub fn context_of_include(&self, name: &Arc<str>, path: &Path) -> Context {
        let mut context = Context::clone(&self.origin.context);
        context
            .includes
            .push((std::mem::replace(&mut context.file, Arc::clone(name)), self.origin.number));
        Context { folder: path.parent().unwrap_or(Path::new("")).into(), ..context }
    }

    /// That of one pass of the loop which this line opens.
    pub fn context_of_pass(&self, names: &[String], values: &[String]) -> Context {
        let mut context = Context::clone(&self.origin.context);
        let pairs = names.iter().zip(values).map(|(name, value)| format!("{name} = {value:.40}"));
        context.passes.extend(pairs);
        if names.is_empty() {
            context.passes.push(format!("pass {}", values.concat()));
        }
        context
    }
}

/// A place between two lines of a file.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    offset: usize,
    lines: usize,
}

impl Cursor {
    /// The next line of `file` that is not blank.
    pub fn next_line(
        &mut self,
        file: &str,
        context: &Arc<Context>,
    ) -> Result<Option<Line>, Located> {
        let (mut start, mut text) = (*self, String::new());
        for part in file[self.offset..].split_inclusive('\n') {
            (self.offset, self.lines) = (self.offset + part.len(), self.lines + 1);
            let code = without_comment(part).trim_end();
            let continued = code.strip_suffix('\\');
            text += continued.unwrap_or(code);
            if text.len() > MOST_LINE_BYTES {
                let message = format!("expected a line of at most {MOST_LINE_BYTES} bytes");
                return Err(Located::at(&context.file, file, start.offset, message));
            }
            if continued.is_some() {
                text += &" ".repeat(self.offset - start.offset - text.len());
            } else if text.trim().is_empty() {
                (start, text) = (*self, String::new());
            } else {
                break;
            }
        }
        Ok((!text.trim().is_empty()).then(|| Line {
            origin: Origin {
                number: start.lines + 1,
                written: file[start.offset..self.offset].into(),
                context: Arc::clone(context),
            },
            keyword: first_word(&text),
            text,
            replaced: Vec::new(),
            holes: Vec::new(),
        }))
    }
}

fn first_word(text: &str) -> Range<usize> {
    let word = Span { offset: 0, text }.trimmed().word();
    word.offset..word.end_offset()
}

/// In a name or a value, `#` starts a comment only after a space and outside quotes.
fn without_comment(line: &str) -> &str {
    if !line.contains('#') {
        return line;
    }
    let keyword = line.split_whitespace().next().unwrap_or_default();
    let free_text = ["set", "test", "profile", "include", "xfail", "function"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(keyword));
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
