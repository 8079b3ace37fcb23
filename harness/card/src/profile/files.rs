//! A profile's `[files]` table: naming, filling, resizing, adding and removing files.

use super::{Profile, fields, load};
use crate::applications::known_files;
use crate::catalogue::MAX_FILE_SIZE;
use crate::paths;
use crate::store::{Access, Condition, File, FilePath, Structure};
use crate::value::{self, Invalid};
use std::collections::BTreeMap;
use std::path::Path;
use toml::Value;

pub const MAX_FILES: usize = 4096;
const MAX_RECORDS: usize = 255;
/// INCREASE answers with the record and three more bytes.
const MAX_INCREASED_RECORD: usize = 252;
const STRUCTURES: [Structure; 4] =
    [Structure::Directory, Structure::Transparent, Structure::LinearFixed(1), Structure::Cyclic(1)];

const LINK: &str = "link";

/// The keys of a file's table, in the order in which they take effect. Record numbers follow.
const ATTRIBUTES: [&str; 17] = [
    LINK,
    "structure",
    "record_length",
    "records",
    "size",
    "content",
    "from",
    "name",
    "read",
    "update",
    "increase",
    "invalidate",
    "rehabilitate",
    "invalidated",
    "sfi",
    "aid",
    fields::KEY,
];

/// The card's files, and then those that it could have.
fn names(profile: &Profile) -> impl Iterator<Item = (FilePath, &str)> {
    let known = known_files(profile.edition).map(|spec| (spec.path, spec.name));
    profile.files().map(|file| (file.path, file.name.as_str())).chain(known)
}

fn answers_to(path: FilePath, name: &str, part: &str) -> bool {
    let name = value::plain(name);
    identifier(part) == Some(path.id())
        || [name.as_str(), name.trim_start_matches("df_")].contains(&part.trim_start_matches("ef_"))
}

fn identifier(part: &str) -> Option<u16> {
    let digits = part.strip_prefix("0x").unwrap_or(part);
    let is_hex = digits.len() == 4 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    u16::from_str_radix(digits, 16).ok().filter(|_| is_hex)
}

fn resolve(profile: &Profile, name: &str) -> Result<FilePath, Invalid> {
    path_of(profile, name).ok_or_else(|| missing(profile, name, ""))
}

/// The path that a name means, whether or not the card has the file. The first part may be a file
/// anywhere; if several answer to it, the one in DF_CDMA is meant, and else one that the card has.
pub fn path_of(profile: &Profile, name: &str) -> Option<FilePath> {
    let spelt = value::plain(name).replace('.', "_");
    let mut parts = spelt.split(['/', '\\']).map(str::trim).filter(|part| !part.is_empty());
    let answering = |part| names(profile).filter(move |(path, name)| answers_to(*path, name, part));
    let first = parts.next().and_then(|part| {
        if identifier(part) == Some(paths::MF.id()) {
            return Some(paths::MF);
        }
        let nearness = |&path: &FilePath| {
            let (elsewhere, lacks) =
                (path.parent() != Some(paths::DF_CDMA), |path| profile.file(path).is_none());
            (elsewhere || lacks(paths::DF_CDMA), lacks(path), elsewhere, path.depth())
        };
        answering(part).map(|(path, _)| path).min_by_key(nearness)
    });
    let below = |directory: FilePath, part| match identifier(part) {
        Some(id) => directory.child(id),
        None => answering(part).map(|(path, _)| path).find(|path| path.parent() == Some(directory)),
    };
    parts.try_fold(first?, below)
}

pub fn find<'a>(profile: &'a Profile, name: &str) -> Result<&'a File, Invalid> {
    profile.file(resolve(profile, name)?).ok_or_else(|| missing(profile, name, ""))
}

fn missing(profile: &Profile, name: &str, advice: &str) -> Invalid {
    let spellings = profile.files().flat_map(|file| [file.path.to_string(), file.name.clone()]);
    let spellings: Vec<_> = spellings.collect();
    let near = ruim_text::nearest(name, spellings.iter().map(String::as_str));
    let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
    Invalid::bad_key(format!("the card has no file `{}`{advice}{hint}", name.trim().to_uppercase()))
}

pub fn apply(profile: &mut Profile, table: &Value, folder: &Path) -> Result<(), Invalid> {
    let mut entries = BTreeMap::new();
    for (name, value) in value::table(table)? {
        let path = resolve(profile, name).map_err(|invalid| invalid.under(name))?;
        // Parents come first, and a file that follows others last, so that what is said of it holds.
        let follows = profile.store.owner(path) == paths::MAXPRL;
        if let Some((other, _)) = entries.insert((follows, path), (name, value)) {
            return Err(
                Invalid::bad_key(format!("`{other}` and `{name}` are the same file")).under(other)
            );
        }
    }
    // A link needs its target, wherever that stands.
    let is_link = |value: &Value| {
        value.as_table().is_some_and(|table| table.keys().any(|key| value::plain(key) == LINK))
    };
    let (links, files): (Vec<_>, Vec<_>) =
        entries.into_iter().partition(|(_, (_, value))| is_link(value));
    files.into_iter().chain(links).try_for_each(|((_, path), (name, value))| {
        apply_one(profile, path, value, folder).map_err(|invalid| invalid.under(name))
    })
}

fn apply_one(
    profile: &mut Profile,
    path: FilePath,
    value: &Value,
    folder: &Path,
) -> Result<(), Invalid> {
    let name = &path.to_string();
    if value::is_removal(value) {
        if find(profile, name)?.path == paths::MF {
            return Err(Invalid::new("the MF cannot be removed"));
        }
        profile.store.remove(path);
        return Ok(());
    }
    let mut attributes = value.as_table().map(value::entries).unwrap_or_default();
    attributes
        .sort_by_key(|(key, _)| ATTRIBUTES.iter().position(|k| k == key).unwrap_or(usize::MAX));
    let has = |wanted: &str| attributes.iter().any(|(key, _)| key == wanted);

    let link = attributes.iter().find(|(key, _)| key == LINK).map(|(_, target)| target);
    let target = link.map(|name| link_target(profile, path, name)).transpose();
    let target = target.map_err(|invalid| invalid.under(LINK))?.flatten();
    let standard = || profile.spec(path).map(|spec| File { path, ..spec.create() });
    let mut file = match (profile.file(path), &target) {
        (Some(file), _) => file.clone(),
        (None, Some(target)) => File { path, sfi: None, ..target.clone() },
        (None, None) if has("structure") => new_file(path),
        (None, None) => standard()
            .ok_or_else(|| missing(profile, name, " (to add it, give its `structure`)"))?,
    };
    if let Some(File { structure, invalidated, content, .. }) = target.clone() {
        file = File { structure, invalidated, content, ..file };
    }
    if link.is_some() {
        profile.store.unlink(|linked| linked == path);
    }
    if !value.is_table() {
        fill(&mut file, value)?;
    }
    let (named, plain): (Vec<_>, Vec<_>) =
        attributes.iter().partition(|(key, value)| fields::are_given(key, value));
    for (key, value) in plain.into_iter().filter(|(key, _)| key != LINK) {
        set_attribute(&mut file, key, value, folder).map_err(|invalid| invalid.under(key))?;
    }
    if let Some(target) = target {
        // What the table says of the content then reaches both.
        profile.store.insert(file.clone());
        profile.store.link(path, target.path);
    }
    check(profile, &file)?;
    store(profile, file);
    named.into_iter().try_for_each(|(key, table)| {
        fields::apply(profile, path, key, table).map_err(|invalid| invalid.under(key))
    })
}

/// The EF that a `link` names; none for `false`.
fn link_target(profile: &Profile, path: FilePath, name: &Value) -> Result<Option<File>, Invalid> {
    if value::is_removal(name) {
        return Ok(None);
    }
    let target = find(profile, value::text(name)?)?;
    if target.is_directory() || target.path == path {
        return Err(Invalid::new("a link needs another elementary file"));
    }
    Ok(Some(target.clone()))
}

pub fn new_file(path: FilePath) -> File {
    File {
        path,
        name: format!("{:04X}", path.id()),
        structure: Structure::Transparent,
        access: Access::ISSUER,
        sfi: None,
        aid: None,
        invalidated: false,
        content: Vec::new(),
    }
}

/// Stores a file. The stated capacity of a roaming list follows its size.
pub fn store(profile: &mut Profile, file: File) {
    let (path, size) = (file.path, file.content.len());
    let old_size = profile.file(path).map(|old| old.content.len());
    profile.store.insert(file);
    if old_size.is_some() {
        profile.update_derived_files(path);
    }
    if let Some(old_size) = old_size.filter(|&old| old != size) {
        profile.list_file_resized(profile.store.owner(path), old_size);
    }
}

fn set_attribute(file: &mut File, key: &str, value: &Value, folder: &Path) -> Result<(), Invalid> {
    let condition = || value::choice(value, &Condition::ALL, Condition::name);
    let removal = value::is_removal(value);
    let count = file.records().len();
    match (key, file.structure.record_length()) {
        ("structure", length) => {
            let structure = value::choice(value, &STRUCTURES, Structure::name)?;
            if structure.name() != file.structure.name() {
                file.structure = with_record_length(structure, length.unwrap_or(1));
                if structure.record_length().is_none() || length.is_none() {
                    file.content.clear();
                }
            }
        }
        ("record_length", Some(_)) => {
            let length = value::number(value, 1..=255)?;
            let resize = |record: &[u8]| padded(&record[..length.min(record.len())], length);
            file.content = file.records().flat_map(resize).collect();
            file.structure = with_record_length(file.structure, length);
        }
        ("records", Some(length)) => {
            file.content.resize(value::number(value, 1..=MAX_RECORDS)? * length, 0xFF);
        }
        ("size", None) => file.content.resize(value::number(value, 1..=MAX_FILE_SIZE)?, 0xFF),
        ("size", Some(_)) | ("record_length" | "records", None) => {
            let structure = file.structure.name();
            let why =
                "`size` is for transparent files, `record_length` and `records` for the others";
            return Err(Invalid::bad_key(format!("{} is {structure}: {why}", file.path)));
        }
        ("content", _) => fill(file, value)?,
        ("from", _) => {
            let path = load::locate(folder, value::text(value)?);
            let bytes = ruim_text::read_bytes(&path, MAX_FILE_SIZE as u64).map_err(Invalid::new)?;
            fill_with(file, &bytes)?;
        }
        ("name", _) => file.name = value::text(value)?.into(),
        ("read", _) => file.access.read = condition()?,
        ("update", _) => file.access.update = condition()?,
        ("increase", _) => file.access.increase = condition()?,
        ("invalidate", _) => file.access.invalidate = condition()?,
        ("rehabilitate", _) => file.access.rehabilitate = condition()?,
        ("invalidated", _) => file.invalidated = value::truth(value)?,
        ("sfi", _) if removal => file.sfi = None,
        ("sfi", _) => file.sfi = Some(value::number(value, 1..=30)? as u8),
        ("aid", _) if removal => file.aid = None,
        ("aid", _) => file.aid = Some(value::hex(value)?),
        (_, length) => match (key.parse::<usize>(), length) {
            (Ok(number), Some(length)) if (1..=count).contains(&number) => {
                let record = record(value, length)?;
                file.content[(number - 1) * length..][..length].copy_from_slice(&record);
            }
            (Ok(_), Some(_)) => {
                return Err(Invalid::bad_key(format!("the records are 1 to {count}")));
            }
            _ => return Err(Invalid::unknown_key(key, ATTRIBUTES)),
        },
    }
    Ok(())
}

pub fn with_record_length(structure: Structure, length: usize) -> Structure {
    match structure {
        Structure::LinearFixed(_) => Structure::LinearFixed(length as u8),
        Structure::Cyclic(_) => Structure::Cyclic(length as u8),
        other => other,
    }
}

pub fn padded(bytes: &[u8], length: usize) -> Vec<u8> {
    let mut padded = bytes.to_vec();
    padded.resize(length, 0xFF);
    padded
}

fn record(value: &Value, length: usize) -> Result<Vec<u8>, Invalid> {
    match value::hex(value)? {
        bytes if bytes.len() <= length => Ok(padded(&bytes, length)),
        bytes => Err(Invalid::new(format!(
            "{} bytes do not fit a record of {length}; `record_length` changes that",
            bytes.len()
        ))),
    }
}

/// Replaces the content with hex, or with a list of records in hex.
fn fill(file: &mut File, value: &Value) -> Result<(), Invalid> {
    let bytes = match (value.as_array(), file.structure.record_length()) {
        (None, _) => value::hex(value)?,
        (Some(records), Some(length)) => {
            let one = |(index, value)| record(value, length).map_err(|fault| fault.under(index));
            records.iter().enumerate().map(one).collect::<Result<Vec<_>, _>>()?.concat()
        }
        (Some(_), None) => {
            return Err(Invalid::new(format!(
                "{} has no records; expected hex in quotes",
                file.path
            )));
        }
    };
    fill_with(file, &bytes)
}

/// A file that has no size yet takes that of its content.
fn fill_with(file: &mut File, bytes: &[u8]) -> Result<(), Invalid> {
    let (path, length) = (file.path, file.structure.record_length());
    let size = match file.content.len() {
        0 => bytes.len().next_multiple_of(length.unwrap_or(1)),
        size => size,
    };
    if bytes.len() > size {
        let (unit, units, key) = length.map_or((1, "bytes", "size"), |n| (n, "records", "records"));
        let (given, room) = (bytes.len().div_ceil(unit), size / unit);
        let message =
            format!("{given} {units} do not fit {path}, which has {room}; `{key}` changes that");
        return Err(Invalid::new(message));
    }
    file.content = padded(bytes, size);
    Ok(())
}

/// The rules of C.S0023-0 3.2 for identifiers, and the limits of the commands.
pub fn check(profile: &Profile, file: &File) -> Result<(), Invalid> {
    let (path, size) = (file.path, file.content.len());
    let parent = path.parent();
    let siblings = || parent.into_iter().flat_map(|parent| profile.store.children(parent));
    let can_increase =
        matches!(file.structure, Structure::Cyclic(n) if usize::from(n) <= MAX_INCREASED_RECORD);
    let mut linked = profile.store.linked(path).filter_map(|other| profile.file(other)).peekable();
    let fault = if parent
        .is_some_and(|parent| !profile.file(parent).is_some_and(File::is_directory))
    {
        "has no directory above it".into()
    } else if profile.file(path).is_none() && profile.files().count() >= MAX_FILES {
        format!("is one file more than the limit of {MAX_FILES}")
    } else if path.ancestors().skip(1).any(|above| above.id() == path.id()) {
        "has the identifier of a directory above it".into()
    } else if file.is_directory() && linked.peek().is_some() {
        "is linked, so it cannot be a directory".into()
    } else if file.is_directory() && size > 0 {
        "is a directory, which has no content".into()
    } else if !file.is_directory() && (parent.is_none() || profile.store.children(path).count() > 0)
    {
        "must stay a directory".into()
    } else if !file.is_directory() && size == 0 {
        "needs a size: give `size`, `records` or `content`".into()
    } else if size > MAX_FILE_SIZE || file.records().len() > MAX_RECORDS {
        format!("is larger than {MAX_FILE_SIZE} bytes or {MAX_RECORDS} records")
    } else if !can_increase
        && linked.chain([file]).any(|file| file.access.increase != Condition::Never)
    {
        format!(
            "cannot allow INCREASE: that takes cyclic records of at most {MAX_INCREASED_RECORD} bytes"
        )
    } else if file
        .aid
        .as_ref()
        .is_some_and(|aid| !file.is_directory() || !(5..=16).contains(&aid.len()))
    {
        "can have an `aid` only as a directory, and of 5 to 16 bytes".into()
    } else if let Some(other) =
        siblings().find(|f| f.path != path && f.sfi.is_some() && f.sfi == file.sfi)
    {
        format!("has the same `sfi` as {}", other.path)
    } else {
        return Ok(());
    };
    Err(Invalid::bad_key(format!("{path} {fault}")))
}
