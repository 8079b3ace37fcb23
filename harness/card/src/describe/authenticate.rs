//! A USIM's AUTHENTICATE: TS 31.102 7.1.2.

use super::{Apdu, Family, coded, decode, raw};
use crate::ins::{AUTHENTICATE, AUTHENTICATE_BLOCKS};
use ruim_codec::Layout;
use ruim_codec::declare::*;
use ruim_results::Field;

pub const FAMILY: Family = Family { parameters, answer };

const CONTEXTS: Names = &[
    (0x80, "GSM"),
    (0x81, "3G"),
    (0x84, "GBA"),
    (0x85, "MBMS"),
    (0x86, "local key establishment"),
];
const BLOCKS: Names = &[
    (0x80, "first of the command"),
    (0x00, "next of the command"),
    (0xA0, "first of the response"),
    (0x20, "next of the response"),
];

/// Bytes after their length.
macro_rules! sized {
    ($name:literal) => {
        all(&[count(concat!($name, "_length"), 8, $name), bytes($name, Counted)])
    };
}

const CHALLENGE: Item = all(&[sized!("rand"), sized!("autn")]);
const OUTCOME: Item = number_as(
    "outcome",
    8,
    NumberForm::Coded(&[(0xDB, "success"), (0xDC, "synchronisation failure")]),
);
const RESYNCHRONISE: Case = (&[0xDC], &[sized!("auts")]);

static GSM: Layout = Layout::new(&[sized!("rand"), END]);
static GSM_ANSWER: Layout = Layout::new(&[sized!("sres"), sized!("kc")]);
static AKA: Layout = Layout::new(&[CHALLENGE, END]);
const AKA_KEYS: Item = optional(&[sized!("ck"), sized!("ik"), sized!("kc")]);
static AKA_ANSWER: Layout = Layout::new(&[
    OUTCOME,
    switch("outcome", &[(&[0xDB], &[sized!("res"), AKA_KEYS]), RESYNCHRONISE]),
]);

const NAF_DERIVATION: u8 = 0xDE;
static GBA: Layout = Layout::new(&[
    number_as("mode", 8, NumberForm::Coded(&[(0xDD, "bootstrapping"), (0xDE, "NAF derivation")])),
    switch("mode", &[(&[0xDD], &[CHALLENGE]), (&[0xDE], &[sized!("naf_id"), sized!("impi")])]),
    END,
]);
static NAF_ANSWER: Layout = Layout::new(&[OUTCOME, sized!("ks_ext_naf")]);

const CONTROLS: Names = &[(1, "key derivation"), (2, "key availability check"), (0xDB, "success")];
const KEY_IDENTIFIER: &[Item] = &[objects(&[
    tag(0x83, bytes("naf_id", Rest)),
    tag(0x84, bytes("terminal_id", Rest)),
    tag(0x85, bytes("terminal_appli_id", Rest)),
    tag(0x86, bytes("uicc_appli_id", Rest)),
    tag(0x87, bytes("randx", Rest)),
])];
const KEY_ESTABLISHMENT: &[Item] = &[objects(&[
    tag(0x80, number_as("control", 8, NumberForm::Coded(CONTROLS))),
    tag(0x81, bytes("counter_limit", Rest)),
    tag(0x82, bytes("mac", Rest)),
    tag(0xA0, group("key_identifier", KEY_IDENTIFIER)),
])];
static LOCAL_KEY: Layout =
    Layout::new(&[objects(&[tag(0x73, group("key_establishment", KEY_ESTABLISHMENT)).required()])]);

fn parameters(apdu: &Apdu) -> Option<Vec<Field>> {
    let mut fields = vec![coded("context", apdu.p2, CONTEXTS)];
    fields.extend(match (apdu.ins, apdu.p2) {
        _ if !apdu.is_uicc() => return None,
        (AUTHENTICATE, 0x80) => decode(&GSM, apdu.data),
        (AUTHENTICATE, 0x81) => decode(&AKA, apdu.data),
        (AUTHENTICATE, 0x84) => decode(&GBA, apdu.data),
        (AUTHENTICATE, _) => raw("data", apdu.data),
        (AUTHENTICATE_BLOCKS, _) => {
            [vec![coded("block", apdu.p1, BLOCKS)], whole_or_part(apdu.data)].concat()
        }
        _ => return None,
    });
    Some(fields)
}

fn answer(apdu: &Apdu, data: &[u8]) -> Option<Vec<Field>> {
    Some(match (apdu.ins, apdu.p2) {
        _ if !apdu.is_uicc() => return None,
        (AUTHENTICATE, 0x80) => decode(&GSM_ANSWER, data),
        (AUTHENTICATE, 0x84) if apdu.data.first() == Some(&NAF_DERIVATION) => {
            decode(&NAF_ANSWER, data)
        }
        (AUTHENTICATE, 0x81 | 0x84) => decode(&AKA_ANSWER, data),
        (AUTHENTICATE_BLOCKS, _) => whole_or_part(data),
        _ => return None,
    })
}

/// One block of several is no fault, though it cannot be decoded alone.
fn whole_or_part(data: &[u8]) -> Vec<Field> {
    LOCAL_KEY.decode(data).map_or_else(|_| raw("part", data), |content| content.fields())
}
