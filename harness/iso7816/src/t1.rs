//! The blocks of protocol T=1 (ISO/IEC 7816-3, clause 11).

use crate::xor;
use std::fmt;

/// The longest information field, either way, until a side says otherwise.
pub const DEFAULT_IFS: u8 = 32;
/// The block guard time: the least delay on a change of direction.
pub const BGT_ETUS: u64 = 22;

/// The error detection code that ends a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Edc {
    #[default]
    Lrc,
    /// As readers deploy it: polynomial 8408 reflected, from FFFF, not inverted, high byte first.
    Crc,
}

impl Edc {
    pub fn size(self) -> usize {
        match self {
            Self::Lrc => 1,
            Self::Crc => 2,
        }
    }

    pub fn of(self, bytes: &[u8]) -> Vec<u8> {
        static CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MCRF4XX);
        match self {
            Self::Lrc => vec![xor(bytes)],
            Self::Crc => CRC.checksum(bytes).to_be_bytes().into(),
        }
    }
}

/// Why an R-block was sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// It acknowledges a block of a chain.
    None = 0,
    /// A wrong EDC or parity.
    Edc = 1,
    Other = 2,
}

/// What an S-block controls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Resynch = 0,
    Ifs = 1,
    Abort = 2,
    Wtx = 3,
}

/// The protocol control byte. Sequence numbers are one bit, `true` for 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pcb {
    I { ns: bool, more: bool },
    R { nr: bool, reason: Reason },
    S { control: Control, response: bool },
}

impl Pcb {
    pub fn parse(byte: u8) -> Option<Self> {
        let bit = |mask| byte & mask != 0;
        let low = usize::from(byte & 3);
        if byte & 0x9F == 0 {
            Some(Self::I { ns: bit(0x40), more: bit(0x20) })
        } else if byte & 0xEC == 0x80 {
            let reason = *[Reason::None, Reason::Edc, Reason::Other].get(low)?;
            Some(Self::R { nr: bit(0x10), reason })
        } else if byte & 0xDC == 0xC0 {
            let control = [Control::Resynch, Control::Ifs, Control::Abort, Control::Wtx][low];
            Some(Self::S { control, response: bit(0x20) })
        } else {
            None
        }
    }

    pub fn byte(self) -> u8 {
        match self {
            Self::I { ns, more } => u8::from(ns) << 6 | u8::from(more) << 5,
            Self::R { nr, reason } => 0x80 | u8::from(nr) << 4 | reason as u8,
            Self::S { control, response } => 0xC0 | u8::from(response) << 5 | control as u8,
        }
    }

    fn takes(self, inf: &[u8]) -> bool {
        match self {
            Self::I { .. } => inf.len() < 255,
            Self::S { control: Control::Ifs, .. } => matches!(inf, [1..=254]),
            Self::S { control: Control::Wtx, .. } => inf.len() == 1,
            Self::R { .. } | Self::S { .. } => inf.is_empty(),
        }
    }
}

impl fmt::Display for Pcb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::I { ns, more } => write!(f, "I({},{})", u8::from(ns), u8::from(more)),
            Self::R { nr, .. } => write!(f, "R({})", u8::from(nr)),
            Self::S { control, response } => {
                let name = ["RESYNCH", "IFS", "ABORT", "WTX"][control as usize];
                write!(f, "S({name} {})", if response { "response" } else { "request" })
            }
        }
    }
}

/// A sound block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub nad: u8,
    pub pcb: Pcb,
    pub inf: Vec<u8>,
}

/// Bytes that are not a sound block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BlockError {
    #[error("is not as long as LEN says")]
    Length,
    #[error("has a wrong error detection code")]
    Edc,
    #[error("has the undefined PCB {0:02X}")]
    Pcb(u8),
    #[error("has an information field that {0} cannot carry")]
    Inf(Pcb),
}

impl Block {
    /// A block with the usual node address, 00.
    pub fn new(pcb: Pcb, inf: impl Into<Vec<u8>>) -> Self {
        Self { nad: 0, pcb, inf: inf.into() }
    }

    /// The fewest bytes that must still follow `prefix`; 0 once the block is whole.
    pub fn due(prefix: &[u8], edc: Edc) -> usize {
        let inf = prefix.get(2).map_or(0, |&len| usize::from(len));
        (3 + inf + edc.size()).saturating_sub(prefix.len())
    }

    pub fn parse(bytes: &[u8], edc: Edc) -> Result<Self, BlockError> {
        let (body, code) = bytes.split_at(bytes.len().saturating_sub(edc.size()));
        let [nad, pcb, len, inf @ ..] = body else { return Err(BlockError::Length) };
        if inf.len() != usize::from(*len) {
            return Err(BlockError::Length);
        }
        if edc.of(body) != code {
            return Err(BlockError::Edc);
        }
        let pcb = Pcb::parse(*pcb).ok_or(BlockError::Pcb(*pcb))?;
        if !pcb.takes(inf) {
            return Err(BlockError::Inf(pcb));
        }
        Ok(Self { nad: *nad, pcb, inf: inf.into() })
    }

    /// The block's bytes. The information field must have at most 255.
    pub fn encode(&self, edc: Edc) -> Vec<u8> {
        let mut bytes = vec![self.nad, self.pcb.byte(), self.inf.len() as u8];
        bytes.extend(&self.inf);
        bytes.extend(edc.of(&bytes));
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_opening_block() {
        let block = Block::new(Pcb::S { control: Control::Ifs, response: false }, [0xFE]);
        assert_eq!(block.encode(Edc::Lrc), [0x00, 0xC1, 0x01, 0xFE, 0x3E]);
        assert_eq!(Block::parse(&block.encode(Edc::Crc), Edc::Crc), Ok(block));
        assert_eq!(Edc::Crc.of(b"123456789"), [0x6F, 0x91]);
    }

    #[test]
    fn eighteen_control_bytes_are_defined() {
        let defined: Vec<u8> = (0..=255).filter_map(Pcb::parse).map(Pcb::byte).collect();
        let listed = ruim_text::hex::parse("00204060 808182909192 C0C1C2C3E0E1E2E3").unwrap();
        assert_eq!(defined, listed);
    }

    #[test]
    fn each_fault_is_named() {
        let fault = |bytes| Block::parse(bytes, Edc::Lrc).unwrap_err();
        assert_eq!(fault(&[0, 0, 1, 1]), BlockError::Length);
        assert_eq!(fault(&[0, 0, 0, 1]), BlockError::Edc);
        assert_eq!(fault(&[0, 0x83, 0, 0x83]), BlockError::Pcb(0x83));
        assert!(matches!(fault(&[0, 0xC1, 1, 0, 0xC0]), BlockError::Inf(_)));
    }
}
