//! DF_GSM of a multi-mode card (C.S0023-0 3), with the files that GSM 11.11 10.3 makes mandatory.

use super::{Application, usim};
use crate::catalogue::{FileSpec, df, ef, transparent};
use crate::commands::Direction::ToCard;
use crate::commands::Effect::Reads;
use crate::commands::{Apdu, CommandInfo, Outcome, Peripherals, command, status};
use crate::memory::GsmAlgorithm;
use crate::store::Condition::{Adm, Always, Chv1};
use crate::store::{Access, FilePath};
use crate::{BuiltIn, Card, ins};
use ruim_codec::{Layout, files};

/// Its keys are the USIM's.
pub(super) const APPLICATION: Application = Application {
    since: BuiltIn::Csim,
    root: DF_GSM,
    files: || FILES.into(),
    layout,
    commands: &[COMMANDS],
    ..Application::PLAIN
};

pub const DF_GSM: FilePath = FilePath::MF.join(0x7F20);
pub const IMSI: FilePath = at(0x6F07);

/// 001010000000102, of the test network.
pub const TEST_IMSI: &[&str] = &["08 0910100000001020"];
pub const NO_KEY: &[&str] = &["FFFFFFFFFFFFFFFF 07"];
pub const NO_LOCATION: &[&str] = &["FFFFFFFF FFFFFF 0000 FF 01"];

const USER: Access = Access::USER;
const ISSUER: Access = Access::ISSUER;
const PUBLIC: Access = Access::PUBLIC;

const fn at(id: u16) -> FilePath {
    DF_GSM.join(id)
}

#[rustfmt::skip]
const FILES: &[FileSpec] = &[
    df(DF_GSM, "DF_GSM", "The GSM application").optional(),
    ef(at(0x6F05), "LP", "Language preference", transparent(4), Access::new(Always, Chv1)).at_least(1),
    ef(IMSI, "IMSI", "IMSI", transparent(9), ISSUER.invalidation(Adm, Chv1)).holding(TEST_IMSI),
    ef(at(0x6F20), "Kc", "Ciphering key", transparent(9), USER).holding(NO_KEY),
    ef(at(0x6F31), "HPPLMN", "Search period for the home network", transparent(1), ISSUER).holding(&["05"]),
    // CHV disabling, the toolkit's menu and commands, and those files of DF_TELECOM that need no more.
    ef(at(0x6F38), "SST", "SIM service table", transparent(8), ISSUER).at_least(2).holding(&["0F 00 0F 03 3C 00 30 03"]),
    ef(at(0x6F74), "BCCH", "Broadcast control channels", transparent(16), USER),
    ef(at(0x6F78), "ACC", "Access control class", transparent(2), ISSUER).holding(&["0010"]),
    ef(at(0x6F7B), "FPLMN", "Forbidden networks", transparent(12), USER),
    ef(at(0x6F7E), "LOCI", "Location information", transparent(11), USER.invalidation(Adm, Chv1)).holding(NO_LOCATION),
    ef(at(0x6FAD), "AD", "Administrative data", transparent(4), PUBLIC).at_least(3).holding(&["00 00 00 02"]),
    ef(at(0x6FAE), "Phase", "Phase", transparent(1), PUBLIC).holding(&["03"]),
];

pub fn layout(name: &str) -> Option<&'static Layout> {
    Some(match name {
        "LP" => &files::LP,
        "IMSI" => &files::IMSI_GSM,
        "Kc" | "KcGPRS" => &files::KC,
        "HPPLMN" => &files::HPPLMN,
        "SST" => &files::SST,
        "ACC" => &files::ACC,
        "FPLMN" => &files::FPLMN,
        "LOCI" => &files::LOCI,
        "AD" => &files::AD_GSM,
        "Phase" => &files::PHASE,
        _ => return None,
    })
}

/// Anywhere else its code is that of RUN CAVE.
const COMMANDS: &[CommandInfo] = &[command(
    "RUN GSM ALGORITHM",
    ins::AUTHENTICATE,
    ToCard,
    Reads,
    run_algorithm,
    "9F?? 9804 67?? 6B00 6F00",
)
.only_in(DF_GSM)];

/// GSM 11.11 9.2.16. The terminal, not the card, writes EF_Kc.
fn run_algorithm(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let rand = apdu.without_parameters()?.fixed::<16>()?;
    card.require_chv1()?;
    let answer = match card.memory.gsm_algorithm {
        GsmAlgorithm::Milenage => {
            usim::gsm_milenage(card, rand).ok().map(|(sres, kc)| [&sres[..], &kc].concat())
        }
        GsmAlgorithm::TestSim => (card.memory.secrets.get(usim::K, None))
            .map(|ki| ki.iter().zip(rand).take(12).map(|(key, rand)| key ^ rand).collect()),
    };
    Ok(card.offer(status::DATA_WAITS, answer.ok_or(status::NO_DIAGNOSIS)?))
}
