//! Dialling numbers in BCD, the first digit in the low nibble (GSM 11.11 section 10.5.1).
//!
//! ```
//! assert_eq!(ruim_codec::bcd::encode("*12").unwrap(), [0x1A, 0xF2]);
//! assert_eq!(ruim_codec::bcd::decode(&[0x1A, 0xF2, 0xFF]), "*12");
//! ```

/// The character of each nibble: `p` pauses, `w` is wild and `e` expands. F pads.
pub(crate) const DIALLING: &str = "0123456789*#pwe";

/// The digits up to the first F.
pub fn decode(bytes: &[u8]) -> String {
    let nibbles = bytes.iter().flat_map(|byte| [byte & 15, byte >> 4]);
    nibbles.map_while(|nibble| DIALLING.chars().nth(nibble.into())).collect()
}

/// The digits padded with F to whole bytes, unless one cannot be dialled.
pub fn encode(digits: &str) -> Option<Vec<u8>> {
    let nibbles: Vec<u8> =
        digits.chars().map(|digit| Some(DIALLING.find(digit)? as u8)).collect::<Option<_>>()?;
    Some(nibbles.chunks(2).map(|pair| pair.get(1).unwrap_or(&15) << 4 | pair[0]).collect())
}
