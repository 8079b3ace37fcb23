//! The little that is read of VHDL's text: what the netlist no longer tells.

use ruim_text::Located;
use std::path::Path;

/// Each word, literal and sign outside comments, with its offset.
pub(super) fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    let all = std::iter::from_fn(move || {
        let (start, rest) = (at, &text[at..]);
        let through =
            |from: usize, end: &str| rest[from..].find(end).map(|found| from + found + end.len());
        let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
        let length = match rest.as_bytes() {
            [] => return None,
            [b'-', b'-', ..] => through(2, "\n"),
            [b'/', b'*', ..] => through(2, "*/"),
            [b'"', ..] => through(1, "\""),
            [b'\'', b'(', b'\'', _, b'\'', ..] => Some(1),
            [b'\'', _, b'\'', ..] => Some(3),
            [b'<' | b':', b'=', ..] | [b'=', b'>', ..] => Some(2),
            _ if rest.starts_with(is_in_word) => rest.find(|c| !is_in_word(c)),
            _ => rest.chars().next().map(char::len_utf8),
        };
        at += length.unwrap_or(rest.len());
        Some((start, &text[start..at]))
    });
    all.filter(|(_, token)| {
        !token.trim().is_empty() && !["--", "/*"].iter().any(|start| token.starts_with(start))
    })
}

/// The entities that a text declares.
pub fn entities(text: &str) -> Vec<&str> {
    let words: Vec<&str> = tokens(text).map(|(_, token)| token).collect();
    let declares = |near: &&[&str]| {
        near[0].eq_ignore_ascii_case("entity") && near[2].eq_ignore_ascii_case("is")
    };
    words.windows(3).filter(declares).map(|near| near[1]).collect()
}

/// Whether a text has an instance of this entity, or of a component of its name.
pub fn instantiates(text: &str, entity: &str) -> bool {
    let words: Vec<String> = tokens(text).map(|(_, token)| token.to_lowercase()).collect();
    let is_instance = |near: &[String]| {
        [".", ":", "component"].contains(&near[0].as_str())
            && near[1].eq_ignore_ascii_case(entity)
            && ["port", "generic", "("].contains(&near[2].as_str())
    };
    words.windows(3).any(is_instance)
}

/// Refuses what synthesis would change without a word: a delay if `timing` asks for delays, and a
/// weak level, which becomes a strong one, if the design `has_inout`.
pub fn check_source(text: &str, path: &Path, timing: bool, has_inout: bool) -> Result<(), Located> {
    let mut previous = "";
    for (at, token) in tokens(text) {
        let is_driven =
            ["<=", "=>", "else"].iter().any(|before| previous.eq_ignore_ascii_case(before));
        let what = match token {
            "'H'" | "'L'" if has_inout && is_driven => {
                "a weak level cannot be translated from VHDL faithfully; drive 'Z', since the line has a pull-up"
            }
            _ if timing && token.eq_ignore_ascii_case("after") => {
                "a delay cannot be translated from VHDL faithfully, and `timing = true` asks for delays"
            }
            _ => "",
        };
        if !what.is_empty() {
            return Err(Located::at(path.display(), text, at, what));
        }
        previous = token;
    }
    Ok(())
}

/// Whether the assertion at this place has a severity that does not fail a simulation.
pub(super) fn is_only_a_remark((file, line, _): &(String, usize, usize)) -> bool {
    let text = ruim_text::read_text(Path::new(file)).unwrap_or_default().to_lowercase();
    let from: String = text.split_inclusive('\n').skip(line.saturating_sub(1)).collect();
    let words = tokens(&from).map(|(_, token)| token).skip_while(|token| *token != "assert");
    let mut severity =
        words.take_while(|token| *token != ";").skip_while(|token| *token != "severity");
    severity.nth(1).is_some_and(|level| ["note", "warning"].contains(&level))
}
