//! The USIM's AUTHENTICATE in the GSM and 3G contexts: TS 31.102 7.1 and TS 33.102 6.3.3.

use super::files::{AID_PREFIX, UST};
use super::milenage::{Milenage, Sqn, part, xor};
use super::{K, OPC, SQN, gba};
use crate::Card;
use crate::commands::{Apdu, Outcome, Peripherals, Stop};
use crate::store::{Condition, FilePath};
use crate::uicc::{self, status};

const GSM_CONTEXT: u8 = 0x80;
const UMTS_CONTEXT: u8 = 0x81;
const GBA_CONTEXT: u8 = 0x84;

/// The tags of a response.
pub(super) const SUCCESS: u8 = 0xDB;
const SYNCHRONISATION_FAILURE: u8 = 0xDC;

/// Services of EF_UST.
const GSM_ACCESS: usize = 27;
const GSM_SECURITY_CONTEXT: usize = 38;
pub(super) const GBA_SERVICE: usize = 68;

/// The USIM that is active on the channel.
#[derive(Clone, Copy)]
pub(super) struct Usim(FilePath);

impl Usim {
    /// AUTHENTICATE needs the USIM active, its ADF or a DF below it current, and PIN 1.
    pub fn ready(card: &Card) -> Result<Self, Stop> {
        let adf = uicc::application(card)
            .filter(|adf| adf.aid.as_ref().is_some_and(|aid| aid.starts_with(AID_PREFIX)))
            .filter(|adf| card.session.cursor.directory.ancestors().any(|path| path == adf.path))
            .ok_or(status::NOT_NOW)?;
        card.satisfies(Condition::Chv1).then_some(Self(adf.path)).ok_or(status::DENIED)
    }

    /// Where one of its files is, or would be.
    pub fn file(self, id: u16) -> FilePath {
        self.0.child(id).unwrap_or(self.0)
    }

    pub fn offers(self, card: &Card, service: usize) -> bool {
        card.memory.offers(self.file(UST), service)
    }
}

pub(super) fn authenticate(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    if apdu.p1 != 0 || apdu.p2 & 0xF8 != 0x80 {
        return Err(status::WRONG_PARAMETERS);
    }
    let usim = Usim::ready(card)?;
    let answer = match apdu.p2 {
        GSM_CONTEXT if usim.offers(card, GSM_SECURITY_CONTEXT) => gsm(card, apdu.data)?,
        UMTS_CONTEXT => umts(card, usim, apdu.data)?,
        GBA_CONTEXT if usim.offers(card, GBA_SERVICE) => gba::run(card, usim, apdu.data)?,
        _ => return Err(status::NO_SUCH_CONTEXT),
    };
    Ok(card.offer(status::DATA_WAITS, answer))
}

fn gsm(card: &Card, data: &[u8]) -> Result<Vec<u8>, Stop> {
    let [rand] = fields(data)?;
    let (sres, kc) = gsm_milenage(card, rand)?;
    Ok(with_lengths(&[&sres, &kc]))
}

/// SRES and Kc by GSM-MILENAGE: TS 55.205.
pub(crate) fn gsm_milenage(card: &Card, rand: &[u8]) -> Result<([u8; 4], [u8; 8]), Stop> {
    let milenage = milenage(card, rand)?;
    Ok((xor(part(&milenage.res(), 0), part(&milenage.res(), 4)), kc(&milenage)))
}

fn umts(card: &mut Card, usim: Usim, data: &[u8]) -> Result<Vec<u8>, Stop> {
    let [rand, autn] = fields(data)?;
    let milenage = milenage(card, rand)?;
    if let Some(refusal) = accept(card, &milenage, autn, [0; 8])? {
        return Ok(refusal);
    }
    let mut answer = tagged(SUCCESS, &[&milenage.res(), &milenage.ck(), &milenage.ik()]);
    if usim.offers(card, GSM_ACCESS) {
        answer.extend(with_lengths(&[&kc(&milenage)]));
    }
    Ok(answer)
}

/// The conversion function c3 of TS 33.102 6.8.1.2.
fn kc(milenage: &Milenage) -> [u8; 8] {
    let both = xor(milenage.ck(), milenage.ik());
    xor(part(&both, 0), part(&both, 8))
}

pub(super) fn milenage(card: &Card, rand: &[u8]) -> Result<Milenage, Stop> {
    let key = |name| card.memory.secrets.get(name, None)?.try_into().ok();
    let rand = rand.try_into().map_err(|_| status::WRONG_LENGTH)?;
    key(K).zip(key(OPC)).map(|(k, opc)| Milenage::new(k, opc, rand)).ok_or(status::NO_SUCH_DATA)
}

/// Checks an AUTN whose MAC is hidden under `mask`, and stores its sequence number. For one that
/// is genuine but stale, returns the response that asks the network to resynchronise.
pub(super) fn accept(
    card: &mut Card,
    milenage: &Milenage,
    autn: &[u8],
    mask: [u8; 8],
) -> Result<Option<Vec<u8>>, Stop> {
    if autn.len() != 16 {
        return Err(status::WRONG_LENGTH);
    }
    let sqn = xor(part(autn, 0), milenage.ak());
    if milenage.macs(sqn, part(autn, 6)).0 != xor(part(autn, 8), mask) {
        return Err(status::WRONG_MAC);
    }
    let highest: Sqn = card.memory.secrets.get(SQN, None).map_or([0; 6], |stored| part(stored, 0));
    if sqn > highest {
        card.memory.secrets.set(SQN, None, &sqn);
        return Ok(None);
    }
    let concealed = xor(highest, milenage.resynchronisation_ak());
    let auts = [&concealed[..], &milenage.macs(highest, [0; 2]).1].concat();
    Ok(Some(tagged(SYNCHRONISATION_FAILURE, &[&auts])))
}

/// The first `N` values, each after a length byte, and what follows them.
pub(super) fn leading_fields<const N: usize>(mut rest: &[u8]) -> Option<([&[u8]; N], &[u8])> {
    let mut fields = [&[][..]; N];
    for field in &mut fields {
        let (&length, after) = rest.split_first()?;
        (*field, rest) = after.split_at_checked(length.into())?;
    }
    Some((fields, rest))
}

/// Exactly `N` values, each after a length byte.
pub(super) fn fields<const N: usize>(data: &[u8]) -> Result<[&[u8]; N], Stop> {
    match leading_fields(data) {
        Some((fields, [])) => Ok(fields),
        _ => Err(status::WRONG_LENGTH),
    }
}

pub(super) fn with_lengths(values: &[&[u8]]) -> Vec<u8> {
    values.iter().flat_map(|value| [&[value.len() as u8][..], value].concat()).collect()
}

pub(super) fn tagged(tag: u8, values: &[&[u8]]) -> Vec<u8> {
    [vec![tag], with_lengths(values)].concat()
}
