//! The USIM: TS 31.102.

mod authenticate;
mod files;
mod gba;
mod local_key;
mod milenage;

pub(crate) use authenticate::gsm_milenage;
pub(crate) use files::{ADF, UST};
pub(crate) use local_key::Blocks;

use super::Application;
use crate::commands::CommandInfo;
use crate::commands::Direction::ToCard;
use crate::commands::Effect::ChangesKeys;
use crate::secrets::{Lengths, SecretSpec};
use crate::uicc::row;
use crate::{BuiltIn, Profile, ins};

pub(super) const APPLICATION: Application = Application {
    since: BuiltIn::Uicc,
    root: ADF,
    aid: Some(files::AID_PREFIX),
    files: files::all,
    layout: files::layout,
    commands: &[COMMANDS],
    secrets: SECRETS,
    personalise,
};

#[rustfmt::skip]
const COMMANDS: &[CommandInfo] = &[
    row!(Interindustry, "AUTHENTICATE", ins::AUTHENTICATE, ToCard, ChangesKeys, authenticate::authenticate, "61?? 6700 6982 6985 6A84 6A86 6A88 9862 9864"),
    row!(Interindustry, "AUTHENTICATE", ins::AUTHENTICATE_BLOCKS, ToCard, ChangesKeys, local_key::exchange_block, "9000 62F1 62F3 63F1 6C?? 6700 6982 6985 6A80 6A86 6A88 9862 9864"),
];

pub(crate) const K: &str = "k";
pub(crate) const OPC: &str = "opc";
/// The highest sequence number accepted.
const SQN: &str = "sqn";
/// Ks of the last bootstrapping, then its RAND.
const GBA: &str = "gba";
/// Ks_int_NAF, by its record in EF_GBANL.
const NAF_KEY: &str = "naf_key";
/// The SHA-256 of a key identifier, then Ks_local. The newest is number 0.
const LOCAL_KEY: &str = "local_key";
const LOCAL_KEYS: u8 = 8;

#[rustfmt::skip]
const SECRETS: &[SecretSpec] = &[
    SecretSpec { name: K, indices: None, lengths: Lengths::OneOf(&[16]) },
    SecretSpec { name: OPC, indices: None, lengths: Lengths::OneOf(&[16]) },
    SecretSpec { name: SQN, indices: None, lengths: Lengths::OneOf(&[6]) },
    SecretSpec { name: GBA, indices: None, lengths: Lengths::OneOf(&[48]) },
    SecretSpec { name: NAF_KEY, indices: Some(1..=255), lengths: Lengths::OneOf(&[32]) },
    SecretSpec { name: LOCAL_KEY, indices: Some(0..=LOCAL_KEYS - 1), lengths: Lengths::OneOf(&[64]) },
];

/// Test set 1 of TS 35.207.
fn personalise(profile: &mut Profile) {
    profile.secrets.set(K, None, &0x465B5CE8B199B49FAA5F0A2EE238A6BC_u128.to_be_bytes());
    profile.secrets.set(OPC, None, &0xCD63CB71954A9F4E48A5994E37A02BAF_u128.to_be_bytes());
}
