//! The card image: a header, then the card as a self-contained TOML profile.
//!
//! The header is the 8-byte mark, the format (2 bytes) and the length of the text (4 bytes), both
//! big-endian, and the SHA-256 of the text.

use sha2::{Digest, Sha256};

/// Its first byte and its line ending do not survive a transfer as text.
const MARK: &[u8; 8] = b"\x89RUIM\r\n\x1A";
const FORMAT: u16 = 1;

/// Also true of an image whose mark is cut short or has a byte wrong, to give the better error.
pub fn is_image(bytes: &[u8]) -> bool {
    let same = bytes.iter().zip(MARK).filter(|(have, want)| have == want).count();
    bytes.first() == MARK.first() || same >= MARK.len() - 1
}

pub fn encode(text: &str) -> Vec<u8> {
    let length = text.len() as u32;
    [
        &MARK[..],
        &FORMAT.to_be_bytes(),
        &length.to_be_bytes(),
        &Sha256::digest(text),
        text.as_bytes(),
    ]
    .concat()
}

pub fn decode(bytes: &[u8]) -> Result<&str, String> {
    let damaged = |why: &str| format!("the card image is damaged: {why}");
    let cut = || damaged("it ends inside its header");
    let (mark, rest) = bytes.split_first_chunk().ok_or_else(cut)?;
    if mark != MARK {
        return Err(damaged("its first bytes have changed, perhaps in a transfer as text"));
    }
    let (&format, rest) = rest.split_first_chunk().ok_or_else(cut)?;
    match u16::from_be_bytes(format) {
        FORMAT => {}
        0 => return Err(damaged("there is no format 0")),
        newer => {
            return Err(format!(
                "the card image has format {newer}, newer than this program's {FORMAT}; use a newer ruim"
            ));
        }
    }
    let (&length, rest) = rest.split_first_chunk().ok_or_else(cut)?;
    let (checksum, text) = rest.split_first_chunk::<32>().ok_or_else(cut)?;
    let length = u32::from_be_bytes(length) as usize;
    if text.len() != length {
        return Err(damaged(&format!("it should hold {length} bytes, but holds {}", text.len())));
    }
    if Sha256::digest(text)[..] != checksum[..] {
        return Err(damaged("its checksum does not hold"));
    }
    str::from_utf8(text).map_err(|_| damaged("its text is not UTF-8"))
}
