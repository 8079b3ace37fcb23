//! Labels, model, certificates, browser, Java, BREW and location (CDG 166).

use super::mms::GATEWAY;
use super::{ENCODING, LANGUAGE, label};
use crate::Layout;
use crate::declare::*;

/// Section 2.4.1. There is a label for each bit of `present`, from the lowest up.
pub static APPLABELS: Layout = Layout::new(&[
    ENCODING,
    LANGUAGE,
    low_first(&[mask("present", 16, &["MMS", "browser", "BREW", "Java"])]),
    list(Unpadded, &label("label", Fixed(32))),
])
.erasable();

/// Section 2.6.1.
pub static MODEL: Layout = Layout::new(&[
    ENCODING,
    LANGUAGE,
    label("model", Fixed(32)),
    label("manufacturer", Fixed(32)),
    label("software_version", Fixed(60)),
])
.erasable();

const CERTIFICATE_TYPES: Names =
    &[(0, "DER X.509"), (1, "Base64 X.509"), (2, "PKCS #7"), (3, "PKCS #12")];
const CERTIFICATE: &[Item] = &[
    named("type", 8, CERTIFICATE_TYPES),
    bytes("data", AllBut(2)),
    mask("applications", 16, &["unspecified", "", "browser", "BREW", "Java", "LBS", "terminal"])
        .or(1),
];

/// Section 2.8.
pub static RC: Layout =
    Layout::new(&[objects(&[tag(0x80, group("certificate", CERTIFICATE)).repeated()])]).erasable();

const URL: Object = tag(0x80, utf8("url", Rest));
const BROWSER_CONNECTIVITY: &[Item] =
    &[objects(&[GATEWAY, tag(0x80, utf8("home_url", Rest)).required()])];

/// Section 7.1.
pub static BROWSERCP: Layout =
    Layout::new(&[objects(&[tag(0xAC, group("connectivity", BROWSER_CONNECTIVITY)).repeated()])])
        .erasable();

const BOOKMARK: &[Item] = &[objects(&[URL.required(), tag(0x81, utf8("name", Rest))])];

/// Section 7.2.
pub static BROWSERBM: Layout =
    Layout::new(&[objects(&[tag(0xAD, group("bookmark", BOOKMARK)).repeated()])]).erasable();

/// Section 9.3.1.
pub static JDL: Layout = Layout::new(&[utf8("url", ToZero)]).erasable();

const AUTHENTICATION_POLICIES: Names = &[(0, "none"), (1, "SID"), (2, "text"), (3, "number")];

/// Section 10.1.
pub static BREWDOWNLOAD: Layout = Layout::new(&[
    number("carrier_id", 32),
    bytes("a_key", Fixed(8)).or(0),
    within(64, &[utf8("server", ToZero)]),
    low_first(&[
        flag("use_a_key"),
        flag("min_for_sid"),
        flag("prepay"),
        flag("no_auto_ack"),
        flag("sid_encode"),
        flag("sid_validate_all"),
        flag("ruim_del_override").or(1),
        reserved(1),
        flag("auto_upgrade"),
        flag("no_launch_mod_ack_disabled"),
        reserved(6),
    ]),
    named("authentication_policy", 8, AUTHENTICATION_POLICIES),
])
.erasable();

/// Section 10.2.
pub static BREWTSID: Layout = Layout::new(&[number("teleservice", 32)]);

/// Section 10.3.
pub static BREWSID: Layout = Layout::new(&[utf8("subscriber_id", ToZero)]).erasable();

/// Section 10.4: who must have signed an application.
pub static BREWAEP: Layout = Layout::new(&[named(
    "policy",
    8,
    &[(0, "BREW"), (1, "carrier"), (2, "BREW and carrier"), (3, "BREW or carrier")],
)]);

/// Section 11.1.1.
pub static LBSXTRACONFIG: Layout = Layout::new(&[
    low_first(&[flag("allow_xtra"), flag("automatic_download"), reserved(6)]),
    number("download_hours", 8),
    number("download_retries", 8),
    number("retry_minutes", 8),
]);

/// Section 11.1.2: the primary, secondary and tertiary server.
pub static LBSXSURL: Layout = Layout::new(&[objects(&[URL.repeated()])]).erasable();

/// Section 11.2.1.
pub static LBSV2CONFIG: Layout = Layout::new(&[low_first(&[
    flag("send_system_parameters"),
    flag("use_seed_position"),
    flag("dynamic_mode"),
    reserved(5),
])]);

/// EF_LBSV2PDEADDR and EF_LBSV2MPCADDR, sections 11.2.2 and 11.2.3.
pub static LBS_ADDRESS: Layout = Layout::new(&[
    named("type", 8, &[(1, "domain name"), (2, "IPv4"), (3, "IPv6")]).or(1),
    count("length", 8, "address"),
    utf8("address", Counted),
    number("port", 16),
])
.erasable();
