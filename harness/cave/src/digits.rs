//! Decimal and dialled digits as CDMA codes them. All digits here are ASCII text.
//!
//! ```
//! use ruim_cave::digits;
//!
//! assert_eq!(digits::encode_group("310"), Some(0xD1));
//! assert_eq!(digits::encode_imsi_s1("3456789"), Some(0x3A9AA6));
//! assert_eq!(digits::decode_imsi_s1(0x3A9AA6).as_deref(), Some("3456789"));
//! assert_eq!(digits::dialled("*0#"), Some((0xBAC, 12)));
//! ```

/// The keys in the order of their 4-bit codes, from 1.
const KEYPAD: &str = "1234567890*#";

/// Codes a group of one to three digits (MCC, IMSI_11_12, IMSI_S2): each is lowered by one,
/// 0 becoming 9, and the result is read as a decimal number.
pub fn encode_group(digits: &str) -> Option<u16> {
    if !(1..=3).contains(&digits.len()) {
        return None;
    }
    digits.chars().try_fold(0, |code, c| Some(code * 10 + (c.to_digit(10)? as u16 + 9) % 10))
}

/// The `count` digits of a coded group, unless the code is too large for so many.
pub fn decode_group(code: u16, count: usize) -> Option<String> {
    let lowered = format!("{code:0count$}");
    let raise = |digit: u8| char::from(b'0' + (digit - b'0' + 1) % 10);
    (lowered.len() == count).then(|| lowered.bytes().map(raise).collect())
}

/// Codes the last seven digits of an IMSI as the 24 bits of IMSI_S1.
pub fn encode_imsi_s1(digits: &str) -> Option<u32> {
    if digits.len() != 7 || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let thousands = encode_key(char::from(digits.as_bytes()[3]))?;
    let (first, last) = (encode_group(&digits[..3])?, encode_group(&digits[4..])?);
    Some(u32::from(first) << 14 | u32::from(thousands) << 10 | u32::from(last))
}

/// The seven digits of IMSI_S1, if it is a code that digits can give.
pub fn decode_imsi_s1(code: u32) -> Option<String> {
    let first = decode_group(u16::try_from(code >> 14).ok()?, 3)?;
    let thousands = decode_key((code >> 10 & 15) as u8).filter(char::is_ascii_digit)?;
    let last = decode_group((code & 0x3FF) as u16, 3)?;
    Some(format!("{first}{thousands}{last}"))
}

/// The 4-bit code of a key: 1 to 9 as they are, 0 is 10, `*` 11 and `#` 12.
pub fn encode_key(key: char) -> Option<u8> {
    KEYPAD.find(key).map(|index| index as u8 + 1)
}

/// The key of a 4-bit code.
pub fn decode_key(code: u8) -> Option<char> {
    KEYPAD.chars().nth(usize::from(code.checked_sub(1)?))
}

/// The last six keys at most, the last one in the lowest nibble, and how many bits they fill.
pub fn dialled(keys: &str) -> Option<(u32, u8)> {
    keys.chars().try_fold((0, 0), |(digits, bits), key| {
        Some(((digits << 4 | u32::from(encode_key(key)?)) & 0xFF_FFFF, (bits + 4).min(24)))
    })
}
