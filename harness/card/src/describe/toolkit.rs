//! The four toolkit commands, whose contents `ruim-toolkit` decodes.

use super::{Apdu, Family, or_malformed};
use crate::ins::{ENVELOPE, FETCH, TERMINAL_PROFILE, TERMINAL_RESPONSE};
use ruim_results::Field;
use ruim_toolkit::{
    Envelope, ProactiveCommand, TerminalProfile, TerminalResponse, describe_envelope_reply,
};

pub const FAMILY: Family = Family { parameters, answer };

fn instruction(apdu: &Apdu) -> Option<u8> {
    matches!(apdu.cla, 0x80 | 0xA0).then_some(apdu.ins)
}

fn parameters(apdu: &Apdu) -> Option<Vec<Field>> {
    let field = match instruction(apdu)? {
        TERMINAL_PROFILE => Ok(TerminalProfile::new(apdu.data).describe()),
        FETCH => Ok(apdu.length_field()),
        TERMINAL_RESPONSE => TerminalResponse::decode(apdu.data).map(|it| it.describe()),
        ENVELOPE => Envelope::decode(apdu.data).map(|it| it.describe()),
        _ => return None,
    };
    Some(or_malformed(field.map(|field| vec![field]), apdu.data))
}

fn answer(apdu: &Apdu, data: &[u8]) -> Option<Vec<Field>> {
    let field = match instruction(apdu)? {
        FETCH => ProactiveCommand::decode(data).map(|it| it.describe()),
        ENVELOPE => Ok(describe_envelope_reply(data)),
        _ => return None,
    };
    Some(or_malformed(field.map(|field| vec![field]), data))
}
