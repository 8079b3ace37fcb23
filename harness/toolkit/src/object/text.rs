//! Text and digits in data objects. Each keeps its bytes, and prints as hex if they are no text.

use super::Object;
use crate::EncodeError;
use ruim_codec::{bcd, text};
use ruim_text::hex;
use std::fmt;

/// A label in the GSM default alphabet or in UCS2 (TS 102 221 annex A).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alpha(pub Vec<u8>);

impl Alpha {
    pub fn new(label: &str) -> Self {
        Self(text::alpha_encode(label))
    }

    pub(crate) fn is_ucs2(&self) -> bool {
        matches!(self.0.first(), Some(0x80..=0x82))
    }
}

impl fmt::Display for Alpha {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&text::alpha_decode(&self.0).unwrap_or_else(|| hex::upper(&self.0)))
    }
}

/// A text string (TS 102 223 8.15).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text {
    /// A data coding scheme of TS 23.038: 00 packed 7-bit, 04 a character a byte, 08 UCS2.
    pub coding: u8,
    pub bytes: Vec<u8>,
}

/// What a data coding scheme says of the characters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Alphabet {
    Packed,
    Bytes,
    Ucs2,
}

impl Alphabet {
    pub fn of(coding: u8) -> Self {
        match coding & if coding >= 0xF0 { 0x04 } else { 0x0C } {
            0x04 => Self::Bytes,
            0x08 => Self::Ucs2,
            _ => Self::Packed,
        }
    }
}

impl Text {
    /// In the GSM default alphabet where that serves, otherwise in UCS2.
    pub fn new(content: &str) -> Self {
        match text::gsm_encode(content) {
            Some(bytes) => Self { coding: 0x04, bytes },
            None => Self { coding: 0x08, bytes: text::ucs2_encode(content) },
        }
    }

    pub(crate) fn is_ucs2(&self) -> bool {
        Alphabet::of(self.coding) == Alphabet::Ucs2
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decoded = match Alphabet::of(self.coding) {
            Alphabet::Bytes => text::gsm_decode(&self.bytes),
            Alphabet::Ucs2 => text::ucs2_decode(&self.bytes),
            Alphabet::Packed => {
                // Seven spare bits are filled with a carriage return, or with zeros.
                let mut septets = text::unpack_septets(&self.bytes);
                if septets.len().is_multiple_of(8) {
                    septets.pop_if(|last| matches!(last, 0 | b'\r'));
                }
                text::gsm_decode(&septets)
            }
        };
        f.pad(&decoded.unwrap_or_else(|| hex::upper(&self.bytes)))
    }
}

/// Dialling digits in BCD: `0` to `9`, `*`, `#`, and `p` for a pause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Digits(pub Vec<u8>);

impl Digits {
    pub fn new(digits: &str) -> Result<Self, EncodeError> {
        let bytes = bcd::encode(&digits.to_lowercase()).filter(|bytes| !bytes.is_empty());
        bytes.map(Self).ok_or_else(|| EncodeError(format!("`{digits}` cannot be dialled")))
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&bcd::decode(&self.0))
    }
}

impl Object {
    /// The address of a number to dial; a `+` makes it international.
    pub fn address(number: &str) -> Result<Self, EncodeError> {
        let (numbering, digits) = number.strip_prefix('+').map_or((0x81, number), |n| (0x91, n));
        Ok(Self::Address { numbering, digits: Digits::new(digits)? })
    }
}
