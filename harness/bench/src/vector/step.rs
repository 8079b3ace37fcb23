//! Makes a step of a line that does something, and of the lines that stand before it.

use super::actions::{self, ACTIONS};
use super::expand::DIRECTIVES;
use super::line::Line;
use super::parser::DECLARATIONS;
use super::span::{Parsed, Span};
use super::{Action, Cut, Expectation, Fault, Step};
use ruim_iso7816::Side;
use ruim_text::Located;

const MODIFIERS: [&str; 4] = ["fault", "cut", "expect", "allow"];

/// The lines in which a kept value may stand before the `=>`, beside commands.
const TAKE_KEPT_VALUES: [&str; 5] = ["send", "write", "pin", "cave", "proactive"];

/// The lines that wait for the step that they stand before.
#[derive(Default)]
pub struct Modifiers {
    first: Option<Line>,
    faults: Vec<Fault>,
    cut: Option<Cut>,
    expects: Vec<Expectation>,
}

impl Modifiers {
    /// Takes the line if it is a modifier, and tells whether it is.
    pub fn take(&mut self, line: &Line) -> Parsed<bool> {
        let mut words = line.words();
        let keyword = words.word();
        let Some(name) = MODIFIERS.into_iter().find(|name| keyword.is(name)) else {
            return Ok(false);
        };
        line.refuse_holes()?;
        match name {
            "fault" => self.faults.push(Fault::parse(words)?),
            "cut" if self.cut.is_some() => {
                return Err(keyword.error("expected one `cut` for a line"));
            }
            "cut" => self.cut = Some(Cut::parse(words)?),
            _ => self.expects.push(actions::expectation(words, name == "expect")?),
        }
        self.first.get_or_insert_with(|| line.clone());
        Ok(true)
    }

    /// The test has ended, so none may be waiting.
    pub fn finish(self) -> Result<(), Located> {
        self.first.map_or(Ok(()), |line| {
            let stray = "expected this to stand before the line that it concerns";
            Err(line.locate(line.keyword().error(stray)))
        })
    }
}

pub fn parse(line: &Line, Modifiers { faults, cut, mut expects, .. }: Modifiers) -> Parsed<Step> {
    let (words, limit) = split_within(line.words());
    let (keyword, result) = (line.keyword(), words.split_once("=>").1);
    let is_command = !ACTIONS.iter().any(|(name, ..)| keyword.is(name));
    let takes_kept = is_command || TAKE_KEPT_VALUES.iter().any(|name| keyword.is(name));
    let from = if takes_kept { 0 } else { result.map_or(usize::MAX, |result| result.offset) };
    let until = limit.map_or(usize::MAX, |limit| limit.offset);
    if let Some(hole) = line.holes.iter().find(|hole| !(from..until).contains(&hole.offset)) {
        return Err(hole.refusal());
    }
    let action = action(line)?;
    if cut.is_some() {
        if !matches!(action, Action::Command { .. } | Action::Reset { .. } | Action::Pps { .. }) {
            return Err(keyword.expected("a command, `reset` or `pps` after `cut`"));
        }
        if let Some(result) = result.or(limit) {
            let what = if limit.is_some() { "within" } else { "=>" };
            return Err(
                result.error(format_args!("expected no `{what}` on a line that is cut off"))
            );
        }
    }
    // An injected fault is expected of the side that commits it.
    if !faults.is_empty() && faults.iter().all(|fault| fault.side() == Side::Card) {
        for expected in expects.iter_mut().filter(|expected| !expected.names_side) {
            expected.culprit = expected.culprit.and(Some(Side::Card));
        }
    }
    Ok(Step {
        origin: line.origin.clone(),
        action,
        faults,
        cut,
        expects,
        within: limit.map(actions::duration).transpose()?,
        template: (!line.holes.is_empty()).then(|| Box::new(line.clone())),
    })
}

/// What a line does.
pub fn action(line: &Line) -> Parsed<Action> {
    let (before, result) = split_within(line.words()).0.split_once("=>");
    let mut words = before;
    let keyword = words.word();
    match (ACTIONS.iter().find(|(name, ..)| keyword.is(name)), result) {
        (Some((name, false, _)), Some(result)) => {
            Err(result.error(format_args!("expected no `=>` after `{name}`")))
        }
        (Some((.., parse)), _) => parse(words, result),
        (None, _) if looks_like_a_word(keyword) => {
            let keywords = ACTIONS.iter().map(|(name, ..)| *name);
            let keywords = keywords.chain(DECLARATIONS).chain(MODIFIERS).chain(DIRECTIVES);
            Err(keyword.unknown("a keyword or a command in hex", keywords))
        }
        (None, _) => {
            // P3 may be a kept value, whose length is checked when it is known.
            let has_length = line.holes.iter().all(|hole| hole.offset >= before.end_offset());
            actions::command(before, result, has_length)
        }
    }
}

/// What stands before the word `within`, and what after it if it is there.
fn split_within(words: Span<'_>) -> (Span<'_>, Option<Span<'_>>) {
    let mut rest = words;
    if !words.text.as_bytes().windows(6).any(|six| six.eq_ignore_ascii_case(b"within")) {
        return (words, None);
    }
    rest.word();
    while !rest.is_empty() {
        let word = rest.word();
        if word.is("within") {
            let before = Span { text: &words.text[..word.offset - words.offset], ..words };
            return (before.trimmed(), Some(rest));
        }
    }
    (words, None)
}

fn looks_like_a_word(first: Span<'_>) -> bool {
    first.hex().is_err() && !first.text.contains(|c: char| c.is_ascii_digit())
}

impl Step {
    /// This step with the hex that `value_of` gives for each kept value, if it gives them all.
    pub fn filled(
        &self,
        value_of: impl Fn(&str) -> Option<String>,
    ) -> Option<Result<Self, String>> {
        let action = action(&self.template.as_ref()?.filled(value_of)?);
        Some(action.map(|action| Self { action, ..self.clone() }).map_err(|error| error.message))
    }
}
