//! A fault's times in whole clocks.

/// An etu such as 372/20 has no exact binary form.
const SLACK: f64 = 1e-6;

/// The whole number of clocks nearest to `wanted` that keeps or breaks each of the standard's limits
/// as `wanted` does. If no number can, the lower limits win.
pub fn nearest(wanted: f64, least: &[f64], most: &[f64]) -> u64 {
    let mut clocks = wanted.round();
    for limit in most {
        let last = (limit + SLACK).floor();
        clocks = if wanted <= limit + SLACK { clocks.min(last) } else { clocks.max(last + 1.0) };
    }
    for limit in least {
        let first = (limit - SLACK).ceil();
        clocks = if wanted >= limit - SLACK { clocks.max(first) } else { clocks.min(first - 1.0) };
    }
    clocks as u64
}

#[test]
fn a_time_stays_on_its_side_of_each_limit() {
    // 10.3 to 10.7 etu of 64 clocks.
    let rounded = [659.1, 659.2, 672.4, 684.8, 684.9].map(|time| nearest(time, &[659.2], &[684.8]));
    assert_eq!(rounded, [659, 660, 672, 684, 685]);
    assert_eq!([nearest(99.8, &[100.0], &[]), nearest(100.2, &[], &[100.0])], [99, 101]);
}
