//! Which layout each file of the catalogue has.

use super::APPLICATIONS;
use crate::{Edition, FilePath, Profile, paths};
use ruim_codec::Layout;
use ruim_codec::files::*;

impl Profile {
    /// The layout of a file, or of each of its records, in this card's edition.
    pub fn layout(&self, path: FilePath) -> Option<&'static Layout> {
        let Some(spec) = self.spec(path) else { return outside_the_catalogue(path) };
        let mut around =
            APPLICATIONS.iter().filter(|it| spec.path.ancestors().any(|path| path == it.root));
        (around.find_map(|application| (application.layout)(spec.name)))
            .or_else(|| revision_0(spec.name).filter(|_| self.edition == Edition::Rev0))
            .or_else(|| by_name(spec.name))
    }
}

/// Files that real cards have, and that a profile may add.
fn outside_the_catalogue(path: FilePath) -> Option<&'static Layout> {
    match (path.parent()?, path.id()) {
        (paths::DF_TELECOM, 0x6F3C) => Some(&SMS_GSM),
        (paths::DF_CDMA, 0x6F6D | 0x6F6E) => Some(&GID),
        _ => None,
    }
}

fn revision_0(name: &str) -> Option<&'static Layout> {
    Some(match name {
        "ZNREGI" => &ZNREGI_REV0,
        "SNREGI" => &SNREGI_REV0,
        "PRL" => &PRL_REV0,
        "NAMLOCK" => &NAMLOCK_REV0,
        "PL" => &PL_REV0,
        "SMSP" => &SMSP_REV0,
        "SSFC" => &SSFC_REV0,
        _ => return None,
    })
}

#[rustfmt::skip]
fn by_name(name: &str) -> Option<&'static Layout> {
    Some(match name {
        "ICCID" => &ICCID, "ELP" => &ELP, "DIR" => &DIR, "ARR" => &ARR,
        "ADN" | "FDN" | "MSISDN" | "LND" | "SDN" => &DIALLING_NUMBER,
        "EXT1" | "EXT2" | "EXT3" | "EXT5" | "EXT8" => &EXTENSION,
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

        "SMS" => &SMS, "SMSP" => &SMSP, "SMSS" => &SMSS, "SMSCAP" => &SMSCAP,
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

        "UST" | "EST" => &UST, "GBABP" => &GBABP, "MSK" => &MSK, "MUK" => &MUK, "GBANL" => &GBANL,
        "NAFKCA" => &NAFKCA,
        _ => return None,
    })
}
