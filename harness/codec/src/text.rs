//! The character sets of cards and short messages.
//!
//! ```
//! use ruim_codec::text;
//!
//! assert_eq!(text::alpha_encode("a@b"), [0x61, 0x00, 0x62]);
//! assert_eq!(text::alpha_encode("中"), [0x80, 0x4E, 0x2D]);
//! assert_eq!(text::alpha_decode(&[0x80, 0x4E, 0x2D, 0xFF]).as_deref(), Some("中"));
//! ```

use crate::bits::{BitReader, BitWriter, Order};

/// The default alphabet of 3GPP TS 23.038 section 6.2.1, in the order of its codes.
const GSM: &str = "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1BÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?\
                   ¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà";
const ESCAPE: u8 = 0x1B;
#[rustfmt::skip]
const ESCAPED: [(u8, char); 10] = [
    (0x0A, '\x0C'), (0x14, '^'), (0x28, '{'), (0x29, '}'), (0x2F, '\\'),
    (0x3C, '['), (0x3D, '~'), (0x3E, ']'), (0x40, '|'), (0x65, '€'),
];

/// Text from the GSM default alphabet, a code a byte.
pub fn gsm_decode(septets: &[u8]) -> Option<String> {
    let mut codes = septets.iter().copied();
    let mut text = String::new();
    while let Some(code) = codes.next() {
        text.push(if code == ESCAPE {
            let code = codes.next()?;
            // An unknown escape stands for the plain character.
            let escaped = ESCAPED.iter().find(|entry| entry.0 == code);
            escaped.map(|entry| entry.1).or_else(|| GSM.chars().nth(code.into()))?
        } else {
            GSM.chars().nth(code.into())?
        });
    }
    Some(text)
}

/// Text in the GSM default alphabet, a code a byte, if that has all its characters.
pub fn gsm_encode(text: &str) -> Option<Vec<u8>> {
    let mut septets = Vec::with_capacity(text.len());
    for c in text.chars() {
        match GSM.chars().position(|known| known == c && c != char::from(ESCAPE)) {
            Some(code) => septets.push(code as u8),
            None => septets.extend([ESCAPE, ESCAPED.iter().find(|entry| entry.1 == c)?.0]),
        }
    }
    Some(septets)
}

/// Packs 7-bit codes from the lowest bit up, as GSM does. Spare bits are zero.
pub fn pack_septets(septets: &[u8]) -> Vec<u8> {
    pack(septets, Order::LowFirst)
}

/// Every whole 7-bit code in bytes packed by [`pack_septets`].
pub fn unpack_septets(bytes: &[u8]) -> Vec<u8> {
    unpack(bytes, Order::LowFirst)
}

fn pack(septets: &[u8], order: Order) -> Vec<u8> {
    let mut writer = BitWriter::default();
    writer.order = order;
    septets.iter().for_each(|&septet| writer.number(7, septet.into()));
    writer.finish()
}

fn unpack(bytes: &[u8], order: Order) -> Vec<u8> {
    let mut reader = BitReader::new(bytes);
    reader.order = order;
    std::iter::from_fn(|| Some(reader.number(7).ok()? as u8)).collect()
}

/// Text from 16-bit codes, high byte first.
pub fn ucs2_decode(bytes: &[u8]) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(pairs.iter().map(|&pair| u16::from_be_bytes(pair))).map(Result::ok).collect()
}

/// Text as 16-bit codes, high byte first.
pub fn ucs2_encode(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_be_bytes).collect()
}

/// An alpha identifier in any of the four codings of ETSI TS 102 221 annex A, padded or not.
pub fn alpha_decode(bytes: &[u8]) -> Option<String> {
    let (count, base, codes) = match *bytes {
        [0x80, ref codes @ ..] => return ucs2_decode(unpadded_ucs2(codes)),
        [0x81, count, page, ref codes @ ..] => (count, u32::from(page) << 7, codes),
        [0x82, count, high, low, ref codes @ ..] => {
            (count, u16::from_be_bytes([high, low]).into(), codes)
        }
        _ => return gsm_decode(unpadded(bytes)),
    };
    let in_page = |&code: &u8| char::from_u32(base + u32::from(code & 0x7F));
    let runs = codes.get(..count.into())?.chunk_by(|a, b| a >> 7 == b >> 7);
    runs.map(|run| if run[0] < 0x80 { gsm_decode(run) } else { run.iter().map(in_page).collect() })
        .collect()
}

/// An alpha identifier: the GSM default alphabet where it serves, otherwise UCS2.
pub fn alpha_encode(text: &str) -> Vec<u8> {
    gsm_encode(text).unwrap_or_else(|| [vec![0x80], ucs2_encode(text)].concat())
}

/// The character encodings of 3GPP2 C.R1001 that cards use.
pub(crate) const CDMA_ENCODINGS: &[(u64, &str)] =
    &[(0, "octet"), (2, "7-bit ASCII"), (3, "IA5"), (4, "UCS-2"), (8, "Latin"), (9, "GSM 7-bit")];

/// A padded name or label in one of [`CDMA_ENCODINGS`].
pub(crate) fn cdma_decode(encoding: u64, bytes: &[u8]) -> Option<String> {
    let text: String = match encoding {
        0 | 8 => unpadded(bytes).iter().map(|&byte| char::from(byte)).collect(),
        // Cards hold ASCII a character a byte, and short messages pack it.
        2 if is_printable(unpadded(bytes)) => String::from_utf8_lossy(unpadded(bytes)).into(),
        2 | 3 => unpack(unpadded(bytes), Order::HighFirst).into_iter().map(char::from).collect(),
        4 => ucs2_decode(unpadded_ucs2(bytes))?,
        9 => {
            let mut septets = unpack_septets(unpadded(bytes));
            // Seven spare bits are no character.
            if septets.len().is_multiple_of(8) {
                septets.pop_if(|last| *last == 0);
            }
            gsm_decode(&septets)?
        }
        _ => return None,
    };
    Some(text.trim_end_matches('\0').into())
}

pub(crate) fn cdma_encode(encoding: u64, text: &str) -> Option<Vec<u8>> {
    match encoding {
        0 | 8 => text.chars().map(|c| u8::try_from(c).ok().filter(|&byte| byte != 0xFF)).collect(),
        2 => is_printable(text.as_bytes()).then(|| text.into()),
        3 => text.is_ascii().then(|| pack(text.as_bytes(), Order::HighFirst)),
        4 => Some(ucs2_encode(text)),
        9 => gsm_encode(text).map(|septets| pack_septets(&septets)),
        _ => None,
    }
}

/// Whether these are printable ASCII characters, but for any zeros at the end.
pub(crate) fn is_printable(bytes: &[u8]) -> bool {
    bytes.iter().rev().skip_while(|&&byte| byte == 0).all(|byte| (b' '..=b'~').contains(byte))
}

/// Without the FF bytes at the end.
pub(crate) fn unpadded(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte != 0xFF).map_or(0, |last| last + 1)]
}

/// The last character may itself end in FF.
fn unpadded_ucs2(bytes: &[u8]) -> &[u8] {
    bytes.get(..unpadded(bytes).len().next_multiple_of(2)).unwrap_or(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gsm_alphabet_has_every_code() {
        assert_eq!(GSM.chars().count(), 128);
        assert_eq!(gsm_encode("Az€").unwrap(), [0x41, 0x7A, 0x1B, 0x65]);
        assert_eq!(gsm_decode(&[0x41, 0x7A, 0x1B, 0x65]).unwrap(), "Az€");
        assert_eq!(gsm_decode(&[0x80]), None);
    }

    #[test]
    fn gsm_packs_from_the_low_bit_and_cdma_from_the_high() {
        assert_eq!(pack_septets(b"hello"), [0xE8, 0x32, 0x9B, 0xFD, 0x06]);
        assert_eq!(cdma_encode(3, "AB").unwrap(), [0b1000_0011, 0b0000_1000]);
        for (encoding, _) in CDMA_ENCODINGS {
            let padded = [cdma_encode(*encoding, "Example").unwrap(), vec![0xFF; 3]].concat();
            assert_eq!(cdma_decode(*encoding, &padded).unwrap(), "Example");
        }
    }

    #[test]
    fn ascii_is_written_a_character_a_byte_and_read_packed_too() {
        assert_eq!(cdma_encode(2, "AB").unwrap(), b"AB");
        for stored in [&b"AB\xFF"[..], &[0b1000_0011, 0b0000_1000, 0xFF]] {
            assert_eq!(cdma_decode(2, stored).unwrap(), "AB");
        }
    }

    #[test]
    fn alpha_identifiers_may_count_from_a_page() {
        assert_eq!(alpha_decode(&[0x81, 3, 0x08, 0x94, 0xB0, 0x31, 0xFF]).unwrap(), "Да1");
        assert_eq!(alpha_decode(&[0x82, 2, 0x04, 0x10, 0x84, 0xA0]).unwrap(), "Да");
        assert_eq!(alpha_decode(&[0x80, 0x00, 0xFF, 0xFF]).unwrap(), "ÿ");
        assert_eq!(alpha_decode(&[0x81, 3, 0x08, 0x94]), None);
    }
}
