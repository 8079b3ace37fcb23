//! The MF and DF_TELECOM, which C.S0023-0 2.7 takes from GSM 11.11 10.

use super::paths::{DF_TELECOM, ICCID, MF, MSISDN};
use super::{FileSpec, cyclic, df, ef, linear, transparent};
use crate::store::Condition::{Always, Chv1, Chv2, Never};
use crate::store::{Access, FilePath};

const DF_GRAPHICS: FilePath = DF_TELECOM.join(0x5F50);
const SECOND_CODE: Access = Access::new(Chv1, Chv2);

const fn at(id: u16) -> FilePath {
    DF_TELECOM.join(id)
}

#[rustfmt::skip]
pub const FILES: &[FileSpec] = &[
    df(MF, "MF", "Master file"),
    ef(MF.join(0x2F05), "ELP", "Extended language preference", transparent(10), Access::new(Always, Chv1))
        .at_least(2).short_id(0x05).optional().later_only().holding(&["656E"]),
    ef(ICCID, "ICCID", "Card identification", transparent(10), Access::new(Always, Never))
        .short_id(0x02).holding(&["981032547698103264F3"]),

    df(DF_TELECOM, "DF_TELECOM", "Telecom services"),
    ef(at(0x6F3A), "ADN", "Abbreviated dialling numbers", linear(28, 50), Access::USER.invalidation(Chv2, Chv2))
        .rev0_only().at_least(14).services(&[&[2]]),
    // CDG 166 3 wants it of every card.
    ef(at(0x6F3A), "ADN", "Abbreviated dialling numbers", linear(28, 50), Access::USER.invalidation(Chv2, Chv2))
        .later_only().at_least(14),
    ef(at(0x6F3B), "FDN", "Fixed dialling numbers", linear(28, 10), SECOND_CODE).at_least(14).services(&[&[3]]),
    ef(MSISDN, "MSISDN", "Own numbers; the MDN in revision 0", linear(28, 2), Access::USER).at_least(14).optional(),
    ef(at(0x6F44), "LND", "Last numbers dialled", cyclic(28, 5), Access::USER).at_least(14).services(&[&[13]]),
    ef(at(0x6F49), "SDN", "Service dialling numbers", linear(28, 5), Access::ISSUER).at_least(14).services(&[&[18]]),
    ef(at(0x6F4A), "EXT1", "Extension 1", linear(13, 5), Access::USER).services(&[&[10]]).holding(&["00"]),
    ef(at(0x6F4B), "EXT2", "Extension 2", linear(13, 5), SECOND_CODE).services(&[&[11]]).holding(&["00"]),
    ef(at(0x6F4C), "EXT3", "Extension 3", linear(13, 5), Access::ISSUER).services(&[&[19]]).holding(&["00"]),

    // One image of 8 by 8 points in the basic coding: a frame.
    df(DF_GRAPHICS, "DF_GRAPHICS", "Images").optional(),
    ef(DF_GRAPHICS.join(0x4F20), "IMG", "Image descriptors", linear(10, 1), Access::ISSUER)
        .at_least(10).optional().holding(&["01 08 08 11 4F21 0000 000A"]),
    ef(DF_GRAPHICS.join(0x4F21), "IIDF", "Image instance data", transparent(10), Access::ISSUER)
        .at_least(1).optional().holding(&["08 08 FF818181818181FF"]),
];
