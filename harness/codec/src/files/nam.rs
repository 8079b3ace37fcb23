//! Identities, registration memory and provisioning locks (C.S0023-0 section 3.4).

use crate::Layout;
use crate::declare::*;

pub(crate) const MCC: Item = number_as("mcc", 10, NumberForm::DigitGroup(3));
pub(crate) const IMSI_11_12: Item = number_as("imsi_11_12", 7, NumberForm::DigitGroup(2));
pub(crate) const IMSI_S2: Item = number_as("s2", 10, NumberForm::DigitGroup(3));
pub(crate) const IMSI_S1: Item = number_as("s1", 24, NumberForm::ImsiS1);
/// Digits as CDMA dials them: 0 is A.
pub(crate) const KEYPAD: UnitsForm = UnitsForm::Digits(" 1234567890*#");

const SID: Item = all(&[number("sid", 15), reserved(1)]);
const SID_NID: Item = all(&[SID, number("nid", 16)]);
const REG_ZONE: Item = all(&[number("reg_zone", 12), reserved(4)]);
const BLOCKS: Names = &[(0, "A"), (1, "B"), (2, "C"), (3, "D"), (4, "E"), (5, "F")];
pub(super) const fn block(bits: usize) -> Item {
    named("block", bits, BLOCKS)
}
const BAND_AND_TIMER: Item =
    all(&[block(3), reserved(5), number("zone_timer", 3), number("band_class", 5)]);
const BAND: Item = all(&[block(3), reserved(5), number("band_class", 5), reserved(3)]);

/// Section 3.4.1. The count is in the low bits of a number that INCREASE adds to, high byte first.
pub static COUNT: Layout = Layout::new(&[reserved(10), number("count", 6)]).erasable();

/// EF_IMSI_M and EF_IMSI_T, sections 3.4.2 and 3.4.3.
pub static IMSI: Layout = Layout::new(&[low_first(&[
    flag("class"),
    reserved(7),
    IMSI_S2,
    reserved(6),
    IMSI_S1,
    IMSI_11_12,
    reserved(1),
    number("addr_num", 3),
    reserved(4),
    flag("programmed"),
    MCC,
    reserved(6),
])]);

/// Section 3.4.4.
pub static TMSI: Layout = Layout::new(&[low_first(&[
    number("zone_length", 4),
    reserved(4),
    hex("zone", 64),
    hex("code", 32),
    number("expiry_time", 24),
])]);

/// Section 3.4.5.
pub static AH: Layout = Layout::new(&[low_first(&[number("home_sid", 15), reserved(1)])]);

/// Section 3.4.6.
pub static AOP: Layout = Layout::new(&[low_first(&[
    flag("ex"),
    flag("local_control"),
    number("group_id", 4),
    reserved(2),
])]);

/// Section 3.4.7.
pub static ALOC: Layout = Layout::new(&[low_first(&[
    number("nxtreg", 21),
    reserved(3),
    SID,
    number("locaid", 12),
    reserved(3),
    flag("pureg"),
])]);

/// Section 3.4.8.
pub static CDMAHOME: Layout =
    Layout::new(&[low_first(&[SID_NID, number("band_class", 5), reserved(3)])]).erasable();

/// Section 3.4.9.
pub static ZNREGI_REV0: Layout = Layout::new(&[low_first(&[
    number("total_zones", 3),
    reserved(5),
    list(Fixed(8), &group("zone", &[REG_ZONE, SID_NID, BAND_AND_TIMER])),
])]);

/// A zone a record, with no timer.
pub static ZNREGI: Layout = Layout::new(&[low_first(&[REG_ZONE, SID_NID, BAND])]).erasable();

/// Section 3.4.10.
pub static SNREGI_REV0: Layout = Layout::new(&[low_first(&[
    count("num_entries", 8, "entry"),
    list(Counted, &group("entry", &[SID_NID, BAND_AND_TIMER])),
])]);

/// As in revision 0, with no timer.
pub static SNREGI: Layout = Layout::new(&[low_first(&[
    count("num_entries", 8, "entry"),
    list(Counted, &group("entry", &[SID_NID, BAND])),
])]);

/// Section 3.4.11. Latitude and longitude are in quarters of a second.
pub static DISTREGI: Layout = Layout::new(&[low_first(&[
    number_as("base_lat", 22, NumberForm::Signed),
    reserved(2),
    number_as("base_long", 23, NumberForm::Signed),
    reserved(1),
    number("reg_dist", 11),
    reserved(5),
])]);

/// Section 3.4.12.
pub static ACCOLC: Layout = Layout::new(&[reserved(4), number("accolc", 4)]);

/// Section 3.4.13.
pub static TERM: Layout = Layout::new(&[
    reserved(5),
    flag("mob_term_home"),
    flag("mob_term_for_sid"),
    flag("mob_term_for_nid"),
]);

/// Section 3.4.14.
pub static SSCI: Layout = Layout::new(&[reserved(5), number("slot_cycle_index", 3)]);

/// Section 3.4.15.
pub static ACP: Layout = Layout::new(&[low_first(&[
    number("firstchp", 11),
    reserved(5),
    number("first_control_channel_a", 11),
    reserved(5),
    number("first_control_channel_b", 11),
    reserved(5),
    number("channels_to_scan", 8),
])]);

/// Section 3.4.17.
pub static RUIMID: Layout = Layout::new(&[
    count("length", 8, "uimid"),
    within(7, &[units("uimid", 8, Counted, UnitsForm::Reversed)]).or(0),
]);

/// Section 3.4.24; from revision C it may hold an MEID.
pub static ESN_ME: Layout = Layout::new(&[
    reserved(4),
    count("length", 4, "identity"),
    within(7, &[units("identity", 8, Counted, UnitsForm::Reversed)]).or(0),
]);

/// Section 3.4.19.
pub static SPC: Layout = Layout::new(&[digits("spc", Fixed(6))]);

const CONSENT: Names = &[(0, "allowed"), (1, "forbidden")];

/// Section 3.4.20.
pub static OTAPASPC: Layout = Layout::new(&[low_first(&[
    named("otapa", 1, CONSENT),
    reserved(3),
    named("spc_change", 1, CONSENT),
    reserved(3),
])]);

/// Section 3.4.21.
pub static NAMLOCK_REV0: Layout =
    Layout::new(&[reserved(7), named("nam_lock", 1, &[(0, "locked"), (1, "unlocked")])]);

/// In later revisions the bit moves and changes its sense.
pub static NAMLOCK: Layout = Layout::new(&[low_first(&[
    flag("lock_state"),
    named("nam_lock", 1, &[(0, "unlocked"), (1, "locked")]),
    flag("ota_mode"),
    reserved(5),
])]);

const FEATURES: Names = &[
    (0, "NAM download"),
    (1, "key exchange"),
    (2, "SSPR"),
    (3, "programming lock"),
    (4, "OTAPA"),
    (5, "PUZL"),
    (6, "3GPD"),
    (7, "secure mode"),
];

/// Section 3.4.22.
pub static OTA: Layout = Layout::new(&[
    count("num_features", 8, "feature"),
    list(Counted, &group("feature", &[named("id", 8, FEATURES), number("revision", 8)])),
]);

const SYSTEMS: Names =
    &[(0, "none"), (1, "A preferred"), (2, "B preferred"), (5, "A only"), (6, "B only")];
const MODES: Names = &[
    (0, "none"),
    (1, "analog preferred"),
    (2, "CDMA preferred"),
    (5, "analog only"),
    (6, "CDMA only"),
];

/// Section 3.4.23.
pub static SP: Layout = Layout::new(&[low_first(&[
    named("system_preference", 3, SYSTEMS),
    reserved(1),
    named("mode_preference", 3, MODES),
    reserved(1),
])]);

/// Section 3.4.25.
pub static REVISION: Layout =
    Layout::new(&[named("revision", 8, &[(0, "C.S0023-0"), (3, "C.S0023-C"), (4, "C.S0023-D")])]);

/// Which identities stand for the phone.
pub static USGIND: Layout = Layout::new(&[low_first(&[
    named("short_identity", 1, &[(0, "ESN"), (1, "UIMID")]),
    named("long_identity", 1, &[(0, "MEID"), (1, "SF_EUIMID")]),
    reserved(6),
])]);

/// The short-form EUIMID.
pub static SF_EUIMID: Layout =
    Layout::new(&[units("sf_euimid", 8, Fixed(7), UnitsForm::Reversed).or(0)]);

/// The mobile directory number.
pub static MDN: Layout = Layout::new(&[low_first(&[
    count("num_digits", 4, "digits"),
    reserved(4),
    within(8, &[units("digits", 4, Counted, KEYPAD)]),
    number("number_type", 3).or(2),
    number("number_plan", 4).or(1),
    reserved(1),
    number("presentation", 2),
    number("screening", 2),
    reserved(4),
])])
.erasable();

/// Whether the service programming code differs from 000000.
pub static SPCS: Layout = Layout::new(&[reserved(7), flag("spc_is_set")]);

/// What the handset says of itself.
pub static MECRP: Layout =
    Layout::new(&[hex("scm", 8), number("mob_p_rev", 8), hex("local_control", 8)]);
