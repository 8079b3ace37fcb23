//! The two locks on programming, the SPC and SPASM: C.S0023-0 4.3.2.6 and 4.3.2.11.

use super::{Rejection, Verdict, answer, block, coded};
use crate::commands::identity::is_meid_form;
use crate::commands::{Apdu, Outcome, Peripherals};
use crate::{Card, Edition, Profile, Purpose, paths};
use ruim_cave::{Challenge, Signature};

// Bits of EF_OTAPASPC, set when the user denies: 3.4.20.
const OTAPA_DENIED: u8 = 0x01;
const SPC_CHANGE_DENIED: u8 = 0x10;

#[derive(Clone, Default)]
pub struct State {
    /// The code itself, so that the lock closes again when the card's SPC changes.
    verified_spc: Option<[u8; 3]>,
    otapa: Option<Otapa>,
}

#[derive(Clone, Copy)]
enum Otapa {
    Unprotected { answered: bool },
    Protected { auth_otapa: Signature, validated: bool },
}

/// Refuses while either lock holds.
pub fn unlocked(card: &Card) -> Verdict {
    let (locks, spc) = (&card.otasp.locks, card.memory.store.bytes(paths::SPC));
    let spc_holds = spc != [0; 3] && locks.verified_spc != Some(spc);
    let spasm_holds = matches!(locks.otapa, Some(Otapa::Protected { validated: false, .. }));
    if spc_holds || spasm_holds { Err(Rejection::Locked) } else { Ok(()) }
}

/// [`unlocked`], for a download or a new SPC. Under OTAPA, revision 0 first wants the network
/// to answer a challenge of the card's: 3.4.20.
pub fn writable(card: &Card) -> Verdict {
    let unproven = matches!(card.otasp.locks.otapa, Some(Otapa::Unprotected { answered: false }));
    if unproven && card.memory.edition == Edition::Rev0 {
        Err(Rejection::Locked)
    } else {
        unlocked(card)
    }
}

impl State {
    /// The network has given the right AUTHBS.
    pub fn challenge_answered(&mut self) {
        if let Some(Otapa::Unprotected { answered }) = &mut self.otapa {
            *answered = true;
        }
    }
}

fn user_denies(card: &Card, what: u8) -> bool {
    card.memory.store.bytes::<1>(paths::OTAPASPC)[0] & what != 0
}

/// The bit of EF_NAMLOCK, and its value when the NAM is protected.
fn protection_bit(edition: Edition) -> (u8, u8) {
    if edition == Edition::Rev0 { (0x01, 0x00) } else { (0x02, 0x02) }
}

fn nam_is_protected(memory: &Profile) -> bool {
    let (mask, protected) = protection_bit(memory.edition);
    memory.store.content(paths::NAMLOCK).first().is_some_and(|byte| byte & mask == protected)
}

pub fn protect_nam(memory: &mut Profile, protect: bool) {
    let (mask, protected) = protection_bit(memory.edition);
    memory.store.write_bits(paths::NAMLOCK, mask, if protect { protected } else { !protected });
}

/// VALIDATE, 4.5.4.
pub fn validate(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let (id, data) = block(card, apdu)?;
    let verdict = data.and_then(|data| match id {
        0x00 => verify_spc(card, data),
        0x01 => change_spc(card, data),
        0x02 => validate_spasm(card, data),
        _ => Err(Rejection::BlockNotSupported),
    });
    answer(card, &[id, coded(verdict).0], &[])
}

fn spc(data: &[u8]) -> Verdict<[u8; 3]> {
    data.try_into().map_err(|_| Rejection::DataSizeMismatch)
}

fn verify_spc(card: &mut Card, data: &[u8]) -> Verdict {
    let spc = spc(data)?;
    if spc != card.memory.store.bytes(paths::SPC) {
        return Err(Rejection::InvalidSpc);
    }
    card.otasp.locks.verified_spc = Some(spc);
    Ok(())
}

fn change_spc(card: &mut Card, data: &[u8]) -> Verdict {
    writable(card)?;
    let spc = spc(data)?;
    if user_denies(card, SPC_CHANGE_DENIED) {
        return Err(Rejection::SpcChangeDenied);
    }
    if spc.iter().any(|byte| byte >> 4 > 9 || byte & 0x0F > 9) {
        return Err(Rejection::InvalidParameter);
    }
    card.otasp.waiting.spc = Some(spc);
    Ok(())
}

/// The block is a flag, AUTH_OTAPA (18 bits) if the flag is set, and the new NAM_LOCK.
fn validate_spasm(card: &mut Card, data: &[u8]) -> Verdict {
    let otapa = card.otasp.locks.otapa.as_mut().ok_or(Rejection::BlockNotExpected)?;
    let (signature, protect) = match *data {
        [only @ 0x00..=0x7F] => (None, only & 0x40 != 0),
        [first @ 0x80..=0xFF, second, third] => {
            (Some(u32::from_be_bytes([0, first & 0x7F, second, third]) >> 5), third & 0x10 != 0)
        }
        _ => return Err(Rejection::DataSizeMismatch),
    };
    if let Otapa::Protected { auth_otapa, validated } = otapa {
        if signature != Some(auth_otapa.value()) {
            return Err(Rejection::InvalidSpasm);
        }
        *validated = true;
    }
    card.otasp.waiting.nam_protected = Some(protect);
    Ok(())
}

/// OTAPA REQUEST, 4.5.9. The response always has room for RAND_OTAPA.
pub fn otapa(card: &mut Card, apdu: &Apdu, peripherals: &mut Peripherals) -> Outcome {
    let data: &[u8] =
        if is_meid_form(card, apdu)? { apdu.fixed::<12>()? } else { apdu.fixed::<5>()? };
    let (start, seed, sent_esn) = (data[0] != 0, &data[1..5], data[5..].first_chunk());
    card.require_chv1()?;
    let mut rand_otapa = [0; 4];
    if start && user_denies(card, OTAPA_DENIED) {
        return answer(card, &[Rejection::MessageNotExpected as u8, 0], &rand_otapa);
    }
    card.otasp = super::State::default();
    let memory = &card.memory;
    let protected = start && nam_is_protected(memory);
    card.otasp.locks.otapa = if protected {
        peripherals.random.fill(Purpose::Otapa, seed, &mut rand_otapa);
        let key = memory.secrets.ssd().a.for_otapa(memory.secrets.a_key());
        let (rand, auth_data) = (u32::from_be_bytes(rand_otapa), card.subscriber().imsi_s1);
        let esn = card.esn(sent_esn);
        let signed = ruim_cave::sign(peripherals.cave, key, Challenge { rand, auth_data }, esn)?;
        Some(Otapa::Protected { auth_otapa: signed.signature, validated: false })
    } else {
        start.then_some(Otapa::Unprotected { answered: false })
    };
    answer(card, &[0, protected.into()], &rand_otapa)
}
