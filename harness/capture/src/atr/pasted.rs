//! ATRs as people paste and list them.

use ruim_text::Located;
use ruim_text::hex::{self, HexError};

/// Far more than any card sends, even one that never stops.
const MAX_BYTES: usize = 1024;
const MAX_ATRS: usize = 100_000;

/// Where the bytes start, after a label such as `ATR:`, `ATR(3):`, `< OK:` or `-> T=0,`.
fn label_end(text: &str) -> usize {
    let lower = text.to_ascii_lowercase();
    let labels = ["atr", "ok:", "t=0,", "t=1,"];
    let Some(end) = labels.iter().filter_map(|label| Some(lower.rfind(label)? + label.len())).max()
    else {
        return 0;
    };
    let rest = lower[end..].trim_start();
    let length = rest.strip_prefix(['(', '[']).and_then(|rest| rest.split_once([')', ']']));
    let rest = length
        .map(|(_, rest)| rest)
        .filter(|rest| rest.trim_start().starts_with([':', '=']))
        .unwrap_or(rest);
    text.len() - rest.trim_start_matches([':', '=', ' ', '\t']).len()
}

/// The bytes of a list in decimal, as Python and Java print it. No ATR in hex starts with 59 or 63.
fn decimal_list(text: &str) -> Option<Vec<u8>> {
    let numbers = text
        .trim_matches(['[', ']', '{', '}', '(', ')', ' ', '\t', '\r', '\n', ';', '"'])
        .split(',');
    let byte =
        |number: &str| number.trim().parse::<i16>().ok().filter(|byte| (-128..256).contains(byte));
    let bytes: Vec<u8> =
        numbers.map(|number| byte(number).map(|byte| byte as u8)).collect::<Option<_>>()?;
    matches!(bytes[..], [0x3B | 0x3F, _, ..]).then_some(bytes)
}

/// Reads an ATR with whatever logs and source code put around it: a label such as `ATR:`, dashes,
/// brackets, quotes or `\x`. It is in hex, or a list in decimal.
pub fn parse_atr(text: &str) -> Result<Vec<u8>, HexError> {
    let label = label_end(text);
    // Each mark becomes as many spaces, so that an error's offset holds for the text as given.
    let bare = text[label..]
        .replace("\\x", "  ")
        .replace("%20", "   ")
        .replace(['-', '+', '[', ']', '{', '}', '(', ')', '"', '\''], " ");
    let bytes = decimal_list(&text[label..]).map_or_else(|| hex::parse(&bare), Ok);
    let bytes = bytes.map_err(|error| HexError { offset: label + error.offset, ..error })?;
    let message = match bytes.len() {
        0 => "expected an ATR in hex".into(),
        1..=MAX_BYTES => return Ok(bytes),
        length => format!("{length} bytes are more than the limit of {MAX_BYTES}"),
    };
    Err(HexError { offset: label, message })
}

/// A file with an ATR a line. `#` starts a comment.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct AtrList {
    pub atrs: Vec<Vec<u8>>,
    /// The lines above the first ATR that were taken for a title.
    pub titles: Vec<usize>,
}

impl AtrList {
    pub fn parse(file: &str, text: &str) -> Result<Self, Located> {
        let (mut list, mut next) = (Self::default(), 0);
        for (index, line) in text.split_inclusive('\n').enumerate() {
            let offset = next;
            next += line.len();
            let line = line.split('#').next().unwrap_or_default();
            if !line.contains(char::is_alphanumeric) {
                continue;
            }
            let has_ts =
                ["3B", "3F", "[59,", "[63,"].iter().any(|ts| line.to_uppercase().contains(ts));
            match parse_atr(line) {
                Ok(_) if list.atrs.len() == MAX_ATRS => {
                    return Err(Located::at(
                        file,
                        text,
                        offset,
                        format!("more ATRs than the limit of {MAX_ATRS}"),
                    ));
                }
                Ok(atr) => list.atrs.push(atr),
                Err(_) if list.atrs.is_empty() && list.titles.len() < 3 && !has_ts => {
                    list.titles.push(index + 1)
                }
                Err(error) => return Err(Located::at(file, text, offset + error.offset, error)),
            }
        }
        Ok(list)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_atr() {
        for text in [
            "3b1096",
            "ATR: 3B 10 96",
            "Card atr = 3B-10-96",
            "{ 0x3B, 0x10, 0x96 };",
            r"'\x3b\x10\x96'",
            "3b:10:96\r",
            "< OK: 3B 10 96",
            "ATR(3): 3b 10 96",
            "[59, 16, 150]",
            "[59, 16, -106]",
            "https://smartcard-atr.apdu.fr/parse?ATR=3B+10%2096",
            "00000012 [140000000000001] Card ATR: 3B 10 96 ",
            "SCardConnect(\"Reader 0\", T=*) -> T=0, 3B1096",
        ] {
            assert_eq!(parse_atr(text).unwrap(), [0x3B, 0x10, 0x96], "{text}");
        }
        assert_eq!(parse_atr("ATR: 3B-1G").unwrap_err().offset, 9);
    }

    #[test]
    fn a_title_is_skipped_but_a_mistyped_atr_is_not() {
        let list = AtrList::parse("a", "Our cards\n\n3B 00 # oldest\n;;\n 3f00;\n").unwrap();
        assert_eq!(list, AtrList { atrs: vec![vec![0x3B, 0], vec![0x3F, 0]], titles: vec![1] });
        assert_eq!(AtrList::parse("a", "3B 0O\n").unwrap_err().column, 5);
        assert_eq!(AtrList::parse("a", "3B 00\nOur cards\n").unwrap_err().line, 2);
    }
}
