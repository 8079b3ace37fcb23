//! What SELECT and STATUS tell of a directory: GSM 11.11 9.2.1.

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
