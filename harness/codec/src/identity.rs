//! The subscriber's and the card's identities.
//!
//! ```
//! use ruim_codec::identity::{Iccid, Imsi};
//!
//! let imsi: Imsi = "310260123456789".parse()?;
//! assert_eq!((imsi.mcc, imsi.s1), (0xD1, 0x3A9AA6));
//! assert_eq!("8901234567890123463".parse::<Iccid>()?.pseudo_uimid(), 0x8075_C0DF);
//! # Ok::<(), ruim_codec::EditError>(())
//! ```

use crate::{DecodeError, EditError, files};
use ruim_cave::digits;
use sha1::{Digest, Sha1};
use std::{fmt, str::FromStr};

/// An IMSI in its coded parts (C.S0023-0 section 3.4.2).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Imsi {
    /// 1 bit: 0 has 15 digits, 1 fewer.
    pub class: u8,
    /// 3 bits: in class 1, the digits after the MCC, less four.
    pub addr_num: u8,
    /// 10 bits.
    pub mcc: u16,
    /// 7 bits.
    pub imsi_11_12: u8,
    /// 10 bits.
    pub s2: u16,
    /// 24 bits.
    pub s1: u32,
    pub programmed: bool,
}

impl Imsi {
    /// From the content of EF_IMSI_M or EF_IMSI_T.
    pub fn from_file(bytes: &[u8]) -> Result<Self, DecodeError> {
        let content = files::IMSI.decode(bytes)?;
        let field = |name| content.number(name).unwrap_or_default();
        Ok(Self {
            class: field("class") as u8,
            addr_num: field("addr_num") as u8,
            mcc: field("mcc") as u16,
            imsi_11_12: field("imsi_11_12") as u8,
            s2: field("s2") as u16,
            s1: field("s1") as u32,
            programmed: field("programmed") == 1,
        })
    }

    /// The content of EF_IMSI_M or EF_IMSI_T. Bits beyond a part's width are dropped.
    pub fn to_file(self) -> Vec<u8> {
        let mut content = files::IMSI.blank(0);
        for (name, bits, value) in [
            ("class", 1, u64::from(self.class)),
            ("addr_num", 3, self.addr_num.into()),
            ("mcc", 10, self.mcc.into()),
            ("imsi_11_12", 7, self.imsi_11_12.into()),
            ("s2", 10, self.s2.into()),
            ("s1", 24, self.s1.into()),
            ("programmed", 1, self.programmed.into()),
        ] {
            content.set_number(name, value & ((1 << bits) - 1)).expect("the value fits its field");
        }
        content.bytes().to_vec()
    }

    /// The digits, unless a part holds a code that no digits give.
    pub fn digits(self) -> Option<String> {
        let national = digits::decode_group(self.imsi_11_12.into(), 2)?
            + &digits::decode_group(self.s2, 3)?
            + &digits::decode_imsi_s1(self.s1)?;
        let count = if self.class == 0 { 12 } else { usize::from(self.addr_num & 7) + 4 };
        Some(digits::decode_group(self.mcc, 3)? + &national[12 - count..])
    }
}

/// 15 digits. Spaces and hyphens are skipped.
impl FromStr for Imsi {
    type Err = EditError;

    fn from_str(text: &str) -> Result<Self, EditError> {
        let typed = typed_digits(text).filter(|digits| digits.len() == 15);
        let coded = typed.and_then(|typed| {
            Some(Self {
                mcc: digits::encode_group(&typed[..3])?,
                imsi_11_12: digits::encode_group(&typed[3..5])? as u8,
                s2: digits::encode_group(&typed[5..8])?,
                s1: digits::encode_imsi_s1(&typed[8..])?,
                programmed: true,
                ..Self::default()
            })
        });
        coded.ok_or_else(|| EditError(format!("an IMSI has 15 digits, not {text:?}")))
    }
}

/// A card's serial number, which is also its long-form EUIMID.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Iccid([u8; 10]);

impl Iccid {
    /// From the content of EF_ICCID.
    pub fn from_file(bytes: &[u8]) -> Result<Self, DecodeError> {
        let short = || DecodeError::new(bytes.len(), "an ICCID has 10 bytes");
        bytes.first_chunk().copied().map(Self).ok_or_else(short)
    }

    /// The content of EF_ICCID.
    pub fn to_file(self) -> Vec<u8> {
        self.0.to_vec()
    }

    /// The pUIMID, for which the digits are hashed in reading order with their padding.
    pub fn pseudo_uimid(self) -> u32 {
        pseudo_id(&self.0.map(|byte| byte.rotate_left(4)))
    }
}

/// 18 to 20 digits. Spaces and hyphens are skipped.
impl FromStr for Iccid {
    type Err = EditError;

    fn from_str(text: &str) -> Result<Self, EditError> {
        let typed = typed_digits(text).filter(|digits| (18..=20).contains(&digits.len()));
        let refusal = || EditError(format!("an ICCID has 18 to 20 digits, not {text:?}"));
        let mut content = files::ICCID.blank(0);
        content.set("iccid", &typed.ok_or_else(refusal)?)?;
        Self::from_file(content.bytes()).map_err(|_| refusal())
    }
}

impl fmt::Display for Iccid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = ruim_text::hex::upper(&self.0.map(|byte| byte.rotate_left(4)));
        f.pad(digits.trim_end_matches('F'))
    }
}

/// The pESN of an MEID or the pUIMID of an EUIMID, given most significant byte first.
pub fn pseudo_id(identity: &[u8]) -> u32 {
    let hash = Sha1::digest(identity);
    u32::from_be_bytes([0x80, hash[17], hash[18], hash[19]])
}

fn typed_digits(text: &str) -> Option<String> {
    let typed = text.chars().filter(|&c| !c.is_whitespace() && c != '-');
    typed.map(|c| c.is_ascii_digit().then_some(c)).collect()
}
