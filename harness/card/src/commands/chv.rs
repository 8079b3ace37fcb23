//! The CHV commands of class A0: GSM 11.11 9.2.9 to 9.2.13.

use super::Direction::ToCard;
use super::Effect::SpendsTry;
use super::{Apdu, CommandInfo, Outcome, Peripherals, Reply, Stop, command, status};
use crate::card::Card;
use crate::codes::{CodeRefusal, CodeValue, Key};
use crate::ins;

const STATUSES: &str = "9000 9802 9804 9808 9840 67?? 6B00";

pub const COMMANDS: &[CommandInfo] = &[
    command("VERIFY CHV", ins::VERIFY, ToCard, SpendsTry, verify, STATUSES),
    command("CHANGE CHV", ins::CHANGE, ToCard, SpendsTry, change, STATUSES),
    command("DISABLE CHV", ins::DISABLE, ToCard, SpendsTry, disable, STATUSES),
    command("ENABLE CHV", ins::ENABLE, ToCard, SpendsTry, enable, STATUSES),
    command(
        "UNBLOCK CHV",
        ins::UNBLOCK,
        ToCard,
        SpendsTry,
        unblock,
        "9000 9802 9804 9840 67?? 6B00",
    ),
];

const CHV1: (u8, Key) = (0x01, Key::Chv1);
const CHV2: (u8, Key) = (0x02, Key::Chv2);
const ADM: (u8, Key) = (0x0A, Key::Adm);

/// The one of `choices` that P2 names.
fn key(apdu: &Apdu, choices: &[(u8, Key)]) -> Result<Key, Stop> {
    let choice = choices.iter().find(|&&(p2, _)| (apdu.p1, apdu.p2) == (0, p2));
    choice.map(|&(_, key)| key).ok_or(status::WRONG_PARAMETERS)
}

fn two_values<'a>(apdu: &Apdu<'a>) -> Result<(&'a CodeValue, &'a CodeValue), Stop> {
    let (values, _) = apdu.fixed::<16>()?.as_chunks();
    Ok((&values[0], &values[1]))
}

fn answer(outcome: Result<(), CodeRefusal>) -> Outcome {
    outcome.map(|()| Reply::DONE).map_err(status::of_code)
}

fn verify(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    answer(card.verify_code(key(apdu, &[CHV1, CHV2, ADM])?, apdu.fixed()?))
}

fn change(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let key = key(apdu, &[CHV1, CHV2])?;
    let (old, new) = two_values(apdu)?;
    answer(card.change_code(key, old, new))
}

fn disable(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    key(apdu, &[CHV1])?;
    answer(card.enable_chv1(false, apdu.fixed()?))
}

fn enable(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    key(apdu, &[CHV1])?;
    answer(card.enable_chv1(true, apdu.fixed()?))
}

/// Here alone CHV1 is number 00.
fn unblock(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let key = key(apdu, &[(0x00, Key::Chv1), CHV2])?;
    let (code, new) = two_values(apdu)?;
    answer(card.unblock_code(key, code, new))
}
