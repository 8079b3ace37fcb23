//! The cells of a table: levels, numbers, quantities and dates.

use crate::quantity::{Unit, leading_number, scale_of};

/// In the order in which they are tried, since a comma may be a decimal mark.
pub const DELIMITERS: [u8; 5] = *b";\t|, ";

/// The cells of a line, without their quotes and spaces.
#[inline]
pub fn split(line: &[u8], delimiter: u8) -> Cells<'_> {
    Cells { rest: Some(line), delimiter }
}

pub struct Cells<'a> {
    rest: Option<&'a [u8]>,
    delimiter: u8,
}

impl<'a> Iterator for Cells<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let mut rest = self.rest?;
        while let [b' ', after @ ..] = rest {
            rest = after;
        }
        let closing = match rest {
            [b'"', after @ ..] => memchr::memchr(b'"', after).map_or(0, |at| at + 1),
            _ => 0,
        };
        let end =
            rest[closing..].iter().position(|&byte| byte == self.delimiter).map(|at| closing + at);
        self.rest = end.map(|end| &rest[end + 1..]);
        Some(match rest[..end.unwrap_or(rest.len())].trim_ascii() {
            [b'"', inner @ .., b'"'] => inner.trim_ascii(),
            cell => cell,
        })
    }
}

/// The cells of a line, without the empty ones at its end.
pub fn row(line: &[u8], delimiter: u8) -> Vec<&[u8]> {
    let mut cells: Vec<_> = split(line, delimiter).collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

#[inline]
pub fn number(cell: &[u8]) -> Option<f64> {
    leading_number(cell).filter(|(_, rest)| rest.is_empty()).map(|(number, _)| number)
}

/// A number in a column whose unit is `scale` of `unit`. The cell may name a unit of its own.
#[inline]
pub fn measure(cell: &[u8], unit: Unit, scale: f64) -> Option<f64> {
    match leading_number(cell)? {
        (number, []) => Some(number),
        (number, suffix) => Some(number * scale_of(&ruim_text::decode(suffix), unit)? / scale),
    }
}

#[inline]
pub fn level(cell: &[u8]) -> Option<bool> {
    let is = |words: [&str; 3]| words.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()));
    match cell {
        [digit @ (b'0' | b'1')] => Some(*digit == b'1'),
        _ if is(["l", "low", "false"]) => Some(false),
        _ if is(["h", "high", "true"]) => Some(true),
        _ => number(cell).filter(|&value| value == 0.0 || value == 1.0).map(|value| value == 1.0),
    }
}

/// Saleae's mark for a channel that has no data.
pub fn is_unknown(cell: &[u8]) -> bool {
    matches!(cell, b"X" | b"x")
}

/// A sample that an oscilloscope could not take, as when it is off the screen.
pub fn is_off_scale(cell: &[u8]) -> bool {
    let text = ruim_text::decode(cell).to_lowercase();
    matches!(text.trim_start_matches(['+', '-']), "∞" | "inf" | "infinity" | "nan")
}

/// The nanoseconds since year 0 of a time such as `2024-03-01T10:00:05.000250000+00:00`.
pub fn date(cell: &[u8]) -> Option<i128> {
    let (head, rest) = cell.split_first_chunk::<19>()?;
    let [_, _, _, _, b'-', _, _, b'-', _, _, b'T' | b't' | b' ', _, _, b':', _, _, b':', _, _] =
        head
    else {
        return None;
    };
    let digits = |digits: &[u8]| {
        digits.iter().try_fold(0_i128, |sum, &digit| {
            Some(sum * 10 + i128::from(char::from(digit).to_digit(10)?))
        })
    };
    let field = |at: usize| digits(&head[at..at + 2]);
    // With the year starting in March, the leap day is its last.
    let months = digits(&head[..4])? * 12 + field(5)? - 3;
    let (year, month) = (months.div_euclid(12), months.rem_euclid(12));
    let days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + field(8)?;

    let rest = if let [b'.' | b',', rest @ ..] = rest { rest } else { rest };
    let (fraction, zone) =
        rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let fraction = &fraction[..fraction.len().min(9)];
    let zone_minutes = match *zone {
        [] | [b'Z' | b'z'] => 0,
        [sign @ (b'+' | b'-'), a, b, b':', c, d] | [sign @ (b'+' | b'-'), a, b, c, d] => {
            (digits(&[a, b])? * 60 + digits(&[c, d])?) * if sign == b'-' { -1 } else { 1 }
        }
        _ => return None,
    };
    let seconds = ((days * 24 + field(11)?) * 60 + field(14)? - zone_minutes) * 60 + field(17)?;
    Some(seconds * 1_000_000_000 + digits(fraction)? * 10_i128.pow(9 - fraction.len() as u32))
}

#[test]
fn dates_count_across_a_leap_day_a_new_year_and_zones() {
    let between = |a: &str, b: &str| date(b.as_bytes()).unwrap() - date(a.as_bytes()).unwrap();
    assert_eq!(between("2024-02-28T23:59:59.9Z", "2024-03-01T00:00:00Z"), 86_400_100_000_000);
    assert_eq!(between("2023-12-31 23:59:59.999999999", "2024-01-01T01:00:00.000000001+01:00"), 2);
}
