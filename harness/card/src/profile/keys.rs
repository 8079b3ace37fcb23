//! The top-level keys of a profile.

use super::{Profile, files, identities, secrets};
use crate::memory::GsmAlgorithm;
use crate::value::{self, Invalid};
use crate::{Edition, paths};
use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;
use toml::Value;

pub const BASE: &str = "base";
const FILES: &str = "files";
/// The version of the TOML format, which an export states.
pub const FORMAT: usize = 1;
/// Twice what ISO/IEC 7816-3 allows, since an ATR may be malformed on purpose.
pub const MAX_ATR_BYTES: usize = 66;
const MAX_KEY_BYTES: usize = 256;

type Setter = fn(&mut Profile, &Value, &Path) -> Result<(), Invalid>;

/// In the order in which they take effect, whatever their order in the file: `files` has the last
/// word on contents, and an A-key is checked against the finished card.
const KEYS: &[(&str, Setter)] = &[
    ("format", format),
    ("edition", edition),
    ("atr", atr),
    ("imsi", identities::imsi),
    ("imsi_t", identities::imsi_t),
    ("iccid", identities::iccid),
    ("euimid", identities::euimid),
    ("uimid", identities::uimid),
    ("esn", identities::esn),
    ("mdn", identities::mdn),
    ("spc", identities::spc),
    ("spn", identities::spn),
    ("prl", identities::prl),
    ("use_uimid", use_uimid),
    (FILES, files::apply),
    ("last_selected", last_selected),
    ("secrets", secrets::apply),
    ("gsm_algorithm", gsm_algorithm),
    ("tries", secrets::apply_tries),
    ("chv1_enabled", chv1_enabled),
    ("toolkit", toolkit),
];

pub fn apply(
    profile: &mut Profile,
    entries: Vec<(String, Cow<Value>)>,
    folder: &Path,
) -> Result<(), Invalid> {
    let mut steps = Vec::new();
    for (key, value) in entries {
        let rank = KEYS.iter().position(|(name, _)| *name == key);
        steps.push((rank.ok_or_else(|| unknown(&key).under(&key))?, value));
    }
    steps.sort_by_key(|(rank, _)| *rank);
    steps.into_iter().try_for_each(|(rank, value)| {
        let (name, setter) = KEYS[rank];
        setter(profile, &value, folder).map_err(|invalid| invalid.under(name))
    })
}

pub fn names() -> impl Iterator<Item = &'static str> {
    KEYS.iter().map(|(name, _)| *name).chain([BASE])
}

fn unknown(key: &str) -> Invalid {
    if key == BASE {
        Invalid::bad_key(
            "`base` stands only once, at the top of a profile; a vector says `profile NAME`",
        )
    } else if secrets::names().any(|name| name == key) {
        Invalid::bad_key(format!("unknown key `{key}`; did you mean `secrets.{key}`?"))
    } else if key.contains('/') {
        Invalid::bad_key("a file's path belongs under [files]")
    } else {
        Invalid::unknown_key(key, names())
    }
}

/// One `KEY VALUE` pair, as a vector or the command line gives it.
pub fn set(profile: &mut Profile, key: &str, text: &str, folder: &Path) -> Result<(), Invalid> {
    if key.len() > MAX_KEY_BYTES {
        return Err(Invalid::bad_key(format!("a key has at most {MAX_KEY_BYTES} characters")));
    }
    let text = text.trim();
    let value = if text.starts_with(['[', '{', '"', '\'']) {
        text.parse().map_err(|error: toml::de::Error| Invalid::new(error.message().trim()))?
    } else {
        Value::String(text.into())
    };
    let key = key.replace('"', "");
    let head = key.split('.').next().unwrap_or_default();
    // Where a key and a file share a name, as `prl` does, only the file takes more than plain text.
    let suits_only_a_file = head != key || !value.is_str() || value::is_removal(&value);
    let is_key = !suits_only_a_file && names().any(|name| name == value::plain(head));
    let is_file = !is_key && (head.contains('/') || files::path_of(profile, head).is_some());
    let mut value = key.rsplit('.').fold(value, |inner, part| value::nest(part, inner));
    if is_file {
        value = value::nest(FILES, value);
    }
    apply(profile, value::entries(value::table(&value)?), folder)
}

fn format(_: &mut Profile, value: &Value, _: &Path) -> Result<(), Invalid> {
    match value::number(value, 1..=u16::MAX.into())? {
        FORMAT => Ok(()),
        newer => Err(Invalid::new(format!("format {newer} is newer than this program's {FORMAT}"))),
    }
}

fn edition(profile: &mut Profile, value: &Value, _: &Path) -> Result<(), Invalid> {
    profile.edition = value::choice(value, &Edition::ALL, Edition::name)?;
    Ok(())
}

fn atr(profile: &mut Profile, value: &Value, _: &Path) -> Result<(), Invalid> {
    let atr = value::hex(value)?;
    if !(1..=MAX_ATR_BYTES).contains(&atr.len()) {
        return Err(Invalid::new(format!(
            "expected 1 to {MAX_ATR_BYTES} bytes, found {}",
            atr.len()
        )));
    }
    profile.atr = atr.into();
    Ok(())
}

fn use_uimid(profile: &mut Profile, value: &Value, _: &Path) -> Result<(), Invalid> {
    let wanted = value::truth(value)?;
    match profile.file(paths::USGIND) {
        Some(_) => profile.store.write_bits(paths::USGIND, 0x01, wanted.into()),
        None => profile.prefers_uimid = wanted,
    }
    Ok(())
}

fn last_selected(profile: &mut Profile, value: &Value, _: &Path) -> Result<(), Invalid> {
    let application = |name: &Value| {
        let file = files::find(profile, value::text(name)?)?;
        let path = file.aid.as_ref().map(|_| file.path);
        path.ok_or_else(|| Invalid::new(format!("{} is not an application", file.path)))
    };
    profile.last_selected = value::list(value, application)?;
    Ok(())
}

fn gsm_algorithm(profile: &mut Profile, value: &Value, _: &Path) -> Result<(), Invalid> {
    profile.gsm_algorithm = value::choice(value, &GsmAlgorithm::ALL, GsmAlgorithm::name)?;
    Ok(())
}

fn chv1_enabled(profile: &mut Profile, value: &Value, _: &Path) -> Result<(), Invalid> {
    profile.codes.chv1_disabled = !value::truth(value)?;
    Ok(())
}

fn toolkit(profile: &mut Profile, value: &Value, _: &Path) -> Result<(), Invalid> {
    Arc::make_mut(&mut profile.toolkit).apply(value::table(value)?)
}
