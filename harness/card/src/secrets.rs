//! Keys and counters that the card keeps outside its files, where no command can read them.

use ruim_cave::{AKey, Ssd, SsdA, SsdB};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// A key of a profile's `[secrets]` table that holds hex.
pub(crate) struct SecretSpec {
    pub name: &'static str,
    /// The values of N, if it is written `name.N`.
    pub indices: Option<RangeInclusive<u8>>,
    pub lengths: Lengths,
}

/// The sizes that a secret may have, in bytes.
pub(crate) enum Lengths {
    OneOf(&'static [usize]),
    UpTo(usize),
}

pub(crate) const A_KEY: &str = "a_key";
pub(crate) const SSD_A: &str = "ssd_a";
pub(crate) const SSD_B: &str = "ssd_b";
pub(crate) const CHAP: &str = "chap";
pub(crate) const MN_HA: &str = "mn_ha";
pub(crate) const MN_AAA: &str = "mn_aaa";
pub(crate) const HRPD: &str = "hrpd";

// A NAI index has 4 bits, and the length of a shared secret 5.
pub(crate) const CDMA: &[SecretSpec] = &[
    SecretSpec { name: A_KEY, indices: None, lengths: Lengths::OneOf(&[8]) },
    SecretSpec { name: SSD_A, indices: None, lengths: Lengths::OneOf(&[8]) },
    SecretSpec { name: SSD_B, indices: None, lengths: Lengths::OneOf(&[8]) },
    SecretSpec { name: CHAP, indices: Some(0..=15), lengths: Lengths::UpTo(31) },
    SecretSpec { name: MN_HA, indices: Some(0..=15), lengths: Lengths::UpTo(31) },
    SecretSpec { name: MN_AAA, indices: Some(0..=15), lengths: Lengths::UpTo(31) },
    SecretSpec { name: HRPD, indices: None, lengths: Lengths::UpTo(31) },
];

/// A [`SecretSpec`]'s name and, where it has one, an index.
pub(crate) type SecretName = (&'static str, Option<u8>);

/// As a profile spells it: `hrpd`, `chap.0`.
pub(crate) fn spell((name, index): SecretName) -> String {
    index.map_or_else(|| name.into(), |index| format!("{name}.{index}"))
}

/// Has no `Debug`, so nothing that holds it can derive one.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Secrets(Arc<BTreeMap<SecretName, Vec<u8>>>);

impl Secrets {
    pub fn get(&self, name: &'static str, index: Option<u8>) -> Option<&[u8]> {
        self.0.get(&(name, index)).map(Vec::as_slice)
    }

    /// The name must be among an application's secrets, or an image that holds it will not load.
    pub fn set(&mut self, name: &'static str, index: Option<u8>, value: &[u8]) {
        Arc::make_mut(&mut self.0).insert((name, index), value.into());
    }

    pub fn remove(&mut self, name: &'static str, index: Option<u8>) {
        Arc::make_mut(&mut self.0).remove(&(name, index));
    }

    /// Zeros, on a card that has not been given this key.
    fn cave_key(&self, name: &'static str) -> [u8; 8] {
        self.get(name, None).and_then(|key| key.try_into().ok()).unwrap_or_default()
    }

    pub fn a_key(&self) -> AKey {
        AKey::new(self.cave_key(A_KEY))
    }

    pub fn set_a_key(&mut self, a_key: AKey) {
        self.set(A_KEY, None, a_key.expose());
    }

    pub fn ssd(&self) -> Ssd {
        Ssd { a: SsdA::new(self.cave_key(SSD_A)), b: SsdB::new(self.cave_key(SSD_B)) }
    }

    pub fn set_ssd(&mut self, ssd: Ssd) {
        self.set(SSD_A, None, ssd.a.expose());
        self.set(SSD_B, None, ssd.b.expose());
    }

    pub fn iter(&self) -> impl Iterator<Item = (SecretName, &[u8])> {
        self.0.iter().map(|(name, value)| (*name, value.as_slice()))
    }
}
