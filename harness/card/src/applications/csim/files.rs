//! The files of the CSIM. Most are linked to the R-UIM's, though from 6F75 on under other identifiers.

use crate::BuiltIn;
use crate::catalogue::uicc::ARR_IN_DF;
use crate::catalogue::{FileSpec, Need, cdma, cyclic, df, ef, linear, omh, telecom, transparent};
use crate::store::Condition::{Chv1, Chv2};
use crate::store::{Access, FilePath};
use ruim_codec::{Layout, files};

/// The 3GPP2's provider identifier and the CSIM's application code.
pub const AID_PREFIX: &[u8] = b"\xA0\x00\x00\x03\x43\x10\x02";
/// That of the GSMA's test profile, TS.48.
const AID: &[u8] = b"\xA0\x00\x00\x03\x43\x10\x02\xF3\x10\xFF\xFF\x89\x02\x00\x00\xFF";

/// The ADF's place in a profile; a terminal reaches it by its AID alone.
pub const ADF: FilePath = FilePath::MF.join(0x7FF3);
pub const SERVICE_TABLE: u16 = 0x6F32;

const USER: Access = Access::USER;
const ISSUER: Access = Access::ISSUER;

const fn at(id: u16) -> FilePath {
    ADF.join(id)
}

/// The R-UIM's file of this name, under the CSIM's identifier.
fn shared(id: u16, name: &str) -> FileSpec {
    let tables = [cdma::REVISION_0, cdma::LATER, omh::FILES, telecom::FILES];
    let is_it = |spec: &&FileSpec| spec.name == name && spec.applies_to(BuiltIn::Csim);
    let mut spec = *tables.into_iter().flatten().find(is_it).expect("a file of the R-UIM");
    spec = spec.linked_to(spec.path);
    (spec.path, spec.need) = (at(id), Need::Always);
    spec
}

#[rustfmt::skip]
const OWN: &[FileSpec] = &[
    df(ADF, "ADF_CSIM", "CSIM application").application(AID).optional(),
    ef(at(ARR_IN_DF), "ARR", "Access rules", linear(55, 16), Access::PUBLIC).at_least(1).optional(),
    // Services 2 to 15, 19 to 21, 32, 34 to 38 and 41: all whose files and commands are here.
    ef(at(SERVICE_TABLE), "CSIM_ST", "CSIM service table", transparent(10), ISSUER).at_least(1).short_id(0x02)
        .holding(&["FE 7F 1C 80 3E 01 00.."]),
    ef(at(0x6F70), "HOME_TAG", "Home system tag", transparent(12), ISSUER).at_least(1),
    ef(at(0x6F71), "GROUP_TAG", "Group tag list", transparent(15), ISSUER).at_least(1),
    ef(at(0x6F72), "SPECIFIC_TAG", "Specific tag list", transparent(15), ISSUER).at_least(1),
    ef(at(0x6F73), "CALL_PROMPT", "Call prompt list", transparent(15), ISSUER).at_least(1),
    ef(at(0x6F75), "EST", "Enabled services", transparent(1), Access::new(Chv1, Chv2)).at_least(1).short_id(0x0F)
        .services(&[&[32]]).zeros(),
];

/// The files of services that the built-in CSIM does not have.
#[rustfmt::skip]
const OTHERS: &[FileSpec] = &[
    ef(at(0x6F53), "PUZL", "Preferred user zone list", transparent(1), ISSUER).at_least(1).optional(),
    ef(at(0x6F54), "MAXPUZL", "Largest user zone list", transparent(5), ISSUER).optional(),
    ef(at(0x6F63), "BAKPARA", "Broadcast access keys", linear(1, 1), ISSUER).at_least(1).services(&[&[18]]),
    ef(at(0x6F64), "UpBAKPARA", "Updated broadcast access keys", cyclic(1, 1), ISSUER).at_least(1).services(&[&[18]]),
    ef(at(0x6F6A), "AuthCapability", "Authentication capabilities", linear(5, 1), ISSUER).services(&[&[22]]),
    ef(at(0x6F6B), "3GCIK", "Cipher and integrity keys", transparent(32), ISSUER).short_id(0x0B).services(&[&[16]]),
    ef(at(0x6F6C), "DCK", "Depersonalisation keys", transparent(20), USER).services(&[&[25]]),
    ef(at(0x6F6D), "GID1", "Group identifier 1", transparent(8), ISSUER).at_least(1).services(&[&[23]]),
    ef(at(0x6F6E), "GID2", "Group identifier 2", transparent(8), ISSUER).at_least(1).services(&[&[24]]),
    ef(at(0x6F6F), "CDMACNL", "Co-operative networks", transparent(7), ISSUER).at_least(7).services(&[&[26]]),
    ef(at(0x6F76), "HiddenKey", "Key for hidden phone book entries", transparent(4), USER).optional(),
    ef(at(0x6F77), "LCSVER", "Location protocol versions", transparent(4), ISSUER).at_least(4).services(&[&[17]]),
    ef(at(0x6F78), "LCSCP", "Location connectivity", transparent(1), ISSUER).at_least(1).services(&[&[17]]),
    ef(at(0x6F7C), "ICI", "Incoming calls", cyclic(28, 1), USER).at_least(28).short_id(0x10).services(&[&[28]]),
    ef(at(0x6F7D), "OCI", "Outgoing calls", cyclic(27, 1), USER).at_least(27).short_id(0x11).services(&[&[27]]),
    ef(at(0x6F7E), "EXT5", "Extension 5", linear(13, 1), USER).services(&[&[29]]),
    ef(at(0x6F7F), "CCP2", "Capability parameters", linear(15, 1), USER).at_least(15).short_id(0x12).services(&[&[33]]),
];

pub fn all() -> Vec<FileSpec> {
    let linked = [
        shared(0x6F21, "COUNT"),
        shared(0x6F22, "IMSI_M").short_id(0x04),
        shared(0x6F23, "IMSI_T").short_id(0x05),
        shared(0x6F24, "TMSI").short_id(0x06),
        shared(0x6F25, "AH"),
        shared(0x6F26, "AOP"),
        shared(0x6F27, "ALOC"),
        shared(0x6F28, "CDMAHOME").short_id(0x0C),
        shared(0x6F29, "ZNREGI"),
        shared(0x6F2A, "SNREGI").short_id(0x0D),
        shared(0x6F2B, "DISTREGI"),
        shared(0x6F2C, "ACCOLC").short_id(0x03),
        shared(0x6F2D, "TERM"),
        shared(0x6F2E, "SSCI").optional(),
        shared(0x6F2F, "ACP"),
        shared(0x6F30, "PRL").short_id(0x07),
        shared(0x6F31, "RUIMID"),
        shared(0x6F33, "SPC"),
        shared(0x6F34, "OTAPASPC"),
        shared(0x6F35, "NAMLOCK"),
        shared(0x6F36, "OTA"),
        shared(0x6F37, "SP"),
        shared(0x6F38, "ESN_ME"),
        shared(0x6F3A, "PL").named("LI").short_id(0x0A),
        shared(0x6F3B, "FDN").services(&[&[2]]),
        shared(0x6F3C, "SMS").services(&[&[6]]),
        shared(0x6F3D, "SMSP").services(&[&[7]]),
        shared(0x6F3E, "SMSS").services(&[&[6]]),
        shared(0x6F3F, "SSFC").optional(),
        shared(0x6F41, "SPN").short_id(0x08).services(&[&[10]]),
        shared(0x6F42, "USGIND"),
        shared(0x6F43, "AD").short_id(0x01),
        shared(0x6F44, "MDN").optional(),
        shared(0x6F45, "MAXPRL"),
        shared(0x6F46, "SPCS"),
        shared(0x6F47, "ECC").short_id(0x09).optional(),
        shared(0x6F48, "ME3GPDOPC").services(&[&[14], &[15]]),
        shared(0x6F49, "3GPDOPM").services(&[&[14], &[15]]),
        shared(0x6F4A, "SIPCAP").services(&[&[14]]),
        shared(0x6F4B, "MIPCAP").services(&[&[15]]),
        shared(0x6F4C, "SIPUPP").services(&[&[14]]),
        shared(0x6F4D, "MIPUPP").services(&[&[15]]),
        shared(0x6F4E, "SIPSP").services(&[&[14]]),
        shared(0x6F4F, "MIPSP").services(&[&[15]]),
        shared(0x6F50, "SIPPAPSS").services(&[&[14]]),
        shared(0x6F55, "MECRP"),
        shared(0x6F56, "HRPDCAP").services(&[&[8]]),
        shared(0x6F57, "HRPDUPP").services(&[&[8]]),
        shared(0x6F58, "CSSPR").optional(),
        shared(0x6F59, "ATC").services(&[&[8]]),
        shared(0x6F5A, "EPRL").short_id(0x0E).optional(),
        shared(0x6F5B, "BCSMScfg").services(&[&[9]]),
        shared(0x6F5C, "BCSMSpref").services(&[&[9]]),
        shared(0x6F5D, "BCSMStable").services(&[&[9]]),
        shared(0x6F5E, "BCSMSP").services(&[&[9]]),
        shared(0x6F65, "MMSN").services(&[&[19]]),
        shared(0x6F66, "EXT8").services(&[&[20]]),
        shared(0x6F67, "MMSICP").services(&[&[19]]),
        shared(0x6F68, "MMSUP").services(&[&[19]]),
        shared(0x6F69, "MMSUCP").services(&[&[19, 21]]),
        shared(0x6F74, "SF_EUIMID").services(&[&[34]]),
        shared(0x6F79, "SDN").services(&[&[4]]),
        shared(0x6F7A, "EXT2").services(&[&[3]]),
        shared(0x6F7B, "EXT3").services(&[&[5]]),
        shared(0x6F80, "AppLabels").optional(),
        shared(0x6F81, "Model").optional(),
        shared(0x6F82, "RC").services(&[&[36]]),
        shared(0x6F83, "SMSCAP").services(&[&[6, 35]]),
        shared(0x6F84, "MIPFlags").services(&[&[15, 35]]),
        shared(0x6F85, "SIPUPPExt").services(&[&[14, 35]]),
        shared(0x6F86, "MIPUPPExt").services(&[&[15, 35]]),
        shared(0x6F87, "IPV6CAP").services(&[&[41, 35]]),
        shared(0x6F88, "TCPConfig").services(&[&[14, 35], &[15, 35]]),
        shared(0x6F89, "DGC").services(&[&[14, 35], &[15, 35]]),
        shared(0x6F8A, "BrowserCP").services(&[&[37]]),
        shared(0x6F8B, "BrowserBM").services(&[&[37]]),
        shared(0x6F8C, "MMSConfig").services(&[&[19, 35]]),
        shared(0x6F8D, "JDL").services(&[&[38]]),
    ];
    OWN.iter().copied().chain(linked).chain(OTHERS.iter().map(|spec| spec.not_built_in())).collect()
}

pub fn layout(name: &str) -> Option<&'static Layout> {
    Some(match name {
        "CSIM_ST" => &files::UST,
        "LI" => &files::PL,
        "GID1" | "GID2" => &files::GID,
        _ => return None,
    })
}
