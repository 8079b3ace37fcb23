//! What a file and a terminal tell of themselves: GSM 11.11 9.2.1, TS 102 221 11.1.1.3 and 11.1.19.

use super::{decode, raw};
use ruim_codec::Layout;
use ruim_codec::declare::{self, *};
use ruim_codec::files::{ACCESS_RULES, KEY_REFERENCES};
use ruim_results::Field;

#[rustfmt::skip]
const CONDITIONS: Names = &[
    (0, "ALW"), (1, "CHV1"), (2, "CHV2"), (4, "ADM"), (5, "ADM"), (6, "ADM"), (7, "ADM"), (8, "ADM"),
    (9, "ADM"), (10, "ADM"), (11, "ADM"), (12, "ADM"), (13, "ADM"), (14, "ADM"), (15, "NEV"),
];
const fn condition(name: &'static str) -> Item {
    named(name, 4, CONDITIONS)
}
const CODE: &[Item] = &[flag("initialised"), reserved(3), number("tries_left", 4)];
const CLOCK_STOP: [&str; 3] = ["clock stop allowed", "prefers high", "prefers low"];

const DIRECTORY: Item = optional(&[
    reserved(40),
    number("length", 8),
    mask(
        "characteristics",
        8,
        &[
            CLOCK_STOP[0],
            "needs 13/4 MHz",
            CLOCK_STOP[1],
            CLOCK_STOP[2],
            "3 V",
            "1.8 V",
            "",
            "CHV1 disabled",
        ],
    ),
    number("child_dfs", 8),
    number("child_efs", 8),
    number("codes", 8),
    reserved(8),
    group("chv1", CODE),
    group("unblock1", CODE),
    group("chv2", CODE),
    group("unblock2", CODE),
    bytes("administrative", Rest),
]);
const ELEMENTARY: Item = optional(&[
    all(&[reserved(1), flag("increase_allowed"), reserved(6)]),
    all(&[condition("read"), condition("update")]),
    all(&[condition("increase"), reserved(4)]),
    all(&[condition("rehabilitate"), condition("invalidate")]),
    mask("state", 8, &["valid", "", "usable when invalidated"]),
    number("length", 8),
    named("structure", 8, &[(0, "transparent"), (1, "linear fixed"), (3, "cyclic")]),
    number("record_length", 8),
]);

/// A terminal may ask for only the first bytes. `size` is a directory's free memory.
static HEADER: Layout = Layout::new(&[
    reserved(16),
    optional(&[
        number("size", 16),
        bytes("file", Fixed(2)),
        named("type", 8, &[(1, "MF"), (2, "DF"), (4, "EF")]),
        switch_or("type", &[(&[1, 2], &[DIRECTORY]), (&[4], &[ELEMENTARY])], &[]),
    ]),
]);

const fn integer(name: &'static str) -> Item {
    units(name, 8, Rest, UnitsForm::Integer)
}
const STRUCTURES: Names = &[
    (0x01, "transparent"),
    (0x02, "linear fixed"),
    (0x06, "cyclic"),
    (0x38, "directory"),
    (0x39, "BER-TLV"),
];
const DESCRIPTOR: &[Item] = &[
    reserved(1),
    flag("shareable"),
    number_as("structure", 6, NumberForm::Coded(STRUCTURES)),
    optional(&[reserved(8).or(0x21), number("record_length", 16), number("records", 8)]),
];
const PROPRIETARY: &[Item] = &[declare::objects(&[
    tag(
        0x80,
        mask(
            "characteristics",
            8,
            &[CLOCK_STOP[0], "", CLOCK_STOP[1], CLOCK_STOP[2], "class A", "class B", "class C"],
        ),
    ),
    tag(0x81, bytes("power_consumption", Rest)),
    tag(0x82, integer("minimum_clock")),
    tag(0x83, integer("free_memory")),
    tag(0x87, bytes("system_commands", Rest)),
    tag(0xC0, bytes("special_information", Rest)),
])];
const LIFE_CYCLE: Names = &[
    (1, "creation"),
    (3, "initialisation"),
    (4, "deactivated"),
    (5, "activated"),
    (6, "deactivated"),
    (7, "activated"),
    (12, "terminated"),
];
const PIN_STATUS: &[Item] = &[declare::objects(&[
    tag(0x90, bytes("enabled", Rest)),
    tag(0x95, hex("usage", 8)).repeated(),
    tag(0x83, number_as("key", 8, NumberForm::Coded(KEY_REFERENCES))).repeated(),
])];
const AID: Object = tag(0x84, bytes("aid", Rest));
const CONTROL_PARAMETERS: &[Item] = &[declare::objects(&[
    tag(0x82, group("descriptor", DESCRIPTOR)),
    tag(0x83, bytes("file", Rest)),
    AID,
    tag(0xA5, group("proprietary", PROPRIETARY)),
    tag(0x8A, named("life_cycle", 8, LIFE_CYCLE)),
    tag(
        0x8B,
        group("access_rule", &[bytes("arr_file", Fixed(2)), list(Rest, &number("record", 8))]),
    ),
    tag(0x8C, bytes("compact_access_rule", Rest)),
    tag(0xAB, group("access_rules", &[ACCESS_RULES])),
    tag(0xC6, group("pin_status", PIN_STATUS)),
    tag(0x80, integer("size")),
    tag(0x81, integer("total_size")),
    tag(0x88, group("short_identifier", &[optional(&[all(&[number("sfi", 5), reserved(3)])])])),
])];

static OBJECTS: Layout = Layout::new(&[declare::objects(&[
    tag(0x62, group("fcp", CONTROL_PARAMETERS)),
    tag(0x6F, group("fci", &[declare::objects(&[AID, tag(0xA5, bytes("proprietary", Rest))])])),
    AID,
])]);

const POWER_SUPPLY: &[Item] = &[
    mask("classes", 8, &["A", "B", "C"]),
    number("max_milliamperes", 8),
    number("clock_in_100_khz", 8),
];
const CAPABILITIES: &[Item] = &[declare::objects(&[
    tag(0x80, group("power_supply", POWER_SUPPLY)),
    tag(0x81, bytes("extended_channels", Rest)),
    tag(0x82, bytes("additional_interfaces", Rest)),
])];
static CAPABILITY: Layout =
    Layout::new(&[declare::objects(&[tag(0xA9, group("terminal", CAPABILITIES))])]);

/// The data of TERMINAL CAPABILITY.
pub fn capability(data: &[u8]) -> Vec<Field> {
    decode(&CAPABILITY, data)
}

/// The answer in class A0, which the terminal may cut short in the middle of a field.
pub fn header(data: &[u8]) -> Vec<Field> {
    let whole_fields = (0..=data.len()).rev().find_map(|length| {
        Some([HEADER.decode(&data[..length]).ok()?.fields(), raw("part", &data[length..])].concat())
    });
    whole_fields.unwrap_or_else(|| raw("part", data))
}

/// The answer of a UICC.
pub fn objects(data: &[u8]) -> Vec<Field> {
    decode(&OBJECTS, data)
}

/// Whether this is less than the object that it starts.
pub fn is_cut_short(data: &[u8]) -> bool {
    match *data {
        [] | [_] | [_, 0x81] => true,
        [_, 0x81, length, ref value @ ..] | [_, length @ ..=0x7F, ref value @ ..] => {
            value.len() < length.into()
        }
        _ => false,
    }
}

/// Either answer, known by its shape where the command is not.
pub fn recognise(data: &[u8]) -> Option<Vec<Field>> {
    const FIXED_PART: usize = 13;
    match *data {
        [0x62, ..] => Some(OBJECTS.decode(data).ok()?.fields()),
        [0, 0, _, _, _, _, 1 | 2 | 4, _, _, _, _, _, length, ..]
            if data.len() <= FIXED_PART + usize::from(length) =>
        {
            Some(header(data))
        }
        _ => None,
    }
}
