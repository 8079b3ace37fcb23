//! The classes of TS 102 221 and a USIM, over the same store as class A0 (C.S0074-A 3).

mod authenticate;
mod catalogue;
mod channels;
mod fcp;
mod files;
mod gba;
mod local_key;
mod milenage;
mod pins;
mod search;
mod select;
pub(crate) mod status;

pub(crate) use catalogue::{FILES, USIM_SERVICE_TABLE};
pub(crate) use channels::on_channel;

use crate::commands::Direction::{FromCard, ToCard};
use crate::commands::Effect::{ChangesKeys, Reads, SpendsTry, Writes};
use crate::commands::{Class, CommandInfo, GET_RESPONSE, Reply, command};
use crate::secrets::{Lengths, SecretSpec};
use crate::{Card, Edition, Profile};

/// AUTHENTICATE with its data in blocks, the one instruction whose P1 sets its direction.
pub(crate) const AUTHENTICATE_BLOCKS: u8 = 0x89;
/// The bit of its P1 that asks for a block of the response.
pub(crate) const RESPONSE_BLOCK: u8 = 0x20;

/// A row of the command table. Any command can meet a closed channel or secure messaging.
macro_rules! row {
    ($class:ident, $name:literal, $ins:expr, $to:ident, $effect:ident, $run:expr, $sw:literal) => {
        command($name, $ins, $to, $effect, $run, concat!($sw, " 6881 6882"))
            .under(Class::$class, Edition::Uicc)
    };
}

#[rustfmt::skip]
pub(crate) const COMMANDS: &[CommandInfo] = &[
    row!(Interindustry, "SELECT", 0xA4, ToCard, Reads, select::select, "9000 61?? 6283 6A82 6A86 6A87"),
    row!(Proprietary, "STATUS", 0xF2, FromCard, Reads, select::current_status, "9000 6C?? 6A86 6A88"),
    row!(Interindustry, "GET RESPONSE", GET_RESPONSE, FromCard, Reads, files::get_response, "9000 61?? 6C?? 6A86 6F00"),
    row!(Interindustry, "READ BINARY", 0xB0, FromCard, Reads, files::read_binary, "9000 6C?? 6981 6982 6984 6986 6A82 6A86 6B00"),
    row!(Interindustry, "UPDATE BINARY", 0xD6, ToCard, Writes, files::update_binary, "9000 6700 6981 6982 6984 6986 6A82 6A86 6B00"),
    row!(Interindustry, "READ RECORD", 0xB2, FromCard, Reads, files::read_record, "9000 6C?? 6981 6982 6984 6986 6A82 6A83 6A86"),
    row!(Interindustry, "UPDATE RECORD", 0xDC, ToCard, Writes, files::update_record, "9000 6700 6981 6982 6984 6986 6A82 6A83 6A86"),
    row!(Interindustry, "SEARCH RECORD", 0xA2, ToCard, Reads, search::search_record, "61?? 6282 6700 6981 6982 6984 6986 6A80 6A82 6A83 6A86"),
    row!(Proprietary, "INCREASE", 0x32, ToCard, Writes, files::increase, "61?? 6700 6981 6982 6984 6986 6A82 6A86 9850"),
    row!(Interindustry, "DEACTIVATE FILE", 0x04, ToCard, Writes, files::set_active::<false>, "9000 6982 6984 6986 6A82 6A86 6A87"),
    row!(Interindustry, "ACTIVATE FILE", 0x44, ToCard, Writes, files::set_active::<true>, "9000 6982 6986 6A82 6A86 6A87"),
    row!(Interindustry, "VERIFY PIN", 0x20, ToCard, SpendsTry, pins::verify, "9000 63C? 6700 6983 6985 6A86 6A88"),
    row!(Interindustry, "CHANGE PIN", 0x24, ToCard, SpendsTry, pins::change, "9000 63C? 6700 6983 6985 6A86 6A88"),
    row!(Interindustry, "DISABLE PIN", 0x26, ToCard, SpendsTry, pins::enable::<false>, "9000 63C? 6700 6983 6985 6A86 6A88"),
    row!(Interindustry, "ENABLE PIN", 0x28, ToCard, SpendsTry, pins::enable::<true>, "9000 63C? 6700 6983 6985 6A86 6A88"),
    row!(Interindustry, "UNBLOCK PIN", 0x2C, ToCard, SpendsTry, pins::unblock, "9000 63C? 6700 6983 6A86 6A88"),
    row!(Interindustry, "MANAGE CHANNEL", 0x70, FromCard, Reads, channels::manage, "9000 6C?? 6700 6A81 6A86"),
    row!(Proprietary, "TERMINAL CAPABILITY", 0xAA, ToCard, Reads, channels::terminal_capability, "9000 6A80 6A86"),
    row!(Interindustry, "GET CHALLENGE", 0x84, FromCard, Reads, authenticate::get_challenge, "9000 6A86"),
    row!(Interindustry, "AUTHENTICATE", 0x88, ToCard, ChangesKeys, authenticate::authenticate, "61?? 6700 6982 6985 6A84 6A86 6A88 9862 9864"),
    row!(Interindustry, "AUTHENTICATE", AUTHENTICATE_BLOCKS, ToCard, ChangesKeys, local_key::exchange_block, "9000 62F1 62F3 63F1 6C?? 6700 6982 6985 6A80 6A86 6A88 9862 9864"),
];

const K: &str = "k";
const OPC: &str = "opc";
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
pub(crate) const SECRETS: &[SecretSpec] = &[
    SecretSpec { name: K, indices: None, lengths: Lengths::OneOf(&[16]) },
    SecretSpec { name: OPC, indices: None, lengths: Lengths::OneOf(&[16]) },
    SecretSpec { name: SQN, indices: None, lengths: Lengths::OneOf(&[6]) },
    SecretSpec { name: GBA, indices: None, lengths: Lengths::OneOf(&[48]) },
    SecretSpec { name: NAF_KEY, indices: Some(1..=255), lengths: Lengths::OneOf(&[32]) },
    SecretSpec { name: LOCAL_KEY, indices: Some(0..=LOCAL_KEYS - 1), lengths: Lengths::OneOf(&[64]) },
];

/// What a reset clears.
#[derive(Clone, Default)]
pub(crate) struct State {
    channels: channels::Channels,
    blocks: local_key::Blocks,
    /// How many GET CHALLENGE has given.
    challenges: u32,
}

/// Adds to the built-in `uicc` profile what its table of files cannot say.
pub(crate) fn personalise(profile: &mut Profile) {
    // Test set 1 of TS 35.207.
    profile.secrets.set(K, None, &0x465B5CE8B199B49FAA5F0A2EE238A6BC_u128.to_be_bytes());
    profile.secrets.set(OPC, None, &0xCD63CB71954A9F4E48A5994E37A02BAF_u128.to_be_bytes());
    fcp::write_access_rules(&mut profile.store);
}

/// Under T=0 a warning takes the place of 61XX, and the terminal learns the length from 6CXX.
pub(crate) fn offer_with_warning(card: &mut Card, status: u16, data: Vec<u8>) -> Reply {
    Reply { status, ..card.offer(status::DATA_WAITS, data) }
}
