//! Mistakes that people make in TOML files.

/// The likely cause of a syntax error at `offset`, where TOML's own message does not give it.
pub fn toml_hint(text: &str, offset: usize) -> Option<String> {
    let (before, after) = text.split_at_checked(offset)?;
    let rest_of_line = after.split(['\n', '#']).next()?;
    // Word processors put in spaces and quotes that look like the plain ones.
    if let Some(c) =
        before.chars().last().into_iter().chain(rest_of_line.chars()).find(|c| !c.is_ascii())
    {
        return Some(format!("U+{:04X} on this line is not ASCII", u32::from(c)));
    }
    if before.ends_with('\\') {
        return Some("write a path with / or in single quotes".into());
    }
    let (_, value) = before.rsplit('\n').next()?.rsplit_once('=')?;
    let is_bare = |c: char| c.is_ascii_hexdigit() || c.is_ascii_whitespace() || c == '-';
    let value = [value, rest_of_line].concat();
    (!value.trim().is_empty() && value.chars().all(is_bare))
        .then(|| "put digits and hex in quotes".into())
}
