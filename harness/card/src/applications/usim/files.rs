//! The files of the USIM: TS 31.102 4.2.

use crate::catalogue::uicc::ARR_IN_DF;
use crate::catalogue::{FileSpec, df, ef, linear, transparent};
use crate::paths::MF;
use crate::store::{Access, FilePath};

/// The 3GPP's provider identifier and the USIM's application code (TS 101 220).
pub(super) const USIM_AID_PREFIX: &[u8] = b"\xA0\x00\x00\x00\x87\x10\x02";
const USIM_AID: &[u8] = b"\xA0\x00\x00\x00\x87\x10\x02\xFF\xFF\xFF\xFF\x89\x07\x09\x00\x00";

pub(super) const UST: u16 = 0x6F38;
pub(super) const GBABP: u16 = 0x6FD6;
pub(super) const GBANL: u16 = 0x6FDA;

/// The identifier is the ADF's place in a profile; a terminal reaches it by its AID alone.
const ADF_USIM: FilePath = MF.join(0x7FF0);

const USER: Access = Access::USER;
const ISSUER: Access = Access::ISSUER;
const PUBLIC: Access = Access::PUBLIC;

pub(crate) const SERVICE_TABLE: FilePath = usim(UST);

const fn usim(id: u16) -> FilePath {
    ADF_USIM.join(id)
}

#[rustfmt::skip]
pub const FILES: &[FileSpec] = &[
    df(ADF_USIM, "ADF_USIM", "USIM application").application(USIM_AID).optional(),
    ef(usim(ARR_IN_DF), "ARR", "Access rules", linear(55, 4), PUBLIC).at_least(1).short_id(0x17).optional(),
    // Services 52, 53 and 55 (MMS), 68 (GBA), 69 (MBMS security) and 76 (local keys).
    ef(usim(UST), "UST", "USIM service table", transparent(10), ISSUER).at_least(1).short_id(0x04).optional()
        .holding(&["00 00 00 00 00 00 58 00 18 08"]),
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
