//! Finds a channel's low and high level from all its samples, in constant memory.

/// A bin for each value of a float's top sixteen bits: under 1 % wide, whatever the range.
const BINS: usize = 1 << 16;
/// The shares of the samples that are ignored at each end, in the order tried. A line may be idle
/// nearly all the time, and a spike may be larger than the swing.
const TRIMS: [f64; 4] = [0.02, 1e-3, 1e-5, 0.0];
/// The least swing of a logic signal, in volts and as a share of its high level. A 10:1 probe that
/// the oscilloscope does not know of shows 0.18 V of 1.8 V.
const LEAST_SWING: (f64, f64) = (0.15, 0.4);

pub struct Histogram(Vec<u64>);

/// Where a channel's samples gather.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Levels {
    Two { low: f64, high: f64 },
    One(f64),
}

impl Histogram {
    pub fn new() -> Self {
        Self(vec![0; BINS])
    }

    #[inline]
    pub fn add(&mut self, volts: f32) {
        self.0[(volts.to_bits() >> 16) as usize] += 1;
    }

    /// The levels on either side of `threshold`, or else the two that the samples show by
    /// themselves. `None` without a sample.
    pub fn levels(&self, threshold: Option<f64>) -> Option<Levels> {
        let middle = |bin: usize| f64::from(f32::from_bits((bin as u32) << 16 | 0x8000));
        let filled =
            self.0.iter().enumerate().filter(|&(bin, &count)| count > 0 && middle(bin).is_finite());
        let mut bins: Vec<(f64, u64)> = filled.map(|(bin, &count)| (middle(bin), count)).collect();
        bins.sort_by(|a, b| a.0.total_cmp(&b.0));
        let two = match threshold {
            Some(threshold) => split(&bins, threshold),
            None => TRIMS.into_iter().find_map(|trim| two_levels(&bins, trim)),
        };
        two.map(|(low, high)| Levels::Two { low, high }).or(quantile(&bins, 0.5).map(Levels::One))
    }
}

fn total(bins: &[(f64, u64)]) -> u64 {
    bins.iter().map(|bin| bin.1).sum()
}

fn quantile(bins: &[(f64, u64)], share: f64) -> Option<f64> {
    let (wanted, mut passed) = (share * total(bins) as f64, 0);
    let found = bins.iter().find(|bin| {
        passed += bin.1;
        passed as f64 >= wanted
    });
    found.map(|bin| bin.0)
}

/// The medians of the samples below and above `threshold`.
fn split(bins: &[(f64, u64)], threshold: f64) -> Option<(f64, f64)> {
    let (below, above) = bins.split_at(bins.partition_point(|bin| bin.0 < threshold));
    quantile(below, 0.5).zip(quantile(above, 0.5))
}

fn two_levels(bins: &[(f64, u64)], trim: f64) -> Option<(f64, f64)> {
    let (mut low, mut high) = (quantile(bins, trim)?, quantile(bins, 1.0 - trim)?);
    for _ in 0..8 {
        (low, high) = split(bins, (low + high) / 2.0)?;
    }
    let swing = high - low;
    let below =
        |share: f64| total(&bins[..bins.partition_point(|bin| bin.0 < low + share * swing)]);
    // Noise about one level has as many samples halfway as at either supposed level.
    let (halfway, fewer) = (below(0.6) - below(0.4), below(0.5).min(total(bins) - below(0.5)));
    let is_logic = swing >= LEAST_SWING.0.max(LEAST_SWING.1 * high) && high > 0.0 && low > -high;
    (is_logic && 2 * halfway < fewer).then_some((low, high))
}

#[test]
fn a_line_that_is_nearly_always_idle_has_two_levels_and_noise_has_one() {
    let levels = |samples: &[(f32, usize)]| {
        let mut histogram = Histogram::new();
        for &(volts, count) in samples {
            (0..count).for_each(|index| histogram.add(volts + (index % 21) as f32 / 100.0 - 0.1));
        }
        histogram.levels(None).unwrap()
    };
    let Levels::Two { low, high } = levels(&[(3.0, 1_000_000), (0.2, 63), (9.0, 2)]) else {
        panic!()
    };
    assert!((low - 0.2).abs() < 0.02 && (high - 3.0).abs() < 0.02, "{low} {high}");
    assert!(matches!(
        [levels(&[(3.0, 2100)]), levels(&[(0.0, 2100)])],
        [Levels::One(_), Levels::One(_)]
    ));
}
