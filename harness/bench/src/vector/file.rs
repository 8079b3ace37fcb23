//! Gathers a file's lines into tests.

use super::actions::{self, ACTIONS};
use super::line::{self, Line, Parsed, Span, Syntax};
use super::{Action, Cut, ExactTiming, Expectation, Fault, Step, Test};
use ruim_card::{Edition, Profile};
use ruim_results::SourceLine;
use ruim_text::{FileError, Located};
use std::collections::{HashMap, HashSet};
use std::hash::BuildHasher;
use std::iter::Peekable;
use std::path::{Path, PathBuf};

const DECLARATIONS: [&str; 9] =
    ["test", "covers", "needs", "profile", "set", "fault", "cut", "expect", "exit"];

/// The text of a vector file. Its tests are parsed as they are wanted, so that a long run holds few.
#[derive(Clone, Debug)]
pub struct VectorFile {
    pub name: String,
    pub text: String,
    /// Where the files that it names are looked for.
    folder: PathBuf,
}

impl VectorFile {
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let name = name.into();
        let folder = Path::new(&name).parent().unwrap_or(Path::new("")).into();
        Self { name, text: text.replace("\r\n", "\n").replace('\r', "\n"), folder }
    }

    pub fn read(path: &Path) -> Result<Self, FileError> {
        Ok(Self::new(path.display().to_string(), &ruim_text::read_text(path)?))
    }

    /// Its tests, on cards of `profile` unless they name another. The first error ends them.
    pub fn tests<'a>(
        &'a self,
        profile: &'a Profile,
    ) -> impl Iterator<Item = Result<Test, Located>> + 'a {
        let mut parser = Some(Parser {
            file: self,
            lines: line::lines(&self.text).peekable(),
            run_profile: profile,
            shared: CardDraft {
                profile: profile.clone(),
                sets: Vec::new(),
                needs_exact_timing: ExactTiming::default(),
            },
            loaded: HashMap::new(),
            names: HashSet::new(),
        });
        std::iter::from_fn(move || {
            let test = parser.as_mut()?.next_test().transpose();
            if !matches!(test, Some(Ok(_))) {
                parser = None;
            }
            Some(
                test?.map_err(|error| {
                    Located::at(&self.name, &self.text, error.offset, error.message)
                }),
            )
        })
    }
}

/// A card, and the `set` lines that a later `profile` line must not undo.
#[derive(Clone)]
struct CardDraft {
    profile: Profile,
    sets: Vec<Set>,
    needs_exact_timing: ExactTiming,
}

#[derive(Clone)]
struct Set {
    offset: usize,
    key: String,
    value: String,
}

/// The lines that wait for the step that they stand before.
#[derive(Default)]
struct Modifiers {
    first_offset: Option<usize>,
    faults: Vec<Fault>,
    cut: Option<Cut>,
    expects: Vec<Expectation>,
}

struct Parser<'a, Lines: Iterator> {
    file: &'a VectorFile,
    lines: Peekable<Lines>,
    run_profile: &'a Profile,
    /// The card as the lines before the first `test` leave it.
    shared: CardDraft,
    loaded: HashMap<String, Profile>,
    /// Hashes of the names so far.
    names: HashSet<u64>,
}

impl<Lines: Iterator<Item = Parsed<Line>>> Parser<'_, Lines> {
    fn next_test(&mut self) -> Parsed<Option<Test>> {
        while self.lines.peek().is_some() {
            let header = self.lines.next_if(starts_test).transpose()?;
            let (card, steps) = self.body()?;
            let title = match &header {
                Some(header) => test_name(header)?,
                None => {
                    self.shared = card.clone();
                    if steps.is_empty() {
                        continue;
                    }
                    let stem =
                        Path::new(&self.file.name).file_stem().and_then(|stem| stem.to_str());
                    Span { offset: 0, text: stem.unwrap_or(&self.file.name) }
                }
            };
            if steps
                .iter()
                .all(|step| matches!(step.action, Action::Budget(_) | Action::Firmware(_)))
            {
                return Err(
                    title.error("expected this test to do something, such as `reset` or a command")
                );
            }
            if !self.names.insert(self.names.hasher().hash_one(title.text)) {
                return Err(title.expected("a name that no earlier test of this file has"));
            }
            let CardDraft { profile, sets, needs_exact_timing } = card;
            let personalised = !sets.is_empty()
                || profile.edition() != self.run_profile.edition()
                || !profile.differences(self.run_profile).is_empty();
            return Ok(Some(Test {
                name: title.text.into(),
                file: self.file.name.clone(),
                written_for: profile.clone(),
                profile,
                personalised,
                needs_exact_timing,
                steps,
            }));
        }
        Ok(None)
    }

    /// Reads up to the next `test` line.
    fn body(&mut self) -> Parsed<(CardDraft, Vec<Step>)> {
        let (mut card, mut steps, mut waiting) =
            (self.shared.clone(), Vec::<Step>::new(), Modifiers::default());
        while let Some(line) = self.lines.next_if(|line| !starts_test(line)).transpose()? {
            let mut words = line.words();
            let keyword = words.word();
            match DECLARATIONS.into_iter().find(|name| keyword.is(name)) {
                Some("exit") => self.lines.by_ref().for_each(drop),
                Some("needs") => {
                    words.word().one_of(&[("exact-timing", ())])?;
                    let needs = &mut card.needs_exact_timing;
                    let both = words.is_empty();
                    let uart = both || words.one_of(&[("uart", true), ("cave", false)])?;
                    needs.uart |= uart;
                    needs.cave |= both || !uart;
                }
                Some("covers") => {
                    words.word();
                    if words.is_empty() {
                        return Err(words.expected("a document and a clause"));
                    }
                }
                Some("profile" | "set")
                    if steps.iter().any(|step| {
                        !matches!(
                            step.action,
                            Action::Budget(_) | Action::Firmware(_) | Action::Proactive(_)
                        )
                    }) =>
                {
                    return Err(keyword.error(format_args!(
                        "expected `{}` before the card is first used",
                        keyword.text
                    )));
                }
                Some("profile") => self.change_profile(&mut card, words)?,
                Some("set") => {
                    let (key, value) = key_and_value(words)?;
                    let set =
                        Set { offset: key.offset, key: key.text.into(), value: value.text.into() };
                    self.apply(&mut card.profile, &set)?;
                    card.sets.push(set);
                }
                Some(modifier) => {
                    waiting.first_offset.get_or_insert(keyword.offset);
                    match modifier {
                        "fault" => waiting.faults.push(Fault::parse(words)?),
                        "cut" if waiting.cut.is_some() => {
                            return Err(keyword.error("expected one `cut` for a line"));
                        }
                        "cut" => waiting.cut = Some(Cut::parse(words)?),
                        _ => waiting.expects.push(actions::expectation(words)?),
                    }
                }
                None => steps.push(step(&line, std::mem::take(&mut waiting))?),
            }
        }
        match waiting.first_offset {
            Some(offset) => Err(Syntax {
                offset,
                message: "expected this to stand before the line that it concerns".into(),
            }),
            None => Ok((card, steps)),
        }
    }

    fn change_profile(&mut self, card: &mut CardDraft, line: Span<'_>) -> Parsed<()> {
        let mut rest = line;
        let is_like = rest.word().is("like") && !rest.is_empty();
        let name = if is_like { rest } else { line };
        if name.is_empty() {
            return Err(name.expected("the name or file of a profile"));
        }
        if !self.loaded.contains_key(name.text) {
            let profile = Profile::load(name.text.trim_matches('"'), &self.file.folder);
            self.loaded.insert(name.text.into(), profile.map_err(|error| name.error(error))?);
        }
        // `profile like omh` asks only for a card of that edition, so the run's own may serve.
        let named = &self.loaded[name.text];
        let (wanted, own) = (named.edition(), self.run_profile.edition());
        let own_serves = own == wanted || (wanted, own) == (Edition::Omh, Edition::Uicc);
        card.profile = if is_like && own_serves { self.run_profile } else { named }.clone();
        card.sets.iter().try_for_each(|set| self.apply(&mut card.profile, set))
    }

    fn apply(&self, profile: &mut Profile, set: &Set) -> Parsed<()> {
        let applied = profile.set(&set.key, &set.value, &self.file.folder);
        applied.map_err(|error| Syntax { offset: set.offset, message: error.to_string() })
    }
}

fn starts_test(line: &Parsed<Line>) -> bool {
    line.as_ref().is_ok_and(|line| line.words().word().is("test"))
}

fn test_name(header: &Line) -> Parsed<Span<'_>> {
    let mut words = header.words();
    words.word();
    if words.is_empty() { Err(words.expected("the test's name")) } else { Ok(words) }
}

fn key_and_value(mut words: Span<'_>) -> Parsed<(Span<'_>, Span<'_>)> {
    let key = words.word();
    // People used to profiles write `set KEY = VALUE`.
    if { words }.word().is("=") {
        words.word();
    }
    if words.is_empty() { Err(words.expected("a key and a value")) } else { Ok((key, words)) }
}

fn step(line: &Line, Modifiers { faults, cut, expects, .. }: Modifiers) -> Parsed<Step> {
    let (before, result) = line.words().split_once("=>");
    let mut words = before;
    let keyword = words.word();
    let action = match (ACTIONS.iter().find(|(name, ..)| keyword.is(name)), result) {
        (Some((name, false, _)), Some(result)) => {
            return Err(result.error(format_args!("expected no `=>` after `{name}`")));
        }
        (Some((.., parse)), _) => parse(words, result)?,
        (None, _) if looks_like_a_word(keyword) => {
            let keywords = ACTIONS.iter().map(|(name, ..)| *name).chain(DECLARATIONS);
            return Err(keyword.unknown("a keyword or a command in hex", keywords));
        }
        (None, _) => actions::command(before, result)?,
    };
    if cut.is_some() {
        if !matches!(action, Action::Command { .. } | Action::Reset { .. } | Action::Pps { .. }) {
            return Err(keyword.expected("a command, `reset` or `pps` after `cut`"));
        }
        if let Some(result) = result {
            return Err(result.error("expected no `=>` on a line that is cut off"));
        }
    }
    let text = line.words().text.split_whitespace().collect::<Vec<_>>().join(" ");
    Ok(Step { source: SourceLine { line: line.number, text }, action, faults, cut, expects })
}

fn looks_like_a_word(first: Span<'_>) -> bool {
    first.hex().is_err() && !first.text.contains(|c: char| c.is_ascii_digit())
}
