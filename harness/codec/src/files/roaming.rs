//! Roaming and system-selection lists (3GPP2 C.S0016; C.S0023-0 section 3.4.16; C.S0074-A).

use super::nam::block;
use crate::declare::*;
use crate::{Content, Layout, prl};

const ACQUISITION_TYPES: Names = &[
    (1, "cellular analog"),
    (2, "cellular standard channels"),
    (3, "cellular custom channels"),
    (4, "cellular CDMA preferred"),
    (5, "PCS blocks"),
    (6, "PCS channels"),
    (7, "JTACS standard channels"),
    (8, "JTACS custom channels"),
    (9, "2 GHz channels"),
    (10, "generic 1x"),
    (11, "HRPD"),
    (15, "UMB common"),
    (16, "generic UMB"),
];
const fn acquisition_type(bits: usize) -> Item {
    named("type", bits, ACQUISITION_TYPES).or(2)
}
const A_B: Item = named("a_b", 2, &[(0, "A"), (1, "B"), (3, "A or B")]);
const PRI_SEC: Item = named("pri_sec", 2, &[(1, "primary"), (2, "secondary"), (3, "either")]).or(3);
const NUM_CHANNELS: Item = count("num_channels", 5, "channel");
const NUM_BLOCKS: Item = count("num_blocks", 3, "block");
const SYSTEM_ONLY: Case = (&[1, 4], &[A_B]);
const STANDARD_CHANNELS: Case = (&[2, 7], &[A_B, PRI_SEC]);
const CHANNELS: Case = (&[3, 6, 8, 9], &[NUM_CHANNELS, list(Counted, &number("channel", 11))]);
const BLOCKS: Case = (&[5], &[NUM_BLOCKS, list(Counted, &block(3))]);

const ID: Item = number("id", 16);
const PREF_ONLY: Item = flag("pref_only");
const DEF_ROAM_IND: Item = number("def_roam_ind", 8);
const NUM_ACQ_RECS: Item = count("num_acq_recs", 9, "acquisition");
const NUM_SYS_RECS: Item = count("num_sys_recs", 14, "system");
const SID: Item = number("sid", 15);
const NID_INCL: Item = named("nid_incl", 2, &[(0, "any NID"), (1, "as given"), (2, "NID 0")]);
const NID: Item = number("nid", 16);
const NID_IF_INCLUDED: Item = switch_or("nid_incl", &[(&[1], &[NID])], &[]);
const PREF_NEG: Item = named("pref_neg", 1, &[(0, "negative"), (1, "preferred")]).or(1);
const ACQ_INDEX: Item = number("acq_index", 9);
const ROAM_IND: Item = number("roam_ind", 8);
const CRC: Item = derived("crc", 16, NumberForm::Hex);

/// The CRC in the last two bytes of a list that starts with its size.
fn closing_crc(list: &Content) -> Option<u64> {
    let covered = usize::try_from(list.number("size")?).ok()?.checked_sub(2)?;
    Some(prl::crc(list.bytes().get(..covered)?).into())
}

const CLASSIC_ACQUISITION: Item = group(
    "acquisition",
    &[acquisition_type(4), switch("type", &[SYSTEM_ONLY, STANDARD_CHANNELS, CHANNELS, BLOCKS])],
);
const CLASSIC_SYSTEM: Item = group(
    "system",
    &[
        SID,
        NID_INCL,
        NID_IF_INCLUDED,
        PREF_NEG,
        flag("geo"),
        when("pref_neg", &[flag("pri")]),
        ACQ_INDEX,
        when("pref_neg", &[ROAM_IND]),
    ],
);
const CLASSIC: &[Item] = &[
    ID,
    PREF_ONLY,
    DEF_ROAM_IND,
    NUM_ACQ_RECS,
    NUM_SYS_RECS,
    list(Counted, &CLASSIC_ACQUISITION),
    list(Counted, &CLASSIC_SYSTEM),
    ALIGN,
    CRC,
    END,
];

/// A list of SSPR_P_REV 1.
pub static PRL: Layout = Layout::new(&[total_length("size", 16, CLASSIC)]).deriving(closing_crc);

const WIDE_CHANNEL: Item = group("channel", &[number("band_class", 5), number("number", 11)]);
const EXTENDED_BODY: Item = switch_or(
    "type",
    &[SYSTEM_ONLY, STANDARD_CHANNELS, CHANNELS, BLOCKS, (&[10, 11], &[list(Rest, &WIDE_CHANNEL)])],
    &[bytes("body", Rest)],
);
const EXTENDED_ACQUISITION: Item =
    group("acquisition", &[acquisition_type(8), length("length", 8, &[EXTENDED_BODY])]);
const COMMON_SUBNET: Item =
    group("subnet", &[reserved(4), count("length", 4, "common"), bytes("common", Counted)]);
const SUBNET: Item = units("subnet", 1, Counted, UnitsForm::Prefix);
const SIZED_SUBNET: Item = all(&[count("subnet_length", 8, "subnet"), SUBNET]);
const MCC: Item = digits("mcc", Fixed(3));
const MNC: Item = digits("mnc", Fixed(3));

const ONE_X: &[Item] = &[reserved(1), NID_INCL, SID, NID_IF_INCLUDED];
const HRPD: &[Item] = &[
    reserved(3),
    flag("common_included"),
    count("subnet_length", 7, "subnet"),
    SUBNET,
    when("common_included", &[number("common_offset", 12)]),
];
const NETWORKS: &[Case] = &[
    (&[1], &[list(Counted, &group("network", &[number("sid", 16)]))]),
    (&[2], &[list(Counted, &group("network", &[number("sid", 16), NID]))]),
    (&[3], &[list(Counted, &group("network", &[SIZED_SUBNET]))]),
];
const MCC_MNC: &[Item] = &[
    number("subtype", 3),
    MCC,
    MNC,
    when(
        "subtype",
        &[reserved(4), count("num_networks", 4, "network"), switch("subtype", NETWORKS)],
    ),
];
const AFTER_IDENTITY: Item = all(&[
    when("pref_neg", &[ROAM_IND]),
    flag("association_included"),
    when(
        "association_included",
        &[number("association_tag", 8), flag("pn_association"), flag("data_association")],
    ),
]);
const EXTENDED_SYSTEM: &[Item] = &[
    named("type", 4, &[(0, "1x"), (1, "HRPD"), (3, "MCC and MNC")]),
    PREF_NEG,
    flag("geo"),
    flag("pri"),
    ACQ_INDEX,
    // The length lets a reader step over a record of an unknown type.
    switch_or(
        "type",
        &[
            (&[0], &[all(ONE_X), AFTER_IDENTITY]),
            (&[1], &[all(HRPD), AFTER_IDENTITY]),
            (&[3], &[all(MCC_MNC), AFTER_IDENTITY]),
        ],
        &[],
    ),
];
const EXTENDED_TABLES: &[Item] = &[
    PREF_ONLY,
    DEF_ROAM_IND,
    NUM_ACQ_RECS,
    count("num_subnet_recs", 9, "subnet"),
    NUM_SYS_RECS,
    reserved(7),
    list(Counted, &EXTENDED_ACQUISITION),
    list(Counted, &COMMON_SUBNET),
    list(Counted, &group("system", &[total_length("length", 5, EXTENDED_SYSTEM)])),
];
const EXTENDED: &[Item] = &[
    ID,
    number("sspr_p_rev", 8).or(3),
    switch("sspr_p_rev", &[(&[3], EXTENDED_TABLES)]),
    CRC,
    END,
];

/// A list of SSPR_P_REV 3.
pub static EPRL: Layout =
    Layout::new(&[total_length("size", 16, EXTENDED)]).deriving(closing_crc).erasable();

const REV0_SYSTEM: Item = group(
    "system",
    &[
        SID,
        reserved(1),
        NID_INCL,
        PREF_NEG,
        flag("geo"),
        flag("pri"),
        reserved(3),
        ACQ_INDEX,
        reserved(7),
        NID,
        ROAM_IND,
    ],
);
const REV0_BODIES: &[Case] = &[
    SYSTEM_ONLY,
    (&[2], STANDARD_CHANNELS.1),
    (&[3, 6], &[reserved(4), NUM_CHANNELS, reserved(3), list(Counted, &number("channel", 16))]),
    (&[5], &[NUM_BLOCKS, reserved(1), list(Counted, &block(4))]),
];
const REV0: &[Item] = &[
    ID,
    PREF_ONLY,
    reserved(7),
    DEF_ROAM_IND,
    NUM_SYS_RECS,
    reserved(2),
    NUM_ACQ_RECS,
    reserved(7),
    CRC,
    list(Counted, &REV0_SYSTEM),
    list(
        Counted,
        &group("acquisition", &[acquisition_type(4), switch("type", REV0_BODIES), ALIGN]),
    ),
    END,
];

/// Section 3.4.16: byte-aligned, low byte first. The CRC is that of the list as it was sent.
pub static PRL_REV0: Layout =
    Layout::new(&[low_first(&[number("max_size", 16), length("size", 16, REV0)])])
        .deriving(|stored| closing_crc(&stored.recast(&PRL).ok()?));

/// The room in EF_PRL and EF_EPRL.
pub static MAXPRL: Layout =
    Layout::new(&[number("max_prl_size", 16), optional(&[number("max_eprl_size", 16)])]);

/// The format of the list in EF_EPRL.
pub static CSSPR: Layout = Layout::new(&[number("sspr_p_rev", 8)]).erasable();

const SYSTEM_TYPE: Item = named(
    "system_type",
    8,
    &[
        (0, "any cdma2000"),
        (1, "any 3GPP"),
        (2, "WiMAX"),
        (3, "1x"),
        (4, "HRPD"),
        (5, "GSM"),
        (6, "UMTS"),
        (7, "LTE"),
    ],
);
const MMSS_HEADER: Item = all(&[number("mmss_p_rev", 8).or(1), number("version_id", 16)]);
const MMSS_TRAILER: Item = all(&[ALIGN, optional(&[CRC]), END]);
const fn tag_bits(items: &'static [Item]) -> Item {
    bit_length("tag_bits", 8, items)
}
const TAG_KINDS: &[Case] = &[
    (&[0, 3], &[tag_bits(&[number("sid", 16), number("nid_start", 16), number("nid_range", 8)])]),
    (&[4], &[tag_bits(&[SIZED_SUBNET])]),
    (&[1, 5, 6, 7], &[tag_bits(&[hex("plmn_start", 24), number("plmn_range", 8)])]),
];
const OTHER_TAG: &[Item] =
    &[count("tag_bits", 8, "value"), units("value", 1, Counted, UnitsForm::Prefix)];
const LOCATION_TAG: Item =
    group("tag", &[SYSTEM_TYPE, switch_or("system_type", TAG_KINDS, OTHER_TAG)]);
const LOCATION: Item = group(
    "location",
    &[
        reserved(5),
        flag("has_tags"),
        flag("has_mnc"),
        flag("has_mcc"),
        when("has_mcc", &[MCC]),
        when("has_mnc", &[MNC]),
        when("has_tags", &[count("num_tags", 8, "tag"), list(Counted, &LOCATION_TAG)]),
        number("mspl_index", 8),
    ],
);
const LOCATIONS: &[Item] = &[
    MMSS_HEADER,
    number("mlpl_id", 8),
    count("num_locations", 8, "location"),
    list(Counted, &LOCATION),
    MMSS_TRAILER,
];

/// C.S0074-A section 4.1.1. The CRC may be left out.
pub static MLPL: Layout =
    Layout::new(&[total_length("size", 16, LOCATIONS)]).deriving(closing_crc).erasable();

const SEARCH_TIMES: Names = &[
    (0, "1 min"),
    (1, "2 min"),
    (2, "4 min"),
    (3, "8 min"),
    (4, "16 min"),
    (5, "24 min"),
    (6, "32 min"),
    (7, "64 min"),
];
const PRIORITY: Item = group(
    "system",
    &[
        SYSTEM_TYPE,
        named("priority_class", 4, &[(0, "home"), (1, "home and preferred"), (15, "any")]),
        flag("higher_than_next"),
        named("search_time", 3, SEARCH_TIMES),
        flag("has_capabilities"),
        when("has_capabilities", &[hex("network_capabilities", 6)]),
    ],
);
const PRIORITY_LIST: Item = group(
    "list",
    &[number("mspl_id", 8), count("num_systems", 8, "system"), list(Counted, &PRIORITY)],
);
const PRIORITY_LISTS: &[Item] =
    &[MMSS_HEADER, count("num_lists", 8, "list"), list(Counted, &PRIORITY_LIST), MMSS_TRAILER];

/// C.S0074-A section 4.1.2. The CRC may be left out.
pub static MSPL: Layout =
    Layout::new(&[total_length("size", 16, PRIORITY_LISTS)]).deriving(closing_crc).erasable();

/// C.S0074-A section 4.1.3.
pub static MMSSMODE: Layout = Layout::new(&[named("mode", 3, &[(0, "automatic")]), reserved(5)]);
