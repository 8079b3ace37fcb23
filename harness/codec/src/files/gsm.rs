//! The files with which a handset registers, in DF_GSM (GSM 11.11 section 10.3) and the USIM (3GPP
//! TS 31.102 section 4.2).

use super::services::{OPERATION_MODES, STATES, services};
use crate::declare::*;
use crate::{Content, Layout};

fn has_odd_digits(imsi: &Content) -> Option<u64> {
    Some(imsi.units("imsi")?.iter().filter(|&&nibble| nibble != 0xF).count() as u64 % 2)
}

/// EF_IMSI of DF_GSM and the USIM. `length` is 8 for 14 or 15 digits.
pub static IMSI_GSM: Layout = Layout::new(&[
    number("length", 8).or(8),
    low_first(&[
        named("type", 3, &[(1, "IMSI")]).or(1),
        derived("odd", 1, NumberForm::Decimal),
        digits("imsi", Fixed(15)),
    ]),
])
.deriving(has_odd_digits)
.erasable();

/// The languages of a SIM, coded as in TS 23.038.
pub static LP: Layout = Layout::new(&[list(Unpadded, &number("language", 8))]);

const KEY_NUMBER: Item = all(&[reserved(5), named("key_number", 3, &[(7, "no key")]).or(7)]);

/// EF_Kc and EF_KcGPRS.
pub static KC: Layout = Layout::new(&[bytes("kc", Fixed(8)), KEY_NUMBER]).erasable();

/// EF_Keys and EF_KeysPS.
pub static KEYS: Layout =
    Layout::new(&[KEY_NUMBER, bytes("ck", Fixed(16)), bytes("ik", Fixed(16))]).erasable();

/// How often a roaming handset looks for its home network.
pub static HPPLMN: Layout = Layout::new(&[named("period", 8, &[(0, "no search")])]);

/// The SIM service table, with two bits a service.
pub static SST: Layout = Layout::new(&[low_first(&[optional(services! {
    n1_chv_disable n2_adn n3_fdn n4_sms
    n5_advice_of_charge n6_capability_parameters n7_plmn_selector n8
    n9_msisdn n10_ext1 n11_ext2 n12_sms_parameters
    n13_lnd n14_cell_broadcast n15_gid1 n16_gid2
    n17_spn n18_sdn n19_ext3 n20
    n21_vgcs n22_vbs n23_emlpp n24_emlpp_answer
    n25_broadcast_download n26_sms_pp_download n27_menu_selection n28_call_control
    n29_proactive n30_broadcast_ranges n31_bdn n32_ext4
})])]);

/// A bit for each access class, class 0 the lowest.
pub static ACC: Layout = Layout::new(&[hex("classes", 16)]);

/// A network's codes. Most have no third digit in their MNC.
const PLMN: Item =
    low_first(&[digits("mcc", Fixed(3)), digits("mnc_digit_3", Fixed(1)), digits("mnc", Fixed(2))]);

/// The forbidden networks.
pub static FPLMN: Layout = Layout::new(&[list(Unpadded, &group("network", &[PLMN]))]);

const UPDATE_STATES: Names =
    &[(0, "updated"), (1, "not updated"), (2, "network not allowed"), (3, "area not allowed")];
const UPDATE_STATE: Item = all(&[reserved(5), named("state", 3, UPDATE_STATES).or(1)]);

/// Where the handset last registered.
pub static LOCI: Layout =
    Layout::new(&[hex("tmsi", 32), PLMN, hex("lac", 16), hex("tmsi_time", 8), UPDATE_STATE])
        .erasable();

/// The same for packet services.
pub static PSLOCI: Layout = Layout::new(&[
    hex("p_tmsi", 32),
    hex("signature", 24),
    PLMN,
    hex("lac", 16),
    hex("rac", 8),
    UPDATE_STATE,
])
.erasable();

/// The same for LTE.
pub static EPSLOCI: Layout = Layout::new(&[
    bytes("guti", Fixed(12)),
    PLMN,
    hex("tac", 16),
    reserved(5),
    named("state", 3, &[(0, "updated"), (1, "not updated"), (2, "roaming not allowed")]).or(1),
])
.erasable();

/// EF_AD of DF_GSM and the USIM.
pub static AD_GSM: Layout = Layout::new(&[
    number_as("operation_mode", 8, NumberForm::Coded(OPERATION_MODES)),
    hex("additional_information", 16),
    optional(&[all(&[reserved(4), number("mnc_length", 4).or(2)])]),
]);

/// The phase of a SIM.
pub static PHASE: Layout =
    Layout::new(&[named("phase", 8, &[(0, "1"), (2, "2"), (3, "2 with profile download")])]);

/// Where the frame numbers of the circuit and packet domains start.
pub static START_HFN: Layout = Layout::new(&[hex("start_cs", 24), hex("start_ps", 24)]);

/// The start value at which the keys expire.
pub static THRESHOLD: Layout = Layout::new(&[hex("max_start", 24)]);

/// A record of the USIM's EF_ECC.
pub static ECC_USIM: Layout = Layout::new(&[
    low_first(&[digits("code", Fixed(6))]),
    units("name", 8, AllBut(1), UnitsForm::Alpha),
    mask("category", 8, &["police", "ambulance", "fire", "marine guard", "mountain rescue"]),
])
.erasable();

/// EF_SPN of DF_GSM and the USIM.
pub static SPN_GSM: Layout =
    Layout::new(&[hex("display_condition", 8), units("name", 8, Fixed(16), UnitsForm::Alpha)])
        .erasable();

/// EF_SMSS of DF_TELECOM and the USIM.
pub static SMSS_GSM: Layout = Layout::new(&[
    number("last_reference", 8),
    reserved(7).or(0x7F),
    flag("memory_available").or(1),
]);

/// A record of EF_SMSP in DF_TELECOM and the USIM. A bit of `absent` is set for each unused field.
pub static SMSP_GSM: Layout = Layout::new(&[
    units("name", 8, AllBut(28), UnitsForm::Alpha),
    mask("absent", 8, &["destination", "service_centre", "protocol", "coding", "validity"])
        .or(0xFF),
    bytes("destination", Fixed(12)),
    bytes("service_centre", Fixed(12)),
    hex("protocol", 8).or(0xFF),
    hex("coding", 8).or(0xFF),
    number("validity", 8).or(0xFF),
])
.erasable();
