//! The user data subparameter (C.S0015 4.5.2). Its characters start 13 bits in, so even octets are
//! not aligned.

use super::{Entry, Tpdu};
use crate::EncodeError;
use crate::code::code;
use crate::object::Alphabet;
use ruim_codec::bits::{BitReader, BitWriter};
use ruim_codec::{DecodeError, text};
use ruim_results::Field;
use ruim_text::hex;

code! {
    /// MSG_ENCODING (C.R1001 9.1).
    Encoding {
        OCTETS = 0x00 "octets",
        EXTENDED_PROTOCOL = 0x01 "extended protocol message",
        ASCII = 0x02 "7-bit ASCII",
        IA5 = 0x03 "IA5",
        UNICODE = 0x04 "Unicode",
        SHIFT_JIS = 0x05 "Shift-JIS",
        KOREAN = 0x06 "Korean",
        LATIN_HEBREW = 0x07 "Latin/Hebrew",
        LATIN = 0x08 "Latin",
        GSM = 0x09 "GSM 7-bit",
        GSM_CODING_SCHEME = 0x0A "GSM data coding scheme",
    }
}

/// How the characters lie in the message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Packing {
    /// One after another, this many bits each.
    Bits(usize),
    /// Seven bits each, packed into octets from the lowest bit up.
    Gsm,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UserData {
    encoding: Encoding,
    /// MESSAGE_TYPE, which two of the encodings have.
    message_type: Option<u8>,
    packing: Packing,
    characters: Vec<u16>,
}

impl UserData {
    fn new(encoding: Encoding, bits: usize, characters: impl Iterator<Item: Into<u16>>) -> Self {
        let characters = characters.map(Into::into).collect();
        Self { encoding, message_type: None, packing: Packing::Bits(bits), characters }
    }

    pub fn octets(bytes: &[u8]) -> Self {
        Self::new(Encoding::OCTETS, 8, bytes.iter().copied())
    }

    /// In 7-bit ASCII where that serves, otherwise in Unicode.
    pub fn text(content: &str) -> Self {
        if content.is_ascii() {
            Self::new(Encoding::ASCII, 7, content.bytes())
        } else {
            Self::new(Encoding::UNICODE, 16, content.encode_utf16())
        }
    }

    /// 7-bit ASCII, a character a byte, for the handset to pack (C.S0035 3.1.1).
    pub fn unpacked(content: &str) -> Result<Self, EncodeError> {
        let data = content.is_ascii().then(|| Self::new(Encoding::ASCII, 8, content.bytes()));
        data.ok_or_else(|| EncodeError("a handset packs only ASCII text".into()))
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// The characters as they are packed, from a byte boundary.
    pub fn to_octets(&self) -> Vec<u8> {
        let mut bits = BitWriter::default();
        self.write_characters(&mut bits);
        bits.finish()
    }

    /// `None` for octets, and for the East Asian and Hebrew encodings.
    pub fn to_text(&self) -> Option<String> {
        self.text_of(&self.characters)
    }

    fn text_of(&self, characters: &[u16]) -> Option<String> {
        let bytes = characters.iter().map(|&character| character as u8);
        match (self.encoding, self.packing) {
            (_, Packing::Bits(16)) => String::from_utf16(characters).ok(),
            (Encoding::GSM, _) | (_, Packing::Gsm) => text::gsm_decode(&Vec::from_iter(bytes)),
            (Encoding::ASCII | Encoding::IA5 | Encoding::LATIN, _) => {
                Some(bytes.map(char::from).collect())
            }
            _ => None,
        }
    }

    pub(super) fn decode(entry: Entry, unpacked: bool) -> Result<Self, DecodeError> {
        let mut bits = BitReader::new(entry.value).at(entry.offset);
        let encoding = Encoding(bits.number(5)? as u8);
        let typed = matches!(encoding, Encoding::EXTENDED_PROTOCOL | Encoding::GSM_CODING_SCHEME);
        let message_type = if typed { Some(bits.number(8)? as u8) } else { None };
        let packing = match (encoding, message_type.map(Alphabet::of)) {
            (Encoding::ASCII | Encoding::IA5 | Encoding::GSM, _) if unpacked => Packing::Bits(8),
            (Encoding::ASCII | Encoding::IA5, _) => Packing::Bits(7),
            (Encoding::EXTENDED_PROTOCOL, _) => Packing::Bits(6),
            (Encoding::GSM, _) | (_, Some(Alphabet::Packed)) => Packing::Gsm,
            (Encoding::UNICODE, _) | (_, Some(Alphabet::Ucs2)) => Packing::Bits(16),
            _ => Packing::Bits(8),
        };
        let count = bits.number(8)? as usize;
        let characters = match packing {
            Packing::Bits(width) => {
                (0..count).map(|_| Ok(bits.number(width)? as u16)).collect::<Result<_, _>>()?
            }
            Packing::Gsm => {
                let septets = text::unpack_septets(&bits.bytes((7 * count).div_ceil(8))?);
                septets.into_iter().take(count).map(u16::from).collect()
            }
        };
        Ok(Self { encoding, message_type, packing, characters })
    }

    pub(super) fn encode(&self) -> Result<Vec<u8>, EncodeError> {
        let mut bits = BitWriter::default();
        bits.number(5, self.encoding.0.into());
        bits.bytes(self.message_type.as_slice());
        bits.number(8, EncodeError::length("the user data", self.characters.len())?.into());
        self.write_characters(&mut bits);
        Ok(bits.finish())
    }

    fn write_characters(&self, bits: &mut BitWriter) {
        let characters = self.characters.iter().copied();
        match self.packing {
            Packing::Bits(width) => characters.for_each(|code| bits.number(width, code.into())),
            Packing::Gsm => {
                bits.bytes(&text::pack_septets(&Vec::from_iter(characters.map(|code| code as u8))));
            }
        }
    }

    pub(super) fn describe(&self, message: &Tpdu) -> Field {
        let mut fields = vec![Field::new("Encoding", self.encoding)];
        let octets = self.to_octets();
        let header = octets.first().filter(|_| message.has_header());
        let header = header.and_then(|&length| octets.get(..=length.into())).unwrap_or_default();
        let width = if let Packing::Bits(width) = self.packing { width } else { 7 };
        let after_header = self.characters.get((8 * header.len()).div_ceil(width)..);
        fields.extend((!header.is_empty()).then(|| Field::new("Header", hex::upper(header))));
        match (message.part(), after_header.and_then(|characters| self.text_of(characters))) {
            (Some(part), _) => fields.extend(part.describe()),
            (_, Some(text)) => fields.push(Field::new("Text", format!("{text:?}"))),
            _ => fields.push(Field::new("Octets", hex::upper(&octets[header.len()..]))),
        }
        Field::group("User data", fields)
    }
}
