//! The directories, and the files that commands or profile keys use by name.

use crate::store::FilePath;

pub const MF: FilePath = FilePath::MF;
pub const ICCID: FilePath = MF.join(0x2FE2);

pub const DF_TELECOM: FilePath = MF.join(0x7F10);
pub const MSISDN: FilePath = DF_TELECOM.join(0x6F40);

pub const DF_CDMA: FilePath = MF.join(0x7F25);
pub const IMSI_M: FilePath = DF_CDMA.join(0x6F22);
pub const IMSI_T: FilePath = DF_CDMA.join(0x6F23);
pub const AH: FilePath = DF_CDMA.join(0x6F25);
pub const AOP: FilePath = DF_CDMA.join(0x6F26);
pub const CDMAHOME: FilePath = DF_CDMA.join(0x6F28);
pub const ACCOLC: FilePath = DF_CDMA.join(0x6F2C);
pub const TERM: FilePath = DF_CDMA.join(0x6F2D);
pub const ACP: FilePath = DF_CDMA.join(0x6F2F);
pub const PRL: FilePath = DF_CDMA.join(0x6F30);
pub const RUIMID: FilePath = DF_CDMA.join(0x6F31);
pub const CST: FilePath = DF_CDMA.join(0x6F32);
pub const SPC: FilePath = DF_CDMA.join(0x6F33);
pub const OTAPASPC: FilePath = DF_CDMA.join(0x6F34);
pub const NAMLOCK: FilePath = DF_CDMA.join(0x6F35);
pub const ESN_ME: FilePath = DF_CDMA.join(0x6F38);
pub const SMS: FilePath = DF_CDMA.join(0x6F3C);
pub const SPN: FilePath = DF_CDMA.join(0x6F41);
pub const USGIND: FilePath = DF_CDMA.join(0x6F42);
pub const MDN: FilePath = DF_CDMA.join(0x6F44);
pub const MAXPRL: FilePath = DF_CDMA.join(0x6F45);
pub const SPCS: FilePath = DF_CDMA.join(0x6F46);
pub const SIPPAPSS: FilePath = DF_CDMA.join(0x6F50);
pub const CSSPR: FilePath = DF_CDMA.join(0x6F58);
pub const EPRL: FilePath = DF_CDMA.join(0x6F5A);
pub const SF_EUIMID: FilePath = DF_CDMA.join(0x6F74);
