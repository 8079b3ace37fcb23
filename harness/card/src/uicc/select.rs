//! SELECT and STATUS: TS 102 221 8.4, 11.1.1 and 11.1.2.

use super::{fcp, offer_with_warning, status};
use crate::Card;
use crate::commands::{Apdu, Outcome, Peripherals, Reply, Stop};
use crate::operations::Cursor;
use crate::store::{File, FilePath};
use ruim_codec::tlv;

pub(super) const BY_ID: u8 = 0x00;
const CHILD_DF: u8 = 0x01;
const PARENT: u8 = 0x03;
const BY_NAME: u8 = 0x04;
pub(super) const FROM_MF: u8 = 0x08;
pub(super) const FROM_HERE: u8 = 0x09;

/// The identifier that stands for the active application.
const CURRENT_ADF: u16 = 0x7FFF;
const DEACTIVATED: u16 = 0x6283;
const LENGTH_MISFITS: Stop = Stop::Status(0x6A87);

pub(super) fn select(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    const OCCURRENCE: u8 = 0x03;
    const TERMINATE: u8 = 0x40;
    let name_bits = if apdu.p1 == BY_NAME { OCCURRENCE | TERMINATE } else { 0 };
    // TS 102 221 has no P2 = 00, but scripts send it and mean "no data".
    let wants_fcp = match apdu.p2 & !name_bits {
        0x04 => true,
        0x00 | 0x0C => false,
        _ => return Err(status::WRONG_PARAMETERS),
    };
    let file = match apdu.p1 {
        BY_NAME if apdu.p2 & TERMINATE != 0 => {
            let active = application(card).filter(|adf| is_named(adf, apdu.data));
            active.ok_or(status::NO_SUCH_FILE)?;
            card.uicc.channels.activate(None);
            card.session.cursor = Cursor::default();
            return Ok(Reply::DONE);
        }
        BY_NAME => by_name(card, apdu.data, apdu.p2 & OCCURRENCE)?,
        mode => find(card, mode, apdu.data)?,
    };
    let (cursor, deactivated) = (Cursor::on(file), file.invalidated);
    let fcp = wants_fcp.then(|| fcp::of(&card.memory, file));
    if apdu.p1 == BY_NAME {
        card.uicc.channels.activate(Some(cursor.directory));
        remember(card, cursor.directory);
    }
    card.session.cursor = cursor;
    Ok(match (fcp, deactivated) {
        (Some(fcp), false) => card.offer(status::DATA_WAITS, fcp),
        (Some(fcp), true) => offer_with_warning(card, DEACTIVATED, fcp),
        (None, false) => Reply::DONE,
        (None, true) => Reply { status: DEACTIVATED, ..Reply::DONE },
    })
}

/// TS 31.102 5.1.1.1. A card with one application has nothing to remember.
fn remember(card: &mut Card, application: FilePath) {
    if !card.session.remote && card.memory.files().filter(|file| file.aid.is_some()).count() > 1 {
        card.memory.last_selected.retain(|&path| path != application);
        card.memory.last_selected.insert(0, application);
    }
}

/// The ADF of the channel's active application.
pub(crate) fn application(card: &Card) -> Option<&File> {
    card.memory.store.get(card.uicc.channels.application()?)
}

/// The file that an identifier or a path names.
pub(super) fn find<'a>(card: &'a Card, mode: u8, data: &[u8]) -> Result<&'a File, Stop> {
    let (store, here) = (&card.memory.store, card.session.cursor.directory);
    let child = |of: FilePath, id| store.get(of.child(id)?).filter(|file| file.aid.is_none());
    let descend =
        |from, ids: &[u16]| ids.iter().try_fold(from?, |at: &File, &id| child(at.path, id));
    let (ids, odd) = data.as_chunks();
    let ids: Vec<u16> = ids.iter().copied().map(u16::from_be_bytes).collect();
    let file = match (mode, &ids[..], odd) {
        (BY_ID, [], []) => store.get(FilePath::MF),
        (BY_ID, [CURRENT_ADF], []) => application(card),
        (BY_ID, &[id], []) => card.reach(id).filter(|file| file.aid.is_none()),
        (CHILD_DF, &[id], []) => child(here, id).filter(|file| file.is_directory()),
        (PARENT, [], []) => here.parent().and_then(|parent| store.get(parent)),
        (FROM_MF, [CURRENT_ADF, rest @ ..], []) => descend(application(card), rest),
        (FROM_MF, [_, ..], []) => descend(store.get(FilePath::MF), &ids),
        (FROM_HERE, [_, ..], []) => descend(store.get(here), &ids),
        (BY_ID | CHILD_DF | PARENT | FROM_MF | FROM_HERE, ..) => return Err(LENGTH_MISFITS),
        _ => return Err(status::WRONG_PARAMETERS),
    };
    file.ok_or(status::NO_SUCH_FILE)
}

fn is_named(file: &File, name: &[u8]) -> bool {
    file.aid.as_ref().is_some_and(|aid| aid.starts_with(name))
}

/// The first, last selected, next or previous application whose AID starts with `name`.
fn by_name<'a>(card: &'a Card, name: &[u8], occurrence: u8) -> Result<&'a File, Stop> {
    if !(1..=16).contains(&name.len()) {
        return Err(LENGTH_MISFITS);
    }
    let active = card.uicc.channels.application();
    let mut named = card.memory.files().filter(|file| is_named(file, name));
    let file = match occurrence {
        0 => named.next(),
        1 => {
            let mut selected =
                card.memory.last_selected.iter().filter_map(|&path| card.memory.file(path));
            selected.find(|file| is_named(file, name)).or_else(|| named.last())
        }
        2 => named.find(|file| active.is_none_or(|active| file.path > active)),
        _ => named.filter(|file| active.is_none_or(|active| file.path < active)).last(),
    };
    file.ok_or(status::NO_SUCH_FILE)
}

/// P1 only tells the card how far the terminal has got with the application.
pub(super) fn current_status(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let directory = card.memory.store.get(card.session.cursor.directory);
    let data = match (apdu.p1, apdu.p2) {
        (0..=2, 0x00) => directory.map(|directory| fcp::of(&card.memory, directory)),
        (0..=2, 0x01) => {
            application(card).and_then(|adf| Some(tlv::encode(fcp::NAME, adf.aid.as_ref()?)))
        }
        (0..=2, 0x0C) => return Ok(Reply::DONE),
        _ => return Err(status::WRONG_PARAMETERS),
    };
    let data = data.ok_or(status::NO_SUCH_DATA)?;
    if data.len() == apdu.le() { Ok(Reply::with(&data)) } else { Err(status::right_le(data.len())) }
}
