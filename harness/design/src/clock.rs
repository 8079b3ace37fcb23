//! The speed of a clock, as people write it.

/// Each unit, and its size in hertz.
const FREQUENCIES: [(&str, f64); 8] = [
    ("", 1.0),
    ("hz", 1.0),
    ("k", 1e3),
    ("khz", 1e3),
    ("m", 1e6),
    ("mhz", 1e6),
    ("g", 1e9),
    ("ghz", 1e9),
];
/// Each unit, and its size in seconds.
const PERIODS: [(&str, f64); 5] =
    [("ps", 1e-12), ("ns", 1e-9), ("us", 1e-6), ("µs", 1e-6), ("ms", 1e-3)];

/// Half the period in picoseconds, of a frequency such as `3.25 MHz` or a period such as `10ns`.
/// The lower limit keeps a number that lacks its `MHz` from passing for hertz.
pub(crate) fn half_period_ps(text: &str) -> Option<u64> {
    let text = text.to_lowercase().replace(['_', ' '], "");
    let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let number: f64 = number.parse().ok()?;
    let size =
        |units: &[(&str, f64)]| units.iter().find(|(of, _)| *of == unit).map(|(_, size)| *size);
    let hertz = (size(&FREQUENCIES).map(|size| number * size))
        .or_else(|| size(&PERIODS).map(|size| 1.0 / (number * size)))?;
    (999.5..=2e9).contains(&hertz).then(|| (0.5e12 / hertz).round() as u64)
}

#[test]
fn a_speed_is_a_frequency_or_a_period() {
    for text in ["16MHz", "16 mhz", "16_000_000", "16e6", "16000 kHz", "0.016GHz", "62.5ns", "16M"]
    {
        assert_eq!(half_period_ps(text), Some(31_250), "{text}");
    }
    for text in ["", "16", "0MHz", "-1MHz", "0ns", "16,5MHz", "MHz", "nan", "1THz", "3GHz"] {
        assert_eq!(half_period_ps(text), None, "{text}");
    }
}
