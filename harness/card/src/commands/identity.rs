//! Whose identity goes into CAVE, and STORE ESN_ME: C.S0023-0 3.4.2 and 4.6.

use super::Direction::ToCard;
use super::Effect::Writes;
use super::{Apdu, CommandInfo, Outcome, Peripherals, Stop, command, status};
use crate::{Card, Edition, Profile, paths};

pub const COMMANDS: &[CommandInfo] =
    &[command("STORE ESN_MEID_ME", 0xDE, ToCard, Writes, store_esn, "9F?? 9804 67?? 6B00")];

const MEID_LENGTH: u8 = 7;

/// The parts of the IMSI that CAVE signs.
pub struct Subscriber {
    pub imsi_s1: u32,
    pub imsi_s2: u16,
}

/// The four bytes that CAVE takes from an ESN field, which starts with the least significant.
pub fn low_32_bits(field: &[u8; 7]) -> u32 {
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

/// Whether P1 asks for the form of a command that later revisions added for handsets with an MEID.
pub fn is_meid_form(card: &Card, apdu: &Apdu) -> Result<bool, Stop> {
    match (apdu.p1, apdu.p2) {
        (0, 0) => Ok(false),
        (1, 0) if card.memory.edition > Edition::Rev0 => Ok(true),
        _ => Err(status::WRONG_PARAMETERS),
    }
}

fn store_esn(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    const CHANGED: u8 = 0x01;
    const USAGE: u8 = 0x10;
    const SF_EUIMID_REPLACES_MEID: u8 = 0x20;

    let is_meid = is_meid_form(card, apdu)?;
    let mut content = *apdu.fixed::<8>()?;
    card.require_chv1()?;
    content[0] &= 0x0F;
    let unused = usize::from(content[0]) + 1..;
    content.get_mut(unused).ok_or(status::WRONG_PARAMETERS)?.fill(0);

    let memory = &mut card.memory;
    let mut flags = 0;
    if memory.store.content(paths::ESN_ME) != content {
        memory.store.write(paths::ESN_ME, 0, &content);
        flags |= CHANGED;
    }
    // Revision 0 sets this bit for the handset's ESN, later revisions for the UIMID.
    if memory.uses_uimid() != (memory.edition == Edition::Rev0) {
        flags |= USAGE;
    }
    if is_meid && memory.store.bytes::<1>(paths::USGIND)[0] & 0x02 != 0 {
        flags |= SF_EUIMID_REPLACES_MEID;
    }
    Ok(card.offer(status::DATA_WAITS, vec![flags]))
}
