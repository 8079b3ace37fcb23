//! GBA_U: bootstrapping and NAF derivation (TS 31.102 7.1.1.4 and 7.1.1.5, TS 33.220 5.3).

use super::authenticate::{self, SUCCESS, Usim, fields, leading_fields, tagged, with_lengths};
use super::files::{GBABP, GBANL};
use super::milenage::part;
use super::{GBA, NAF_KEY};
use crate::Card;
use crate::commands::Stop;
use crate::uicc::status;
use hmac::{Hmac, Mac};
use ruim_codec::tlv;
use sha1::{Digest, Sha1};
use sha2::Sha256;

const BOOTSTRAPPING: u8 = 0xDD;
const NAF_DERIVATION: u8 = 0xDE;

/// The tags in a record of EF_GBANL (4.2.83).
const NAF_ID: u32 = 0x80;
const B_TID: u32 = 0x81;

pub(super) fn run(card: &mut Card, usim: Usim, data: &[u8]) -> Result<Vec<u8>, Stop> {
    match data {
        [BOOTSTRAPPING, rest @ ..] => bootstrap(card, usim, fields(rest)?),
        [NAF_DERIVATION, rest @ ..] => derive_naf_keys(card, usim, fields(rest)?),
        [] => Err(status::WRONG_LENGTH),
        _ => Err(status::NO_SUCH_CONTEXT),
    }
}

/// CK and IK stay in the card. The masked MAC and the altered RES keep a terminal from getting
/// them by sending the same challenge in the 3G context.
fn bootstrap(card: &mut Card, usim: Usim, [rand, autn]: [&[u8]; 2]) -> Result<Vec<u8>, Stop> {
    let milenage = authenticate::milenage(card, rand)?;
    let mask = part(&Sha1::digest(milenage.ik()), 0);
    if let Some(refusal) = authenticate::accept(card, &milenage, autn, mask)? {
        return Ok(refusal);
    }
    card.memory.secrets.set(GBA, None, &[&milenage.ck(), &milenage.ik(), rand].concat());
    // The terminal fills in the B-TID and the key's lifetime.
    card.memory.store.replace(usim.file(GBABP), &with_lengths(&[rand, &[], &[]]));
    let mut res = milenage.res();
    res[7] ^= 1;
    Ok(tagged(SUCCESS, &[&res]))
}

fn derive_naf_keys(
    card: &mut Card,
    usim: Usim,
    [naf_id, impi]: [&[u8]; 2],
) -> Result<Vec<u8>, Stop> {
    const NO_ROOM: Stop = Stop::Status(0x6A84);
    let (ks, rand) = card.memory.secrets.get(GBA, None).ok_or(status::NOT_NOW)?.split_at(32);
    let [external, internal] =
        [&b"gba-me"[..], b"gba-u"].map(|label| derive_key(ks, &[label, rand, impi, naf_id]));

    let parameters = leading_fields(card.memory.store.content(usim.file(GBABP)));
    let b_tid = parameters.map_or(&[][..], |([_, b_tid], _)| b_tid);
    let mut record = [tlv::encode(NAF_ID, naf_id), tlv::encode(B_TID, b_tid)].concat();
    let list = card.memory.store.get(usim.file(GBANL)).ok_or(NO_ROOM)?;
    let length =
        list.structure.record_length().filter(|&room| room >= record.len()).ok_or(NO_ROOM)?;
    record.resize(length, 0xFF);
    // This NAF's own record, or a free one, or failing both the last.
    let index = (naf_entry(card, usim, naf_id).map(|(number, _)| usize::from(number) - 1))
        .or_else(|| list.records().position(|record| record[0] == 0xFF))
        .unwrap_or(list.records().len() - 1);
    card.memory.store.write(usim.file(GBANL), index * length, &record);
    card.memory.secrets.set(NAF_KEY, Some(index as u8 + 1), &internal);
    Ok(tagged(SUCCESS, &[&external]))
}

/// The number of this NAF's record in EF_GBANL, and the B-TID there.
pub(super) fn naf_entry<'a>(card: &'a Card, usim: Usim, naf_id: &[u8]) -> Option<(u8, &'a [u8])> {
    let records = card.memory.store.get(usim.file(GBANL))?.records();
    records.zip(1..=u8::MAX).find_map(|(record, number)| {
        match tlv::ber(record).padded().all().ok()?[..] {
            [id, b_tid] if (id.tag, id.value, b_tid.tag) == (NAF_ID, naf_id, B_TID) => {
                Some((number, b_tid.value))
            }
            _ => None,
        }
    })
}

pub(super) fn hmac_sha256(key: &[u8], message: &[u8]) -> [u8; 32] {
    let mac = Hmac::<Sha256>::new_from_slice(key).expect("HMAC takes a key of any length");
    mac.chain_update(message).finalize().into_bytes().into()
}

/// The key derivation function of TS 33.220 annex B with FC = 01.
pub(super) fn derive_key(key: &[u8], parameters: &[&[u8]]) -> [u8; 32] {
    kdf(key, 0x01, parameters)
}

fn kdf(key: &[u8], function: u8, parameters: &[&[u8]]) -> [u8; 32] {
    let mut message = vec![function];
    for parameter in parameters {
        message.extend(*parameter);
        message.extend((parameter.len() as u16).to_be_bytes());
    }
    hmac_sha256(key, &message)
}

/// No value for FC = 01 is published. RFC 5448 appendix C uses the same function with FC = 20.
#[test]
fn the_derivation_function_gives_the_values_of_rfc_5448() {
    use ruim_text::hex::{parse, upper};
    let key = parse("5349FBE098649F948F5D2E973A81C00F9744871AD32BF9BBD1DD5CE54E3E2E5A").unwrap();
    for (network, expected) in [
        (b"WLAN", "0093962D0DD84AA5684B045C9EDFFA04CCFC230CA74FCC96C0A5D61164F5A76C"),
        (b"HRPD", "3820F0277FA5F77732B1FB1D90C1A0DADB94A0AB557EF6C9AB48619CA05B9A9F"),
    ] {
        assert_eq!(upper(&kdf(&key, 0x20, &[network, &parse("BB52E91C747A").unwrap()])), expected);
    }
}
