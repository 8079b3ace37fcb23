//! Whose identity goes into CAVE: C.S0023-0 3.4.2 and 4.6.

use crate::{Edition, Profile, paths};

const MEID_LENGTH: u8 = 7;

/// The parts of the IMSI that CAVE signs.
#[derive(Clone, Copy)]
pub struct Subscriber {
    pub imsi_s1: u32,
    pub imsi_s2: u16,
}

/// The four bytes that CAVE takes from an ESN field, which starts with the least significant.
fn low_32_bits(field: &[u8; 7]) -> u32 {
    u32::from_le_bytes([field[0], field[1], field[2], field[3]])
}

impl Profile {
    /// From IMSI_M, unless IMSI_T alone is programmed.
    pub(crate) fn subscriber(&self) -> Subscriber {
        let [m, t] = [paths::IMSI_M, paths::IMSI_T].map(|path| self.store.bytes::<8>(path));
        let programmed = |imsi: &[u8; 8]| imsi[7] & 0x80 != 0;
        let imsi = if programmed(&t) && !programmed(&m) { t } else { m };
        Subscriber {
            imsi_s1: u32::from_le_bytes([imsi[3], imsi[4], imsi[5], 0]),
            imsi_s2: u16::from_le_bytes([imsi[1], imsi[2]]),
        }
    }

    pub(crate) fn uimid(&self) -> u32 {
        let [_, field @ ..] = self.store.bytes::<8>(paths::RUIMID);
        low_32_bits(&field)
    }

    /// What CAVE takes as the ESN, given the field of a command that has one. It is unknown only
    /// while no handset has stored its own.
    pub(crate) fn esn(&self, sent: Option<&[u8; 7]>) -> Option<u32> {
        if self.uses_uimid() {
            Some(self.uimid())
        } else {
            sent.map(low_32_bits).or(self.stored_esn())
        }
    }

    fn stored_esn(&self) -> Option<u32> {
        match self.store.bytes::<8>(paths::ESN_ME) {
            [0, ..] => None,
            [MEID_LENGTH, mut meid @ ..] if self.edition > Edition::Rev0 => {
                meid.reverse();
                Some(ruim_codec::identity::pseudo_id(&meid))
            }
            [_, field @ ..] => Some(low_32_bits(&field)),
        }
    }
}
