//! The files of a UICC (ETSI TS 102 221 section 13) and its USIM (3GPP TS 31.102 section 4.2).

use crate::Layout;
use crate::declare::*;

const APPLICATION: &[Item] = &[objects(&[
    tag(0x4F, bytes("aid", Rest)).required(),
    tag(0x50, units("label", 8, Rest, UnitsForm::Alpha)),
])];

/// A record of EF_DIR.
pub static DIR: Layout =
    Layout::new(&[objects(&[tag(0x61, group("application", APPLICATION)).required()])]).erasable();

/// The names of a UICC's key references.
pub const KEY_REFERENCES: Names =
    &[(0x01, "PIN1"), (0x0A, "ADM1"), (0x0B, "ADM2"), (0x11, "universal PIN"), (0x81, "PIN2")];

const ACCESS_MODES: &[&str] =
    &["read", "update", "write", "deactivate", "activate", "terminate", "delete"];
const KEY: Object = tag(
    0xA4,
    group(
        "key",
        &[objects(&[
            tag(0x83, number_as("reference", 8, NumberForm::Coded(KEY_REFERENCES))),
            tag(0x95, hex("usage", 8)),
        ])],
    ),
)
.repeated();

/// Access rules in the expanded format: each mode is followed by its condition.
pub const ACCESS_RULES: Item = objects(&[
    tag(0x80, mask("access", 8, ACCESS_MODES)).repeated(),
    tag(0x84, hex("instruction", 8)).repeated(),
    tag(0x90, bytes("always", Rest)).repeated(),
    tag(0x97, bytes("never", Rest)).repeated(),
    KEY,
    tag(0xA0, group("any_of", &[objects(&[KEY])])).repeated(),
    tag(0xAF, group("all_of", &[objects(&[KEY])])).repeated(),
]);

/// A record of EF_ARR.
pub static ARR: Layout = Layout::new(&[ACCESS_RULES]).erasable();

/// EF_UST and the CSIM's service table: one bit a service.
pub static UST: Layout =
    Layout::new(&[low_first(&[units("services", 1, AllBut(0), UnitsForm::SetBits).or(0)])]);

/// The parameters of the last GBA bootstrapping.
pub static GBABP: Layout = Layout::new(&[
    count("rand_length", 8, "rand"),
    bytes("rand", Counted),
    count("b_tid_length", 8, "b_tid"),
    utf8("b_tid", Counted),
    count("lifetime_length", 8, "lifetime"),
    utf8("lifetime", Counted),
])
.erasable();

/// The MBMS service keys of one domain.
pub static MSK: Layout = Layout::new(&[
    bytes("key_domain", Fixed(3)),
    count("num_keys", 8, "key"),
    list(Counted, &group("key", &[hex("msk_id", 32), number("counter", 32)])),
])
.erasable();

const MUK_ID: &[Item] = &[objects(&[
    tag(0x80, bytes("idr", Rest)).required(),
    tag(0x82, bytes("idi", Rest)).required(),
])];

/// Section 4.2.81.
pub static MUK: Layout = Layout::new(&[objects(&[
    tag(0xA0, group("muk_id", MUK_ID)).required(),
    tag(0x81, bytes("time_stamp_counter", Rest)).required(),
])])
.erasable();

/// Section 4.2.83.
pub static GBANL: Layout = Layout::new(&[objects(&[
    tag(0x80, bytes("naf_id", Rest)).required(),
    tag(0x81, utf8("b_tid", Rest)).required(),
])])
.erasable();

/// Section 4.2.87.
pub static NAFKCA: Layout =
    Layout::new(&[objects(&[tag(0x80, utf8("address", Rest)).required()])]).erasable();
