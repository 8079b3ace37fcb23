//! How a command, as a vector writes it, travels under each protocol (ISO/IEC 7816-3 clause 12).

use ruim_card::ins::GET_RESPONSE;
use ruim_card::{Card, Direction, FromSeed, Randomness};
use ruim_cave::{CaveEngine, EngineFault, Software};
use ruim_iso7816::{Side, t0};

/// The header and the data that T=0 sends: a missing P3 is zero, and an Le after data is dropped.
pub fn tpdu(command: &[u8]) -> ([u8; 5], &[u8]) {
    ruim_line::terminal::tpdu(command)
}

/// Who sends a T=0 command's data, by the reference card's commands or else those of cards in general.
pub fn data_sender(cla: u8, ins: u8) -> Option<Side> {
    match ruim_card::command_info(cla, ins) {
        None => t0::data_sender(cla, ins),
        Some(info) if (0..=255).any(|p1| info.direction_under(p1) != info.direction) => None,
        Some(info) if info.direction == Direction::FromCard => Some(Side::Card),
        Some(_) => Some(Side::Terminal),
    }
}

/// The card's answer. Under T=1 a command that ends in an Le gets its data at once, and one whose Le
/// is zero gets as much as there is. All else is answered as under T=0.
pub fn execute(
    card: &mut Card,
    command: &[u8],
    protocol: u8,
    cave: &mut dyn CaveEngine,
    random: &mut dyn Randomness,
) -> Result<Vec<u8>, EngineFault> {
    let response = card.execute(command, cave, random)?;
    let ([cla, ins, p1, p2, p3], data) = tpdu(command);
    let le = command.get(5 + data.len()).filter(|_| !data.is_empty());
    match (protocol, response.as_slice(), le) {
        (1, &[0x61 | 0x9F, length], Some(&le)) => {
            // GET RESPONSE is in the interindustry class, on the command's own channel.
            let class = if cla == 0xA0 { cla } else { cla & 0x7F };
            let wanted = if le == 0 || (length != 0 && length < le) { length } else { le };
            card.execute(&[class, GET_RESPONSE, 0, 0, wanted], cave, random)
        }
        (1, &[0x6C, length], None) if p3 == 0 => {
            card.execute(&[cla, ins, p1, p2, length], cave, random)
        }
        _ => Ok(response),
    }
}

/// The answer of a card that is all software.
pub fn answer(card: &mut Card, command: &[u8], protocol: u8) -> Vec<u8> {
    answer_with(card, command, protocol, &mut FromSeed)
}

pub fn answer_with(
    card: &mut Card,
    command: &[u8],
    protocol: u8,
    random: &mut dyn Randomness,
) -> Vec<u8> {
    // The software engine has no faults.
    execute(card, command, protocol, &mut Software, random).unwrap_or_default()
}
