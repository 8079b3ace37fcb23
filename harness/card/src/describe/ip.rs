//! COMPUTE IP AUTHENTICATION.

use super::{Apdu, Family, coded, decode, raw};
use ruim_codec::Layout;
use ruim_codec::declare::*;
use ruim_results::Field;

pub const FAMILY: Family =
    Family { parameters, answer: |apdu, data| is_ours(apdu).then(|| raw("authenticator", data)) };

const FUNCTIONS: Names =
    &[(0, "CHAP"), (1, "MN-HA"), (2, "MIP-RRQ hash"), (3, "MN-AAA"), (4, "HRPD access")];
const BLOCKS: Names = &[(0, "first"), (1, "next"), (2, "single"), (3, "last")];

const CHAP_ID: Item = number("chap_id", 8);
const NAI_INDEX: Item = number("nai_index", 8);
const CHALLENGE: Item = bytes("challenge", Rest);
const MESSAGE: Item = bytes("message", Rest);

static CHAP: Layout = Layout::new(&[CHAP_ID, NAI_INDEX, CHALLENGE]);
static FIRST_MN_HA: Layout = Layout::new(&[NAI_INDEX, MESSAGE]);
static PART: Layout = Layout::new(&[MESSAGE]);
static MN_AAA: Layout = Layout::new(&[NAI_INDEX, CHALLENGE]);
static HRPD: Layout = Layout::new(&[CHAP_ID, CHALLENGE]);

fn is_ours(apdu: &Apdu) -> bool {
    matches!((apdu.cla, apdu.ins), (0x80 | 0xA0, crate::ins::COMPUTE_IP_AUTHENTICATION))
}

fn parameters(apdu: &Apdu) -> Option<Vec<Field>> {
    let layout = match (apdu.p1, apdu.p2) {
        _ if !is_ours(apdu) => return None,
        (0, _) => &CHAP,
        (1, 0 | 2) => &FIRST_MN_HA,
        (3, _) => &MN_AAA,
        (4, _) => &HRPD,
        _ => &PART,
    };
    let mut fields = vec![coded("function", apdu.p1, FUNCTIONS)];
    fields.extend(matches!(apdu.p1, 1 | 2).then(|| coded("block", apdu.p2, BLOCKS)));
    Some([fields, decode(layout, apdu.data)].concat())
}
