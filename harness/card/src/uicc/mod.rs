//! The classes of TS 102 221, over the same store as class A0 (C.S0074-A 3).

mod channels;
mod fcp;
mod files;
mod pins;
mod search;
mod select;
pub(crate) mod status;

pub(crate) use channels::{number as channel_number, on_channel};
pub(crate) use fcp::write_access_rules;
pub(crate) use select::application;

use crate::applications::usim;
use crate::commands::Direction::{FromCard, ToCard};
use crate::commands::Effect::{Reads, SpendsTry, Writes};
use crate::commands::{Apdu, CommandInfo, Outcome, Peripherals, Reply};
use crate::{Card, Purpose, ins};

/// A row of the command table. Any command can meet a closed channel or secure messaging.
macro_rules! row {
    ($class:ident, $name:literal, $ins:expr, $to:ident, $effect:ident, $run:expr, $sw:expr) => {
        crate::commands::command($name, $ins, $to, $effect, $run, concat!($sw, " 6881 6882"))
            .under(crate::Class::$class, crate::Edition::Uicc)
    };
}
pub(crate) use row;

#[rustfmt::skip]
pub(crate) const COMMANDS: &[CommandInfo] = &[
    row!(Interindustry, "SELECT", ins::SELECT, ToCard, Reads, select::select, "9000 61?? 6283 6A82 6A86 6A87"),
    row!(Proprietary, "STATUS", ins::STATUS, FromCard, Reads, select::current_status, "9000 6C?? 6A86 6A88"),
    row!(Interindustry, "GET RESPONSE", ins::GET_RESPONSE, FromCard, Reads, files::get_response, "9000 61?? 6C?? 6A86 6F00"),
    row!(Interindustry, "READ BINARY", ins::READ_BINARY, FromCard, Reads, files::read_binary, "9000 6C?? 6981 6982 6984 6986 6A82 6A86 6B00"),
    row!(Interindustry, "UPDATE BINARY", ins::UPDATE_BINARY, ToCard, Writes, files::update_binary, "9000 6700 6981 6982 6984 6986 6A82 6A86 6B00"),
    row!(Interindustry, "READ RECORD", ins::READ_RECORD, FromCard, Reads, files::read_record, "9000 6C?? 6981 6982 6984 6986 6A82 6A83 6A86"),
    row!(Interindustry, "UPDATE RECORD", ins::UPDATE_RECORD, ToCard, Writes, files::update_record, "9000 6700 6981 6982 6984 6986 6A82 6A83 6A86"),
    row!(Interindustry, "SEARCH RECORD", ins::SEEK, ToCard, Reads, search::search_record, "61?? 6282 6700 6981 6982 6984 6986 6A80 6A82 6A83 6A86"),
    row!(Proprietary, "INCREASE", ins::INCREASE, ToCard, Writes, files::increase, "61?? 6700 6981 6982 6984 6986 6A82 6A86 9850"),
    row!(Interindustry, "DEACTIVATE FILE", ins::INVALIDATE, ToCard, Writes, files::set_active::<false>, "9000 6982 6984 6986 6A82 6A86 6A87"),
    row!(Interindustry, "ACTIVATE FILE", ins::REHABILITATE, ToCard, Writes, files::set_active::<true>, "9000 6982 6986 6A82 6A86 6A87"),
    row!(Interindustry, "VERIFY PIN", ins::VERIFY, ToCard, SpendsTry, pins::verify, "9000 63C? 6700 6983 6985 6A86 6A88"),
    row!(Interindustry, "CHANGE PIN", ins::CHANGE, ToCard, SpendsTry, pins::change, "9000 63C? 6700 6983 6985 6A86 6A88"),
    row!(Interindustry, "DISABLE PIN", ins::DISABLE, ToCard, SpendsTry, pins::enable::<false>, "9000 63C? 6700 6983 6985 6A86 6A88"),
    row!(Interindustry, "ENABLE PIN", ins::ENABLE, ToCard, SpendsTry, pins::enable::<true>, "9000 63C? 6700 6983 6985 6A86 6A88"),
    row!(Interindustry, "UNBLOCK PIN", ins::UNBLOCK, ToCard, SpendsTry, pins::unblock, "9000 63C? 6700 6983 6A86 6A88"),
    row!(Interindustry, "MANAGE CHANNEL", ins::MANAGE_CHANNEL, FromCard, Reads, channels::manage, "9000 6C?? 6700 6A81 6A86"),
    row!(Proprietary, "TERMINAL CAPABILITY", ins::TERMINAL_CAPABILITY, ToCard, Reads, channels::terminal_capability, "9000 6A80 6A86"),
    row!(Interindustry, "GET CHALLENGE", ins::GET_CHALLENGE, FromCard, Reads, get_challenge, "9000 6A86"),
];

/// What a reset clears.
#[derive(Clone, Default)]
pub(crate) struct State {
    pub channels: channels::Channels,
    pub blocks: usim::Blocks,
    /// How many GET CHALLENGE has given.
    challenges: u32,
}

/// Under T=0 a warning takes the place of 61XX, and the terminal learns the length from 6CXX.
pub(crate) fn offer_with_warning(card: &mut Card, status: u16, data: Vec<u8>) -> Reply {
    Reply { status, ..card.offer(status::DATA_WAITS, data) }
}

/// GET CHALLENGE (TS 102 221 11.1.18) brings no seed, so its number since the reset serves as one.
fn get_challenge(card: &mut Card, apdu: &Apdu, peripherals: &mut Peripherals) -> Outcome {
    apdu.without_parameters().map_err(|_| status::WRONG_PARAMETERS)?;
    card.uicc.challenges = card.uicc.challenges.wrapping_add(1);
    let mut data = vec![0; apdu.le()];
    peripherals.random.fill(Purpose::Challenge, &card.uicc.challenges.to_be_bytes(), &mut data);
    Ok(Reply { data, ..Reply::DONE })
}
