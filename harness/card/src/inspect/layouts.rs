//! Which layout each file of the catalogue has.

use crate::{Edition, FilePath, catalogue, paths};
use ruim_codec::Layout;
use ruim_codec::files::*;

pub fn layout_of(edition: Edition, path: FilePath) -> Option<&'static Layout> {
    let name = catalogue(edition).chain(catalogue(Edition::Uicc)).find(|s| s.path == path)?.name;
    let in_cdma = path.parent() == Some(paths::DF_CDMA);
    let rev0 = if edition == Edition::Rev0 && in_cdma { revision_0(name) } else { None };
    rev0.or_else(|| by_name(name, in_cdma))
}

fn revision_0(name: &str) -> Option<&'static Layout> {
    Some(match name {
        "ZNREGI" => &ZNREGI_REV0,
        "SNREGI" => &SNREGI_REV0,
        "PRL" => &PRL_REV0,
        "NAMLOCK" => &NAMLOCK_REV0,
        "PL" => &PL_REV0,
        "SMSP" => &SMSP_REV0,
        _ => return None,
    })
}

#[rustfmt::skip]
fn by_name(name: &str, in_cdma: bool) -> Option<&'static Layout> {
    Some(match name {
        "ICCID" => &ICCID, "ELP" => &ELP, "DIR" => &DIR, "ARR" => &ARR,
        "ADN" | "FDN" | "MSISDN" | "LND" | "SDN" => &DIALLING_NUMBER,
        "EXT1" | "EXT2" | "EXT3" | "EXT8" => &EXTENSION,
        "IMG" => &IMG,
        "MLPL" => &MLPL, "MSPL" => &MSPL, "MMSSMODE" => &MMSSMODE,

        "COUNT" => &COUNT, "IMSI_M" | "IMSI_T" => &IMSI, "TMSI" => &TMSI, "AH" => &AH, "AOP" => &AOP,
        "ALOC" => &ALOC, "CDMAHOME" => &CDMAHOME, "ZNREGI" => &ZNREGI, "SNREGI" => &SNREGI,
        "DISTREGI" => &DISTREGI, "ACCOLC" => &ACCOLC, "TERM" => &TERM, "SSCI" => &SSCI, "ACP" => &ACP,
        "PRL" => &PRL, "EPRL" => &EPRL, "MAXPRL" => &MAXPRL, "CSSPR" => &CSSPR,
        "RUIMID" => &RUIMID, "ESN_ME" => &ESN_ME, "USGIND" => &USGIND, "SF_EUIMID" => &SF_EUIMID,
        "SPC" => &SPC, "SPCS" => &SPCS, "OTAPASPC" => &OTAPASPC, "NAMLOCK" => &NAMLOCK, "OTA" => &OTA,
        "CST" => &CST, "SP" => &SP, "Revision" => &REVISION, "PL" => &PL, "SSFC" => &SSFC,
        "SPN" => &SPN, "AD" => &AD, "MDN" => &MDN, "ECC" => &ECC, "MECRP" => &MECRP,
        "GID1" | "GID2" => &GID,

        "SMS" if in_cdma => &SMS, "SMS" => &SMS_GSM,
        "SMSP" if in_cdma => &SMSP, "SMSS" if in_cdma => &SMSS, "SMSCAP" => &SMSCAP,
        "BCSMScfg" | "BCSMSpref" => &BCSMS_MODE, "BCSMStable" => &BCSMSTABLE, "BCSMSP" => &BCSMSP,

        "ME3GPDOPC" => &ME3GPDOPC, "3GPDOPM" => &OPERATION_MODE_3GPD,
        "SIPCAP" => &SIPCAP, "SIPUPP" => &SIPUPP, "SIPSP" => &SIPSP, "SIPPAPSS" => &SIPPAPSS,
        "MIPCAP" => &MIPCAP, "MIPUPP" => &MIPUPP, "MIPSP" => &MIPSP, "MIPFlags" => &MIPFLAGS,
        "SIPUPPExt" | "MIPUPPExt" => &UPP_EXTENSION, "HRPDCAP" => &HRPDCAP, "HRPDUPP" => &HRPDUPP,
        "IPV6CAP" => &IPV6CAP, "TCPConfig" => &TCPCONFIG, "DGC" => &DGC,

        "MMSN" => &MMSN, "MMSICP" | "MMSUCP" => &MMSICP, "MMSUP" => &MMSUP, "MMSConfig" => &MMSCONFIG,
        "AppLabels" => &APPLABELS, "Model" => &MODEL, "RC" => &RC, "JDL" => &JDL,
        "BrowserCP" => &BROWSERCP, "BrowserBM" => &BROWSERBM,
        "BREWDownload" => &BREWDOWNLOAD, "BREWTSID" => &BREWTSID, "BREWSID" => &BREWSID,
        "BREWAEP" => &BREWAEP,
        "LBSXTRAConfig" => &LBSXTRACONFIG, "LBSXSURL" => &LBSXSURL, "LBSV2Config" => &LBSV2CONFIG,
        "LBSV2PDEADDR" | "LBSV2MPCADDR" => &LBS_ADDRESS,

        "UST" => &UST, "GBABP" => &GBABP, "MSK" => &MSK, "MUK" => &MUK, "GBANL" => &GBANL,
        "NAFKCA" => &NAFKCA,
        _ => return None,
    })
}
