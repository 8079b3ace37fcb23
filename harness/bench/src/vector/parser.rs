//! Gathers a file's lines into tests.

use super::expand::Expander;
use super::line::Line;
use super::span::{Parsed, Span, Syntax};
use super::step::{self, Modifiers};
use super::{Action, Declared, Operation, Step, Test, VectorFile};
use ruim_card::{Edition, Profile};
use ruim_text::Located;
use std::collections::{HashMap, HashSet};
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};

/// The lines that say something of a whole test, or before the first `test` of the whole file.
pub const DECLARATIONS: [&str; 9] =
    ["test", "covers", "function", "needs", "protocol", "xfail", "read-back", "profile", "set"];

/// What the declarations so far have made of a test.
#[derive(Clone)]
struct Draft {
    profile: Profile,
    /// The `set` lines, which a later `profile` line must not undo.
    sets: Vec<Line>,
    declared: Declared,
}

pub struct Parser<'a> {
    file: &'a VectorFile,
    lines: Expander<'a>,
    /// The `test` line that ended the latest test.
    header: Option<Line>,
    has_begun: bool,
    run_profile: &'a Profile,
    /// As the lines before the first `test` leave it.
    shared: Draft,
    /// Each profile that has been named, by the folder in which it was and its name.
    loaded: HashMap<(PathBuf, String), Profile>,
    /// Hashes of the names so far.
    names: HashSet<u64>,
}

impl<'a> Parser<'a> {
    pub fn new(file: &'a VectorFile, profile: &'a Profile) -> Self {
        let declared = Declared { function: file.name.clone(), ..Declared::default() };
        Self {
            file,
            lines: Expander::new(file),
            header: None,
            has_begun: false,
            run_profile: profile,
            shared: Draft { profile: profile.clone(), sets: Vec::new(), declared },
            loaded: HashMap::new(),
            names: HashSet::new(),
        }
    }

    /// The lines of a test whose name is not wanted are passed over unparsed.
    pub fn next_test(
        &mut self,
        is_wanted: &mut dyn FnMut(&str) -> bool,
    ) -> Result<Option<Test>, Located> {
        while !std::mem::replace(&mut self.has_begun, true) || self.header.is_some() {
            let header = self.header.take();
            if header
                .as_ref()
                .is_some_and(|line| test_name(line).is_ok_and(|name| !is_wanted(name.text)))
            {
                self.lines.seeks_test = true;
                while self.next_line()?.is_some() {}
                self.lines.seeks_test = false;
                continue;
            }
            let (draft, steps) = self.body()?;
            let name = match &header {
                Some(header) => {
                    let name = test_name(header).and_then(|name| self.admit(name, &steps));
                    name.map_err(|error| header.locate(error))?
                }
                None => {
                    self.shared = draft.clone();
                    if steps.is_empty() {
                        continue;
                    }
                    let VectorFile { name, text, .. } = self.file;
                    let stem = Path::new(name).file_stem().and_then(|stem| stem.to_str());
                    self.admit(Span { offset: 0, text: stem.unwrap_or(name) }, &steps)
                        .map_err(|error| Located::at(name, text, 0, error.message))?
                }
            };
            if header.is_none() && !is_wanted(&name) {
                continue;
            }
            let Draft { profile, sets, declared } = draft;
            let personalised = !sets.is_empty()
                || profile.edition() != self.run_profile.edition()
                || !profile.differences(self.run_profile).is_empty();
            let (file, written_for) = (self.file.name.clone(), profile.clone());
            return Ok(Some(Test {
                name,
                file,
                written_for,
                profile,
                personalised,
                declared,
                steps,
            }));
        }
        Ok(None)
    }

    /// Returns the name of a test that may stand in the file.
    fn admit(&mut self, name: Span<'_>, steps: &[Step]) -> Parsed<String> {
        if steps.iter().all(|step| matches!(step.action, Action::Budget(_) | Action::Firmware(_))) {
            let idle = "expected this test to do something, such as `reset` or a command";
            return Err(name.error(idle));
        }
        if !self.names.insert(self.names.hasher().hash_one(name.text)) {
            return Err(name.expected("a name that no earlier test of this file has"));
        }
        Ok(name.text.into())
    }

    /// The next line of the present test.
    fn next_line(&mut self) -> Result<Option<Line>, Located> {
        let mut line = self.lines.next().transpose()?;
        self.header = line.take_if(|line| line.keyword().is("test"));
        Ok(line)
    }

    /// Reads up to the next `test` line.
    fn body(&mut self) -> Result<(Draft, Vec<Step>), Located> {
        let (mut draft, mut steps) = (self.shared.clone(), Vec::new());
        let mut waiting = Modifiers::default();
        while let Some(line) = self.next_line()? {
            let locate = |error| line.locate(error);
            if let Some(keyword) = DECLARATIONS.into_iter().find(|name| line.keyword().is(name)) {
                self.declare(keyword, &line, &mut draft, &steps).map_err(locate)?;
                if keyword == "profile" {
                    let apply = |set: &Line| {
                        apply(&mut draft.profile, set).map_err(|error| set.locate(error))
                    };
                    draft.sets.iter().try_for_each(apply)?;
                }
            } else if !waiting.take(&line).map_err(locate)? {
                let step = step::parse(&line, std::mem::take(&mut waiting)).map_err(locate)?;
                check_protocol(&step, line.keyword(), &draft.declared).map_err(locate)?;
                steps.push(step);
            }
        }
        waiting.finish().map(|()| (draft, steps))
    }

    fn declare(
        &mut self,
        keyword: &str,
        line: &Line,
        draft: &mut Draft,
        steps: &[Step],
    ) -> Parsed<()> {
        line.refuse_holes()?;
        let mut words = line.words();
        let first = words.word();
        let uses_card = |step: &Step| {
            !matches!(
                step.action,
                Action::Budget(_) | Action::Firmware(_) | Action::Proactive(_) | Action::Pin { .. }
            )
        };
        let text = |what| if words.is_empty() { Err(words.expected(what)) } else { Ok(words.text) };
        match keyword {
            "profile" | "set" | "protocol" if steps.iter().any(uses_card) => {
                let late = format!("expected `{}` before the card is first used", first.text);
                return Err(first.error(late));
            }
            "profile" => draft.profile = self.profile(words, line.folder())?,
            "set" => {
                apply(&mut draft.profile, line)?;
                draft.sets.push(line.clone());
            }
            "protocol" => draft.declared.has_no_protocol = words.one_of(&[("none", true)])?,
            "read-back" => {
                draft.declared.reads_back_part = words.one_of(&[("all", false), ("used", true)])?
            }
            "function" => draft.declared.function = text("what is tested")?.into(),
            "xfail" => draft.declared.xfail = Some(text("the reason why the test fails")?.into()),
            "needs" if words.is("registers") => draft.declared.needs_registers = true,
            "needs" if words.is("uart") => draft.declared.needs_uart = true,
            "needs" if words.is("driven-terminal") => draft.declared.needs_driven_terminal = true,
            "needs" => {
                words.word().one_of(&[
                    ("exact-timing", ()),
                    ("registers", ()),
                    ("uart", ()),
                    ("driven-terminal", ()),
                ])?;
                let blocks = [("uart", (true, false)), ("cave", (false, true))];
                let (uart, cave) =
                    if words.is_empty() { (true, true) } else { words.one_of(&blocks)? };
                draft.declared.needs_exact_uart |= uart;
                draft.declared.needs_exact_cave |= cave;
            }
            _ => {
                words.word();
                if words.is_empty() {
                    return Err(words.expected("a document and a clause"));
                }
            }
        }
        Ok(())
    }

    fn profile(&mut self, words: Span<'_>, folder: &Path) -> Parsed<Profile> {
        let mut rest = words;
        let is_like = rest.word().is("like") && !rest.is_empty();
        let name = if is_like { rest } else { words };
        if name.is_empty() {
            return Err(name.expected("the name or file of a profile"));
        }
        let key = (folder.into(), name.text.into());
        if !self.loaded.contains_key(&key) {
            let profile = Profile::load(name.text.trim_matches('"'), folder);
            self.loaded.insert(key.clone(), profile.map_err(|error| name.error(error))?);
        }
        // `profile like omh` asks only for a card of that edition, so the run's own may serve.
        let named = &self.loaded[&key];
        let (wanted, own) = (named.edition(), self.run_profile.edition());
        let own_serves = own == wanted || (wanted, own) == (Edition::Omh, Edition::Uicc);
        Ok(if is_like && own_serves { self.run_profile } else { named }.clone())
    }
}

fn test_name(header: &Line) -> Parsed<Span<'_>> {
    header.refuse_holes()?;
    let mut words = header.words();
    words.word();
    if words.is_empty() { Err(words.expected("the test's name")) } else { Ok(words) }
}

/// Carries out a `set` line.
fn apply(profile: &mut Profile, set: &Line) -> Parsed<()> {
    let mut words = set.words();
    words.word();
    let key = words.word();
    // People used to profiles write `set KEY = VALUE`.
    let mut after_sign = words;
    let value = if after_sign.word().is("=") { after_sign } else { words };
    if value.is_empty() {
        return Err(value.expected("a key and a value"));
    }
    let applied = profile.set(key.text, value.text, set.folder());
    applied.map_err(|error| Syntax { offset: key.offset, message: error.to_string() })
}

/// The line has one terminal: the protocol's, or with `protocol none` that of `meanwhile` lines.
fn check_protocol(step: &Step, keyword: Span<'_>, declared: &Declared) -> Parsed<()> {
    use Operation::*;
    let (is_background, needs_protocol) = match &step.action {
        Action::Direct { operation: Meanwhile(_) | WaitForTerminal, .. } => (true, false),
        Action::Direct {
            operation: Pull(_) | Send(_) | Receive(_) | Ifsd(_) | Resynch, ..
        }
        | Action::Command { .. }
        | Action::Pps { .. }
        | Action::Firmware(_) => (false, true),
        _ => (false, step.cut.is_some()),
    };
    match declared.has_no_protocol {
        false if is_background => Err(keyword.error("expected `protocol none` before this line")),
        true if needs_protocol => {
            Err(keyword.error("this line needs a protocol, and the test has `protocol none`"))
        }
        _ => Ok(()),
    }
}
