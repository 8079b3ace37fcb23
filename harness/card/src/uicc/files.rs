//! Reading and writing: TS 102 221 11.1.3 to 11.1.8, 11.1.14, 11.1.15 and 12.1.1.

use super::select::{self, BY_ID, FROM_HERE, FROM_MF};
use super::status;
use crate::card::{Card, Pending};
use crate::commands::{self, Apdu, Outcome, Peripherals, Reply, Stop};
use crate::operations::{Cursor, RecordMode, Refusal};

/// Makes the EF of the current directory with this short identifier current. 0 changes nothing.
pub(super) fn select_short(card: &mut Card, sfi: u8) -> Result<(), Stop> {
    if sfi > 30 {
        return Err(status::WRONG_PARAMETERS);
    }
    if sfi != 0 {
        let children = card.memory.store.children(card.session.cursor.directory);
        let file = children.filter(|file| !file.is_directory()).find(|file| file.sfi == Some(sfi));
        card.session.cursor = Cursor::on(file.ok_or(status::NO_SUCH_FILE)?);
    }
    Ok(())
}

/// With b8 of P1 set, the rest of P1 is a short identifier and P2 alone is the offset.
fn offset(card: &mut Card, apdu: &Apdu) -> Result<usize, Stop> {
    match apdu.p1.checked_sub(0x80) {
        Some(sfi) => select_short(card, sfi).map(|()| apdu.p2.into()),
        None => Ok(u16::from_be_bytes([apdu.p1, apdu.p2]).into()),
    }
}

fn record_mode(card: &mut Card, apdu: &Apdu) -> Result<RecordMode, Stop> {
    let mode = RecordMode::parse(apdu.p1, apdu.p2 & 7).ok_or(status::WRONG_PARAMETERS)?;
    select_short(card, apdu.p2 >> 3).map(|()| mode)
}

pub(super) fn read_binary(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let offset = offset(card, apdu)?;
    card.read_binary(offset, apdu.le()).map(Reply::with).map_err(status::of_read)
}

pub(super) fn update_binary(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let offset = offset(card, apdu)?;
    card.update_binary(offset, apdu.data).map(|()| Reply::DONE).map_err(status::of_file)
}

pub(super) fn read_record(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let mode = record_mode(card, apdu)?;
    card.read_record(mode, apdu.le()).map(|record| Reply::with(&record)).map_err(status::of_read)
}

pub(super) fn update_record(
    card: &mut Card,
    apdu: &Apdu,
    peripherals: &mut Peripherals,
) -> Outcome {
    let mode = record_mode(card, apdu)?;
    card.update_record(mode, apdu.data).map_err(status::of_file)?;
    crate::toolkit::message_stored(card, apdu.data, peripherals)?;
    Ok(Reply::DONE)
}

pub(super) fn increase(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    match (apdu.p1, apdu.p2) {
        (0x00 | 0x80.., 0) => select_short(card, apdu.p1 & 0x7F)?,
        _ => return Err(status::WRONG_PARAMETERS),
    }
    // The answer, a record and the amount, must fit one response.
    let record = card.current_ef().ok().and_then(|file| file.structure.record_length());
    if apdu.data.is_empty() || record.unwrap_or(0) + apdu.data.len() > 256 {
        return Err(status::WRONG_LENGTH);
    }
    let answer = card.increase(apdu.data).map_err(status::of_file)?;
    Ok(card.offer(status::DATA_WAITS, answer))
}

/// ACTIVATE FILE and DEACTIVATE FILE, on the current EF or on one that they name and select.
pub(super) fn set_active<const ACTIVE: bool>(
    card: &mut Card,
    apdu: &Apdu,
    _: &mut Peripherals,
) -> Outcome {
    match (apdu.p1, apdu.p2, apdu.data) {
        (BY_ID, 0, []) => {}
        (BY_ID | FROM_MF | FROM_HERE, 0, name) => {
            card.session.cursor = Cursor::on(select::find(card, apdu.p1, name)?);
        }
        _ => return Err(status::WRONG_PARAMETERS),
    }
    match card.set_invalidated(!ACTIVE) {
        Err(Refusal::Invalidation) if ACTIVE => Ok(Reply::DONE),
        result => result.map(|()| Reply::DONE).map_err(status::of_file),
    }
}

/// The terminal may take the data in pieces.
pub(super) fn get_response(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    apdu.without_parameters().map_err(|_| status::WRONG_PARAMETERS)?;
    let Pending::Data(data) = &card.session.pending else {
        return Err(commands::status::NO_DIAGNOSIS);
    };
    let (now, later) = data.split_at_checked(apdu.le()).ok_or(status::right_le(data.len()))?;
    let (reply, later) = (Reply::with(now), later.to_vec());
    if later.is_empty() {
        card.session.pending = Pending::Nothing;
        return Ok(reply);
    }
    Ok(Reply { data: reply.data, ..card.offer(status::DATA_WAITS, later) })
}
