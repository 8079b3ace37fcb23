//! Authentication, the SSD update and call keys: C.S0023-0 4.2 and 4.4.

use super::Direction::ToCard;
use super::Effect::{ChangesKeys, Reads};
use super::{Apdu, CommandInfo, Outcome, Peripherals, Reply, command, status};
use crate::ins;
use crate::{Card, Edition, Purpose};
use ruim_cave::{Challenge, SavedRegisters, Signature, Ssd, SsdB};

#[rustfmt::skip]
pub const COMMANDS: &[CommandInfo] = &[
    command("BASE STATION CHALLENGE", ins::BASE_STATION_CHALLENGE, ToCard, Reads, challenge, "9F?? 9804 67?? 6B00"),
    command("UPDATE SSD", ins::UPDATE_SSD, ToCard, ChangesKeys, update_ssd, "9000 9804 9834 67?? 6B00"),
    command("CONFIRM SSD", ins::CONFIRM_SSD, ToCard, ChangesKeys, confirm_ssd, "9000 9804 9834 67?? 6B00"),
    command("RUN CAVE", ins::AUTHENTICATE, ToCard, Reads, run_cave, "9F?? 9804 67?? 6B00"),
    command("GENERATE KEY/VPM", ins::GENERATE_KEY, ToCard, Reads, generate_keys, "9F?? 9804 9834 67?? 6B00"),
];

// Bits of Process_Control.
const AWAIT_COMMIT: u8 = 0x04;
const SAVE_REGISTERS: u8 = 0x10;

/// What a reset clears.
#[derive(Clone, Default)]
pub struct State {
    update: SsdUpdate,
    call: Option<Call>,
}

#[derive(Clone, Copy, Default)]
enum SsdUpdate {
    #[default]
    Idle,
    Challenged {
        randbs: u32,
    },
    Computed {
        ssd: Ssd,
        authbs: Signature,
        awaits_commit: bool,
    },
}

/// All that a call's keys follow from, as it was when the call was signed.
#[derive(Clone, Copy)]
struct Call {
    registers: SavedRegisters,
    ssd_b: SsdB,
    esn: u32,
}

/// 4.4.2. It starts an update afresh, whatever went before.
fn challenge(card: &mut Card, apdu: &Apdu, peripherals: &mut Peripherals) -> Outcome {
    let seed = apdu.without_parameters()?.fixed::<4>()?;
    card.require_chv1()?;
    let mut randbs = [0; 4];
    peripherals.random.fill(Purpose::RandBs, seed, &mut randbs);
    card.cave.update = SsdUpdate::Challenged { randbs: u32::from_be_bytes(randbs) };
    Ok(card.offer(status::DATA_WAITS, randbs.into()))
}

/// 4.4.1. Later revisions append the handset's ESN.
fn update_ssd(card: &mut Card, apdu: &Apdu, peripherals: &mut Peripherals) -> Outcome {
    apdu.without_parameters()?;
    let (&[randssd @ .., control], sent_esn) = match apdu.data.split_first_chunk::<8>() {
        Some((head, [])) => (head, None),
        _ if card.memory.edition == Edition::Rev0 => return Err(status::right_length(8)),
        Some((head, tail)) if tail.len() == 7 => (head, tail.first_chunk()),
        _ => return Err(status::right_length(15)),
    };
    card.require_chv1()?;
    let SsdUpdate::Challenged { randbs } = card.cave.update else {
        return Err(status::OUT_OF_SEQUENCE);
    };
    let awaits_commit = control & AWAIT_COMMIT != 0;
    let waiting = card.otasp.waiting.a_key.filter(|_| awaits_commit);
    let a_key = waiting.unwrap_or(card.memory.secrets.a_key());
    let esn = card.esn(sent_esn);

    let ssd = ruim_cave::generate_ssd(peripherals.cave, a_key, randssd, esn)?;
    let challenge = Challenge { rand: randbs, auth_data: card.subscriber().imsi_s1 };
    let authbs = ruim_cave::sign(peripherals.cave, ssd.a, challenge, esn)?.signature;
    card.cave.update = SsdUpdate::Computed { ssd, authbs, awaits_commit };
    Ok(Reply::DONE)
}

/// 4.4.3. The network has one try.
fn confirm_ssd(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let answer = apdu.without_parameters()?.fixed()?;
    card.require_chv1()?;
    let SsdUpdate::Computed { ssd, authbs, awaits_commit } = card.cave.update else {
        return Err(status::OUT_OF_SEQUENCE);
    };
    card.cave.update = SsdUpdate::Idle;
    if *answer != authbs.to_bytes() {
        return Err(status::DENIED);
    }
    card.otasp.locks.challenge_answered();
    // An older SSD that still waits must not overwrite this one at the next COMMIT.
    card.otasp.waiting.ssd = awaits_commit.then_some(ssd);
    if !awaits_commit {
        card.memory.secrets.set_ssd(ssd);
    }
    Ok(Reply::DONE)
}

/// 4.4.4.
fn run_cave(card: &mut Card, apdu: &Apdu, peripherals: &mut Peripherals) -> Outcome {
    const RAND: u8 = 0;
    const RANDU: u8 = 1;

    let &[kind, r0, r1, r2, r3, digit_bits, d0, d1, d2, control, sent_esn @ ..] =
        apdu.without_parameters()?.fixed::<17>()?;
    card.require_chv1()?;
    let (rand, digits) =
        (u32::from_be_bytes([r0, r1, r2, r3]), u32::from_be_bytes([0, d0, d1, d2]));
    let who = card.subscriber();
    let challenge = match kind {
        RAND if digit_bits <= 24 => Challenge::origination(rand, who.imsi_s1, digits, digit_bits),
        RANDU => Challenge::unique(rand & 0xFF_FFFF, who.imsi_s1, who.imsi_s2),
        _ => return Err(status::WRONG_PARAMETERS),
    };
    let waiting = card.otasp.waiting.ssd.filter(|_| control & AWAIT_COMMIT != 0);
    let ssd = waiting.unwrap_or(card.memory.secrets.ssd());
    let esn = card.esn(Some(&sent_esn));

    let signed = ruim_cave::sign(peripherals.cave, ssd.a, challenge, esn)?;
    if control & SAVE_REGISTERS != 0 {
        card.cave.call = Some(Call { registers: signed.saved, ssd_b: ssd.b, esn });
    }
    Ok(card.offer(status::DATA_WAITS, signed.signature.to_bytes().into()))
}

/// 4.4.5.
fn generate_keys(card: &mut Card, apdu: &Apdu, peripherals: &mut Peripherals) -> Outcome {
    const LAST_VPM_OCTET: u8 = 64;

    let &wanted = apdu.without_parameters()?.fixed()?;
    card.require_chv1()?;
    let Call { registers, ssd_b, esn } = card.cave.call.ok_or(status::OUT_OF_SEQUENCE)?;
    let octets = match wanted {
        [0xFF, 0xFF] => 0..0,
        [first, last @ ..=LAST_VPM_OCTET] if first <= last => first.into()..usize::from(last) + 1,
        _ => return Err(status::WRONG_PARAMETERS),
    };
    let (key, vpm) = ruim_cave::generate_keys(peripherals.cave, ssd_b, &registers, esn)?;
    Ok(card.offer(status::DATA_WAITS, [key.expose(), &vpm.expose()[octets]].concat()))
}
