//! From a name or a file to a profile, through its chain of bases.

use super::{Invalid, Profile, ProfileError, builtin, dump, image, keys, value};
use crate::Edition;
use ruim_text::Located;
use std::ops::Range;
use std::path::{Path, PathBuf};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// The longest chain of profiles based on one another.
const MAX_BASES: usize = 32;

/// `loading` holds the files whose bases are being looked for.
pub fn named(
    name: &str,
    folder: &Path,
    loading: &mut Vec<PathBuf>,
) -> Result<Profile, ProfileError> {
    let name = name.trim();
    if let Some(profile) = builtin::named(name) {
        return Ok(profile);
    }
    let path = locate(folder, name);
    if !path.exists() && !name.contains(['/', '\\', '.']) {
        let names = builtin::names().collect::<Vec<_>>().join(", ");
        let hint = ruim_text::nearest(name, builtin::names())
            .map_or(format!("the built-in ones are {names}"), |near| {
                format!("did you mean `{near}`?")
            });
        return Err(ProfileError::Invalid(format!("no profile or file is named `{name}`; {hint}")));
    }
    let refuse = |why: &str| ProfileError::Invalid(format!("{}: {why}", path.display()));
    let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
    if loading.contains(&identity) {
        return Err(refuse("a profile cannot be its own base"));
    }
    if loading.len() == MAX_BASES {
        return Err(refuse(&format!("more than {MAX_BASES} profiles are based on one another")));
    }
    loading.push(identity);

    let bytes = ruim_text::read_bytes(&path, ruim_text::MAX_TEXT_BYTES)?;
    if image::is_image(&bytes) {
        return from_toml(image::decode(&bytes).map_err(|why| refuse(&why))?, &path, loading);
    }
    let text = ruim_text::decode(&bytes);
    if text.trim().is_empty() {
        // Most likely an image that a failed copy cut short, and no request for the default card.
        return Err(refuse("the file is empty"));
    }
    if let Some(dump) = dump::read(&text) {
        let place = |dump::Fault(offset, why)| Located::at(path.display(), &text, offset, why);
        return Ok(dump.map_err(place)?);
    }
    // UTF-16 has zero bytes. Any other encoding was guessed, which will do only for comments.
    if str::from_utf8(&bytes).is_err()
        && !bytes.contains(&0)
        && let Some(offset) = first_text_beyond_ascii(&text)
    {
        let message = "this file's code page cannot be told; save it as UTF-8";
        return Err(Located::at(path.display(), &text, offset, message).into());
    }
    from_toml(&text, &path, loading)
}

fn first_text_beyond_ascii(text: &str) -> Option<usize> {
    fn search(node: &Spanned<DeValue>) -> Option<usize> {
        match node.get_ref() {
            DeValue::Table(table) => table.values().filter_map(search).min(),
            DeValue::Array(items) => items.iter().find_map(search),
            value => value.as_str().filter(|text| !text.is_ascii()).map(|_| node.span().start),
        }
    }
    search(&tree(text)?)
}

/// The document with the place of each key and value.
fn tree(text: &str) -> Option<Spanned<DeValue<'_>>> {
    let root = DeTable::parse(text).ok()?;
    Some(Spanned::new(root.span(), DeValue::Table(root.into_inner())))
}

/// The file that a profile in `folder` means, even if it was written with Windows separators.
pub fn locate(folder: &Path, name: &str) -> PathBuf {
    let folder = if folder == Path::new(".") { Path::new("") } else { folder };
    let path = folder.join(name);
    if path.exists() { path } else { folder.join(name.replace('\\', "/")) }
}

fn from_toml(text: &str, path: &Path, loading: &mut Vec<PathBuf>) -> Result<Profile, ProfileError> {
    let at = |offset, message: &str| Located::at(path.display(), text, offset, message.trim());
    let table = text.parse::<toml::Table>().map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let hint = ruim_text::toml_hint(text, offset).map(|hint| format!(" ({hint})"));
        at(offset, &format!("{}{}", error.message().trim(), hint.unwrap_or_default()))
    })?;
    let place = |invalid: Invalid| at(offset_of(text, &invalid), &invalid.message);
    let folder = path.parent().unwrap_or(Path::new(""));

    let mut entries = value::entries(&table);
    let mut profile = Profile::built_in(Edition::Omh);
    if let Some(index) = entries.iter().position(|(key, _)| key == keys::BASE) {
        let (key, base) = entries.remove(index);
        let name = value::text(&base).map_err(|invalid| place(invalid.under(&key)))?;
        profile = named(name, folder, loading).map_err(|error| match error {
            ProfileError::Located(deeper) => deeper,
            error => place(Invalid::new(error).under(&key)),
        })?;
    }
    keys::apply(&mut profile, entries, folder).map_err(place)?;
    Ok(profile)
}

/// Where in `text` the keys of a fault lead, as far as they can be followed.
fn offset_of(text: &str, invalid: &Invalid) -> usize {
    let wanted: Vec<_> =
        invalid.keys.iter().flat_map(|key| key.split('.')).map(value::plain).collect();
    let Some(root) = tree(text) else { return 0 };
    let (_, key, value) = deepest(0..0, &root, &wanted);
    // The span of a table is its header, or nothing at all.
    if invalid.in_key || value.is_empty() { key.start } else { value.start }
}

/// The number of `wanted` keys left over, and the spans of the last key and value reached.
fn deepest(
    key: Range<usize>,
    node: &Spanned<DeValue>,
    wanted: &[String],
) -> (usize, Range<usize>, Range<usize>) {
    let children: Vec<(String, _, _)> = match node.get_ref() {
        DeValue::Table(table) => table
            .iter()
            .map(|(key, child)| (key.get_ref().to_string(), key.span(), child))
            .collect(),
        DeValue::Array(items) => {
            items.iter().enumerate().map(|(n, item)| (n.to_string(), item.span(), item)).collect()
        }
        _ => Vec::new(),
    };
    let follow = |(name, span, child): (String, _, _)| {
        let parts: Vec<_> = name.split('.').map(value::plain).collect();
        let shared = parts.len().min(wanted.len());
        (shared > 0 && parts[..shared] == wanted[..shared])
            .then(|| deepest(span, child, &wanted[shared..]))
    };
    let best = children.into_iter().filter_map(follow).min_by_key(|(left, ..)| *left);
    best.unwrap_or((wanted.len(), key, node.span()))
}
