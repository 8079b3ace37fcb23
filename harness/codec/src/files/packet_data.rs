//! Simple IP, Mobile IP and HRPD (CDG 166 sections 5 and 6).

use crate::Layout;
use crate::declare::*;

const NAI: Item = all(&[count("nai_length", 8, "nai"), utf8("nai", Counted)]);
const INDEX: Item = number("index", 4);
const NUM_NAI: Item = count("num_nai", 4, "profile");
const NAI_LIMITS: Item = all(&[number("max_num_nai", 4), number("max_nai_length", 8)]);
const PPP_ALGORITHMS: Item = mask("algorithms", 8, &["", "", "", "", "", "", "PAP", "CHAP"]);
const PPP_ALGORITHM: Item =
    named("algorithm", 4, &[(0, "none"), (1, "CHAP"), (2, "PAP"), (3, "CHAP then PAP")]);

/// EF_ME3GPDOPC: what the handset can do.
pub static ME3GPDOPC: Layout = Layout::new(&[
    flag("simple_ip"),
    flag("mobile_ip"),
    flag("mobile_ip_with_fallback"),
    reserved(5),
]);

/// EF_3GPDOPM: what the operator wants.
pub static OPERATION_MODE_3GPD: Layout = Layout::new(&[
    reserved(6),
    named("mode", 2, &[(0, "Simple IP"), (1, "Mobile IP with fallback"), (2, "Mobile IP")]),
]);

/// The card's limits for Simple IP.
pub static SIPCAP: Layout = Layout::new(&[NAI_LIMITS, number("max_ss_length", 5), PPP_ALGORITHMS]);

const MIP_LIMITS: &[Item] =
    &[number("max_ss_length", 5), mask("algorithms", 8, &["", "", "", "", "", "", "", "MD5"])];

/// The card's limits for Mobile IP.
pub static MIPCAP: Layout =
    Layout::new(&[NAI_LIMITS, group("mn_aaa", MIP_LIMITS), group("mn_ha", MIP_LIMITS)]);

const SIMPLE_IP_PROFILES: Item =
    all(&[NUM_NAI, list(Counted, &group("profile", &[INDEX, NAI, PPP_ALGORITHM]))]);

/// Simple IP user profiles.
pub static SIPUPP: Layout =
    Layout::new(&[length("length", 8, &[optional(&[SIMPLE_IP_PROFILES])])]).erasable();

const fn address(name: &'static str) -> Item {
    number_as(name, 32, NumberForm::Ipv4)
}
const ASSOCIATION: &[Item] = &[
    named("algorithm", 4, &[(0, "none"), (1, "MD5")]),
    flag("spi_included"),
    when("spi_included", &[number("spi", 32)]),
];
const MOBILE_IP_PROFILE: Item = group(
    "profile",
    &[
        INDEX,
        NAI,
        flag("reverse_tunnelling"),
        address("home_address"),
        address("primary_home_agent"),
        address("secondary_home_agent"),
        group("mn_aaa", ASSOCIATION),
        group("mn_ha", ASSOCIATION),
    ],
);
const RETRY: &[Item] =
    &[number("max_num_retry", 2), number("first_retry_timeout", 3), number("rereg_threshold", 6)];
const MOBILE_IP_PROFILES: Item = all(&[
    flag("retry_included"),
    when("retry_included", RETRY),
    NUM_NAI,
    list(Counted, &MOBILE_IP_PROFILE),
]);

/// Mobile IP user profiles. A first retry timeout of n is (n + 1) x 250 ms.
pub static MIPUPP: Layout =
    Layout::new(&[length("length", 8, &[optional(&[MOBILE_IP_PROFILES])])]).erasable();

/// The Simple IP profile in use.
pub static SIPSP: Layout = Layout::new(&[number("active_index", 4), reserved(4)]);

/// The Mobile IP profiles in use.
pub static MIPSP: Layout = Layout::new(&[
    number("active_index", 4),
    count("num_additional", 4, "additional_index"),
    list(Counted, &number("additional_index", 4)),
])
.erasable();

const PAP_SECRET: Item =
    group("profile", &[INDEX, count("secret_length", 5, "secret"), bytes("secret", Counted)]);

/// The PAP secrets, which unlike the CHAP ones the handset reads.
pub static SIPPAPSS: Layout = Layout::new(&[length(
    "length",
    8,
    &[optional(&[all(&[NUM_NAI, list(Counted, &PAP_SECRET)])])],
)])
.erasable();

/// The card's limits for HRPD access authentication.
pub static HRPDCAP: Layout = Layout::new(&[
    number("max_nai_length", 8),
    number("max_ss_length", 5),
    reserved(3),
    PPP_ALGORITHMS,
]);

/// The HRPD user profile.
pub static HRPDUPP: Layout =
    Layout::new(&[length("length", 8, &[optional(&[all(&[NAI, PPP_ALGORITHM])])])]).erasable();

/// Section 5.1.
pub static MIPFLAGS: Layout = Layout::new(&[low_first(&[
    flag("mn_ha_2002bis"),
    flag("pre_rev6_handoff_optimisation"),
    flag("ppp_resync_on_hand_down"),
    flag("reregister_only_after_traffic"),
    reserved(4),
])]);

const APPLICATIONS: &[&str] = &["unspecified", "MMS", "browser", "BREW", "Java", "LBS", "terminal"];
const PROFILE_EXTENSION: Item = group(
    "profile",
    &[
        INDEX,
        mask("applications", 32, APPLICATIONS).or(1),
        number("priority", 8),
        named("data_rate", 4, &[(0, "low"), (1, "medium"), (2, "high")]).or(2),
        named("bearer", 4, &[(0, "hybrid"), (1, "1x only"), (2, "EV-DO only")]),
    ],
);

/// EF_SIPUPPExt and EF_MIPUPPExt, sections 5.2 and 5.3.
pub static UPP_EXTENSION: Layout =
    Layout::new(&[NUM_NAI, list(Counted, &PROFILE_EXTENSION)]).erasable();

/// Section 5.4. Times are in tenths of a second.
pub static IPV6CAP: Layout = Layout::new(&[
    number("initial_solicitation_delay", 16),
    number("solicitation_interval", 16),
    number("resolicitation_interval", 16),
    number("max_solicitations", 16),
    number("max_resolicitations", 16),
    number("pre_expiry_resolicitation_time", 16),
    bytes("interface_id", Fixed(8)).or(0),
    low_first(&[
        flag("use_ipv6"),
        flag("fail_over_to_ipv4"),
        flag("pdsn_as_dns_proxy"),
        reserved(5),
    ]),
]);

/// Section 5.5.
pub static TCPCONFIG: Layout =
    Layout::new(&[reserved(7), flag("graceful_close"), number("keep_alive_minutes", 8)]);

/// Section 5.6.
pub static DGC: Layout = Layout::new(&[
    number("dormant_seconds", 8),
    named("epzid_type", 8, &[(0, "zone"), (1, "zone and SID"), (2, "zone, SID and NID")]),
    number("hysteresis_seconds", 8),
]);
