//! The applications beside the R-UIM: the CSIM and DF_GSM.

use super::{cave, ip, otasp};
use crate::handset::{GSM, Handset};
use ruim_card::ins::*;
use ruim_card::{Condition, FilePath, Profile};

const CSIM_AID: &[u8] = b"\xA0\x00\x00\x03\x43\x10\x02";
const DF_GSM: u16 = 0x7F20;

pub fn csim(profile: &Profile) -> Option<FilePath> {
    let is_csim = |aid: &Vec<u8>| aid.starts_with(CSIM_AID);
    profile.files().find(|file| file.aid.as_ref().is_some_and(is_csim)).map(|file| file.path)
}

pub fn df_gsm(profile: &Profile) -> Option<FilePath> {
    Some(profile.file(FilePath::MF.child(DF_GSM)?)?.path)
}

/// A scenario of the R-UIM's, with each CDMA command in the CSIM's form.
pub fn use_csim(handset: &mut Handset<'_>) -> Option<()> {
    handset.csim = csim(handset.card.profile());
    let outcome = match handset.dice.range(0..=9) {
        0..=3 => cave::authenticate(handset),
        4..=7 => otasp::programme(handset),
        _ => ip::authenticate(handset),
    };
    handset.csim = None;
    outcome
}

/// The CSIM's form of a command, on the basic channel. Any but a CDMA command stays as it is.
pub fn for_csim(mut command: Vec<u8>) -> Vec<u8> {
    let (cla, ins, p1, p2) = match command[..4] {
        [GSM, AUTHENTICATE, ..] => (0x00, AUTHENTICATE, 0, 0x80),
        [GSM, UPDATE_SSD, ..] => (0x80, CONFIRM_SSD, 0, 0),
        [GSM, CONFIRM_SSD, ..] => (0x80, CONFIRM_SSD, 0, 1),
        [GSM, MS_KEY_REQUEST | MS_KEY_REQUEST_REV0, ..] => (0x80, MS_KEY_REQUEST, 0, 0),
        [GSM, KEY_GENERATION_REQUEST | KEY_GENERATION_REQUEST_REV0, ..] => {
            (0x80, MS_KEY_REQUEST, 0, 1)
        }
        [GSM, CONFIGURATION_REQUEST | CONFIGURATION_REQUEST_REV0, ..] => {
            (0x80, CONFIGURATION_REQUEST, 0, 0)
        }
        [GSM, SSPR_CONFIGURATION_REQUEST, ..] => (0x80, CONFIGURATION_REQUEST, 0, 1),
        [GSM, DOWNLOAD_REQUEST | DOWNLOAD_REQUEST_REV0, ..] => (0x80, DOWNLOAD_REQUEST, 0, 0),
        [GSM, SSPR_DOWNLOAD_REQUEST, ..] => (0x80, DOWNLOAD_REQUEST, 0, 1),
        [GSM, OTAPA_REQUEST, ..] => (0x80, OTAPA_REQUEST, 0, 0),
        [
            GSM,
            ins @ (BASE_STATION_CHALLENGE
            | GENERATE_KEY
            | STORE_ESN
            | VALIDATE
            | COMMIT
            | COMPUTE_IP_AUTHENTICATION),
            p1,
            p2,
        ] => (0x80, ins, p1, p2),
        _ => return command,
    };
    // These two always carry the handset's ESN.
    if let (UPDATE_SSD, 8) | (OTAPA_REQUEST, 5) = (command[1], command[4]) {
        let end = 5 + usize::from(command[4]);
        command.splice(end..end, [0; 7]);
        command[4] += 7;
    }
    command[..4].copy_from_slice(&[cla, ins, p1, p2]);
    command
}

pub fn run_gsm_algorithm(handset: &mut Handset<'_>) -> Option<()> {
    handset.class = GSM;
    handset.select(df_gsm(handset.card.profile())?)?;
    handset.satisfy(Condition::Chv1)?;
    let rand = handset.dice.array::<16>();
    handset.ask([GSM, AUTHENTICATE, 0, 0], &rand).map(drop)
}
