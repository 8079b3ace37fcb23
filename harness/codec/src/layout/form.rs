//! Values as people read and type them.

use crate::text;
use ruim_cave::digits;
use ruim_text::hex;
use std::net::Ipv4Addr;

/// Values and their names.
pub type Names = &'static [(u64, &'static str)];

/// Any field takes its raw value after this prefix, and is shown so when its form does not fit.
const RAW: &str = "hex:";

/// How a number is written.
#[derive(Clone, Copy)]
pub enum NumberForm {
    Decimal,
    Hex,
    /// In decimal, with its name.
    Named(Names),
    /// In hex, with its name.
    Coded(Names),
    /// In hex, with the names of the bits that are set.
    Mask(&'static [&'static str]),
    /// Two's complement.
    Signed,
    Ipv4,
    /// So many digits of an IMSI, coded as a group.
    DigitGroup(usize),
    /// The last seven digits of an IMSI.
    ImsiS1,
}

impl NumberForm {
    pub(super) fn show(self, number: u64, bits: usize) -> String {
        let hex = format!("{number:00$X}", bits.div_ceil(4));
        let with_name = |shown: String, names: Names| match names.iter().find(|n| n.0 == number) {
            Some((_, name)) => format!("{shown} ({name})"),
            None => shown,
        };
        let or_raw = |digits: Option<String>| digits.unwrap_or_else(|| format!("{RAW}{hex}"));
        match self {
            Self::Decimal => number.to_string(),
            Self::Hex => format!("0x{hex}"),
            Self::Named(names) => with_name(number.to_string(), names),
            Self::Coded(names) => with_name(format!("0x{hex}"), names),
            Self::Mask(names) => {
                let set = names.iter().enumerate().filter(|(bit, _)| number >> bit & 1 == 1);
                let set: Vec<_> = set.map(|(_, name)| *name).filter(|n| !n.is_empty()).collect();
                let names =
                    if set.is_empty() { "".into() } else { format!(" ({})", set.join(", ")) };
                format!("0x{hex}{names}")
            }
            Self::Signed => ((number << (64 - bits)) as i64 >> (64 - bits)).to_string(),
            Self::Ipv4 => Ipv4Addr::from(number as u32).to_string(),
            Self::DigitGroup(count) => or_raw(digits::decode_group(number as u16, count)),
            Self::ImsiS1 => or_raw(digits::decode_imsi_s1(number as u32)),
        }
    }

    /// Takes what [`Self::show`] gives, a plain number or a name. An error says what is expected.
    pub(super) fn parse(self, text: &str, bits: usize) -> Result<u64, String> {
        let text = text.trim();
        let hex = |digits| u64::from_str_radix(digits, 16).ok();
        if let Some(raw) = text.strip_prefix(RAW) {
            return hex(raw).ok_or("hex digits".into());
        }
        let bare = text.split_once(" (").map_or(text, |(number, _name)| number);
        let plain = match bare.split_at_checked(2) {
            Some(("0x" | "0X", digits)) => hex(digits),
            _ => bare.parse().ok(),
        };
        let one_of = |names: Vec<&str>| format!("a number or one of: {}", names.join(", "));
        match self {
            Self::Decimal | Self::Hex => plain.ok_or("a decimal number, or hex after 0x".into()),
            Self::Named(names) | Self::Coded(names) => {
                let by_name = names.iter().find(|entry| entry.1.eq_ignore_ascii_case(text));
                let number = plain.or(by_name.map(|entry| entry.0));
                number.ok_or_else(|| one_of(names.iter().map(|entry| entry.1).collect()))
            }
            Self::Mask(names) => {
                let known = || names.iter().enumerate().filter(|(_, name)| !name.is_empty());
                let bit = |word: &str| known().find(|bit| bit.1.eq_ignore_ascii_case(word.trim()));
                let by_names =
                    text.split(',').try_fold(0, |mask, word| Some(mask | 1 << bit(word)?.0));
                plain.or(by_names).ok_or_else(|| one_of(known().map(|bit| *bit.1).collect()))
            }
            Self::Signed => {
                let half = 1 << (bits - 1);
                let number = text.parse::<i64>().ok().filter(|n| (-half..half).contains(n));
                let number = number.map(|number| (number & (2 * half - 1)) as u64);
                number.ok_or_else(|| format!("a number from {} to {}", -half, half - 1))
            }
            Self::Ipv4 => match text.parse::<Ipv4Addr>() {
                Ok(address) => Ok(address.to_bits().into()),
                Err(_) => Err("an IPv4 address".into()),
            },
            Self::DigitGroup(count) => {
                let code = digits::encode_group(text).filter(|_| text.len() == count);
                code.map(u64::from).ok_or_else(|| format!("{count} digits"))
            }
            Self::ImsiS1 => digits::encode_imsi_s1(text).map(u64::from).ok_or("7 digits".into()),
        }
    }
}

/// How a run of bytes, digits or bits is written.
#[derive(Clone, Copy)]
pub enum UnitsForm {
    Hex,
    /// In hex, the last byte first: an identity stored lowest byte first.
    Reversed,
    /// A number of as many bytes as there are, high byte first.
    Integer,
    /// Nibbles as these characters, where a space marks a code with none. F pads the end.
    Digits(&'static str),
    /// Up to four decimal digits, which F pads at the start.
    FeatureCode,
    Utf8,
    /// An alpha identifier.
    Alpha,
    /// Text in the encoding that the group's field `encoding` names.
    Encoded,
    /// Bits as hex and their count: `20010DB8/32`.
    Prefix,
    /// Bits as the numbers, from 1, of those that are set.
    SetBits,
}

impl UnitsForm {
    pub(super) fn show(self, units: &[u8], bits: usize, encoding: u64) -> String {
        let is_plain = |text: &String| !text.starts_with(RAW) && !text.contains(char::is_control);
        self.text(units, bits, encoding)
            .filter(is_plain)
            .unwrap_or_else(|| format!("{RAW}{}", raw(units, bits)))
    }

    /// `None` for units that the form does not allow.
    pub(super) fn text(self, units: &[u8], bits: usize, encoding: u64) -> Option<String> {
        let digits = |alphabet: &str, nibbles: &[u8]| -> Option<String> {
            let digit = |&nibble: &u8| alphabet.chars().nth(nibble.into()).filter(|&c| c != ' ');
            nibbles.iter().map(digit).collect()
        };
        let padding = |nibble: &&u8| **nibble == 0xF;
        match self {
            Self::Hex => Some(raw(units, bits)),
            Self::Reversed => Some(hex::upper(&units.iter().rev().copied().collect::<Vec<_>>())),
            Self::Integer => (1..=8).contains(&units.len()).then(|| {
                units.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)).to_string()
            }),
            Self::Digits(alphabet) => {
                let used = units.len() - units.iter().rev().take_while(padding).count();
                digits(alphabet, &units[..used])
            }
            Self::FeatureCode => {
                digits(DECIMAL, &units[units.iter().take_while(padding).count()..])
            }
            Self::Utf8 => str::from_utf8(text::unpadded(units)).ok().map(str::to_owned),
            Self::Alpha => text::alpha_decode(units),
            Self::Encoded => text::cdma_decode(encoding, units),
            Self::Prefix => Some(format!("{}/{}", raw(units, 1), units.len())),
            Self::SetBits => {
                let set = (1..).zip(units).filter(|(_, bit)| **bit == 1);
                Some(set.map(|(n, _): (u32, _)| n.to_string()).collect::<Vec<_>>().join(", "))
            }
        }
    }

    /// Takes what [`Self::show`] gives. An error says what is expected.
    pub(super) fn parse(self, text: &str, bits: usize, encoding: u64) -> Result<Vec<u8>, String> {
        if let Some(raw) = text.strip_prefix(RAW) {
            return from_raw(raw, bits);
        }
        match self {
            Self::Hex => from_raw(text, bits),
            Self::Reversed => Ok(from_raw(text, bits)?.into_iter().rev().collect()),
            Self::Integer => {
                let number = NumberForm::Decimal.parse(text, 64)?;
                Ok(number.to_be_bytes()[(number.leading_zeros() as usize / 8).min(6)..].to_vec())
            }
            Self::Digits(alphabet) => nibbles(alphabet, text),
            Self::FeatureCode => {
                let digits = nibbles(DECIMAL, text.trim().trim_start_matches('*'))?;
                Ok([vec![0xF; 4_usize.saturating_sub(digits.len())], digits].concat())
            }
            Self::Utf8 => Ok(text.into()),
            Self::Alpha => Ok(text::alpha_encode(text)),
            Self::Encoded => text::cdma_encode(encoding, text)
                .ok_or_else(|| format!("characters that encoding {encoding} has")),
            Self::Prefix => {
                let (digits, count) = text.split_once('/').unwrap_or((text, ""));
                let bits = from_raw(digits, 1)?;
                let prefix = count.trim().parse().ok().and_then(|count| bits.get(..count));
                Ok(prefix.ok_or("hex and a count of its bits, such as 20010DB8/32")?.to_vec())
            }
            Self::SetBits => {
                let mut bits = Vec::new();
                for word in text.split([',', ' ']).filter(|word| !word.is_empty()) {
                    let number = word.parse::<u8>().ok().filter(|&number| number > 0);
                    let number = usize::from(number.ok_or("numbers from 1 to 255")?);
                    bits.resize(bits.len().max(number.next_multiple_of(8)), 0);
                    bits[number - 1] = 1;
                }
                Ok(bits)
            }
        }
    }
}

const DECIMAL: &str = "0123456789";

fn nibbles(alphabet: &str, text: &str) -> Result<Vec<u8>, String> {
    let typed = text.chars().filter(|&c| !c.is_whitespace() && c != '-');
    let nibbles: Option<_> = typed.map(|c| Some(alphabet.find(c)? as u8)).collect();
    nibbles.ok_or_else(|| format!("digits from {}", alphabet.trim()))
}

/// Units in hex, in the order read. Single bits fill bytes from the top.
fn raw(units: &[u8], bits: usize) -> String {
    let byte = |bits: &[u8]| bits.iter().zip((0..8).rev()).map(|(bit, at)| bit << at).sum();
    match bits {
        8 => hex::upper(units),
        4 => units.iter().map(|nibble| format!("{nibble:X}")).collect(),
        _ => hex::upper(&units.chunks(8).map(byte).collect::<Vec<u8>>()),
    }
}

fn from_raw(text: &str, bits: usize) -> Result<Vec<u8>, String> {
    if bits == 4 {
        return nibbles("0123456789ABCDEF", &text.to_uppercase());
    }
    let bytes = hex::parse(text).map_err(|_| "hex, two digits a byte")?;
    let split = |byte: u8| (0..8).rev().map(move |at| byte >> at & 1);
    Ok(if bits == 8 { bytes } else { bytes.into_iter().flat_map(split).collect() })
}
