//! What the card's issuer knows, and the states in which it may hand the card over.

use crate::dice::Dice;
use crate::line;
use ruim_card::{Profile, paths};
use ruim_text::hex;
use std::path::Path;

/// A profile's codes and keys.
pub struct Secrets(toml::Table);

impl Secrets {
    /// A profile shows its secrets only in its export.
    pub fn of(profile: &Profile) -> Self {
        let export: toml::Table = profile.to_toml().parse().unwrap_or_default();
        Self(export.get("secrets").and_then(toml::Value::as_table).cloned().unwrap_or_default())
    }

    /// A key such as `kid.1`; empty if the card has none.
    pub fn key(&self, name: &str) -> Vec<u8> {
        hex::parse(self.text(name)).unwrap_or_default()
    }

    /// A counter such as `sqn`; zero if the card has none.
    pub fn number(&self, name: &str) -> u64 {
        u64::from_str_radix(self.text(name), 16).unwrap_or(0)
    }

    /// A code such as `chv1`, as it is presented.
    pub fn code(&self, name: &str) -> [u8; 8] {
        let digits = self.text(name).as_bytes().try_into();
        digits.ok().or(self.key(name).try_into().ok()).unwrap_or([0xFF; 8])
    }

    fn text(&self, name: &str) -> &str {
        let mut parts = name.split('.');
        let head = parts.next().and_then(|head| self.0.get(head));
        parts.fold(head, |value, part| value?.get(part)).and_then(toml::Value::as_str).unwrap_or("")
    }
}

/// Changes the card before it is powered, and writes a `set` line for each change.
pub fn personalise(profile: &mut Profile, least_cwi: u8, dice: &mut Dice, text: &mut String) {
    let changes = [
        (90, "atr".into(), hex::spaced(&line::random_atr(least_cwi, dice))),
        (30, "secrets.a_key".into(), hex::upper(&dice.array::<8>())),
        (30, "secrets.ssd_a".into(), hex::upper(&dice.array::<8>())),
        (30, "secrets.ssd_b".into(), hex::upper(&dice.array::<8>())),
        (15, "chv1_enabled".into(), "false".into()),
        (15, "use_uimid".into(), "true".into()),
        (8, "tries.chv1".into(), dice.range(0..=2).to_string()),
        (8, "tries.chv2".into(), dice.range(0..=2).to_string()),
        (3, "tries.unblock2".into(), dice.range(0..=1).to_string()),
        (3, "secrets.chv2".into(), "false".into()),
        (25, "spc".into(), dice.digits(6)),
        (30, paths::NAMLOCK.to_string(), format!("{:02X}", dice.range(0..=3))),
        (5, paths::OTAPASPC.to_string(), dice.pick(&["01", "10", "11"]).into()),
    ];
    for (percent, key, value) in changes {
        // A user's profile may lack the file or the code.
        if dice.chance(percent) && profile.set(&key, &value, Path::new("")).is_ok() {
            *text += &format!("set {key} {value}\n");
        }
    }
}
