//! What SELECT and STATUS tell of a file: GSM 11.11 9.2.1.

use ruim_card::{Access, Condition, Structure};

/// The secret codes, by their names in a profile, in the order of their status bytes.
pub const CODES: [&str; 4] = ["chv1", "unblock1", "chv2", "unblock2"];

pub struct Directory {
    pub chv1_enabled: bool,
    /// Directories and elementary files directly below it.
    pub children: usize,
    /// The tries left of each of [`CODES`]; `None` for a code that the card lacks.
    pub tries: [Option<u8>; 4],
}

impl Directory {
    /// The bytes that every card gives.
    pub const LENGTH: u8 = 22;

    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes: &[u8; Self::LENGTH as usize] = bytes.first_chunk()?;
        matches!(bytes[6], 0x01 | 0x02).then(|| Self {
            chv1_enabled: bytes[13] & 0x80 == 0,
            children: usize::from(bytes[14]) + usize::from(bytes[15]),
            tries: std::array::from_fn(|code| {
                let status = bytes[18 + code];
                (status & 0x80 != 0).then_some(status & 0x0F)
            }),
        })
    }
}

pub struct ElementaryFile {
    pub size: usize,
    pub structure: Structure,
    pub access: Access,
    pub invalidated: bool,
}

impl ElementaryFile {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let record_length = bytes.get(14).copied().filter(|&length| length > 0);
        let bytes: &[u8; 14] = bytes.first_chunk().filter(|bytes| bytes[6] == 0x04)?;
        let structure = match bytes[13] {
            0x00 => Structure::Transparent,
            0x01 => Structure::LinearFixed(record_length?),
            0x03 => Structure::Cyclic(record_length?),
            _ => return None,
        };
        let increases = matches!(structure, Structure::Cyclic(_)) && bytes[7] & 0x40 != 0;
        let access = Access {
            read: condition(bytes[8] >> 4),
            update: condition(bytes[8] & 0x0F),
            increase: if increases { condition(bytes[9] >> 4) } else { Condition::Never },
            rehabilitate: condition(bytes[10] >> 4),
            invalidate: condition(bytes[10] & 0x0F),
        };
        let size = u16::from_be_bytes([bytes[2], bytes[3]]).into();
        Some(Self { size, structure, access, invalidated: bytes[11] & 0x01 == 0 })
    }
}

/// GSM 11.11 9.3. The issuer's several levels are one in a profile.
fn condition(nibble: u8) -> Condition {
    match nibble {
        0x0 => Condition::Always,
        0x1 => Condition::Chv1,
        0x2 => Condition::Chv2,
        0xF => Condition::Never,
        _ => Condition::Adm,
    }
}
