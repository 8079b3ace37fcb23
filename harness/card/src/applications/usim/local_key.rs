//! Local Key Establishment (TS 31.102 7.1.2.6, TS 33.110), by the AUTHENTICATE that moves its data
//! in blocks (TS 102 221 11.1.16).

use super::authenticate::{GBA_SERVICE, SUCCESS, Usim};
use super::gba::{derive_key, hmac_sha256, naf_entry};
use super::{LOCAL_KEY, LOCAL_KEYS, NAF_KEY};
use crate::commands::{Apdu, Outcome, Peripherals, Reply, Stop};
use crate::uicc::status;
use crate::{Card, paths};
use ruim_codec::tlv::{self, Tlv};
use sha2::{Digest, Sha256};
use std::mem;

const CONTEXT: u8 = 0x86;
const SERVICE: usize = 76;

const FIRST_COMMAND_BLOCK: u8 = 0x80;
const NEXT_COMMAND_BLOCK: u8 = 0x00;
const FIRST_RESPONSE_BLOCK: u8 = 0xA0;
const NEXT_RESPONSE_BLOCK: u8 = 0x20;

const MORE_EXPECTED: u16 = 0x63F1;
const RESPONSE_READY: u16 = 0x62F3;
const MORE_AVAILABLE: u16 = 0x62F1;

/// Far more than the longest request, whose NAF_ID has 255 bytes.
const MAX_REQUEST_BYTES: usize = 1024;
const MAC_BYTES: usize = 16;

const TEMPLATE: u8 = 0x73;
const CONTROL: u32 = 0x80;
const COUNTER_LIMIT: u32 = 0x81;
const MAC: u32 = 0x82;
const KEY_IDENTIFIER: u32 = 0xA0;
const KEY_DERIVATION: u8 = 0x01;
const AVAILABILITY_CHECK: u8 = 0x02;

/// Where an exchange of blocks stands.
#[derive(Clone, Default)]
pub(crate) enum Blocks {
    #[default]
    Idle,
    Request(Vec<u8>),
    Response {
        data: Vec<u8>,
        sent: usize,
    },
}

pub(super) fn exchange_block(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let blocks =
        [FIRST_COMMAND_BLOCK, NEXT_COMMAND_BLOCK, FIRST_RESPONSE_BLOCK, NEXT_RESPONSE_BLOCK];
    if !blocks.contains(&apdu.p1) || apdu.p2 & 0xF8 != 0x80 {
        return Err(status::WRONG_PARAMETERS);
    }
    let usim = Usim::ready(card)?;
    if apdu.p2 != CONTEXT || !usim.offers(card, GBA_SERVICE) || !usim.offers(card, SERVICE) {
        return Err(status::NO_SUCH_CONTEXT);
    }
    match (apdu.p1, &mut card.uicc.blocks) {
        (FIRST_COMMAND_BLOCK, _) => receive(card, usim, Vec::new(), apdu.data),
        (NEXT_COMMAND_BLOCK, Blocks::Request(earlier)) => {
            let earlier = mem::take(earlier);
            receive(card, usim, earlier, apdu.data)
        }
        (FIRST_RESPONSE_BLOCK, Blocks::Response { data, sent }) => send(data, 0, sent, apdu),
        (NEXT_RESPONSE_BLOCK, Blocks::Response { data, sent })
            if (1..data.len()).contains(sent) =>
        {
            send(data, *sent, sent, apdu)
        }
        _ => Err(status::NOT_NOW),
    }
}

fn receive(card: &mut Card, usim: Usim, mut request: Vec<u8>, block: &[u8]) -> Outcome {
    card.uicc.blocks = Blocks::Idle;
    request.extend(block);
    let size = declared_size(&request)?;
    if block.is_empty() || size.is_some_and(|size| size < request.len() || size > MAX_REQUEST_BYTES)
    {
        return Err(status::WRONG_LENGTH);
    }
    let (blocks, status) = if size == Some(request.len()) {
        (Blocks::Response { data: respond(card, usim, &request)?, sent: 0 }, RESPONSE_READY)
    } else {
        (Blocks::Request(request), MORE_EXPECTED)
    };
    card.uicc.blocks = blocks;
    Ok(Reply { status, ..Reply::DONE })
}

/// The size of the whole template, once its length has come.
fn declared_size(request: &[u8]) -> Result<Option<usize>, Stop> {
    match *request {
        [] | [TEMPLATE] => Ok(None),
        [TEMPLATE, length @ ..=0x7F, ..] => Ok(Some(2 + usize::from(length))),
        [TEMPLATE, form @ 0x81..=0x83, ref rest @ ..] => {
            let number = |bytes: &[u8]| bytes.iter().fold(0, |n, &byte| n << 8 | usize::from(byte));
            Ok(rest.get(..usize::from(form - 0x80)).map(|bytes| 2 + bytes.len() + number(bytes)))
        }
        _ => Err(status::WRONG_DATA),
    }
}

fn send(data: &[u8], from: usize, sent: &mut usize, apdu: &Apdu) -> Outcome {
    let block = data[from..].get(..apdu.le()).ok_or(status::right_le(data.len() - from))?;
    *sent = from + block.len();
    let reply = Reply::with(block);
    Ok(if *sent < data.len() { Reply { status: MORE_AVAILABLE, ..reply } } else { reply })
}

fn respond(card: &mut Card, usim: Usim, request: &[u8]) -> Result<Vec<u8>, Stop> {
    let objects = tlv::ber(request).only().and_then(|template| template.ber().all());
    let objects = objects.map_err(|_| status::WRONG_DATA)?;
    let identifier = KeyIdentifier::read(find(&objects, KEY_IDENTIFIER)?)?;
    let mut response = tlv::encode(CONTROL, &[SUCCESS]);
    match find(&objects, CONTROL)?.value {
        [KEY_DERIVATION] => {
            let [limit, mac] = [COUNTER_LIMIT, MAC].map(|tag| find(&objects, tag));
            let key = derive(card, usim, &identifier, limit?.value, mac?.value)?;
            remember(card, &identifier, &key);
            let proof = hmac_sha256(&key, b"verification successful");
            tlv::write(&mut response, MAC, &proof[..MAC_BYTES]);
        }
        [AVAILABILITY_CHECK] => {
            let digest = identifier.digest();
            local_keys(card)
                .find(|entry| entry.starts_with(&digest))
                .ok_or(status::NO_SUCH_DATA)?;
        }
        _ => return Err(status::WRONG_DATA),
    }
    Ok(tlv::encode(TEMPLATE.into(), &response))
}

fn find<'a>(objects: &[Tlv<'a>], tag: u32) -> Result<Tlv<'a>, Stop> {
    objects.iter().copied().find(|object| object.tag == tag).ok_or(status::WRONG_DATA)
}

/// NAF_ID, Terminal_ID, Terminal_appli_ID, UICC_appli_ID and RANDx (table 4).
struct KeyIdentifier<'a>([&'a [u8]; 5]);

impl<'a> KeyIdentifier<'a> {
    /// Each field's tag and greatest length.
    const FIELDS: [(u32, usize); 5] = [(0x83, 255), (0x84, 10), (0x85, 32), (0x86, 16), (0x87, 16)];

    fn read(template: Tlv<'a>) -> Result<Self, Stop> {
        let objects = template.ber().all().map_err(|_| status::WRONG_DATA)?;
        let mut values = [&[][..]; 5];
        for (value, (tag, most)) in values.iter_mut().zip(Self::FIELDS) {
            *value = find(&objects, tag)?.value;
            if value.len() > most {
                return Err(status::WRONG_DATA);
            }
        }
        Ok(Self(values))
    }

    /// The same however the request ordered the fields or coded their lengths.
    fn digest(&self) -> [u8; 32] {
        let objects =
            self.0.iter().zip(Self::FIELDS).map(|(value, (tag, _))| tlv::encode(tag, value));
        Sha256::digest(objects.collect::<Vec<_>>().concat()).into()
    }
}

/// Ks_local, if the request's MAC was made with it.
fn derive(
    card: &Card,
    usim: Usim,
    identifier: &KeyIdentifier,
    counter_limit: &[u8],
    mac: &[u8],
) -> Result<[u8; 32], Stop> {
    if counter_limit.len() != 16 || mac.len() != MAC_BYTES {
        return Err(status::WRONG_DATA);
    }
    let [naf_id, terminal, terminal_application, uicc_application, randx] = identifier.0;
    let (record, b_tid) = naf_entry(card, usim, naf_id).ok_or(status::NO_SUCH_DATA)?;
    let naf_key = card.memory.secrets.get(NAF_KEY, Some(record)).ok_or(status::NO_SUCH_DATA)?;
    let iccid = card.memory.store.content(paths::ICCID);
    let after = |first| {
        [first, terminal, iccid, terminal_application, uicc_application, randx, counter_limit]
    };
    let key = derive_key(naf_key, &after(b_tid));
    let expected = hmac_sha256(&key, &after(naf_id).concat());
    if expected[..MAC_BYTES] == *mac { Ok(key) } else { Err(status::WRONG_MAC) }
}

fn local_keys(card: &Card) -> impl Iterator<Item = &[u8]> {
    (0..LOCAL_KEYS).filter_map(|index| card.memory.secrets.get(LOCAL_KEY, Some(index)))
}

/// Stores the key as the newest. When there is no more room, the oldest goes.
fn remember(card: &mut Card, identifier: &KeyIdentifier, key: &[u8; 32]) {
    let digest = identifier.digest();
    let mut entries = vec![[digest, *key].concat()];
    entries.extend(local_keys(card).filter(|entry| !entry.starts_with(&digest)).map(Vec::from));
    for (index, entry) in (0..LOCAL_KEYS).zip(entries) {
        card.memory.secrets.set(LOCAL_KEY, Some(index), &entry);
    }
}
