//! The service table and what the handset shows or dials (C.S0023-0 section 3.4).

use super::{ENCODING, LANGUAGE, label};
use crate::Layout;
use crate::declare::*;

pub(super) const STATES: Names =
    &[(0, "absent"), (1, "allocated"), (2, "not allocated"), (3, "activated")];

macro_rules! services {
    ($($name:ident)*) => {
        &[$(named(stringify!($name), 2, STATES),)* bytes("further_services", Rest)]
    };
}
pub(super) use services;

/// Section 3.4.18, with the services of later revisions and of CDG 166 section 2.9.
pub static CST: Layout = Layout::new(&[low_first(&[optional(services! {
    n1_chv_disable n2_adn n3_fdn n4_sms
    n5_hrpd n6_enhanced_phone_book n7_multimedia_domain n8_sf_euimid
    n9_meid n10_ext1 n11_ext2 n12_sms_parameters
    n13_lnd n14_broadcast_sms n15_messaging_and_3gpd_extensions n16_root_certificates
    n17_spn n18_sdn n19_ext3 n20_simple_ip
    n21_browser n22_java n23_brew n24_lbs
    n25_broadcast_download n26_sms_pp_download n27_menu_selection n28_call_control
    n29_proactive n30_aka n31_ipv6 n32
    n33 n34 n35 n36
    n37 n38_mobile_ip n39_bcmcs n40_mms
    n41_ext8 n42_mms_user_connectivity n43_application_authentication n44_gid1
    n45_gid2 n46_depersonalisation_keys n47_cooperative_networks n48
})])]);

/// Section 3.4.26.
pub static PL_REV0: Layout = Layout::new(&[list(Unpadded, &LANGUAGE)]);

/// In later revisions each language has its encoding.
pub static PL: Layout = Layout::new(&[list(Unpadded, &group("preferred", &[ENCODING, LANGUAGE]))]);

const fn feature_code(name: &'static str) -> Item {
    units(name, 4, Fixed(4), UnitsForm::FeatureCode)
}

macro_rules! feature_codes {
    ($($name:ident)*) => {
        &[$(feature_code(stringify!($name)),)* list(Unpadded, &feature_code("further_code"))]
    };
}

/// Section 3.4.30.
pub static SSFC_REV0: Layout = Layout::new(&[
    number("num_codes", 8).or(27),
    optional(feature_codes! {
        forward_to_registered_number forward_to_stored_number forward_to_voice_mail answer_holding
        reject_annoying_calls_on reject_annoying_calls_off advice_of_charge
        forward_busy_on forward_busy_off forward_default_on forward_default_off
        forward_no_answer_on forward_no_answer_off forward_always_on forward_always_off
        cancel_call_waiting call_trace name_restriction number_restriction
        automatic_callback automatic_recall_on automatic_recall_off do_not_disturb priority_calling
        selective_acceptance_on selective_acceptance_off voice_message_retrieval
    }),
])
.erasable();

/// Later revisions have more codes, in another order.
pub static SSFC: Layout =
    Layout::new(&[count("num_codes", 8, "code"), list(Counted, &feature_code("code"))]).erasable();

/// Section 3.4.31.
pub static SPN: Layout = Layout::new(&[
    reserved(7),
    flag("display_at_home"),
    ENCODING,
    LANGUAGE,
    label("name", Fixed(32)),
])
.erasable();

pub(super) const OPERATION_MODES: Names = &[
    (0x00, "normal"),
    (0x01, "normal with specific facilities"),
    (0x02, "maintenance"),
    (0x04, "cell test"),
    (0x80, "type approval"),
    (0x81, "type approval with specific facilities"),
];

/// Administrative data.
pub static AD: Layout = Layout::new(&[
    number_as("operation_mode", 8, NumberForm::Coded(OPERATION_MODES)),
    bytes("additional_information", Rest),
]);

/// Emergency call codes.
pub static ECC: Layout = Layout::new(&[low_first(&[list(Unpadded, &digits("code", Fixed(6)))])]);

/// EF_GID1 and EF_GID2.
pub static GID: Layout = Layout::new(&[bytes("group_identifiers", Unpadded)]).erasable();
