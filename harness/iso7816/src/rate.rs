//! The length of a bit (ISO/IEC 7816-3, 7.1 and 8.3).

use std::fmt;

/// By code: Fi and the highest clock frequency in kHz. Zero is reserved.
#[rustfmt::skip]
const FI: [(u16, u32); 16] = [
    (372, 4000), (372, 5000), (558, 6000), (744, 8000), (1116, 12000), (1488, 16000),
    (1860, 20000), (0, 0), (0, 0), (512, 5000), (768, 7500), (1024, 10000), (1536, 15000),
    (2048, 20000), (0, 0), (0, 0),
];
/// Di by code. Zero is reserved.
const DI: [u8; 16] = [0, 1, 2, 4, 8, 16, 32, 64, 12, 20, 0, 0, 0, 0, 0, 0];

/// One elementary time unit (etu) lasts `f / d` clocks, which need not be a whole number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Rate {
    pub f: u16,
    pub d: u8,
}

impl Rate {
    /// The rate after any reset.
    pub const DEFAULT: Self = Self { f: 372, d: 1 };

    /// The rate, if the standard has codes for both values.
    pub fn new(f: u16, d: u8) -> Option<Self> {
        Self::all().find(|rate| *rate == Self { f, d })
    }

    /// Each of the standard's 99 pairs.
    pub fn all() -> impl Iterator<Item = Self> {
        (0x10..=0xFF).filter_map(Self::from_code)
    }

    /// The rate that TA1 or PPS1 names, unless either half is reserved.
    pub fn from_code(code: u8) -> Option<Self> {
        Some(Self { f: Self::f_of(code)?, d: Self::d_of(code)? })
    }

    /// Fi from the high half of TA1.
    pub fn f_of(code: u8) -> Option<u16> {
        Some(FI[usize::from(code >> 4)].0).filter(|&f| f != 0)
    }

    /// Di from the low half of TA1.
    pub fn d_of(code: u8) -> Option<u8> {
        Some(DI[usize::from(code & 15)]).filter(|&d| d != 0)
    }

    /// The highest clock frequency that the high half of TA1 allows.
    pub fn max_hz_of(code: u8) -> Option<u32> {
        Some(1000 * FI[usize::from(code >> 4)].1).filter(|&hz| hz != 0)
    }

    /// The byte for TA1 or PPS1. F=372 has two codes; this gives the one for 5 MHz.
    pub fn code(self) -> Option<u8> {
        (0x10..=0xFF).find(|&code| Self::from_code(code) == Some(self))
    }

    pub fn clocks_per_etu(self) -> f64 {
        f64::from(self.f) / f64::from(self.d)
    }

    /// The fewest whole clocks that last `etus`.
    pub fn clocks(self, etus: u64) -> u64 {
        self.tenths(10 * etus)
    }

    /// The fewest whole clocks that last so many tenths of an etu.
    pub fn tenths(self, tenths: u64) -> u64 {
        (tenths * u64::from(self.f)).div_ceil(10 * u64::from(self.d))
    }
}

impl Default for Rate {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "F={} D={}", self.f, self.d)
    }
}

#[cfg(test)]
mod tests {
    use super::Rate;

    #[test]
    fn codes_give_the_well_known_rates() {
        let clocks = |code| Rate::from_code(code).map(Rate::clocks_per_etu);
        assert_eq!([0x11, 0x94, 0x97, 0x14].map(clocks), [372.0, 64.0, 8.0, 46.5].map(Some));
        assert_eq!([0x71, 0x10, 0x1A, 0xF1].map(clocks), [None; 4]);
        assert_eq!((Rate::DEFAULT.code(), Rate::new(500, 1)), (Some(0x11), None));
        assert_eq!(Rate::all().count(), 99);
    }

    #[test]
    fn a_fraction_of_a_clock_is_rounded_up() {
        let rate = Rate::new(372, 8).unwrap();
        assert_eq!([rate.clocks(1), rate.clocks(2), rate.tenths(105)], [47, 93, 489]);
    }
}
