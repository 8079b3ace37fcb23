//! Expected bytes. `?` is any nibble, `*` any number of bytes, `@NAME:N` any N bytes, which are
//! kept, and `|` parts alternatives.

use super::span::{Parsed, Span, Syntax};
use ruim_text::hex;
use std::fmt;

/// The most bytes that one name keeps: a whole response.
const MOST_KEPT: usize = 258;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Byte {
    value: u8,
    mask: u8,
}

/// Bytes that are kept under a name.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Kept {
    name: String,
    length: usize,
    run: usize,
    offset: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Alternative {
    /// The runs of bytes between the stars; there is always at least one, perhaps empty.
    runs: Vec<Vec<Byte>>,
    kept: Vec<Kept>,
}

/// At least one alternative. All keep the same names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern(Vec<Alternative>);

fn fits(run: &[Byte], bytes: &[u8]) -> bool {
    run.len() == bytes.len()
        && run.iter().zip(bytes).all(|(wanted, byte)| byte & wanted.mask == wanted.value)
}

/// Takes the `NAME:N` that follows an `@`.
fn name_and_length<'a>(words: &mut Span<'a>) -> Parsed<(&'a str, usize)> {
    let place = *words;
    let name = words.identifier();
    if !name.is_name() || !words.skip(":") {
        return Err(place.expected("NAME:LENGTH after `@`"));
    }
    Ok((name.text, words.identifier().number(1..=MOST_KEPT)?))
}

/// The names that the text after a `=>` keeps, with their lengths.
pub fn kept_names(result: Span<'_>) -> impl Iterator<Item = (&str, usize)> {
    let after_signs =
        std::iter::successors(result.split_once("@").1, |rest| rest.split_once("@").1);
    after_signs.filter_map(|mut rest| name_and_length(&mut rest).ok())
}

impl Alternative {
    fn parse(span: Span<'_>) -> Parsed<Self> {
        let mut parsed = Self { runs: Vec::new(), kept: Vec::new() };
        let (mut run, mut rest) = (Vec::new(), span);
        loop {
            let (plain, after) = rest.split_once("@");
            read_bytes(plain, &mut run, &mut parsed.runs)?;
            let Some(after) = after else { break };
            rest = after;
            let (name, length) = name_and_length(&mut rest)?;
            if parsed.kept.iter().any(|earlier| earlier.name == name) {
                return Err(after.error(format_args!("expected `{name}` only once")));
            }
            let (index, offset) = (parsed.runs.len(), run.len());
            parsed.kept.push(Kept { name: name.into(), length, run: index, offset });
            run.resize(offset + length, Byte::default());
        }
        if parsed.runs.is_empty() && run.is_empty() {
            return Err(span.expected("bytes in hex after `=>`"));
        }
        parsed.runs.push(run);
        parsed.kept.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(parsed)
    }

    fn length(&self) -> Option<usize> {
        (self.runs.len() == 1).then(|| self.runs[0].len())
    }

    /// If it matches, where each run begins.
    fn place(&self, bytes: &[u8]) -> Option<Vec<usize>> {
        let [first, middle @ .., last] = self.runs.as_slice() else {
            return fits(&self.runs[0], bytes).then(|| vec![0]);
        };
        let tail = first.len() + bytes.len().checked_sub(first.len() + last.len())?;
        let (mut starts, mut from) = (vec![0], first.len());
        for run in middle {
            let latest = tail.checked_sub(run.len())?;
            let start = (from..=latest).find(|&at| fits(run, &bytes[at..at + run.len()]))?;
            starts.push(start);
            from = start + run.len();
        }
        starts.push(tail);
        (fits(first, &bytes[..first.len()]) && fits(last, &bytes[tail..])).then_some(starts)
    }

    fn nearest(&self, bytes: &[u8]) -> Vec<u8> {
        let (first, last) = (&self.runs[0], &self.runs[self.runs.len() - 1]);
        let mut nearest = bytes.to_vec();
        nearest.resize(self.length().unwrap_or(bytes.len().max(first.len() + last.len())), 0);
        let tail = nearest.len() - last.len();
        for (index, wanted) in first.iter().enumerate().chain((tail..).zip(last)) {
            nearest[index] = nearest[index] & !wanted.mask | wanted.value;
        }
        nearest
    }
}

/// Adds to `run`, which a star moves to the end of `runs`.
fn read_bytes(span: Span<'_>, run: &mut Vec<Byte>, runs: &mut Vec<Vec<Byte>>) -> Parsed<()> {
    for (group_offset, group) in hex::groups(span.text) {
        let error = |at: usize, message: String| Syntax {
            offset: span.offset + group_offset + at,
            message,
        };
        let mut high: Option<Byte> = None;
        for (at, c) in group.char_indices() {
            let nibble = match (c, c.to_digit(16)) {
                ('*', _) if high.is_none() => {
                    runs.push(std::mem::take(run));
                    continue;
                }
                ('?', _) => Byte::default(),
                (_, Some(digit)) => Byte { value: digit as u8, mask: 0xF },
                _ => return Err(error(at, format!("expected a hex digit or `?`, found {c:?}"))),
            };
            match high.take() {
                None => high = Some(nibble),
                Some(high) => run.push(Byte {
                    value: high.value << 4 | nibble.value,
                    mask: high.mask << 4 | nibble.mask,
                }),
            }
        }
        if high.is_some() {
            return Err(error(0, "expected two digits a byte".into()));
        }
    }
    Ok(())
}

impl Pattern {
    pub(super) fn parse(span: Span<'_>) -> Parsed<Self> {
        let (mut alternatives, mut rest) = (Vec::<Alternative>::new(), Some(span));
        while let Some(list) = rest {
            let text;
            (text, rest) = list.split_once("|");
            let next = Alternative::parse(text)?;
            let names = |of: &Alternative| {
                of.kept.iter().map(|kept| (kept.name.clone(), kept.length)).collect::<Vec<_>>()
            };
            if alternatives.first().is_some_and(|first| names(first) != names(&next)) {
                return Err(text.error("expected every alternative to keep the same values"));
            }
            alternatives.push(next);
        }
        Ok(Self(alternatives))
    }

    /// How many bytes each alternative matches, unless it has a star.
    pub(crate) fn lengths(&self) -> impl Iterator<Item = Option<usize>> {
        self.0.iter().map(Alternative::length)
    }

    /// The same numbers, with zeros before them up to `length` bytes.
    pub(crate) fn widened(mut self, length: usize) -> Self {
        for Alternative { runs, kept } in &mut self.0 {
            let missing = length.saturating_sub(runs[0].len());
            runs[0].splice(..0, vec![Byte { value: 0, mask: 0xFF }; missing]);
            kept.iter_mut().for_each(|kept| kept.offset += missing);
        }
        self
    }

    pub fn matches(&self, bytes: &[u8]) -> bool {
        self.0.iter().any(|alternative| alternative.place(bytes).is_some())
    }

    /// Each name that it keeps, with its value in `bytes` if they match.
    pub(crate) fn kept<'a>(
        &self,
        bytes: &'a [u8],
    ) -> impl Iterator<Item = (&str, Option<&'a [u8]>)> {
        let placed = self.0.iter().find_map(|each| Some((each, Some(each.place(bytes)?))));
        let (alternative, starts) = placed.unwrap_or((&self.0[0], None));
        alternative.kept.iter().map(move |Kept { name, length, run, offset }| {
            let value = starts.as_ref().map(|starts| &bytes[starts[*run] + offset..][..*length]);
            (name.as_str(), value)
        })
    }

    /// `bytes`, changed as little as makes its two ends match, to name the fields that differ.
    pub(crate) fn nearest(&self, bytes: &[u8]) -> Vec<u8> {
        let changes = |near: &Vec<u8>| {
            near.len().abs_diff(bytes.len())
                + near.iter().zip(bytes).filter(|(a, b)| a != b).count()
        };
        self.0.iter().map(|each| each.nearest(bytes)).min_by_key(changes).unwrap_or_default()
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = |Byte { value, mask }: &Byte| {
            [4, 0].map(|shift| match mask >> shift & 0xF {
                0 => "?".into(),
                _ => format!("{:X}", value >> shift & 0xF),
            })
        };
        let run = |run: &Vec<Byte>| run.iter().flat_map(digits).collect::<String>();
        let alternative =
            |each: &Alternative| each.runs.iter().map(run).collect::<Vec<_>>().join("*");
        f.write_str(&self.0.iter().map(alternative).collect::<Vec<_>>().join("|"))
    }
}

#[test]
fn wildcards_match_what_they_should_and_no_more() {
    let cases = [
        ("9F ??", "9F17", true),
        ("9F ??", "9F1700", false),
        ("9?00", "9100", true),
        ("9?00", "9101", false),
        ("* 9000", "9000", true),
        ("*9000", "01029000", true),
        ("*9000", "900000", false),
        ("90*9000", "9000", false),
        ("62*8302*8A01*9000", "620183023F008A019000", true),
        ("62*8A01*8302*9000", "620183023F008A019000", false),
        ("**", "", true),
        ("9F?? | 61??", "6117", true),
        ("9F?? | 61??", "6C17", false),
    ];
    for (text, bytes, matches) in cases {
        let pattern = Pattern::parse(Span { offset: 0, text }).unwrap();
        assert_eq!(pattern.matches(&hex::parse(bytes).unwrap()), matches, "{text} on {bytes}");
        assert_eq!(pattern.to_string(), text.replace(' ', ""));
    }
}

#[test]
fn a_kept_value_comes_from_the_alternative_that_matched() {
    let text = "@ID:2 @SW:1 | 62 * 8302 @ID:2 * @SW:1 00";
    let pattern = Pattern::parse(Span { offset: 0, text }).unwrap();
    let response = hex::parse("620183023F008A019000").unwrap();
    let kept: Vec<_> = pattern.kept(&response).collect();
    assert_eq!(kept, [("ID", Some(&[0x3F, 0][..])), ("SW", Some(&[0x90]))]);
    assert!(pattern.kept(&[1]).all(|(_, value)| value.is_none()));
}
