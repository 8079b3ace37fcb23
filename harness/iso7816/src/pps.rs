//! Protocol and parameter selection (ISO/IEC 7816-3, clause 9).

use crate::{Rate, xor};

/// A PPS request or response.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pps {
    pub protocol: u8,
    /// PPS1 (coded like TA1), PPS2 and PPS3.
    pub parameters: [Option<u8>; 3],
}

/// Bytes that are not a PPS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PpsError {
    #[error("starts with {0:02X}, not FF")]
    Start(u8),
    #[error("is not as long as PPS0 says")]
    Length,
    #[error("has the reserved bit 8 of PPS0 set")]
    Reserved,
    #[error("has PCK {sent:02X}, which should be {right:02X}")]
    Check { sent: u8, right: u8 },
}

impl Pps {
    /// The first byte, which is never a valid class.
    pub const START: u8 = 0xFF;

    pub fn new(protocol: u8, pps1: Option<u8>) -> Self {
        Self { protocol, parameters: [pps1, None, None] }
    }

    /// The fewest bytes that must still follow `prefix`; 0 once the PPS is whole.
    pub fn due(prefix: &[u8]) -> usize {
        let optional = prefix.get(1).map_or(0, |pps0| (pps0 & 0x70).count_ones() as usize);
        (3 + optional).saturating_sub(prefix.len())
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, PpsError> {
        let [start, pps0, optional @ .., sent] = bytes else { return Err(PpsError::Length) };
        if *start != Self::START {
            return Err(PpsError::Start(*start));
        }
        if optional.len() != (pps0 & 0x70).count_ones() as usize {
            return Err(PpsError::Length);
        }
        if xor(bytes) != 0 {
            return Err(PpsError::Check { sent: *sent, right: xor(bytes) ^ sent });
        }
        if pps0 & 0x80 != 0 {
            return Err(PpsError::Reserved);
        }
        let mut optional = optional.iter().copied();
        let parameters =
            [0x10, 0x20, 0x40].map(|flag| if pps0 & flag != 0 { optional.next() } else { None });
        Ok(Self { protocol: pps0 & 15, parameters })
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = vec![Self::START, self.protocol & 15];
        for (index, parameter) in self.parameters.iter().enumerate() {
            bytes[1] |= u8::from(parameter.is_some()) << (4 + index);
            bytes.extend(parameter);
        }
        bytes.push(xor(&bytes));
        bytes
    }

    /// The rate named: the default without PPS1, and `None` for a reserved code.
    pub fn rate(&self) -> Option<Rate> {
        self.parameters[0].map_or(Some(Rate::DEFAULT), Rate::from_code)
    }

    /// Whether this response echoes the request's protocol, and echoes or omits each parameter.
    pub fn answers(&self, request: &Self) -> bool {
        let mut pairs = self.parameters.iter().zip(&request.parameters);
        self.protocol == request.protocol
            && pairs.all(|(answer, asked)| answer.is_none() || answer == asked)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_examples_of_gsm_11_11() {
        assert_eq!(Pps::new(0, None).encode(), [0xFF, 0x00, 0xFF]);
        assert_eq!(Pps::parse(&[0xFF, 0x10, 0x94, 0x7B]).unwrap().rate(), Rate::new(512, 8));
        assert_eq!([&[][..], &[0xFF, 0x70], &[0xFF, 0, 0xFF]].map(Pps::due), [3, 4, 0]);
    }

    #[test]
    fn each_fault_is_named() {
        assert_eq!(Pps::parse(&[0xFE, 0x00, 0xFE]), Err(PpsError::Start(0xFE)));
        assert_eq!(Pps::parse(&[0xFF, 0x10, 0xEF]), Err(PpsError::Length));
        assert_eq!(Pps::parse(&[0xFF, 0x80, 0x7F]), Err(PpsError::Reserved));
        assert_eq!(Pps::parse(&[0xFF, 0, 0]), Err(PpsError::Check { sent: 0, right: 0xFF }));
    }

    #[test]
    fn a_response_may_omit_but_not_change() {
        let request = Pps::new(0, Some(0x94));
        let responses = [request, Pps::new(0, None), Pps::new(0, Some(0x11)), Pps::new(1, None)];
        assert_eq!(responses.map(|pps| pps.answers(&request)), [true, true, false, false]);
    }
}
