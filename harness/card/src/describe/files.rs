//! The file and transport commands of GSM 11.11 9.2 and TS 102 221 11.1.

use super::selection::Subject;
use super::{Apdu, coded, raw, templates};
use crate::ins::*;
use crate::inspect;
use ruim_codec::declare::Names;
use ruim_results::Field;

const SELECTIONS: Names = &[
    (0, "identifier"),
    (1, "child DF"),
    (3, "parent DF"),
    (4, "application name"),
    (8, "path from the MF"),
    (9, "path from the current DF"),
];
const RETURNS: Names = &[(0x00, "FCI"), (0x04, "FCP"), (0x0C, "nothing")];
const OCCURRENCES: Names = &[(0, "first"), (1, "last"), (2, "next"), (3, "previous")];
const STATUS_NEWS: Names =
    &[(0, "none"), (1, "application initialised"), (2, "application ending")];
const STATUS_RETURNS: Names = &[(0, "FCP"), (1, "application name"), (0x0C, "nothing")];
const RECORD_MODES: Names = &[(2, "next"), (3, "previous"), (4, "absolute or current")];
const SEEK_MODES: Names =
    &[(0, "from the first"), (1, "from the last"), (2, "from the next"), (3, "from the previous")];
const SEARCH_MODES: Names = &[(4, "forward"), (5, "backward"), (6, "enhanced")];
const CHANNEL_OPERATIONS: Names = &[(0x00, "open"), (0x80, "close")];

pub fn uses_current_ef(apdu: &Apdu) -> bool {
    matches!(apdu.ins, READ_BINARY | UPDATE_BINARY | READ_RECORD | UPDATE_RECORD | SEEK | INCREASE)
        || matches!(apdu.ins, INVALIDATE | REHABILITATE) && apdu.data.is_empty()
}

pub fn short_identifier(apdu: &Apdu) -> Option<u8> {
    let sfi = match apdu.ins {
        READ_BINARY | UPDATE_BINARY if apdu.p1 >= 0x80 => apdu.p1 & 0x1F,
        READ_RECORD | UPDATE_RECORD | SEEK => apdu.p2 >> 3,
        _ => 0,
    };
    (apdu.is_uicc() && sfi != 0).then_some(sfi)
}

fn offset(apdu: &Apdu) -> u16 {
    u16::from_be_bytes([if short_identifier(apdu).is_some() { 0 } else { apdu.p1 }, apdu.p2])
}

pub fn parameters(apdu: &Apdu, subject: Option<&Subject>) -> Option<Vec<Field>> {
    let Apdu { ins, p1, p2, data, .. } = *apdu;
    let uicc = apdu.is_uicc();
    if !uicc && !apdu.is_class_a0() {
        return None;
    }
    let record = || {
        vec![Field::new("record", p1), coded("mode", if uicc { p2 & 7 } else { p2 }, RECORD_MODES)]
    };
    let sfi = Vec::from_iter(short_identifier(apdu).map(|sfi| Field::new("sfi", sfi)));
    let (header, body) = match ins {
        SELECT if uicc => (select_options(p1, p2), raw("file", data)),
        SELECT | INVALIDATE | REHABILITATE | SLEEP => (vec![], raw("file", data)),
        STATUS if uicc => {
            (vec![coded("news", p1, STATUS_NEWS), coded("returns", p2, STATUS_RETURNS)], vec![])
        }
        STATUS | GET_RESPONSE => (vec![apdu.length_field()], vec![]),
        READ_BINARY => (vec![Field::new("offset", offset(apdu)), apdu.length_field()], vec![]),
        UPDATE_BINARY => (vec![Field::new("offset", offset(apdu))], content(apdu, subject, data)),
        READ_RECORD => (record(), vec![apdu.length_field()]),
        UPDATE_RECORD => (record(), content(apdu, subject, data)),
        SEEK if uicc => search(p1, p2 & 7, data),
        SEEK => {
            let kind = Field::new("type", (p2 >> 4) + 1);
            (vec![kind, coded("mode", p2 & 15, SEEK_MODES)], raw("pattern", data))
        }
        INCREASE => (vec![], raw("amount", data)),
        GET_CHALLENGE if uicc => (vec![apdu.length_field()], vec![]),
        TERMINAL_CAPABILITY if uicc => (vec![], templates::capability(data)),
        MANAGE_CHANNEL if uicc => {
            (vec![coded("operation", p1, CHANNEL_OPERATIONS), Field::new("target", p2)], vec![])
        }
        _ => return None,
    };
    Some([sfi, header, body].concat())
}

fn select_options(p1: u8, p2: u8) -> Vec<Field> {
    let mut fields = vec![coded("by", p1, SELECTIONS), coded("returns", p2 & 0x1C, RETURNS)];
    if p1 == 4 {
        fields.push(coded("occurrence", p2 & 3, OCCURRENCES));
        fields.push(Field::new("session", if p2 & 0x40 == 0 { "start" } else { "end" }));
    }
    fields
}

fn search(first: u8, mode: u8, data: &[u8]) -> (Vec<Field>, Vec<Field>) {
    const DIRECTIONS: Names =
        &[(4, "forward"), (5, "backward"), (6, "from the next"), (7, "from the previous")];
    let mut header = vec![Field::new("record", first), coded("mode", mode, SEARCH_MODES)];
    let (6, [how, place, pattern @ ..]) = (mode, data) else {
        return (header, raw("pattern", data));
    };
    header.push(coded("direction", how & 7, DIRECTIONS));
    header.push(if how & 8 == 0 {
        Field::new("offset", place)
    } else {
        coded("after", *place, &[])
    });
    (header, raw("pattern", pattern))
}

pub fn answer(apdu: &Apdu, subject: Option<&Subject>, data: &[u8]) -> Option<Vec<Field>> {
    Some(match apdu.ins {
        SELECT | STATUS if apdu.is_class_a0() => templates::header(data),
        STATUS if apdu.is_uicc() && templates::is_cut_short(data) => raw("part", data),
        SELECT | STATUS if apdu.is_uicc() => templates::objects(data),
        GET_RESPONSE => return templates::recognise(data),
        READ_BINARY | READ_RECORD => content(apdu, subject, data),
        GET_CHALLENGE if apdu.is_uicc() => raw("challenge", data),
        SEEK => data.iter().map(|number| Field::new("record", number)).collect(),
        INCREASE => {
            let (value, amount) = data.split_at(data.len().saturating_sub(apdu.data.len()));
            [raw("new_value", value), raw("amount", amount)].concat()
        }
        MANAGE_CHANNEL => data.iter().map(|number| Field::new("channel", number)).collect(),
        _ => return None,
    })
}

/// The file's own fields, if these bytes start it and hold them all.
fn content(apdu: &Apdu, subject: Option<&Subject>, data: &[u8]) -> Vec<Field> {
    let from_start = matches!(apdu.ins, READ_RECORD | UPDATE_RECORD) || offset(apdu) == 0;
    let layout = subject.and_then(|subject| subject.layout).filter(|_| from_start);
    let fields = layout.and_then(|layout| inspect::fields(layout, data).ok());
    match fields {
        Some(fields) if fields.is_empty() && !data.is_empty() => {
            vec![Field::new("unused", "all FF")]
        }
        Some(fields) => fields,
        None => raw("data", data),
    }
}
