//! Programming over the air: C.S0023-0 4.3 and 4.5, with the blocks and result codes of C.S0016.
//!
//! All that the network sends waits in volatile memory, and only COMMIT stores it.

mod key_exchange;
mod locks;
mod nam;
mod roaming;

use super::Direction::{FromCard, ToCard};
use super::Effect::{ChangesKeys, Reads, Writes};
use super::{Apdu, Class, CommandInfo, Effect, Handler, Outcome, Peripherals, Reply, Stop};
use super::{command, status};
use crate::ins;
use crate::memory::subscription::StoredList;
use crate::{Card, Edition, paths};
use ruim_cave::{AKey, Ssd};

const fn request(name: &'static str, ins: u8, effect: Effect, handler: Handler) -> CommandInfo {
    command(name, ins, ToCard, effect, handler, "9F?? 9804 67?? 6B00")
}

/// The same command under the code that later revisions gave it.
const fn renumbered(info: CommandInfo, ins: u8) -> CommandInfo {
    CommandInfo { ins, ..info.under(Class::Gsm, Edition::Omh) }
}

const MS_KEY: CommandInfo =
    request("MS KEY REQUEST", ins::MS_KEY_REQUEST_REV0, ChangesKeys, key_exchange::begin);
const KEY_GENERATION: CommandInfo = request(
    "KEY GENERATION REQUEST",
    ins::KEY_GENERATION_REQUEST_REV0,
    ChangesKeys,
    key_exchange::finish,
);
/// Some cards take this code for TERMINATE DF (TS 102 222), so it does not count as a read.
const CONFIGURATION: CommandInfo =
    request("CONFIGURATION REQUEST", ins::CONFIGURATION_REQUEST_REV0, Writes, nam::report);
const DOWNLOAD: CommandInfo =
    request("DOWNLOAD REQUEST", ins::DOWNLOAD_REQUEST_REV0, Writes, nam::download);

pub const COMMANDS: &[CommandInfo] = &[
    MS_KEY,
    KEY_GENERATION,
    CONFIGURATION,
    DOWNLOAD,
    renumbered(MS_KEY, ins::MS_KEY_REQUEST),
    renumbered(KEY_GENERATION, ins::KEY_GENERATION_REQUEST),
    CommandInfo { effect: Reads, ..renumbered(CONFIGURATION, ins::CONFIGURATION_REQUEST) },
    renumbered(DOWNLOAD, ins::DOWNLOAD_REQUEST),
    request("SSPR CONFIGURATION REQUEST", ins::SSPR_CONFIGURATION_REQUEST, Reads, roaming::report),
    request("SSPR DOWNLOAD REQUEST", ins::SSPR_DOWNLOAD_REQUEST, Writes, roaming::download),
    request("VALIDATE", ins::VALIDATE, Writes, locks::validate),
    request("OTAPA REQUEST", ins::OTAPA_REQUEST, Reads, locks::otapa),
    command("COMMIT", ins::COMMIT, FromCard, ChangesKeys, commit, "9000 9804 67?? 6B00"),
];

/// The result codes that refuse a request: C.S0016 3.5.1.2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejection {
    UnknownReason = 0x01,
    DataSizeMismatch = 0x02,
    ProtocolVersionMismatch = 0x03,
    InvalidParameter = 0x04,
    SidNidLengthMismatch = 0x05,
    MessageNotExpected = 0x06,
    BlockNotSupported = 0x07,
    ListLengthMismatch = 0x08,
    CrcError = 0x09,
    Locked = 0x0A,
    InvalidSpc = 0x0B,
    SpcChangeDenied = 0x0C,
    InvalidSpasm = 0x0D,
    BlockNotExpected = 0x0E,
    ListBlockChanged = 0x22,
    ListFormatMismatch = 0x23,
}

type Verdict<T = ()> = Result<T, Rejection>;

/// The result code, and what was asked for: nothing, if the request was refused.
fn coded<T: Default>(verdict: Verdict<T>) -> (u8, T) {
    verdict.map_or_else(|rejection| (rejection as u8, T::default()), |value| (0, value))
}

/// A programming session, which a reset or an OTAPA REQUEST ends.
#[derive(Clone, Default)]
pub struct State {
    pub waiting: Waiting,
    pub locks: locks::State,
    exchange: Option<key_exchange::Exchange>,
    download: Option<roaming::Download>,
}

/// What COMMIT will store.
#[derive(Clone, Default)]
pub struct Waiting {
    pub a_key: Option<AKey>,
    pub ssd: Option<Ssd>,
    spc: Option<[u8; 3]>,
    nam_protected: Option<bool>,
    /// The latest of each kind, in the order in which they came.
    blocks: Vec<nam::Block>,
    lists: Vec<StoredList>,
}

/// The identifier of the one block that a command carries, and its data if its length is right.
fn block<'a>(card: &Card, apdu: &Apdu<'a>) -> Result<(u8, Verdict<&'a [u8]>), Stop> {
    apdu.without_parameters()?;
    let (&[id, length], data) = apdu.data.split_first_chunk().ok_or(status::WRONG_LENGTH)?;
    card.require_chv1()?;
    let is_whole = data.len() == usize::from(length);
    Ok((id, if is_whole { Ok(data) } else { Err(Rejection::DataSizeMismatch) }))
}

fn answer(card: &mut Card, head: &[u8], data: &[u8]) -> Outcome {
    Ok(card.offer(status::DATA_WAITS, [head, data].concat()))
}

/// 4.5.3.
fn commit(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    if apdu.without_parameters()?.p3 != 1 {
        return Err(status::right_length(1));
    }
    card.require_chv1()?;
    let (code, ()) = coded(locks::unlocked(card).and_then(|()| store_what_waits(card)));
    Ok(Reply::with(&[code]))
}

/// All of it, or none.
fn store_what_waits(card: &mut Card) -> Verdict {
    let Waiting { a_key, ssd, spc, nam_protected, blocks, lists } =
        std::mem::take(&mut card.otasp.waiting);
    card.otasp.download = None;
    let mut memory = card.memory.clone();
    if let Some(a_key) = a_key {
        memory.secrets.set_a_key(a_key);
    }
    if let Some(ssd) = ssd {
        memory.secrets.set_ssd(ssd);
    }
    if let Some(spc) = spc {
        memory.write(paths::SPC, 0, &spc);
    }
    if let Some(protected) = nam_protected {
        locks::protect_nam(&mut memory, protected);
    }
    for block in &blocks {
        block.store(&mut memory).map_err(|_| Rejection::UnknownReason)?;
    }
    lists.iter().for_each(|list| memory.store_list(list));
    card.insertion.iter_mut().for_each(|fixed| fixed.committed(&memory));
    card.memory = memory;
    Ok(())
}
