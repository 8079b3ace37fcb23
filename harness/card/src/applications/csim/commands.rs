//! The CSIM's commands. Each is an R-UIM command under another header, with a UICC's status words.

use super::ADF;
use crate::applications::command_info;
use crate::commands::Direction::{FromCard, ToCard};
use crate::commands::Effect::{ChangesKeys, Reads, Writes};
use crate::commands::{Apdu, Class, CommandInfo, Outcome, Peripherals, Reply, Stop};
use crate::ins::*;
use crate::store::Condition;
use crate::uicc::{self, row, status};
use crate::{Card, paths};

/// P2 of AUTHENTICATE for CAVE. Other values up to 87 are contexts that this CSIM does not have.
const CAVE_CONTEXT: u8 = 0x80;
/// INS 84 is a UICC's GET CHALLENGE, so both steps of the update share the code of the second.
const MANAGE_SSD: u8 = CONFIRM_SSD;

/// A command of the CSIM, all of which can be refused for the same few reasons.
macro_rules! csim {
    ($class:ident, $name:literal, $ins:expr, $to:ident, $effect:ident, $sw:literal) => {
        row!($class, $name, $ins, $to, $effect, run, concat!($sw, " 6982 6985 6A86")).only_in(ADF)
    };
}

#[rustfmt::skip]
pub const COMMANDS: &[CommandInfo] = &[
    csim!(Interindustry, "RUN CAVE", AUTHENTICATE, ToCard, Reads, "61?? 9864 6700 6A80"),
    csim!(Proprietary, "BASE STATION CHALLENGE", BASE_STATION_CHALLENGE, ToCard, Reads, "61?? 6700"),
    csim!(Proprietary, "UPDATE SSD", MANAGE_SSD, ToCard, ChangesKeys, "9000 9834 6700").with_p2(0),
    csim!(Proprietary, "CONFIRM SSD", MANAGE_SSD, ToCard, ChangesKeys, "9000 9804 9834 6700").with_p2(1),
    csim!(Proprietary, "GENERATE KEY/VPM", GENERATE_KEY, ToCard, Reads, "61?? 9834 6700 6A80"),
    csim!(Proprietary, "STORE ESN_MEID_ME", STORE_ESN, ToCard, Writes, "61?? 6700 6A80"),
    csim!(Proprietary, "MS KEY REQUEST", MS_KEY_REQUEST, ToCard, ChangesKeys, "61?? 6700").with_p2(0),
    csim!(Proprietary, "KEY GENERATION REQUEST", MS_KEY_REQUEST, ToCard, ChangesKeys, "61?? 6700").with_p2(1),
    csim!(Proprietary, "CONFIGURATION REQUEST", CONFIGURATION_REQUEST, ToCard, Reads, "61?? 6700").with_p2(0),
    csim!(Proprietary, "SSPR CONFIGURATION REQUEST", CONFIGURATION_REQUEST, ToCard, Reads, "61?? 6700").with_p2(1),
    csim!(Proprietary, "DOWNLOAD REQUEST", DOWNLOAD_REQUEST, ToCard, Writes, "61?? 6700").with_p2(0),
    csim!(Proprietary, "SSPR DOWNLOAD REQUEST", DOWNLOAD_REQUEST, ToCard, Writes, "61?? 6700").with_p2(1),
    csim!(Proprietary, "VALIDATE", VALIDATE, ToCard, Writes, "61?? 6700"),
    csim!(Proprietary, "OTAPA REQUEST", OTAPA_REQUEST, ToCard, Reads, "61?? 6700"),
    csim!(Proprietary, "COMMIT", COMMIT, FromCard, ChangesKeys, "9000 6C??"),
    csim!(Proprietary, "COMPUTE IP AUTHENTICATION", COMPUTE_IP_AUTHENTICATION, ToCard, Reads, "9000 61?? 9834 6700 6A88"),
];

/// INS, P1 and P2 of the R-UIM's command that takes the same data and gives the same answer.
pub fn in_class_a0(header: [u8; 3]) -> Option<[u8; 3]> {
    Some(match header {
        [AUTHENTICATE, 0, CAVE_CONTEXT] => [AUTHENTICATE, 0, 0],
        [MANAGE_SSD, 0, 0] => [UPDATE_SSD, 0, 0],
        [MANAGE_SSD, 0, 1] => [CONFIRM_SSD, 0, 0],
        [MS_KEY_REQUEST, 0, 1] => [KEY_GENERATION_REQUEST, 0, 0],
        [CONFIGURATION_REQUEST, 0, 1] => [SSPR_CONFIGURATION_REQUEST, 0, 0],
        [DOWNLOAD_REQUEST, 0, 1] => [SSPR_DOWNLOAD_REQUEST, 0, 0],
        // The form with the handset's ESN.
        [OTAPA_REQUEST, 0, 0] => [OTAPA_REQUEST, 1, 0],
        [AUTHENTICATE, ..] => return None,
        [STORE_ESN, 1, 0] | [COMPUTE_IP_AUTHENTICATION, ..] | [_, 0, 0] => header,
        _ => return None,
    })
}

fn run(card: &mut Card, apdu: &Apdu, peripherals: &mut Peripherals) -> Outcome {
    let [ins, p1, p2] = match (apdu.ins, apdu.p1, apdu.p2) {
        (AUTHENTICATE, 0, 0x81..=0x87) => return Err(status::NO_SUCH_CONTEXT),
        (ins, p1, p2) => in_class_a0([ins, p1, p2]).ok_or(status::WRONG_PARAMETERS)?,
    };
    let adf = (uicc::application(card).map(|adf| adf.path))
        .filter(|&adf| {
            card.memory.is_in_application(adf, ADF) && adf == card.session.cursor.directory
        })
        .ok_or(status::NOT_NOW)?;
    if !card.satisfies(Condition::Chv1) {
        return Err(status::DENIED);
    }
    let apdu = Apdu { cla: Class::Gsm.byte(), ins, p1, p2, ..*apdu };
    check_data(&apdu)?;
    let counterpart = command_info(apdu.cla, ins).ok_or(status::WRONG_PARAMETERS)?;
    // The files that the commands use have the same identifiers in both directories.
    card.memory.store.redirection = Some((paths::DF_CDMA, adf));
    let outcome = (counterpart.handler)(card, &apdu, peripherals);
    card.memory.store.redirection = None;
    outcome.map(|reply| answer(card, ins, reply)).map_err(|stop| refusal(ins, stop))
}

/// Where the CSIM takes less than the R-UIM.
fn check_data(apdu: &Apdu) -> Result<(), Stop> {
    const ESN_AND_MEID_LENGTHS: [u8; 2] = [4, 7];
    match (apdu.ins, apdu.data) {
        (UPDATE_SSD, data) if data.len() != 15 => Err(status::WRONG_LENGTH),
        (STORE_ESN, data @ [length, ..])
            if data.len() == 8 && length & 0x0F != ESN_AND_MEID_LENGTHS[usize::from(apdu.p1)] =>
        {
            Err(status::WRONG_DATA)
        }
        _ => Ok(()),
    }
}

fn answer(card: &mut Card, ins: u8, reply: Reply) -> Reply {
    match card.session.pending.take_data() {
        // RAND_OTAPA comes only from a locked NAM.
        Some(data) if ins == OTAPA_REQUEST && data[1] == 0 => {
            card.offer(status::DATA_WAITS, data[..2].into())
        }
        Some(data) => card.offer(status::DATA_WAITS, data),
        None => reply,
    }
}

/// The R-UIM's own words for a step out of turn and a wrong AUTHBS stay.
fn refusal(ins: u8, stop: Stop) -> Stop {
    let Stop::Status(word) = stop else { return stop };
    match (word.to_be_bytes(), ins) {
        ([0x67, le], COMMIT) => status::right_le(le.into()),
        ([0x67, _], _) => status::WRONG_LENGTH,
        ([0x6B, _], COMPUTE_IP_AUTHENTICATION) => status::WRONG_PARAMETERS,
        ([0x6B, _], _) => status::WRONG_DATA,
        ([0x94, _], _) => status::NO_SUCH_DATA,
        _ => stop,
    }
}
