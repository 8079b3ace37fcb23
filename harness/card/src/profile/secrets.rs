//! A profile's `[secrets]` and `[tries]` tables. No message here repeats a secret.

use super::{Profile, builtin};
use crate::applications::secrets as specs;
use crate::codes::{CodeValue, Key};
use crate::secrets::{A_KEY, Lengths, SecretSpec};
use crate::value::{self, Invalid};
use ruim_cave::{AKeyEntry, Software};
use std::path::Path;
use toml::Value;

pub fn names() -> impl Iterator<Item = &'static str> {
    Key::ALL.map(Key::name).into_iter().chain(specs().map(|spec| spec.name))
}

fn key_named(name: &str) -> Option<Key> {
    Key::ALL.into_iter().find(|key| key.name() == name)
}

pub fn apply(profile: &mut Profile, table: &Value, _: &Path) -> Result<(), Invalid> {
    value::entries(value::table(table)?).iter().try_for_each(|(name, value)| {
        let outcome = if let Some(key) = key_named(name) {
            set_code(profile, key, value)
        } else if let Some(typed) = typed_a_key(name, value) {
            set_typed_a_key(profile, &typed)
        } else if let Some(spec) = specs().find(|spec| spec.name == name) {
            set_family(profile, spec, value)
        } else if super::keys::names().any(|key| key == name) {
            Err(Invalid::bad_key(format!(
                "`{name}` is no secret; it belongs above the first table"
            )))
        } else {
            Err(Invalid::unknown_key(name, names()))
        };
        outcome.map_err(|invalid| invalid.under(name))
    })
}

fn set_code(profile: &mut Profile, key: Key, value: &Value) -> Result<(), Invalid> {
    if value::is_removal(value) {
        *profile.codes.slot(key) = None;
        return Ok(());
    }
    let least = if matches!(key, Key::Unblock1 | Key::Unblock2) { 8 } else { 4 };
    let typed = value::digits(value)?;
    let mut code: CodeValue = [0xFF; 8];
    if (least..=8).contains(&typed.len()) && typed.bytes().all(|byte| byte.is_ascii_digit()) {
        code[..typed.len()].copy_from_slice(typed.as_bytes());
    } else {
        // A terminal can store any eight bytes, and an issuer's ADM key is seldom digits.
        let bytes = value::hex(value).ok().and_then(|bytes| bytes.try_into().ok());
        let digits = if least == 8 { "8 digits" } else { "4 to 8 digits" };
        code =
            bytes.ok_or_else(|| Invalid::new(format!("expected {digits}, or 8 bytes in hex")))?;
    }
    profile.codes.set(key, code);
    Ok(())
}

/// Sixteen digits are hex; any other number of them is what a user types into a handset.
fn typed_a_key(name: &str, value: &Value) -> Option<String> {
    let digits = value::digits(value).ok().filter(|_| name == A_KEY)?;
    Some(digits).filter(|all| all.len() != 16 && all.bytes().all(|byte| byte.is_ascii_digit()))
}

fn set_typed_a_key(profile: &mut Profile, typed: &str) -> Result<(), Invalid> {
    let entry: AKeyEntry = typed.parse().map_err(Invalid::new)?;
    // Before any handset is known, the entry may be meant for the card or for the test subscriber.
    let esns = profile.esn(None).map_or(vec![profile.uimid(), builtin::TEST_ESN], |esn| vec![esn]);
    let a_key = esns.iter().find_map(|&esn| entry.verify(&mut Software, esn).ok()?);
    let tried: Vec<_> = esns.iter().map(|esn| format!("{esn:08X}")).collect();
    profile.secrets.set_a_key(a_key.ok_or_else(|| {
        let tried = tried.join(" or ");
        Invalid::new(format!(
            "the check digits are wrong for ESN {tried}; the key `esn` names another"
        ))
    })?);
    Ok(())
}

fn set_family(profile: &mut Profile, spec: &SecretSpec, value: &Value) -> Result<(), Invalid> {
    let Some(indices) = &spec.indices else { return set_secret(profile, spec, None, value) };
    let (name, first, last) = (spec.name, indices.start(), indices.end());
    let wrong = || Invalid::bad_key(format!("expected `{name}.N`, with N from {first} to {last}"));
    value.as_table().ok_or_else(wrong)?.iter().try_for_each(|(key, value)| {
        let index = key.trim().parse().ok().filter(|index| indices.contains(index));
        (index.ok_or_else(wrong))
            .and_then(|index| set_secret(profile, spec, Some(index), value))
            .map_err(|invalid| invalid.under(key))
    })
}

fn set_secret(
    profile: &mut Profile,
    spec: &SecretSpec,
    index: Option<u8>,
    value: &Value,
) -> Result<(), Invalid> {
    if value::is_removal(value) {
        profile.secrets.remove(spec.name, index);
        return Ok(());
    }
    let bytes = value::hex(value)?;
    let (fits, wanted) = match spec.lengths {
        Lengths::UpTo(most) => (bytes.len() <= most, format!("at most {most}")),
        Lengths::OneOf(lengths) => {
            let spelt: Vec<_> = lengths.iter().map(usize::to_string).collect();
            (lengths.contains(&bytes.len()), spelt.join(" or "))
        }
    };
    if !fits {
        return Err(Invalid::new(format!("expected {wanted} bytes, found {}", bytes.len())));
    }
    profile.secrets.set(spec.name, index, &bytes);
    Ok(())
}

pub fn apply_tries(profile: &mut Profile, table: &Value, _: &Path) -> Result<(), Invalid> {
    let mut set = |name: &str, value: &Value| {
        let key =
            key_named(name).ok_or_else(|| Invalid::unknown_key(name, Key::ALL.map(Key::name)))?;
        let code = profile.codes.slot(key).as_mut();
        let code = code.ok_or_else(|| Invalid::bad_key(format!("the card has no {name}")))?;
        code.tries = value::number(value, 0..=key.max_tries().into())? as u8;
        Ok(())
    };
    (value::entries(value::table(table)?).iter())
        .try_for_each(|(name, value)| set(name, value).map_err(|fault: Invalid| fault.under(name)))
}
