//! Expected bytes, in which `?` is any nibble and `*` any number of bytes.

use super::line::{Parsed, Span, Syntax};
use ruim_text::hex;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Byte {
    value: u8,
    mask: u8,
}

/// The runs of bytes between the stars; there is always at least one, perhaps empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern(Vec<Vec<Byte>>);

fn fits(run: &[Byte], bytes: &[u8]) -> bool {
    run.len() == bytes.len()
        && run.iter().zip(bytes).all(|(wanted, byte)| byte & wanted.mask == wanted.value)
}

impl Pattern {
    pub(super) fn parse(span: Span<'_>) -> Parsed<Self> {
        let (mut runs, mut run) = (Vec::new(), Vec::new());
        for (group_offset, group) in hex::groups(span.text) {
            let error = |at: usize, message: String| Syntax {
                offset: span.offset + group_offset + at,
                message,
            };
            let mut high: Option<Byte> = None;
            for (at, c) in group.char_indices() {
                let nibble = match (c, c.to_digit(16)) {
                    ('*', _) if high.is_none() => {
                        runs.push(std::mem::take(&mut run));
                        continue;
                    }
                    ('?', _) => Byte { value: 0, mask: 0 },
                    (_, Some(digit)) => Byte { value: digit as u8, mask: 0xF },
                    _ => {
                        return Err(error(at, format!("expected a hex digit or `?`, found {c:?}")));
                    }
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
        if runs.is_empty() && run.is_empty() {
            return Err(span.expected("bytes in hex after `=>`"));
        }
        runs.push(run);
        Ok(Self(runs))
    }

    /// How many bytes it matches, unless it has a star.
    pub(super) fn length(&self) -> Option<usize> {
        (self.0.len() == 1).then(|| self.0[0].len())
    }

    /// The same number, with zeros before it up to `length` bytes.
    pub(super) fn widened(mut self, length: usize) -> Self {
        let missing = length.saturating_sub(self.0[0].len());
        self.0[0].splice(..0, vec![Byte { value: 0, mask: 0xFF }; missing]);
        self
    }

    pub fn matches(&self, bytes: &[u8]) -> bool {
        let [first, middle @ .., last] = self.0.as_slice() else {
            return fits(&self.0[0], bytes);
        };
        let Some(spare) = bytes.len().checked_sub(first.len() + last.len()) else {
            return false;
        };
        let (head, rest) = bytes.split_at(first.len());
        let (between, tail) = rest.split_at(spare);
        let after = |rest: &'_ [u8], run: &[Byte]| {
            (run.len()..=rest.len()).find(|&end| fits(run, &rest[end - run.len()..end]))
        };
        let placed = middle.iter().try_fold(between, |rest, run| Some(&rest[after(rest, run)?..]));
        fits(first, head) && fits(last, tail) && placed.is_some()
    }

    /// `bytes`, changed as little as makes its two ends match, to name the fields that differ.
    pub(crate) fn nearest(&self, bytes: &[u8]) -> Vec<u8> {
        let (first, last) = (&self.0[0], &self.0[self.0.len() - 1]);
        let mut nearest = bytes.to_vec();
        nearest.resize(self.length().unwrap_or(bytes.len().max(first.len() + last.len())), 0);
        let tail = nearest.len() - last.len();
        for (index, wanted) in first.iter().enumerate().chain((tail..).zip(last)) {
            nearest[index] = nearest[index] & !wanted.mask | wanted.value;
        }
        nearest
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, run) in self.0.iter().enumerate() {
            if index > 0 {
                f.write_str("*")?;
            }
            for (Byte { value, mask }, shift) in run.iter().flat_map(|byte| [(byte, 4), (byte, 0)])
            {
                match mask >> shift & 0xF {
                    0 => f.write_str("?")?,
                    _ => write!(f, "{:X}", value >> shift & 0xF)?,
                }
            }
        }
        Ok(())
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
    ];
    for (text, bytes, matches) in cases {
        let pattern = Pattern::parse(Span { offset: 0, text }).unwrap();
        assert_eq!(pattern.matches(&hex::parse(bytes).unwrap()), matches, "{text} on {bytes}");
        assert_eq!(pattern.to_string(), text.replace(' ', ""));
    }
}
