//! The files of the USIM: TS 31.102 4.2.

use crate::BuiltIn;
use crate::applications::{gsm, since};
use crate::catalogue::uicc::ARR_IN_DF;
use crate::catalogue::{FileSpec, df, ef, linear, transparent};
use crate::paths::MF;
use crate::store::Condition::{Always, Chv1, Chv2};
use crate::store::{Access, FilePath};
use ruim_codec::{Layout, files};

/// The 3GPP's provider identifier and the USIM's application code (TS 101 220).
pub(super) const AID_PREFIX: &[u8] = b"\xA0\x00\x00\x00\x87\x10\x02";
const AID: &[u8] = b"\xA0\x00\x00\x00\x87\x10\x02\xFF\xFF\xFF\xFF\x89\x07\x09\x00\x00";

pub(crate) const UST: u16 = 0x6F38;
pub(super) const GBABP: u16 = 0x6FD6;
pub(super) const GBANL: u16 = 0x6FDA;

/// The identifier is the ADF's place in a profile; a terminal reaches it by its AID alone.
pub(crate) const ADF: FilePath = MF.join(0x7FF0);

const USER: Access = Access::USER;
const ISSUER: Access = Access::ISSUER;
const PUBLIC: Access = Access::PUBLIC;

const fn usim(id: u16) -> FilePath {
    ADF.join(id)
}

#[rustfmt::skip]
const FILES: &[FileSpec] = &[
    df(ADF, "ADF_USIM", "USIM application").application(AID).optional(),
    ef(usim(ARR_IN_DF), "ARR", "Access rules", linear(55, 4), PUBLIC).at_least(1).short_id(0x17).optional().until(BuiltIn::Uicc),
    // Services 33 (always set), 52, 53 and 55 (MMS), 68 (GBA) and 76 (local keys).
    ef(usim(UST), "UST", "USIM service table", transparent(10), ISSUER).at_least(1).short_id(0x04).optional().until(BuiltIn::Uicc)
        .holding(&["00 00 00 00 01 00 58 00 08 08"]),
    ef(usim(0x6FCE), "MMSN", "MMS notifications", linear(24, 4), USER).at_least(4).usim_services(&[52]).holding(&["000000"]),
    ef(usim(0x6FCF), "EXT8", "Extension 8", linear(64, 4), USER).at_least(2).usim_services(&[53]),
    ef(usim(0x6FD0), "MMSICP", "MMS issuer connectivity", transparent(200), ISSUER).at_least(1).usim_services(&[52])
        .holding(&["AB1F 800101 8116 687474703A2F2F6D6D732E6578616D706C652E636F6D 8202 10AA"]),
    ef(usim(0x6FD1), "MMSUP", "MMS user preferences", linear(64, 4), USER).at_least(1).usim_services(&[52]),
    ef(usim(0x6FD2), "MMSUCP", "MMS user connectivity", transparent(200), USER).at_least(1).usim_services(&[52, 55]),
    ef(usim(GBABP), "GBABP", "GBA bootstrapping parameters", transparent(128), USER).at_least(3).usim_services(&[68]),
    ef(usim(0x6FD7), "MSK", "MBMS service keys", linear(20, 4), ISSUER).at_least(20).usim_services(&[69]),
    ef(usim(0x6FD8), "MUK", "MBMS user key", linear(64, 2), ISSUER).at_least(1).usim_services(&[69]),
    ef(usim(GBANL), "GBANL", "GBA NAF list", linear(128, 4), ISSUER).at_least(1).usim_services(&[68]),
    ef(usim(0x6FDD), "NAFKCA", "NAF key centre addresses", linear(32, 2), ISSUER).at_least(1).usim_services(&[68, 76])
        .holding(&["800E 6B632E6578616D706C652E636F6D", ""]),
];

const DF_GSM_ACCESS: FilePath = usim(0x5F3B);
const GSM_ACCESS: &[u8] = &[27];
const NO_KEYS: &[&str] = &["07"];

/// What a handset reads before it registers.
#[rustfmt::skip]
const BOOT_FILES: &[FileSpec] = &[
    ef(usim(ARR_IN_DF), "ARR", "Access rules", linear(55, 8), PUBLIC).at_least(1).short_id(0x17).optional(),
    // Also 10 and 12 (short messages), 19 (provider name), 27 and 38 (GSM), 34 (EF_EST) and 85 (EPS).
    ef(usim(UST), "UST", "USIM service table", transparent(11), ISSUER).at_least(1).short_id(0x04)
        .holding(&["00 0A 04 04 23 00 58 00 08 08 10"]),
    ef(usim(0x6F05), "LI", "Language indication", transparent(10), Access::new(Always, Chv1)).at_least(2).short_id(0x02).optional(),
    ef(usim(0x6F07), "IMSI", "IMSI", transparent(9), ISSUER).short_id(0x07).holding(gsm::TEST_IMSI).linked_to(gsm::IMSI),
    ef(usim(0x6F08), "Keys", "Ciphering and integrity keys", transparent(33), USER).short_id(0x08).holding(NO_KEYS),
    ef(usim(0x6F09), "KeysPS", "The same for packet services", transparent(33), USER).short_id(0x09).holding(NO_KEYS),
    ef(usim(0x6F31), "HPPLMN", "Search period for the home network", transparent(1), ISSUER).short_id(0x12).holding(&["0A"]),
    ef(usim(0x6F5B), "START-HFN", "Start values of the frame number", transparent(6), USER).short_id(0x0F).holding(&["F00000 F00000"]),
    ef(usim(0x6F5C), "THRESHOLD", "Largest start value", transparent(3), ISSUER).short_id(0x10),
    ef(usim(0x6F73), "PSLOCI", "Packet location information", transparent(14), USER).short_id(0x0C)
        .holding(&["FFFFFFFF FFFFFF FFFFFF 0000 FF 01"]),
    ef(usim(0x6F78), "ACC", "Access control class", transparent(2), ISSUER).short_id(0x06).holding(&["0001"]),
    ef(usim(0x6F7B), "FPLMN", "Forbidden networks", transparent(12), USER).at_least(12).short_id(0x0D),
    ef(usim(0x6F7E), "LOCI", "Location information", transparent(11), USER).short_id(0x0B).holding(gsm::NO_LOCATION),
    ef(usim(0x6FAD), "AD", "Administrative data", transparent(4), PUBLIC).at_least(4).short_id(0x03).holding(&["00 00 00 02"]),
    ef(usim(0x6FB7), "ECC", "Emergency call codes", linear(4, 2), PUBLIC).at_least(4).short_id(0x01).holding(&["11F2FF 00", "19F1FF 00"]),
    ef(usim(0x6FC4), "NETPAR", "Network parameters", transparent(128), USER).at_least(46),
    ef(usim(0x6F56), "EST", "Enabled services", transparent(1), Access::new(Chv1, Chv2)).at_least(1).short_id(0x05).usim_services(&[34]).zeros(),
    ef(usim(0x6F46), "SPN", "Service provider name", transparent(17), PUBLIC).usim_services(&[19]).holding(&["01 54657374"]),
    ef(usim(0x6F3C), "SMS", "Short messages", linear(176, 10), USER).usim_services(&[10]).holding(&["00"]),
    ef(usim(0x6F43), "SMSS", "Short message status", transparent(2), USER).at_least(2).usim_services(&[10]),
    ef(usim(0x6F42), "SMSP", "Short message parameters", linear(38, 1), USER).at_least(28).usim_services(&[12]),
    ef(usim(0x6FE3), "EPSLOCI", "EPS location information", transparent(18), USER).short_id(0x1E).usim_services(&[85])
        .holding(&["FFFFFFFFFFFFFFFFFFFFFFFF FFFFFF 0000 01"]),
    ef(usim(0x6FE4), "EPSNSC", "EPS security context", linear(80, 1), USER).at_least(54).short_id(0x18).usim_services(&[85]),
    df(DF_GSM_ACCESS, "DF_GSM_ACCESS", "GSM access").usim_services(GSM_ACCESS),
    ef(DF_GSM_ACCESS.join(0x4F20), "Kc", "GSM ciphering key", transparent(9), USER).short_id(0x01).usim_services(GSM_ACCESS).holding(gsm::NO_KEY),
    ef(DF_GSM_ACCESS.join(0x4F52), "KcGPRS", "GPRS ciphering key", transparent(9), USER).short_id(0x02).usim_services(GSM_ACCESS).holding(gsm::NO_KEY),
];

pub(super) fn all() -> Vec<FileSpec> {
    [FILES, &since(BuiltIn::Csim, BOOT_FILES)].concat()
}

pub(super) fn layout(name: &str) -> Option<&'static Layout> {
    Some(match name {
        "LI" => &files::ELP,
        "Keys" | "KeysPS" => &files::KEYS,
        "START-HFN" => &files::START_HFN,
        "THRESHOLD" => &files::THRESHOLD,
        "PSLOCI" => &files::PSLOCI,
        "EPSLOCI" => &files::EPSLOCI,
        "ECC" => &files::ECC_USIM,
        "SPN" => &files::SPN_GSM,
        "SMS" => &files::SMS_GSM,
        "SMSS" => &files::SMSS_GSM,
        "SMSP" => &files::SMSP_GSM,
        _ => return gsm::layout(name),
    })
}
