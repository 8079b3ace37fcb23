//! The CHV and PIN commands: GSM 11.11 9.2.9 to 9.2.13 and TS 102 221 11.1.9 to 11.1.13.

use super::{Apdu, Family, coded, decode};
use crate::ins;
use ruim_codec::Layout;
use ruim_codec::declare::*;
use ruim_codec::files::KEY_REFERENCES;
use ruim_results::Field;

pub const FAMILY: Family = Family { parameters, answer: |_, _| None };

/// UNBLOCK CHV names CHV1 by 00.
const CHV_NUMBERS: Names = &[(0, "CHV1"), (1, "CHV1"), (2, "CHV2"), (0x0A, "ADM")];

static CODE: Layout = Layout::new(&[utf8("value", Fixed(8)), END]);
static CHANGE: Layout = Layout::new(&[utf8("old", Fixed(8)), utf8("new", Fixed(8)), END]);
static UNBLOCK: Layout = Layout::new(&[utf8("unblock_code", Fixed(8)), utf8("new", Fixed(8)), END]);

fn parameters(apdu: &Apdu) -> Option<Vec<Field>> {
    let layout = match apdu.ins {
        ins::VERIFY | ins::DISABLE | ins::ENABLE => &CODE,
        ins::CHANGE => &CHANGE,
        ins::UNBLOCK => &UNBLOCK,
        _ => return None,
    };
    let code = coded("code", apdu.p2, if apdu.is_uicc() { KEY_REFERENCES } else { CHV_NUMBERS });
    if apdu.is_uicc() && apdu.data.is_empty() {
        return Some(vec![code, Field::new("asks", "the tries left")]);
    }
    Some([vec![code], decode(layout, apdu.data)].concat())
}
