//! The PIN commands: TS 102 221 11.1.9 to 11.1.13. The PINs are the CHVs of class A0.

use super::status;
use crate::Card;
use crate::codes::{CodeRefusal, CodeValue, Key};
use crate::commands::{Apdu, Outcome, Peripherals, Reply, Stop};

/// Each code's key reference (9.5.1).
pub(super) const REFERENCES: [(u8, Key); 3] =
    [(0x01, Key::Chv1), (0x81, Key::Chv2), (0x0A, Key::Adm)];

/// The code that P2 names, if the command applies to it.
fn key(apdu: &Apdu, applies: impl Fn(Key) -> bool) -> Result<Key, Stop> {
    if apdu.p1 != 0 {
        return Err(status::WRONG_PARAMETERS);
    }
    let named =
        REFERENCES.into_iter().find(|&(reference, key)| reference == apdu.p2 && applies(key));
    named.map(|(_, key)| key).ok_or(status::NO_SUCH_DATA)
}

fn values<'a, const N: usize>(apdu: &Apdu<'a>) -> Result<&'a [CodeValue; N], Stop> {
    match apdu.data.as_chunks() {
        (values, []) => values.try_into().map_err(|_| status::WRONG_LENGTH),
        _ => Err(status::WRONG_LENGTH),
    }
}

/// With no data, VERIFY and UNBLOCK only ask how many tries are left.
fn tries_left(card: &Card, key: Option<Key>) -> Stop {
    let code = key.and_then(|key| card.memory.codes.get(key));
    code.map_or(status::NO_SUCH_DATA, |code| status::tries_left(code.tries))
}

fn answer(outcome: Result<(), CodeRefusal>) -> Outcome {
    outcome.map(|()| Reply::DONE).map_err(status::of_code)
}

pub(super) fn verify(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let key = key(apdu, |_| true)?;
    if apdu.data.is_empty() {
        return Err(tries_left(card, Some(key)));
    }
    let [value] = values(apdu)?;
    answer(card.verify_code(key, value))
}

pub(super) fn change(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let key = key(apdu, |key| key != Key::Adm)?;
    let [old, new] = values(apdu)?;
    answer(card.change_code(key, old, new))
}

pub(super) fn enable<const ENABLE: bool>(
    card: &mut Card,
    apdu: &Apdu,
    _: &mut Peripherals,
) -> Outcome {
    key(apdu, |key| key == Key::Chv1)?;
    let [value] = values(apdu)?;
    answer(card.enable_chv1(ENABLE, value))
}

pub(super) fn unblock(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let key = key(apdu, |key| key != Key::Adm)?;
    if apdu.data.is_empty() {
        return Err(tries_left(card, key.unblocked_by()));
    }
    let [code, new] = values(apdu)?;
    answer(card.unblock_code(key, code, new))
}
