//! How a byte becomes levels on the line (ISO/IEC 7816-3, 7.2 and 8.1).

/// The coding of bytes, which the first character of the ATR announces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Convention {
    /// High is 1, and the least significant bit goes first.
    #[default]
    Direct,
    /// Low is 1, and the most significant bit goes first.
    Inverse,
}

impl Convention {
    pub fn from_ts(ts: u8) -> Option<Self> {
        [Self::Direct, Self::Inverse].into_iter().find(|convention| convention.ts() == ts)
    }

    pub fn ts(self) -> u8 {
        match self {
            Self::Direct => 0x3B,
            Self::Inverse => 0x3F,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Direct => "direct",
            Self::Inverse => "inverse",
        }
    }

    /// The ten levels of a character. Bit n is 1 if the line is high in etu n: bit 0 is the
    /// start bit and bit 9 the parity.
    pub fn levels(self, byte: u8) -> u16 {
        let parity = byte.count_ones() as u16 & 1;
        match self {
            Self::Direct => u16::from(byte) << 1 | parity << 9,
            Self::Inverse => u16::from(!byte.reverse_bits()) << 1 | (parity ^ 1) << 9,
        }
    }

    /// The byte that ten [`levels`](Self::levels) carry, and whether its parity is right.
    pub fn decode(self, levels: u16) -> (u8, bool) {
        let data = (levels >> 1) as u8;
        let byte = match self {
            Self::Direct => data,
            Self::Inverse => !data.reverse_bits(),
        };
        (byte, (self.levels(byte) ^ levels) & 1 << 9 == 0)
    }
}

#[cfg(test)]
mod tests {
    use super::Convention::{Direct, Inverse};

    fn drawn(levels: u16) -> String {
        (0..10).map(|bit| if levels >> bit & 1 == 1 { 'H' } else { 'L' }).collect()
    }

    #[test]
    fn ts_has_the_standards_levels() {
        assert_eq!(drawn(Direct.levels(0x3B)), "LHHLHHHLLH");
        assert_eq!(drawn(Inverse.levels(0x3F)), "LHHLLLLLLH");
        assert_eq!(Direct.decode(Inverse.levels(0x3F)), (0x03, false));
    }

    #[test]
    fn every_byte_comes_back_and_any_flipped_bit_shows() {
        for (convention, byte) in (0..=255).flat_map(|byte| [(Direct, byte), (Inverse, byte)]) {
            let levels = convention.levels(byte);
            assert_eq!(convention.decode(levels), (byte, true));
            assert!((1..10).all(|bit| !convention.decode(levels ^ 1 << bit).1));
        }
    }
}
