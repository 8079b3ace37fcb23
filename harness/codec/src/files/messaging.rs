//! Short messages (C.S0023-0 sections 3.4.27 to 3.4.29; CDG 166 section 4).

use super::{ENCODING, LANGUAGE, label};
use crate::Layout;
use crate::declare::*;
use crate::text::CDMA_ENCODINGS;

const STATUS: Item = named(
    "status",
    3,
    &[(0, "free"), (1, "read"), (3, "to be read"), (5, "sent"), (7, "to be sent")],
);
const FREE: Case = (&[0, 2, 4, 6], &[]);

/// Section 3.4.27. `message` is a transport-layer message of C.S0015.
pub static SMS: Layout = Layout::new(&[
    low_first(&[STATUS, reserved(2), flag("protected"), reserved(2)]),
    switch_or("status", &[FREE], &[count("length", 8, "message"), bytes("message", Counted)]),
])
.erasable();

/// A record of DF_TELECOM's EF_SMS (GSM 11.11 section 10.5.3).
pub static SMS_GSM: Layout =
    Layout::new(&[reserved(5), STATUS, switch_or("status", &[FREE], &[bytes("tpdu", Unpadded)])])
        .erasable();

const fn absent(name: &'static str) -> Item {
    flag(name).or(1)
}
const PLACEHOLDER: &[Item] = &[reserved(8).or(0xFF)];

/// A parameter of C.S0015, with its identifier and length, unless it is marked absent.
macro_rules! parameter {
    ($absent:literal, $name:literal, $id:literal, $otherwise:expr) => {
        switch_or(
            $absent,
            &[(&[1], $otherwise)],
            &[group(
                $name,
                &[number("id", 8).or($id), count("length", 8, "value"), bytes("value", Counted)],
            )],
        )
    };
}

const TELESERVICE: Item =
    all(&[reserved(8), reserved(8).or(2), number("teleservice", 16).or(4098)]);
const INDICATORS: Item = low_first(&[
    absent("no_origination"),
    absent("no_destination"),
    reserved(1).or(1),
    absent("no_encoding"),
    absent("no_validity"),
    absent("no_category"),
    absent("no_origination_subaddress"),
    absent("no_destination_subaddress"),
    absent("no_reply_option"),
    absent("no_bearer_data"),
    reserved(6).or(0x3F),
]);
const DESTINATION_TO_CATEGORY: Item = all(&[
    parameter!("no_destination", "destination", 4, PLACEHOLDER),
    switch_or("no_encoding", &[(&[1], PLACEHOLDER)], &[named("encoding", 8, CDMA_ENCODINGS)]),
    switch_or("no_validity", &[(&[1], PLACEHOLDER)], &[number("validity", 8)]),
    parameter!("no_category", "category", 1, &[]),
]);
const LAST_PARAMETERS: Item = all(&[
    parameter!("no_destination_subaddress", "destination_subaddress", 5, &[]),
    parameter!("no_reply_option", "reply_option", 6, &[]),
    parameter!("no_bearer_data", "bearer_data", 8, &[]),
]);

/// Section 3.4.28.
pub static SMSP_REV0: Layout = Layout::new(&[
    TELESERVICE,
    INDICATORS,
    parameter!("no_origination", "origination", 2, PLACEHOLDER),
    DESTINATION_TO_CATEGORY,
    parameter!("no_origination_subaddress", "origination_subaddress", 3, &[]),
    LAST_PARAMETERS,
])
.erasable();

/// In later revisions nothing is kept of the origination.
pub static SMSP: Layout = Layout::new(&[
    TELESERVICE,
    INDICATORS,
    all(PLACEHOLDER),
    DESTINATION_TO_CATEGORY,
    LAST_PARAMETERS,
])
.erasable();

/// Section 3.4.29, with the timestamp mode of CDG 166 section 4.
pub static SMSS: Layout = Layout::new(&[
    number("message_id", 16),
    number("wap_message_id", 16),
    low_first(&[
        flag("memory_available"),
        reserved(1).or(1),
        flag("timestamp_mode"),
        reserved(5).or(0x1F),
    ]),
]);

/// CDG 166 section 4.1. Times are in seconds.
pub static SMSCAP: Layout = Layout::new(&[
    number("retry_period", 8),
    number("retry_interval", 8),
    low_first(&[
        flag("send_on_access"),
        flag("send_on_traffic"),
        flag("standard_ems"),
        reserved(5),
    ]),
    named("service_option", 8, &[(0, "device default"), (1, "option 6"), (2, "option 14")]),
]);

/// EF_BCSMScfg, the operator's choice, and EF_BCSMSpref, the user's.
pub static BCSMS_MODE: Layout =
    Layout::new(&[named("broadcast", 8, &[(0, "off"), (1, "table only"), (2, "all")])]).erasable();

const ALERTS: Names = &[
    (0, "none"),
    (1, "default"),
    (2, "vibrate once"),
    (3, "vibrate repeatedly"),
    (4, "visual once"),
    (5, "visual repeatedly"),
    (6, "low priority once"),
    (7, "low priority repeatedly"),
    (8, "medium priority once"),
    (9, "medium priority repeatedly"),
    (10, "high priority once"),
    (11, "high priority repeatedly"),
];
const BROADCAST_CATEGORY: &[Item] = &[
    low_first(&[number("service_category", 16)]),
    LANGUAGE,
    number("max_messages", 8),
    named("alert", 8, ALERTS),
    ENCODING,
    label("label", Rest),
];

/// A broadcast category that the handset listens to.
pub static BCSMSTABLE: Layout =
    Layout::new(&[reserved(7), flag("in_use"), when("in_use", BROADCAST_CATEGORY)]).erasable();

/// The settings of the record of EF_BCSMStable with the same number.
pub static BCSMSP: Layout = Layout::new(&[
    reserved(7),
    flag("selected"),
    named("priority", 8, &[(0, "normal"), (1, "interactive"), (2, "urgent"), (3, "emergency")]),
])
.erasable();
