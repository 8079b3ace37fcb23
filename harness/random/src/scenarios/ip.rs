//! COMPUTE IP AUTHENTICATION: CHAP, Mobile IP and HRPD.

use super::cave;
use crate::handset::{GSM, Handset};

// Values of P1.
const CHAP: u8 = 0;
const MN_HA: u8 = 1;
const REQUEST_HASH: u8 = 2;
const MN_AAA: u8 = 3;
const HRPD: u8 = 4;

pub fn authenticate(handset: &mut Handset<'_>) -> Option<()> {
    cave::enter(handset)?;
    let (id, nai) = (handset.dice.byte(), if handset.dice.chance(92) { 0 } else { 15 });
    match handset.dice.range(0..=3) {
        0 => compute(handset, CHAP, 0, &[id, nai]),
        1 => compute(handset, HRPD, 0, &[id]),
        2 => chain(handset, MN_HA, &[nai]),
        _ => {
            if handset.dice.chance(92) {
                chain(handset, REQUEST_HASH, &[])?;
            }
            compute(handset, MN_AAA, 0, &[nai])
        }
    }
}

/// A message in one block or several. P2 marks those after the first, and the last.
fn chain(handset: &mut Handset<'_>, p1: u8, prefix: &[u8]) -> Option<()> {
    let blocks = handset.dice.range(1..=3);
    (1..=blocks).try_for_each(|block| {
        let p2 = u8::from(block > 1) | u8::from(block == blocks) << 1;
        compute(handset, p1, p2, if block == 1 { prefix } else { &[] })
    })
}

fn compute(handset: &mut Handset<'_>, p1: u8, p2: u8, prefix: &[u8]) -> Option<()> {
    let length = handset.dice.length(255 - prefix.len());
    let (class, data) = (handset.dice.pick(&[0x80, 0x80, GSM]), handset.dice.bytes(length));
    handset.ask([class, 0x80, p1, p2], &[prefix, &data].concat()).map(drop)
}
