//! The USIM on a logical channel (TS 102 221 11.1.16 to 11.1.19, TS 31.102 7.1).

use super::files;
use super::network::{Quintet, derive, hmac_sha256};
use crate::handset::Handset;
use ruim_card::ins::{
    AUTHENTICATE, AUTHENTICATE_BLOCKS, GET_CHALLENGE, MANAGE_CHANNEL, TERMINAL_CAPABILITY,
};
use ruim_card::{Condition, paths};
use ruim_codec::tlv::encode;

// Security contexts, in P2.
const GSM_CONTEXT: u8 = 0x80;
const UMTS_CONTEXT: u8 = 0x81;
const GBA_CONTEXT: u8 = 0x84;
const LOCAL_KEY_CONTEXT: u8 = 0x86;

const USIM_AID: &[u8] = b"\xA0\x00\x00\x00\x87\x10\x02";

pub fn use_application(handset: &mut Handset<'_>) -> Option<()> {
    handset.class = 0;
    if handset.dice.chance(30) {
        handset.class = *handset.get([0, MANAGE_CHANNEL, 0, 0], 1)?.data.first()?;
    }
    match handset.dice.range(0..=9) {
        0 => {
            let supply = encode(0x80, &[0x02, handset.dice.range(10..=60), 0xFF]);
            handset.put(
                [handset.proprietary_class(), TERMINAL_CAPABILITY, 0, 0],
                &encode(0xA9, &supply),
            )?;
        }
        1 | 2 => files::visit(handset)?,
        3 => {
            let length = handset.dice.length(256);
            handset.get([handset.class, GET_CHALLENGE, 0, 0], length)?;
        }
        _ => authenticate(handset)?,
    }
    if handset.class != 0 && handset.dice.chance(90) {
        handset.put([0, MANAGE_CHANNEL, 0x80, handset.class], &[])?;
    }
    Some(())
}

fn with_lengths(values: &[&[u8]]) -> Vec<u8> {
    values.iter().flat_map(|value| [&[value.len() as u8], *value].concat()).collect()
}

/// A few challenges are stale or forged.
fn authenticate(handset: &mut Handset<'_>) -> Option<()> {
    let is_usim = |aid: &Vec<u8>| aid.starts_with(USIM_AID);
    let usim =
        handset.card.profile().files().find(|file| file.aid.as_ref().is_some_and(is_usim))?;
    handset.select(usim.path)?;
    handset.satisfy(Condition::Chv1)?;

    let (rand, secrets) = (handset.dice.array(), handset.secrets);
    let sqn = secrets.number("sqn") + if handset.dice.chance(90) { handset.serial() } else { 0 };
    let mut quintet = Quintet::new(&secrets.key("k"), &secrets.key("opc"), rand, sqn)?;
    quintet.autn ^= u128::from(handset.dice.chance(6));
    let (context, data) = match handset.dice.range(0..=4) {
        0 => (GSM_CONTEXT, with_lengths(&[&rand])),
        1 | 2 => (UMTS_CONTEXT, with_lengths(&[&rand, &quintet.autn.to_be_bytes()])),
        _ => return bootstrap(handset, &quintet, &rand),
    };
    handset.ask([handset.class, AUTHENTICATE, 0, context], &data).map(drop)
}

/// GBA_U, the keys of one application server, and from those a local key.
fn bootstrap(handset: &mut Handset<'_>, quintet: &Quintet, rand: &[u8]) -> Option<()> {
    let header = [handset.class, AUTHENTICATE, 0, GBA_CONTEXT];
    let autn = quintet.autn_for_bootstrapping().to_be_bytes();
    handset.ask(header, &[vec![0xDD], with_lengths(&[rand, &autn])].concat())?;
    let [naf_id, impi] = [40, 20].map(|most| {
        let length = handset.dice.length(most);
        handset.dice.bytes(length)
    });
    handset.ask(header, &[vec![0xDE], with_lengths(&[&naf_id, &impi])].concat())?;
    let naf_key = derive(quintet.keys.as_flattened(), &[b"gba-u", rand, &impi, &naf_id])?;
    if handset.dice.chance(60) { establish_local_key(handset, &naf_id, &naf_key) } else { Some(()) }
}

/// TS 33.110, with an empty B-TID since the handset has stored none.
fn establish_local_key(handset: &mut Handset<'_>, naf_id: &[u8], naf_key: &[u8]) -> Option<()> {
    let [terminal, its_application, application, randx, limit] =
        [10, 8, 7, 16, 16].map(|length| handset.dice.bytes(length));
    let iccid = handset.content(paths::ICCID);
    let after =
        |first| [first, &terminal[..], iccid, &its_application, &application, &randx, &limit];
    let mac = hmac_sha256(&derive(naf_key, &after(&[]))?, &after(naf_id).concat())?;

    let fields = (0x83..).zip([naf_id, &terminal, &its_application, &application, &randx]);
    let identifier =
        encode(0xA0, &fields.flat_map(|(tag, value)| encode(tag, value)).collect::<Vec<_>>());
    let derivation = [encode(0x80, &[1]), encode(0x81, &limit), encode(0x82, &mac[..16])].concat();
    exchange_blocks(handset, &[derivation, identifier.clone()].concat())?;
    exchange_blocks(handset, &[encode(0x80, &[2]), identifier].concat())
}

/// Sends a request in blocks, and takes its response in one or two.
fn exchange_blocks(handset: &mut Handset<'_>, objects: &[u8]) -> Option<()> {
    const RESPONSE_READY: u16 = 0x62F3;
    let class = handset.class;
    let header = |p1| [class, AUTHENTICATE_BLOCKS, p1, LOCAL_KEY_CONTEXT];
    let mut status = 0;
    for (index, block) in encode(0x73, objects).chunks(handset.dice.range(60..=255)).enumerate() {
        status = handset.put(header(if index == 0 { 0x80 } else { 0x00 }), block)?.status;
    }
    match (status, handset.dice.chance(30)) {
        (RESPONSE_READY, true) => {
            handset.get(header(0xA0), 2).and_then(|_| handset.get(header(0x20), 3))
        }
        (RESPONSE_READY, false) => handset.get(header(0xA0), 0),
        _ => return Some(()),
    }
    .map(drop)
}
