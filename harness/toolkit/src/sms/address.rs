//! The address parameters (C.S0015 3.4.3.3) and the call-back number (4.5.15).

use super::Entry;
use crate::EncodeError;
use ruim_codec::DecodeError;
use ruim_codec::bits::{BitReader, BitWriter};
use std::fmt;

/// The character of each 4-bit code; `?` is not assigned.
const DTMF: &[u8; 16] = b"?1234567890*#???";
const INTERNATIONAL: u8 = 1;
const TELEPHONY_PLAN: u8 = 1;

/// A telephone number or a data network address.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    /// NUMBER_MODE.
    data_network: bool,
    /// The type and plan of an address in 8-bit characters; `None` for 4-bit digits.
    numbering: Option<(u8, u8)>,
    /// At most 255.
    codes: Vec<u8>,
}

impl Address {
    /// A telephone number in 4-bit digits, or after a `+`, an international one in ASCII.
    pub fn new(number: &str) -> Result<Self, EncodeError> {
        let digits = number.strip_prefix('+').unwrap_or(number);
        let code = |digit| DTMF.iter().position(|&known| known == digit && digit != b'?');
        let codes: Option<Vec<u8>> = digits.bytes().map(|digit| Some(code(digit)? as u8)).collect();
        let codes = (codes.filter(|codes| (1..=255).contains(&codes.len())))
            .ok_or_else(|| EncodeError(format!("`{number}` is not a telephone number")))?;
        Ok(if number.starts_with('+') {
            let numbering = Some((INTERNATIONAL, TELEPHONY_PLAN));
            Self { data_network: false, numbering, codes: digits.into() }
        } else {
            Self { data_network: false, numbering: None, codes }
        })
    }

    pub(super) fn decode(entry: Entry) -> Result<Self, DecodeError> {
        let mut bits = BitReader::new(entry.value).at(entry.offset);
        let (characters, data_network) = (bits.flag()?, bits.flag()?);
        Self::read(&mut bits, characters, data_network)
    }

    /// A call-back number has no NUMBER_MODE.
    pub(super) fn call_back(value: &[u8]) -> Result<Self, DecodeError> {
        let mut bits = BitReader::new(value);
        let characters = bits.flag()?;
        Self::read(&mut bits, characters, false)
    }

    fn read(
        bits: &mut BitReader,
        characters: bool,
        data_network: bool,
    ) -> Result<Self, DecodeError> {
        let mut numbering = None;
        if characters {
            numbering = Some((bits.number(3)? as u8, bits.number(plan_bits(data_network))? as u8));
        }
        let count = bits.number(8)? as usize;
        Ok(Self {
            data_network,
            numbering,
            codes: bits.units(count, if characters { 8 } else { 4 })?,
        })
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut bits = BitWriter::default();
        bits.number(1, self.numbering.is_some().into());
        bits.number(1, self.data_network.into());
        if let Some((kind, plan)) = self.numbering {
            bits.number(3, kind.into());
            bits.number(plan_bits(self.data_network), plan.into());
        }
        bits.number(8, self.codes.len() as u64);
        let width = if self.numbering.is_some() { 8 } else { 4 };
        self.codes.iter().for_each(|&code| bits.number(width, code.into()));
        bits.finish()
    }
}

fn plan_bits(data_network: bool) -> usize {
    if data_network { 0 } else { 4 }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.numbering, self.data_network, &self.codes[..]) {
            (None, _, codes) => {
                codes.iter().try_for_each(|&code| write!(f, "{}", DTMF[usize::from(code)] as char))
            }
            (Some((1, _)), true, [a, b, c, d]) => write!(f, "{a}.{b}.{c}.{d}"),
            (Some((INTERNATIONAL, _)), false, codes) => write!(f, "+{}", codes.escape_ascii()),
            (_, _, codes) => write!(f, "{}", codes.escape_ascii()),
        }
    }
}
