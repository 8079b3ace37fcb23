//! What may be sent to a real card, which a wrong command can ruin for good.

use crate::description::Directory;
use crate::{Link, LinkError, data_of};
use ruim_card::ins::{self, UNBLOCK, VERIFY};
use ruim_card::{Class, Effect, command_info, may_run_script};

/// ISO/IEC 7816-4's instructions that present a code, in whatever class.
const PRESENTS_CODE: [u8; 7] =
    [VERIFY, VERIFY | 1, ins::CHANGE, ins::DISABLE, ins::ENABLE, UNBLOCK, UNBLOCK | 1];
/// TERMINATE DF and TERMINATE EF (TS 102 222), which some cards also take in class A0.
const TERMINATES: [u8; 2] = [ins::CONFIGURATION_REQUEST_REV0, ins::DOWNLOAD_REQUEST_REV0];

/// A way in which a command can change a card.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Risk {
    Write,
    Pin,
    Keys,
    Unknown,
}

impl Risk {
    pub const ALL: [Self; 4] = [Self::Write, Self::Pin, Self::Keys, Self::Unknown];

    /// As `--allow` spells it.
    pub fn name(self) -> &'static str {
        ["write", "pin", "keys", "unknown"][self as usize]
    }

    fn harm(self, command: &[u8]) -> &'static str {
        match self {
            Self::Write => "writes to the card",
            Self::Pin if may_run_script(command) => "may carry a script that spends a PIN try",
            Self::Pin => "can spend a PIN try",
            Self::Keys => "changes the card's keys",
            Self::Unknown if terminates(command) => "terminates a file for good on some cards",
            Self::Unknown => "could do anything to the card",
        }
    }

    pub(crate) fn of(command: &[u8]) -> Vec<Self> {
        let &[cla, ins, ..] = command else { return vec![Self::Unknown] };
        let runs_script = may_run_script(command);
        match command_info(cla, ins).map(|info| info.effect) {
            None if PRESENTS_CODE.contains(&ins) || runs_script => {
                vec![Self::Unknown, Self::Pin, Self::Write]
            }
            None => vec![Self::Unknown],
            Some(_) if terminates(command) => vec![Self::Unknown, Self::Write],
            Some(_) if runs_script => vec![Self::Pin, Self::Write],
            Some(_) if asks_for_tries(command) => vec![],
            Some(Effect::Reads) => vec![],
            Some(Effect::Writes) => vec![Self::Write],
            Some(Effect::ChangesKeys) => vec![Self::Keys],
            // The right code then changes, enables or disables a PIN.
            Some(Effect::SpendsTry) if ins != VERIFY => vec![Self::Pin, Self::Write],
            Some(Effect::SpendsTry) => vec![Self::Pin],
        }
    }
}

fn terminates(command: &[u8]) -> bool {
    command.get(1).is_some_and(|ins| TERMINATES.contains(ins))
}

/// Whether a response says that the code which `command` presented was wrong.
pub(crate) fn is_wrong_code(command: &[u8], response: &[u8]) -> bool {
    let presents = command.len() > 5 && PRESENTS_CODE.contains(&command[1]);
    presents && matches!(response, [0x98, 0x04 | 0x40] | [0x63, _])
}

/// Why a command was not sent, and the option that would let it be.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

/// What the user has allowed. By default, only commands that are known to change nothing.
#[derive(Clone, Debug, Default)]
pub struct Guard {
    pub allowed: Vec<Risk>,
    /// Whether a code may be presented when a mistake would block it.
    pub last_try: bool,
}

impl Guard {
    /// What can be told from the command alone, so before any of a test is sent.
    pub fn permits(&self, command: &[u8]) -> Result<(), Refusal> {
        let mut risks = Risk::of(command);
        risks.retain(|risk| !self.allowed.contains(risk));
        let Some(first) = risks.first() else { return Ok(()) };
        let needed: Vec<_> = risks.iter().map(|risk| risk.name()).collect();
        let (name, harm, needed) = (name(command), first.harm(command), needed.join(","));
        Err(Refusal(format!("{name} {harm}, which needs --allow {needed}")))
    }

    /// The whole check, for just before sending. It may ask the card how many tries are left.
    pub fn admits(
        &self,
        command: &[u8],
        card: &mut dyn Link,
    ) -> Result<Result<(), Refusal>, LinkError> {
        let permission = self.permits(command);
        if permission.is_err() || self.last_try || !Risk::of(command).contains(&Risk::Pin) {
            return Ok(permission);
        }
        let danger = match tries_left(command, card)? {
            // A code that is blocked already has nothing to lose.
            Some(0 | 2..) => return Ok(Ok(())),
            Some(1) => "would use the code's last try",
            None => "might use the code's last try, since the card does not say how many are left",
        };
        Ok(Err(Refusal(format!("{} {danger}, which needs --allow-last-try", name(command)))))
    }
}

pub(crate) fn name(command: &[u8]) -> &'static str {
    let info = command.first_chunk().and_then(|&[cla, ins]| command_info(cla, ins));
    info.map_or("an unknown command", |info| info.name)
}

fn is_interindustry(cla: u8, ins: u8) -> bool {
    command_info(cla, ins).is_some_and(|info| info.class == Class::Interindustry)
}

/// Without data, a UICC's VERIFY and UNBLOCK only report the counter: TS 102 221 11.1.9, 11.1.13.
fn asks_for_tries(command: &[u8]) -> bool {
    matches!(*command, [cla, ins @ (VERIFY | UNBLOCK), 0, _] | [cla, ins @ (VERIFY | UNBLOCK), 0, _, 0]
        if is_interindustry(cla, ins))
}

/// The tries left of the code that `command` presents, if the card tells. A script may present any,
/// so for one it is the fewest of the codes that are not blocked.
fn tries_left(command: &[u8], card: &mut dyn Link) -> Result<Option<u8>, LinkError> {
    let &[cla, ins, _, p2, ..] = command else { return Ok(None) };
    if may_run_script(command) {
        let mut counters = Vec::new();
        if cla == Class::Gsm.byte() {
            counters.extend(chv_tries(card)?);
        } else {
            for (ins, key) in
                [(VERIFY, 0x01), (UNBLOCK, 0x01), (VERIFY, 0x81), (UNBLOCK, 0x81), (VERIFY, 0x0A)]
            {
                counters.push(pin_tries(card, Class::Interindustry.byte(), ins, key)?);
            }
        }
        return Ok(counters.into_iter().flatten().min_by_key(|&tries| (tries == 0, tries)));
    }
    if is_interindustry(cla, ins) {
        return pin_tries(card, cla, if ins == UNBLOCK { UNBLOCK } else { VERIFY }, p2);
    }
    let known = cla == Class::Gsm.byte() && command_info(cla, ins).is_some();
    let code = match (ins, p2) {
        _ if !known => return Ok(None),
        (UNBLOCK, 0 | 1) => 1,
        (UNBLOCK, 2) => 3,
        (_, 1) => 0,
        (_, 2) => 2,
        _ => return Ok(None),
    };
    Ok(chv_tries(card)?[code])
}

pub(crate) fn pin_tries(
    card: &mut dyn Link,
    cla: u8,
    ins: u8,
    key: u8,
) -> Result<Option<u8>, LinkError> {
    Ok(match card.transmit(&[cla, ins, 0, key, 0])?[..] {
        [0x63, counter @ 0xC0..=0xCF] => Some(counter & 0x0F),
        [0x69, 0x83] => Some(0),
        _ => None,
    })
}

fn chv_tries(card: &mut dyn Link) -> Result<[Option<u8>; 4], LinkError> {
    let status = card.transmit(&[Class::Gsm.byte(), ins::STATUS, 0, 0, Directory::LENGTH])?;
    Ok(data_of(&status)
        .and_then(Directory::parse)
        .map(|directory| directory.tries)
        .unwrap_or_default())
}
