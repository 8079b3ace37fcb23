//! DF_CDMA as C.S0023 defines it.

use super::paths::*;
use super::{FileSpec, cyclic, df, ef, linear, transparent};
use crate::store::Condition::{Adm, Always, Chv1, Never};
use crate::store::{Access, FilePath};

const USER: Access = Access::USER;
const ISSUER: Access = Access::ISSUER;
const PUBLIC: Access = Access::PUBLIC;
const FIXED: Access = Access::new(Always, Never).invalidation(Never, Never);
const OPEN: Access = Access::new(Always, Chv1);

const SMS: &[&[u8]] = &[&[4]];
const HRPD: &[&[u8]] = &[&[5]];
const BROADCAST: &[&[u8]] = &[&[14]];
const SIMPLE_IP: &[&[u8]] = &[&[20]];
const MOBILE_IP: &[&[u8]] = &[&[38]];
const PACKET_DATA: &[&[u8]] = &[&[20], &[38]];
const MMS: &[&[u8]] = &[&[40]];

/// The test network's MCC 001 and MNC 01, with the IMSI_S1 of the CAVE test vectors.
const TEST_IMSI: &[&str] = &["00 8D02 712979 5A 80 DE03"];

pub(super) const fn at(id: u16) -> FilePath {
    DF_CDMA.join(id)
}

/// C.S0023-0 3.4, in its order. Where later revisions changed a file, both forms stand together.
#[rustfmt::skip]
pub const REVISION_0: &[FileSpec] = &[
    df(DF_CDMA, "DF_CDMA", "The CDMA application"),
    ef(at(0x6F21), "COUNT", "Call count", cyclic(2, 1), USER).rev0_only().zeros(),
    ef(at(0x6F21), "COUNT", "Call count", cyclic(2, 1), Access { increase: Chv1, ..USER }).later_only().zeros(),
    ef(IMSI_M, "IMSI_M", "IMSI with a MIN", transparent(10), ISSUER).rev0_only().holding(TEST_IMSI),
    ef(IMSI_M, "IMSI_M", "IMSI with a MIN", transparent(10), ISSUER.invalidation(Adm, Chv1)).later_only().holding(TEST_IMSI),
    ef(IMSI_T, "IMSI_T", "True IMSI", transparent(10), ISSUER).rev0_only().zeros(),
    ef(IMSI_T, "IMSI_T", "True IMSI", transparent(10), ISSUER.invalidation(Adm, Chv1)).later_only().zeros(),
    ef(at(0x6F24), "TMSI", "Temporary identity", transparent(16), USER.invalidation(Adm, Chv1))
        .holding(&["00 0000000000000000 FFFFFFFF 000000"]),
    ef(AH, "AH", "Analog home SID", transparent(2), USER).zeros(),
    ef(AOP, "AOP", "Analog operational parameters", transparent(1), USER).zeros(),
    ef(at(0x6F27), "ALOC", "Analog location and registration", transparent(7), USER).zeros(),
    ef(CDMAHOME, "CDMAHOME", "Home SID and NID pairs", linear(5, 20), USER).holding(&["E803 AE08 00", "00.."]),
    ef(at(0x6F29), "ZNREGI", "Zone-based registration", transparent(65), USER).rev0_only().zeros(),
    ef(at(0x6F29), "ZNREGI", "Zone-based registration", linear(8, 7), USER).later_only().zeros(),
    ef(at(0x6F2A), "SNREGI", "System and network registration", transparent(7), USER).rev0_only().at_least(7).holding(&["01 00.."]),
    ef(at(0x6F2A), "SNREGI", "System and network registration", transparent(7), USER).later_only().holding(&["01 00.."]),
    ef(at(0x6F2B), "DISTREGI", "Distance-based registration", transparent(8), USER).zeros(),
    ef(ACCOLC, "ACCOLC", "Access overload class", transparent(1), ISSUER).zeros(),
    ef(TERM, "TERM", "Call termination preferences", transparent(1), USER).holding(&["07"]),
    ef(at(0x6F2E), "SSCI", "Suggested slot cycle index", transparent(1), USER).rev0_only().optional().holding(&["02"]),
    ef(at(0x6F2E), "SSCI", "Suggested slot cycle index", transparent(1), USER).later_only().holding(&["02"]),
    ef(ACP, "ACP", "Analog channel preferences", transparent(7), USER).holding(&["4E01 4D01 4E01 15"]),
    // Both lists: number 1, which prefers SID 1000 on the standard cellular channels.
    ef(PRL, "PRL", "Preferred roaming list", transparent(2052), USER.invalidation(Chv1, Chv1)).rev0_only().at_least(14)
        .holding(&["0008 1300 0100 00 00 0100 0100 A075  E803 04 0000 0000 01  F2 00.."]),
    ef(PRL, "PRL", "Preferred roaming list", transparent(4096), ISSUER).later_only().at_least(10)
        .holding(&["00100001000040012F07D040000875A0"]),
    // The pUIMID of SF_EUIMID below.
    ef(RUIMID, "RUIMID", "UIMID", transparent(8), FIXED).holding(&["04 E1370780 00.."]),
    ef(CST, "CST", "CDMA service table", transparent(5), ISSUER).rev0_only().at_least(5).holding(&["FF 00 FC 03 3F"]),
    ef(CST, "CST", "CDMA service table", transparent(12), ISSUER).later_only().at_least(5)
        .holding(&["FF C3 FF FF FF FF FF 33 00 CC 0F 00"]),
    ef(SPC, "SPC", "Service programming code", transparent(3), Access::new(Adm, Adm)).zeros(),
    ef(OTAPASPC, "OTAPASPC", "Consent to OTAPA and to SPC changes", transparent(1), USER).zeros(),
    // Unlocked, which the revisions write differently.
    ef(NAMLOCK, "NAMLOCK", "SPASM protection of the NAM", transparent(1), USER).rev0_only().holding(&["01"]),
    ef(NAMLOCK, "NAMLOCK", "SPASM protection of the NAM", transparent(1), USER).later_only().zeros(),
    ef(at(0x6F36), "OTA", "OTASP and OTAPA features", transparent(11), ISSUER).rev0_only().at_least(1)
        .holding(&["05 0002 0102 0201 0301 0401"]),
    ef(at(0x6F36), "OTA", "OTASP and OTAPA features", transparent(11), ISSUER).later_only().at_least(1)
        .holding(&["05 0002 0102 0203 0301 0401"]),
    ef(at(0x6F37), "SP", "Service preferences", transparent(1), USER).holding(&["62"]),
    ef(ESN_ME, "ESN_ME", "The handset's ESN", transparent(8), OPEN).rev0_only().zeros(),
    ef(ESN_ME, "ESN_ME", "The handset's ESN or MEID", transparent(8), PUBLIC).later_only().zeros(),
    ef(at(0x6F39), "Revision", "R-UIM revision", transparent(1), PUBLIC).rev0_only().zeros(),
    ef(at(0x6F39), "Revision", "R-UIM revision", transparent(1), PUBLIC).later_only().holding(&["03"]),
    ef(at(0x6F3A), "PL", "Preferred languages", transparent(4), OPEN).rev0_only().at_least(1).holding(&["01 00.."]),
    ef(at(0x6F3A), "PL", "Preferred languages", transparent(4), OPEN).later_only().at_least(2).holding(&["0201"]),
    ef(super::paths::SMS, "SMS", "Short messages", linear(255, 10), USER).at_least(2).services(SMS).holding(&["00"]),
    ef(at(0x6F3D), "SMSP", "Short message parameters", linear(23, 1), USER).rev0_only().at_least(8).services(&[&[12]])
        .holding(&["00021002"]),
    ef(at(0x6F3D), "SMSP", "Short message parameters", linear(23, 1), USER).later_only().at_least(8).services(&[&[12]])
        .holding(&["00021002 FFFF 02"]),
    ef(at(0x6F3E), "SMSS", "Short message status", transparent(5), USER).at_least(5).services(SMS),
    ef(at(0x6F3F), "SSFC", "Feature codes", transparent(55), USER).rev0_only().at_least(1).optional().holding(&["1B"]),
    ef(at(0x6F3F), "SSFC", "Feature codes", transparent(111), USER).later_only().at_least(1).holding(&["00"]),
    // "Test", in English, as octets.
    ef(SPN, "SPN", "Service provider name", transparent(35), PUBLIC).rev0_only().services(&[&[17]]).holding(&["01 00 01 54657374"]),
    ef(SPN, "SPN", "Service provider name", transparent(35), PUBLIC).later_only().holding(&["01 00 01 54657374"]),
];

/// What later revisions added and CDG 166 relies on. Every NAI is user@example.com.
#[rustfmt::skip]
pub const LATER: &[FileSpec] = &[
    ef(USGIND, "USGIND", "UIMID and SF_EUIMID usage", transparent(1), ISSUER).zeros(),
    ef(at(0x6F43), "AD", "Administrative data", transparent(3), PUBLIC).at_least(3).zeros(),
    ef(MDN, "MDN", "Directory number", linear(11, 1), USER).holding(&["0A 21436587A9FFFFFF 0A 00"]),
    ef(MAXPRL, "MAXPRL", "Largest roaming lists", transparent(4), ISSUER).between(2, 4).holding(&["1000 1000"]),
    ef(SPCS, "SPCS", "Whether an SPC is set", transparent(1), Access::new(Chv1, Never).invalidation(Never, Never)).zeros(),
    ef(at(0x6F47), "ECC", "Emergency call codes", transparent(15), PUBLIC).between(3, 15).holding(&["19F1FF 11F2FF"]),
    ef(at(0x6F48), "ME3GPDOPC", "The handset's packet data modes", transparent(1), USER).services(PACKET_DATA).zeros(),
    ef(at(0x6F49), "3GPDOPM", "Packet data mode", transparent(1), USER).services(PACKET_DATA).holding(&["01"]),
    ef(at(0x6F4A), "SIPCAP", "Simple IP capabilities", transparent(4), ISSUER).services(SIMPLE_IP).holding(&["F50FE000"]),
    ef(at(0x6F4B), "MIPCAP", "Mobile IP capabilities", transparent(5), ISSUER).services(MOBILE_IP).holding(&["F50FC07E00"]),
    ef(at(0x6F4C), "SIPUPP", "Simple IP user profiles", transparent(128), ISSUER).at_least(1).services(SIMPLE_IP)
        .holding(&["13101075736572406578616D706C652E636F6D30"]),
    ef(at(0x6F4D), "MIPUPP", "Mobile IP user profiles", transparent(128), ISSUER).at_least(1).services(MOBILE_IP)
        .holding(&["29CC0101075736572406578616D706C652E636F6D800000007FFFFFFFFFFFFFFF8C00000008600000258"]),
    ef(at(0x6F4E), "SIPSP", "Simple IP status", transparent(1), USER).services(SIMPLE_IP).zeros(),
    ef(at(0x6F4F), "MIPSP", "Mobile IP status", transparent(2), USER).at_least(1).services(MOBILE_IP).holding(&["00"]),
    // The password "test".
    ef(SIPPAPSS, "SIPPAPSS", "Simple IP PAP secrets", transparent(34), USER).at_least(1).services(SIMPLE_IP)
        .holding(&["061023A32B9BA0"]),
    ef(at(0x6F55), "MECRP", "The handset's class mark and revision", transparent(3), USER).optional().zeros(),
    ef(at(0x6F56), "HRPDCAP", "HRPD authentication capabilities", transparent(3), ISSUER).services(HRPD).holding(&["50F880"]),
    ef(at(0x6F57), "HRPDUPP", "HRPD user profile", transparent(83), ISSUER).at_least(1).services(HRPD)
        .holding(&["121075736572406578616D706C652E636F6D10"]),
    ef(CSSPR, "CSSPR", "Revision of the extended list in force", transparent(1), ISSUER).optional(),
    ef(at(0x6F59), "ATC", "Access terminal configuration", transparent(1), ISSUER).services(HRPD).zeros(),
    ef(EPRL, "EPRL", "Extended preferred roaming list", transparent(4096), ISSUER).at_least(13).optional()
        .holding(&["00170001030000400000800A02011B30400007D002AF5E"]),
    ef(at(0x6F5B), "BCSMScfg", "Broadcast SMS configuration", transparent(1), ISSUER).services(BROADCAST).zeros(),
    ef(at(0x6F5C), "BCSMSpref", "Broadcast SMS preference", transparent(1), USER).services(BROADCAST),
    ef(at(0x6F5D), "BCSMStable", "Broadcast SMS categories", linear(23, 5), ISSUER).at_least(7).services(BROADCAST).holding(&["00"]),
    ef(at(0x6F5E), "BCSMSP", "Broadcast SMS parameters", linear(2, 5), USER).services(BROADCAST),
    ef(at(0x6F65), "MMSN", "MMS notifications", linear(24, 4), USER).at_least(4).services(MMS).holding(&["000000"]),
    ef(at(0x6F66), "EXT8", "Extension 8", linear(64, 4), USER).at_least(2).services(&[&[41]]),
    // HTTP, with the relay http://mms.example.com.
    ef(at(0x6F67), "MMSICP", "MMS issuer connectivity", transparent(200), ISSUER).at_least(1).services(MMS)
        .holding(&["AB1B 800108 8116 687474703A2F2F6D6D732E6578616D706C652E636F6D"]),
    ef(at(0x6F68), "MMSUP", "MMS user preferences", linear(64, 2), USER).at_least(1).services(MMS),
    ef(at(0x6F69), "MMSUCP", "MMS user connectivity", transparent(200), USER).at_least(1).services(&[&[40, 42]]),
    ef(SF_EUIMID, "SF_EUIMID", "Short-form EUIMID", transparent(7), FIXED).services(&[&[8]]).holding(&["563412010000FF"]),
];
