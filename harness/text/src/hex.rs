//! Hex as people paste it, and as we print it.

/// Text that is not hex. `offset` counts bytes from the start of that text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct HexError {
    pub offset: usize,
    pub message: String,
}

/// Splits text at spaces, colons, commas and semicolons into groups of digits without their `0x`,
/// each with its offset.
pub fn groups(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.split(|c: char| c.is_whitespace() || matches!(c, ':' | ',' | ';'))
        .filter(|group| !group.is_empty())
        .flat_map(|group| {
            // A prefixed group may run straight into the next: 0xA00xA4.
            let prefixed = matches!(group.as_bytes(), [b'0', b'x' | b'X', _, ..]);
            let mut rest = Some(if prefixed { &group[2..] } else { group });
            std::iter::from_fn(move || {
                let digits = rest.take()?;
                let next = digits.find(['x', 'X']).filter(|&x| {
                    prefixed && x > 1 && x + 1 < digits.len() && digits.as_bytes()[x - 1] == b'0'
                });
                rest = next.map(|x| &digits[x + 1..]);
                Some(next.map_or(digits, |x| &digits[..x - 1]))
            })
        })
        .map(move |group| (group.as_ptr().addr() - text.as_ptr().addr(), group))
}

/// Parses bytes in either case, run together or set apart, with or without `0x`.
pub fn parse(text: &str) -> Result<Vec<u8>, HexError> {
    let mut bytes = Vec::with_capacity(text.len() / 2);
    for (offset, group) in groups(text) {
        let mut high = None;
        for (index, c) in group.char_indices() {
            let nibble = c.to_digit(16).ok_or_else(|| HexError {
                offset: offset + index,
                message: format!("expected a hex digit, found {c:?}"),
            })? as u8;
            match high.take() {
                None => high = Some(nibble),
                Some(high) => bytes.push(high << 4 | nibble),
            }
        }
        if high.is_some() {
            let message = format!("expected two hex digits a byte, found {}", group.len());
            return Err(HexError { offset, message });
        }
    }
    Ok(bytes)
}

/// Upper case without spaces: `A0A4`.
pub fn upper(bytes: &[u8]) -> String {
    bytes.iter().flat_map(|&byte| digits(byte)).collect()
}

/// Upper case with spaces: `A0 A4`.
pub fn spaced(bytes: &[u8]) -> String {
    bytes.iter().flat_map(|&byte| [' '].into_iter().chain(digits(byte))).skip(1).collect()
}

fn digits(byte: u8) -> [char; 2] {
    [byte >> 4, byte & 15].map(|nibble| char::from(b"0123456789ABCDEF"[usize::from(nibble)]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_bytes() {
        for text in
            ["a0A400", "A0 A4\t00", "A0:A4:00", "0xA0, 0XA4,0x00", "0xA00xA40x00", "0xA0A400"]
        {
            assert_eq!(parse(text).unwrap(), [0xA0, 0xA4, 0], "{text}");
        }
        assert_eq!(spaced(&[0xA0, 4]), "A0 04");
    }

    #[test]
    fn an_error_points_at_its_cause() {
        assert_eq!(parse("A0 AG").unwrap_err().offset, 4);
        assert_eq!(parse("A0 A 4").unwrap_err().offset, 3);
        assert_eq!(parse("0x").unwrap_err().offset, 1);
    }
}
