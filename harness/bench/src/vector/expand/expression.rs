//! The whole-number arithmetic inside `${...}`, with C's operators and their precedence.

use crate::vector::span::{Parsed, Span};

/// Brackets and signs within one another.
const MOST_DEPTH: usize = 32;

type Operator = (&'static str, fn(i64, i64) -> Option<i64>);

/// From the loosest to the tightest.
const OPERATORS: [&[Operator]; 6] = [
    &[("|", |a, b| Some(a | b))],
    &[("^", |a, b| Some(a ^ b))],
    &[("&", |a, b| Some(a & b))],
    &[
        ("<<", |a, b| a.checked_mul(2_i64.checked_pow(b.try_into().ok()?)?)),
        (">>", |a, b| a.checked_shr(b.try_into().ok()?)),
    ],
    &[("+", i64::checked_add), ("-", i64::checked_sub)],
    &[("*", i64::checked_mul), ("/", i64::checked_div), ("%", i64::checked_rem)],
];

/// A number in decimal, or in hex after `0x`.
pub fn integer(text: &str) -> Option<i64> {
    let digits = text.replace('_', "");
    match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        Some(hex) => i64::from_str_radix(hex, 16).ok(),
        None => digits.parse().ok(),
    }
}

/// The value of `text`, in which `value_of` gives that of each name.
pub fn evaluate(text: Span<'_>, value_of: &dyn Fn(Span<'_>) -> Parsed<i64>) -> Parsed<i64> {
    let mut reader = Reader { rest: text, value_of };
    let value = reader.operation(0, 0)?;
    if reader.rest.is_empty() { Ok(value) } else { Err(reader.rest.expected("an operator")) }
}

struct Reader<'a> {
    rest: Span<'a>,
    value_of: &'a dyn Fn(Span<'_>) -> Parsed<i64>,
}

impl Reader<'_> {
    fn operation(&mut self, level: usize, depth: usize) -> Parsed<i64> {
        let Some(operators) = OPERATORS.get(level) else { return self.operand(depth) };
        let mut value = self.operation(level + 1, depth)?;
        loop {
            let place = self.rest;
            let Some((sign, apply)) = operators.iter().find(|(sign, _)| self.rest.skip(sign))
            else {
                return Ok(value);
            };
            let right = self.operation(level + 1, depth)?;
            value = apply(value, right).ok_or_else(|| {
                place.error(format_args!("{value} {sign} {right} has no value in 64 bits"))
            })?;
        }
    }

    fn operand(&mut self, depth: usize) -> Parsed<i64> {
        if depth > MOST_DEPTH {
            return Err(self.rest.error(format_args!("expected at most {MOST_DEPTH} brackets")));
        }
        if self.rest.skip("-") {
            return self.operand(depth + 1).map(i64::saturating_neg);
        }
        if self.rest.skip("(") {
            let value = self.operation(0, depth + 1)?;
            return if self.rest.skip(")") { Ok(value) } else { Err(self.rest.expected("`)`")) };
        }
        self.rest.skip("$");
        let place = self.rest;
        match self.rest.identifier() {
            name if name.is_name() => (self.value_of)(name),
            number => integer(number.text).ok_or_else(|| place.expected("a number or a name")),
        }
    }
}

#[test]
fn operators_bind_as_in_c_and_never_overflow() {
    let value = |text| evaluate(Span { offset: 0, text }, &|_| Ok(7)).ok();
    assert_eq!(value("1 + N * 2 % 5"), Some(5));
    assert_eq!(value("0xFF ^ 0x10 ^ (9 << 4 | 6)"), Some(0x79));
    assert_eq!(value("10 - 3 - -N / 2"), Some(10));
    assert_eq!(value("0xF0 >> 4 & N"), Some(7));
    for wrong in ["1 / 0", "1 << 64", "3 << 62", "1 +", "(1", "1 2", "7F"] {
        assert_eq!(value(wrong), None, "{wrong}");
    }
}
