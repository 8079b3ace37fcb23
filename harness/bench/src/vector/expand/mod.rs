//! Carries out `include`, `let`, `for`, `repeat` and `exit`, and yields the lines that result.
//!
//! A loop reads its lines again on each pass, so nothing that it makes is stored.

mod expression;
mod includes;
mod names;
mod passes;

pub use includes::Includes;

use super::VectorFile;
use super::line::{Context, Cursor, Line};
use super::pattern::kept_names;
use super::span::{Parsed, Span};
use includes::Included;
use names::Names;
use passes::Passes;
use ruim_text::Located;
use std::path::Path;
use std::sync::Arc;

pub const DIRECTIVES: [&str; 6] = ["include", "let", "for", "repeat", "end", "exit"];

/// What one file's loops, includes and names may expand to.
const MOST_LINES: u64 = 5_000_000;
const MOST_BYTES: usize = 256 << 20;
/// Loops and includes within one another.
const MOST_DEPTH: usize = 64;

/// A file that is being read.
#[derive(Clone)]
struct Reading {
    /// `None` for the vector file itself.
    included: Option<Arc<Included>>,
    cursor: Cursor,
    loops: Vec<Loop>,
    /// That of the lines outside its loops.
    context: Arc<Context>,
}

#[derive(Clone)]
struct Loop {
    header: Line,
    passes: Passes,
    body: Cursor,
    /// That of the present pass.
    context: Arc<Context>,
    names_before: usize,
    /// The expander's two counts when the present pass began.
    lines_before: u64,
    variable_before: u64,
}

#[derive(Clone)]
pub struct Expander<'a> {
    file: &'a VectorFile,
    readings: Vec<Reading>,
    names: Names,
    /// Lines read within loops and includes, and bytes made of them and of names.
    lines: u64,
    bytes: usize,
    /// Loops and includes so far whose size may depend on a name.
    variable: u64,
    stage: Stage,
    /// Whether only `test` lines are wanted, so that a loop with none can be passed over.
    pub seeks_test: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// No loop or include has come yet.
    Unmeasured,
    /// This is a copy that runs ahead to count lines, and yields none.
    Measuring,
    Measured,
}

impl Iterator for Expander<'_> {
    type Item = Result<Line, Located>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_line().inspect_err(|_| self.readings.clear()).transpose()
    }
}

impl<'a> Expander<'a> {
    pub fn new(file: &'a VectorFile) -> Self {
        let context = Arc::new(Context::of_file(&file.name, &file.folder));
        Self {
            file,
            readings: vec![Reading::new(None, context)],
            names: Names::default(),
            lines: 0,
            bytes: 0,
            variable: 0,
            stage: Stage::Unmeasured,
            seeks_test: false,
        }
    }

    fn next_line(&mut self) -> Result<Option<Line>, Located> {
        while let Some(reading) = self.readings.last_mut() {
            match reading.next_line(self.file)? {
                Some(line) => {
                    if let Some(line) = self.expand(line)? {
                        return Ok(Some(line));
                    }
                }
                None => match reading.loops.last() {
                    Some(open) => return Err(lacks_end(&open.header)),
                    None => drop(self.readings.pop()),
                },
            }
        }
        Ok(None)
    }

    /// Returns the line, with its names replaced, unless it is a directive.
    fn expand(&mut self, mut line: Line) -> Result<Option<Line>, Located> {
        let directive = DIRECTIVES.into_iter().find(|name| line.keyword().is(name));
        let opens = matches!(directive, Some("include" | "for" | "repeat"));
        if opens && self.stage == Stage::Unmeasured {
            // A file that is too large, or lacks an `end`, is refused before any of it is made.
            let mut ahead = Self { stage: Stage::Measuring, seeks_test: false, ..self.clone() };
            ahead.expand(line.clone())?;
            ahead.next_line()?;
            self.stage = Stage::Measured;
        }
        let (has_names, is_nested) = (line.text().contains('$'), self.depth() > 0);
        self.variable += u64::from(opens && has_names);
        let was_test = line.keyword().is("test");
        let is_wanted = self.stage != Stage::Measuring;
        if has_names && (is_wanted || directive.is_some()) {
            self.names.substitute(&mut line).map_err(|error| line.locate(error))?;
        }
        self.lines += u64::from(is_nested);
        self.bytes += if is_nested || has_names { line.text().len() } else { 0 };
        self.check_size(&line)?;
        let Some(directive) = directive else {
            if !was_test && line.keyword().is("test") {
                return Err(line.locate(line.keyword().error("expected `test` to be written out")));
            }
            self.note_kept(&line);
            return Ok(is_wanted.then_some(line));
        };
        let locate = |error| line.locate(error);
        line.refuse_holes().map_err(locate)?;
        let mut words = line.words();
        let keyword = words.word();
        if opens && self.depth() == MOST_DEPTH {
            let limit = format!("expected at most {MOST_DEPTH} loops and includes in one another");
            return Err(locate(keyword.error(limit)));
        }
        match directive {
            "include" => self.include(&line, words).map_err(locate)?,
            "let" => self.declare(words).map_err(locate)?,
            "for" => self.open(Passes::of_for(words).map_err(locate)?, &line)?,
            "repeat" => self.open(Passes::of_repeat(words).map_err(locate)?, &line)?,
            "end" => {
                words.end().map_err(locate)?;
                let stray = || locate(keyword.error("this `end` has no `for` or `repeat`"));
                let open = self.readings.last_mut().and_then(|reading| reading.loops.pop());
                self.end_pass(open.ok_or_else(stray)?)?;
            }
            _ => {
                let outermost = self.readings.pop().and_then(|left| left.loops.into_iter().next());
                outermost.inspect(|left| self.names.forget_since(left.names_before));
            }
        }
        Ok(None)
    }

    fn loops(&self) -> impl Iterator<Item = &Loop> {
        self.readings.iter().flat_map(|reading| &reading.loops)
    }

    fn depth(&self) -> usize {
        self.readings.iter().map(|reading| reading.loops.len() + 1).sum::<usize>() - 1
    }

    /// The error points at the outermost loop, or else at `line`.
    fn check_size(&self, line: &Line) -> Result<(), Located> {
        if self.lines <= MOST_LINES && self.bytes <= MOST_BYTES {
            return Ok(());
        }
        let line = self.loops().next().map_or(line, |outermost| &outermost.header);
        Err(line.locate(line.keyword().error(format_args!(
            "this expands past the limit of {MOST_LINES} lines or {} MiB for one file",
            MOST_BYTES >> 20
        ))))
    }

    fn note_kept(&mut self, line: &Line) {
        if line.keyword().is("test") {
            self.names.forget_kept();
        } else if let (_, Some(result)) = line.words().split_once("=>") {
            kept_names(result).for_each(|(name, length)| self.names.keep(name, length));
        }
    }

    fn declare(&mut self, mut words: Span<'_>) -> Parsed<()> {
        let place = words;
        let name = words.identifier();
        if !name.is_name() || !words.skip("=") || words.is_empty() {
            return Err(place.expected("NAME = VALUE"));
        }
        let is_local = self.loops().next().is_some();
        self.names.declare(name.text, words.text.into(), is_local);
        Ok(())
    }

    fn include(&mut self, line: &Line, name: Span<'_>) -> Parsed<()> {
        if name.is_empty() {
            return Err(name.expected("the name of a file"));
        }
        let path = line.folder().join(name.text.trim_matches('"'));
        let file = self.file.includes.read(&path);
        let file = file.map_err(|error| name.error(format_args!("cannot include {error}")))?;
        let is_open = |reading: &Reading| match &reading.included {
            Some(open) => open.identity == file.identity,
            // The copy that ran ahead has already asked the file system.
            None if self.stage == Stage::Measured => false,
            None => includes::identity(Path::new(&self.file.name)) == file.identity,
        };
        if self.readings.iter().any(is_open) {
            let cycle = format!("a cycle of includes: {} is already being read", file.name);
            return Err(name.error(cycle));
        }
        let context = Arc::new(line.context_of_include(&file.name, &path));
        self.readings.push(Reading::new(Some(file), context));
        Ok(())
    }

    fn open(&mut self, passes: Passes, header: &Line) -> Result<(), Located> {
        let Some(reading) = self.readings.last_mut() else { return Ok(()) };
        let opened = Loop {
            header: header.clone(),
            passes,
            body: reading.cursor,
            context: Arc::clone(&reading.context),
            names_before: self.names.mark(),
            lines_before: 0,
            variable_before: 0,
        };
        let is_empty = opened.passes.remaining() == 0;
        if is_empty || self.seeks_test {
            let (lines, may_start_test) = reading.skip_body(self.file, header)?;
            if is_empty || !may_start_test {
                self.lines += lines;
                return Ok(());
            }
        }
        self.begin_pass(opened);
        Ok(())
    }

    fn end_pass(&mut self, ended: Loop) -> Result<(), Located> {
        self.names.forget_since(ended.names_before);
        if self.stage == Stage::Measuring && self.variable == ended.variable_before {
            // Every pass is as long as this one.
            let rest = (self.lines - ended.lines_before).saturating_mul(ended.passes.remaining());
            self.lines = self.lines.saturating_add(rest);
            return self.check_size(&ended.header);
        }
        self.begin_pass(ended);
        Ok(())
    }

    /// Goes back to the loop's first line, if it has a pass left.
    fn begin_pass(&mut self, mut open: Loop) {
        let (Some(values), Some(reading)) = (open.passes.next(), self.readings.last_mut()) else {
            return;
        };
        open.context = Arc::new(open.header.context_of_pass(&open.passes.names, &values));
        for (name, value) in open.passes.names.iter().zip(values) {
            self.names.declare(name, value, true);
        }
        (open.lines_before, open.variable_before) = (self.lines, self.variable);
        reading.cursor = open.body;
        reading.loops.push(open);
    }
}

impl Reading {
    fn new(included: Option<Arc<Included>>, context: Arc<Context>) -> Self {
        Self { included, cursor: Cursor::default(), loops: Vec::new(), context }
    }

    fn next_line(&mut self, file: &VectorFile) -> Result<Option<Line>, Located> {
        let text = self.included.as_ref().map_or(&file.text, |included| &included.text);
        self.cursor.next_line(text, self.loops.last().map_or(&self.context, |open| &open.context))
    }

    /// Goes past a loop's `end`. Returns how many lines that took, and whether one may start a test.
    fn skip_body(&mut self, file: &VectorFile, header: &Line) -> Result<(u64, bool), Located> {
        let (mut depth, mut lines, mut may_start_test) = (1, 0, false);
        while depth > 0 {
            let line = self.next_line(file)?.ok_or_else(|| lacks_end(header))?;
            let is_among = |keywords: &[&str]| keywords.iter().any(|name| line.keyword().is(name));
            depth += i64::from(is_among(&["for", "repeat"])) - i64::from(is_among(&["end"]));
            may_start_test |= is_among(&["test", "include", "exit"]);
            lines += 1;
        }
        Ok((lines, may_start_test))
    }
}

fn lacks_end(header: &Line) -> Located {
    let keyword = header.keyword();
    header.locate(keyword.error(format_args!("this `{}` has no `end`", keyword.text)))
}
