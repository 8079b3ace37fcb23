//! A programming session over the air (C.S0023-0 4.3 and 4.5), from its locks to its COMMIT.

use super::cave::{self, AWAIT_COMMIT};
use crate::handset::{GSM, Handset, Reply};
use ruim_card::{Edition, paths};
use ruim_codec::otasp;
use ruim_codec::prl::Format;
use ruim_text::hex;

// The first four have another code in later revisions.
const MS_KEY: [u8; 2] = [0xE0, 0x50];
const KEY_GENERATION: [u8; 2] = [0xE2, 0x52];
const CONFIGURATION: [u8; 2] = [0xE6, 0x54];
const DOWNLOAD: [u8; 2] = [0xE8, 0x56];
const SSPR_CONFIGURATION: [u8; 2] = [0xEA; 2];
const SSPR_DOWNLOAD: [u8; 2] = [0xEC; 2];
const VALIDATE: [u8; 2] = [0xCE; 2];
const OTAPA: u8 = 0xEE;
const COMMIT: [u8; 4] = [GSM, 0xCC, 0, 0];

// Blocks of VALIDATE.
const VERIFY_SPC: u8 = 0;
const CHANGE_SPC: u8 = 1;
const VALIDATE_SPASM: u8 = 2;

/// Fields of the NAM blocks, each with its greatest value.
const NAM_FIELDS: [(&str, u64); 10] = [
    ("firstchp", 0x7FF),
    ("home_sid", 0x7FFF),
    ("class", 1),
    ("addr_num", 7),
    ("mcc", 999),
    ("imsi_11_12", 99),
    ("s2", 999),
    ("s1", 0xFF_FFFF),
    ("accolc", 15),
    ("mob_term_home", 1),
];

pub fn programme(handset: &mut Handset<'_>) -> Option<()> {
    cave::enter(handset)?;
    let by_network = handset.dice.chance(40);
    if by_network {
        open_otapa(handset)?;
    }
    let spc = handset.content(paths::SPC).to_vec();
    if handset.dice.chance(if spc == [0; 3] { 10 } else { 95 }) {
        send_block(handset, VALIDATE, VERIFY_SPC, &spc)?;
    }
    for _ in 0..handset.dice.range(1..=4) {
        match handset.dice.range(0..=15) {
            0 => exchange_keys(handset)?,
            1 | 2 => {
                cave::update_ssd(handset, AWAIT_COMMIT)?;
                cave::call(handset, AWAIT_COMMIT)?;
            }
            3..=5 => {
                let block = handset.dice.range(0..=3);
                request(handset, CONFIGURATION, &[block])?;
            }
            6..=9 => download_nam(handset)?,
            10 | 11 => {
                let dice = &mut handset.dice;
                let data = [dice.range(0..=2), 0, dice.edgy(0..=12), dice.edgy(1..=255)];
                request(handset, SSPR_CONFIGURATION, &data)?;
            }
            12..=14 => download_list(handset)?,
            _ => {
                let new = hex::parse(&handset.dice.digits(6)).ok()?;
                send_block(handset, VALIDATE, CHANGE_SPC, &new)?;
            }
        }
    }
    if handset.dice.chance(85) {
        handset.get(COMMIT, 1)?;
    }
    if by_network {
        otapa(handset, false)?;
    }
    Some(())
}

fn request(handset: &mut Handset<'_>, codes: [u8; 2], data: &[u8]) -> Option<Reply> {
    let ins = if handset.edition() == Edition::Rev0 { codes[0] } else { handset.dice.pick(&codes) };
    handset.ask([GSM, ins, 0, 0], data)
}

fn send_block(handset: &mut Handset<'_>, codes: [u8; 2], id: u8, data: &[u8]) -> Option<()> {
    request(handset, codes, &[&[id, data.len() as u8], data].concat()).map(drop)
}

fn otapa(handset: &mut Handset<'_>, starts: bool) -> Option<Reply> {
    let mut data = [&[u8::from(starts) << 7], &handset.dice.array::<4>()[..]].concat();
    let with_esn = handset.edition() > Edition::Rev0 && handset.dice.chance(40);
    if with_esn {
        data.extend(cave::esn(handset));
    }
    handset.ask([GSM, OTAPA, with_esn.into(), 0], &data)
}

/// Starts a session from the network's side, and signs for a NAM that is protected.
fn open_otapa(handset: &mut Handset<'_>) -> Option<()> {
    let is_protected = otapa(handset, true)?.data.get(1).is_some_and(|&lock| lock != 0);
    let mut block = otasp::validation(VALIDATE_SPASM)?.blank(0);
    if is_protected {
        let signature = handset.latest_signature().value() ^ u32::from(handset.dice.chance(6));
        block.set_number("signature_included", 1).ok()?;
        block.set_number("auth_otapa", signature.into()).ok()?;
    }
    block.set_number("nam_lock", handset.dice.range(0..=1)).ok()?;
    send_block(handset, VALIDATE, VALIDATE_SPASM, block.bytes())
}

fn exchange_keys(handset: &mut Handset<'_>) -> Option<()> {
    let dice = &mut handset.dice;
    let (seed, mut modulus, generator) =
        (dice.array::<20>(), dice.array::<64>(), dice.array::<20>());
    (modulus[0], modulus[63]) = (modulus[0] | 0x80, modulus[63] | 1);
    request(handset, MS_KEY, &[&seed[..], &[2, 64, 20], &modulus, &generator].concat())?;
    let result = handset.dice.array::<64>();
    request(handset, KEY_GENERATION, &[&[64], &result[..]].concat())?;
    cave::update_ssd(handset, AWAIT_COMMIT)
}

fn download_nam(handset: &mut Handset<'_>) -> Option<()> {
    let dice = &mut handset.dice;
    let id = dice.range(0..=3);
    let mut block = otasp::nam_download(id)?.blank(0);
    for (name, most) in NAM_FIELDS {
        if block.number(name).is_some() {
            block.set_number(name, dice.edgy(0..=most)).ok()?;
        }
    }
    if block.units("digits").is_some() {
        let count = dice.edgy(1..=15);
        block.set("digits", &dice.digits(count)).ok()?;
    }
    for pair in 0..block.number("num_pairs").map_or(0, |_| dice.range(0..=3)) {
        block.set_number(&format!("pair[{pair}].sid"), dice.edgy(1..=0x7FFF)).ok()?;
        block.set_number(&format!("pair[{pair}].nid"), dice.edgy(0..=0xFFFF)).ok()?;
    }
    send_block(handset, DOWNLOAD, id, block.bytes())
}

fn download_list(handset: &mut Handset<'_>) -> Option<()> {
    let is_extended = handset.edition() > Edition::Rev0 && handset.dice.chance(40);
    let mut list = if is_extended { Format::Extended } else { Format::Classic }.layout().blank(0);
    list.set_number("id", handset.dice.edgy(0..=0xFFFF)).ok()?;
    let (list, size) = (list.bytes(), handset.dice.range(4..=16));
    for (segment, offset) in list.chunks(size).zip((0..).step_by(size)) {
        let is_last = offset + segment.len() == list.len();
        let head = [is_last.into(), 0, offset as u8, segment.len() as u8];
        send_block(handset, SSPR_DOWNLOAD, is_extended.into(), &[&head, segment].concat())?;
    }
    Some(())
}
