//! Numbers and units as instruments write them.

const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Second,
    Hertz,
    Volt,
}

/// The number with which `text` starts, and the rest. The decimal mark is a point or a comma.
///
/// A table has one of these in every row, and the standard library's parser takes neither a comma
/// nor a number with something after it.
#[inline]
pub fn leading_number(text: &[u8]) -> Option<(f64, &[u8])> {
    let (sign, text) = signed(text);
    let (mut digits, mut exponent, mut used, mut point) = (0_u64, 0_i32, 0, None);
    while let Some(&byte) = text.get(used) {
        match byte {
            b'0'..=b'9' if digits < u64::MAX / 20 => {
                digits = digits * 10 + u64::from(byte - b'0');
                exponent -= i32::from(point.is_some());
            }
            b'0'..=b'9' => exponent += i32::from(point.is_none()),
            b'.' | b',' if point.is_none() => point = Some(used),
            _ => break,
        }
        used += 1;
    }
    if used == usize::from(point.is_some()) {
        return None;
    }
    let mut rest = &text[used..];
    if let [b'e' | b'E', after @ ..] = rest {
        let (sign, after) = signed(after);
        let length = after.iter().take(4).take_while(|byte| byte.is_ascii_digit()).count();
        if length > 0 {
            let power =
                after[..length].iter().fold(0, |sum, byte| sum * 10 + i32::from(byte - b'0'));
            (exponent, rest) = (exponent + sign as i32 * power, &after[length..]);
        }
    }
    let scale = POWERS_OF_TEN.get(exponent.unsigned_abs() as usize).copied();
    let scale = scale.unwrap_or_else(|| 10f64.powi(exponent.abs()));
    let value = if exponent < 0 { digits as f64 / scale } else { digits as f64 * scale };
    value.is_finite().then_some((sign * value, rest))
}

#[inline]
fn signed(text: &[u8]) -> (f64, &[u8]) {
    match text {
        // The second is Unicode's minus sign.
        [b'-', rest @ ..] | [0xE2, 0x88, 0x92, rest @ ..] => (-1.0, rest),
        [b'+', rest @ ..] => (1.0, rest),
        _ => (1.0, text),
    }
}

/// How many of `unit` a word such as `ms`, `MHz` or `millivolts` stands for, in any letter case.
pub fn scale_of(word: &str, unit: Unit) -> Option<f64> {
    let names: &[&str] = match unit {
        Unit::Second => &["seconds", "second", "secs", "sec", "s"],
        Unit::Hertz => &["hz", "sa/s", "s/s", "sps"],
        Unit::Volt => &["volts", "volt", "v"],
    };
    let word = word.trim().to_lowercase();
    let prefix = names.iter().find_map(|name| word.strip_suffix(name))?;
    Some(match (prefix, unit) {
        ("", _) => 1.0,
        ("k", Unit::Hertz) => 1e3,
        ("m", Unit::Hertz) => 1e6,
        ("g", Unit::Hertz) => 1e9,
        (_, Unit::Hertz) => return None,
        ("m" | "milli", _) => 1e-3,
        ("u" | "µ" | "μ" | "micro", _) => 1e-6,
        ("n" | "nano", _) => 1e-9,
        ("p" | "pico", _) => 1e-12,
        ("f" | "femto", Unit::Second) => 1e-15,
        _ => return None,
    })
}

/// A number such as `-12.5`, with `unit` or a multiple of it after it or with nothing.
pub fn signed_quantity(text: &str, unit: Unit) -> Option<f64> {
    let (number, suffix) = leading_number(text.trim().as_bytes())?;
    let suffix = str::from_utf8(suffix).ok()?.trim();
    let scale = match (suffix, unit) {
        ("", _) => 1.0,
        ("k" | "K" | "m" | "M" | "g" | "G", Unit::Hertz) => scale_of(&format!("{suffix}hz"), unit)?,
        _ => scale_of(suffix, unit)?,
    };
    Some(number * scale)
}

/// A positive quantity such as `12.5 MHz` or `10ns`, in its base `unit`.
pub fn quantity(text: &str, unit: Unit) -> Option<f64> {
    signed_quantity(text, unit).filter(|value| value.is_normal() && *value > 0.0)
}

/// A duration for a message, such as `62.5 ns`.
pub fn duration_text(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (scale, name) = units.into_iter().find(|unit| seconds >= unit.0).unwrap_or((1e-9, "ns"));
    format!("{} {name}", (seconds / scale * 10.0).round() / 10.0)
}

#[test]
fn quantities_as_tools_write_them() {
    let rates = ["12.5 MHz", "500kHz", "8000000", "2,5e+07", "1 GSa/s", "0 Hz", "fast"];
    let expected = [Some(12.5e6), Some(500e3), Some(8e6), Some(25e6), Some(1e9), None, None];
    assert_eq!(rates.map(|text| quantity(text, Unit::Hertz)), expected);
    let times = ["10 ns", "1s", "3 volts"].map(|text| quantity(text, Unit::Second));
    assert_eq!(times, [Some(10.0 * 1e-9), Some(1.0), None]);
}

#[test]
fn numbers_agree_with_the_standard_library() {
    for text in ["0", "-1.00000e-03", "+.5", "17.", "0.000400040", "3.04E+00", "123456789012345"] {
        assert_eq!(
            leading_number(text.as_bytes()),
            Some((text.parse().unwrap(), &[][..])),
            "{text}"
        );
    }
    assert_eq!([&b"."[..], b"-", b"e5", b"1e999"].map(leading_number), [None; 4]);
}
