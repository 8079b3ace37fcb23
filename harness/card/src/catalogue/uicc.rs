//! The files that a UICC has outside its applications: TS 102 221 13 and C.S0074-A 4.1.

use super::paths::{DF_TELECOM, MF};
use super::{BuiltIn, FileSpec, df, ef, linear, transparent};
use crate::store::{Access, FilePath};

pub const ARR_IN_MF: u16 = 0x2F06;
pub const ARR_IN_DF: u16 = 0x6F06;

const DF_MMSS: FilePath = DF_TELECOM.join(0x5F3C);
const ISSUER: Access = Access::ISSUER;
const PUBLIC: Access = Access::PUBLIC;

#[rustfmt::skip]
pub const FILES: &[FileSpec] = &[
    ef(MF.join(0x2F00), "DIR", "Applications", linear(43, 2), PUBLIC).at_least(1).short_id(0x1E)
        .holding(&["6118 4F10A0000000871002FFFFFFFF8907090000 50045553494D", ""]).until(BuiltIn::Uicc),
    ef(MF.join(0x2F00), "DIR", "Applications", linear(43, 2), PUBLIC).at_least(1).short_id(0x1E).since(BuiltIn::Csim)
        .holding(&["6118 4F10A0000000871002FFFFFFFF8907090000 50045553494D",
                   "6118 4F10A0000003431002F310FFFF89020000FF 50044353494D"]),
    ef(MF.join(ARR_IN_MF), "ARR", "Access rules", linear(55, 16), PUBLIC).at_least(1).short_id(0x06),

    // One default location, and one list: 1x at home, then HRPD, then any cdma2000 system.
    df(DF_MMSS, "DF_MMSS", "Multimode system selection").optional(),
    ef(DF_MMSS.join(0x4F20), "MLPL", "MMSS location associated priority list", transparent(128), ISSUER)
        .at_least(1).short_id(0x01).optional().holding(&["0009 01 0001 01 01  00 01"]),
    ef(DF_MMSS.join(0x4F21), "MSPL", "MMSS system priority list", transparent(128), ISSUER)
        .at_least(1).short_id(0x02).optional().holding(&["000F 01 0001 01  01 03 0308020C003E00"]),
    ef(DF_MMSS.join(0x4F22), "MMSSMODE", "MMSS mode settings", transparent(1), ISSUER)
        .short_id(0x03).optional().zeros(),
];
