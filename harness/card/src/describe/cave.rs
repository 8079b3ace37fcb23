//! The security commands of C.S0023-0 4.4 and 4.6.

use super::{Apdu, Family, coded, decode};
use crate::ins;
use ruim_codec::Layout;
use ruim_codec::declare::*;
use ruim_results::Field;

pub const FAMILY: Family = Family { parameters, answer };

pub const ESN: Item = low_first(&[hex("esn", 32), reserved(24)]);
const PROCESS_CONTROL: Item =
    mask("process_control", 8, &["", "", "wait for COMMIT", "", "save registers"]);

static CHALLENGE: Layout = Layout::new(&[hex("randseed", 32), END]);
static RANDBS: Layout = Layout::new(&[hex("randbs", 32)]);
static UPDATE_SSD: Layout =
    Layout::new(&[hex("randssd", 56), PROCESS_CONTROL, optional(&[ESN]), END]);
static CONFIRM_SSD: Layout = Layout::new(&[hex("authbs", 24), END]);
static RUN_CAVE: Layout = Layout::new(&[
    named("randtype", 8, &[(0, "global"), (1, "unique")]),
    switch_or("randtype", &[(&[1], &[reserved(8), hex("randu", 24)])], &[hex("rand", 32)]),
    number("digit_bits", 8),
    hex("digits", 24),
    PROCESS_CONTROL,
    ESN,
    END,
]);
static SIGNATURE: Layout = Layout::new(&[reserved(6), hex("signature", 18)]);
static VPM_RANGE: Layout = Layout::new(&[
    named("first_vpm_octet", 8, &[(0xFF, "no VPM")]),
    number("last_vpm_octet", 8),
    END,
]);
static KEYS: Layout = Layout::new(&[bytes("cmea_key", Fixed(8)), optional(&[bytes("vpm", Rest)])]);
/// The sense of `usage` is that of the card's revision.
static STORED: Layout = Layout::new(&[low_first(&[
    flag("changed"),
    reserved(3),
    flag("usage"),
    flag("use_sf_euimid"),
    reserved(2),
])]);
static GSM_CHALLENGE: Layout = Layout::new(&[bytes("rand", Fixed(16))]);
static GSM_RESULT: Layout = Layout::new(&[bytes("sres", Fixed(4)), bytes("kc", Fixed(8))]);

/// A SIM's command with the code of RUN CAVE, which takes one byte more.
pub fn is_gsm_algorithm(apdu: &Apdu) -> bool {
    apdu.is_class_a0() && apdu.ins == ins::AUTHENTICATE && apdu.p3 == 16
}

fn layouts(apdu: &Apdu) -> Option<(&'static Layout, Option<&'static Layout>)> {
    Some(match apdu.ins {
        _ if !apdu.is_class_a0() => return None,
        _ if is_gsm_algorithm(apdu) => (&GSM_CHALLENGE, Some(&GSM_RESULT)),
        ins::BASE_STATION_CHALLENGE => (&CHALLENGE, Some(&RANDBS)),
        ins::UPDATE_SSD => (&UPDATE_SSD, None),
        ins::CONFIRM_SSD => (&CONFIRM_SSD, None),
        ins::AUTHENTICATE => (&RUN_CAVE, Some(&SIGNATURE)),
        ins::GENERATE_KEY => (&VPM_RANGE, Some(&KEYS)),
        ins::STORE_ESN => (&ruim_codec::files::ESN_ME, Some(&STORED)),
        _ => return None,
    })
}

fn parameters(apdu: &Apdu) -> Option<Vec<Field>> {
    let mut fields = decode(layouts(apdu)?.0, apdu.data);
    if apdu.ins == ins::STORE_ESN {
        fields.insert(0, coded("kind", apdu.p1, &[(0, "ESN"), (1, "MEID")]));
    }
    Some(fields)
}

fn answer(apdu: &Apdu, data: &[u8]) -> Option<Vec<Field>> {
    Some(decode(layouts(apdu)?.1?, data))
}
