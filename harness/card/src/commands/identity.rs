//! STORE ESN_ME: C.S0023-0 4.6.

use super::Direction::ToCard;
use super::Effect::Writes;
use super::{Apdu, CommandInfo, Outcome, Peripherals, Stop, command, status};
use crate::ins;
use crate::memory::identity::Subscriber;
use crate::{Card, Edition, Profile, paths};

pub const COMMANDS: &[CommandInfo] = &[command(
    "STORE ESN_MEID_ME",
    ins::STORE_ESN,
    ToCard,
    Writes,
    store_esn,
    "9F?? 9804 67?? 6B00",
)];

/// What revision 0 fixes when the card is inserted: 4.2.2. Later revisions take the IMSI from its
/// file, and the ESN from each command.
#[derive(Clone)]
pub struct Insertion {
    subscriber: Subscriber,
    /// Whether the handset has stored its ESN since the reset.
    has_esn: bool,
}

impl Insertion {
    pub fn of(memory: &Profile) -> Option<Self> {
        (memory.edition == Edition::Rev0)
            .then(|| Self { subscriber: memory.subscriber(), has_esn: false })
    }

    /// An activation authenticates the IMSI that it has just stored.
    pub fn committed(&mut self, memory: &Profile) {
        self.subscriber = memory.subscriber();
    }
}

impl Card {
    /// The IMSI that CAVE signs.
    pub(crate) fn subscriber(&self) -> Subscriber {
        self.insertion.as_ref().map_or_else(|| self.memory.subscriber(), |fixed| fixed.subscriber)
    }

    /// The ESN that CAVE takes, given the field of a command that has one.
    pub(crate) fn esn(&self, sent: Option<&[u8; 7]>) -> u32 {
        let is_fixed = self.insertion.as_ref().is_some_and(|fixed| fixed.has_esn);
        self.memory.esn(sent.filter(|_| !is_fixed)).unwrap_or(0)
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

    card.insertion.iter_mut().for_each(|fixed| fixed.has_esn = true);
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
