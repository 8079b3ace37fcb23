//! The built-in profiles.

use super::Profile;
use crate::codes::Key;
use crate::{BuiltIn, Edition, applications, catalogue, paths};
use std::sync::OnceLock;

/// The base of a profile that spells everything out.
pub const BLANK: &str = "blank";

/// T=0 in the direct convention. TA1 offers F=512 D=32; TA3, for T=15, allows clock stop at either
/// level and supply classes A and B. The historical bytes of the R-UIMs read "R-UIM0" and "OMH";
/// the UICC's announce selection by name and path, short identifiers and four logical channels.
const ATRS: [&[u8]; 3] = [
    b"\x3B\x96\x96\x80\x1F\xC3R-UIM0",
    b"\x3B\x93\x96\x80\x1F\xC3OMH",
    b"\x3B\x97\x96\x80\x1F\xC3\x80\x31\xE0\x73\xFE\x21\x1B",
];

const CODES: [(Key, &[u8; 8]); 5] = [
    (Key::Chv1, b"1234\xFF\xFF\xFF\xFF"),
    (Key::Chv2, b"5678\xFF\xFF\xFF\xFF"),
    (Key::Unblock1, b"12345678"),
    (Key::Unblock2, b"87654321"),
    (Key::Adm, b"88888888"),
];

/// The subscriber of the test vectors of S.S0053 3.1.
pub const TEST_ESN: u32 = 0xD75A96EC;

impl Profile {
    /// The built-in profile of an edition.
    pub fn built_in(edition: Edition) -> Self {
        BuiltIn::from(edition).profile()
    }

    /// Whether it is a built-in profile, unchanged.
    pub fn is_built_in(&self) -> bool {
        names().filter_map(named).any(|built_in| built_in == *self)
    }
}

impl BuiltIn {
    pub fn profile(self) -> Profile {
        static BUILT: [OnceLock<Profile>; BuiltIn::ALL.len()] = [const { OnceLock::new() }; _];
        BUILT[self as usize].get_or_init(|| build(self)).clone()
    }
}

pub fn names() -> impl Iterator<Item = &'static str> {
    BuiltIn::ALL.iter().map(|profile| profile.name()).chain([BLANK])
}

pub fn named(name: &str) -> Option<Profile> {
    let is = |known: &str| known.eq_ignore_ascii_case(name);
    let found = BuiltIn::ALL.iter().find(|profile| is(profile.name()));
    found.map(|found| found.profile()).or_else(|| is(BLANK).then(|| blank(Edition::Omh)))
}

/// A card with the MF and nothing else.
fn blank(edition: Edition) -> Profile {
    let atr = ATRS[edition as usize];
    let tck = atr[1..].iter().fold(0, |sum, byte| sum ^ byte);
    let mut profile = Profile {
        edition,
        atr: [atr, &[tck]].concat().into(),
        store: Default::default(),
        codes: Default::default(),
        secrets: Default::default(),
        prefers_uimid: false,
        toolkit: Default::default(),
        gsm_algorithm: Default::default(),
        last_selected: Vec::new(),
    };
    let master = catalogue(edition).filter(|spec| spec.path == paths::MF);
    master.for_each(|spec| profile.store.insert(spec.create()));
    profile
}

fn build(name: BuiltIn) -> Profile {
    let mut profile = blank(name.edition());
    name.files().for_each(|spec| profile.store.insert(spec.create()));
    for (path, target) in name.files().filter_map(|spec| Some((spec.path, spec.link?))) {
        profile.store.link(path, target);
    }
    for (key, value) in CODES {
        profile.codes.set(key, *value);
    }
    applications::personalise(&mut profile, name);
    profile
}
