//! Authentication, call keys and the SSD update (C.S0023-0 4.2, 4.4 and 4.6).

use crate::handset::{GSM, Handset};
use ruim_card::ins::STORE_ESN;
use ruim_card::{Condition, Edition, paths};

const BASE_STATION_CHALLENGE: [u8; 4] = [GSM, 0x8A, 0, 0];
const UPDATE_SSD: [u8; 4] = [GSM, 0x84, 0, 0];
const CONFIRM_SSD: [u8; 4] = [GSM, 0x82, 0, 0];
const RUN_CAVE: [u8; 4] = [GSM, 0x88, 0, 0];
const GENERATE_KEYS: [u8; 4] = [GSM, 0x8E, 0, 0];

// Bits of Process_Control.
pub const AWAIT_COMMIT: u8 = 0x04;
const SAVE_REGISTERS: u8 = 0x10;

pub fn authenticate(handset: &mut Handset<'_>) -> Option<()> {
    enter(handset)?;
    match handset.dice.range(0..=9) {
        0 => store_esn(handset),
        1..=3 => update_ssd(handset, 0),
        _ => call(handset, 0),
    }
}

/// Gives the CDMA commands what they need: their directory, and CHV1.
pub fn enter(handset: &mut Handset<'_>) -> Option<()> {
    handset.class = if handset.csim.is_some() { 0x00 } else { GSM };
    if let Some(csim) = handset.csim {
        handset.select(csim)?;
    } else if handset.directory != Some(paths::DF_CDMA) {
        handset.select(paths::DF_CDMA)?;
    }
    handset.satisfy(Condition::Chv1)
}

/// An ESN in its field of seven bytes.
pub fn esn(handset: &mut Handset<'_>) -> Vec<u8> {
    [&handset.dice.array::<4>()[..], &[0; 3]].concat()
}

fn store_esn(handset: &mut Handset<'_>) -> Option<()> {
    let (p1, data) = match handset.edition() > Edition::Rev0 && handset.dice.chance(40) {
        true => (1, [&[7], &handset.dice.array::<7>()[..]].concat()),
        false => (0, [vec![4], esn(handset)].concat()),
    };
    handset.ask([GSM, STORE_ESN, p1, 0], &data).map(drop)
}

/// A signature, and for some calls their keys.
pub fn call(handset: &mut Handset<'_>, control: u8) -> Option<()> {
    let (esn, dice) = (esn(handset), &mut handset.dice);
    let (is_unique, saves) = (dice.chance(25), dice.chance(60));
    let digit_bits = if is_unique || dice.chance(40) { 0 } else { 4 * dice.edgy(1..=6) };
    let control = control | if saves { SAVE_REGISTERS } else { 0 };
    let (rand, digits) = (dice.array::<4>(), dice.array::<3>());
    let data = [&[is_unique.into()], &rand[..], &[digit_bits], &digits, &[control], &esn];
    handset.ask(RUN_CAVE, &data.concat())?;
    if handset.dice.chance(if saves { 80 } else { 5 }) {
        let first = handset.dice.edgy(0..=64);
        let octets = [first, handset.dice.edgy(first..=64)];
        let octets = handset.dice.weighted(&[(4, octets), (1, [0xFF; 2])]);
        handset.ask(GENERATE_KEYS, &octets)?;
    }
    Some(())
}

/// A step is seldom left out, and the network's answer is seldom wrong.
pub fn update_ssd(handset: &mut Handset<'_>, control: u8) -> Option<()> {
    if handset.dice.chance(95) {
        let seed = handset.dice.array::<4>();
        handset.ask(BASE_STATION_CHALLENGE, &seed)?;
    }
    if handset.dice.chance(95) {
        let mut data = [&handset.dice.array::<7>()[..], &[control]].concat();
        if handset.edition() > Edition::Rev0 && handset.dice.chance(70) {
            data.extend(esn(handset));
        }
        handset.put(UPDATE_SSD, &data)?;
    }
    let mut authbs = handset.latest_signature().to_bytes();
    authbs[2] ^= u8::from(handset.dice.chance(8));
    handset.put(CONFIRM_SSD, &authbs).map(drop)
}
