//! The file commands of class A0: GSM 11.11 9.2.

use super::Direction::{FromCard, NoData, ToCard};
use super::Effect::{Reads, Writes};
use super::{Apdu, CommandInfo, Outcome, Peripherals, Reply, Stop, command, status};
use crate::card::{Card, Pending};
use crate::codes::Key;
use crate::ins;
use crate::operations::{Cursor, RecordMode};
use crate::store::{Condition, File, FilePath, Structure};

#[rustfmt::skip]
pub const COMMANDS: &[CommandInfo] = &[
    command("SELECT", ins::SELECT, ToCard, Reads, select, "9F?? 9404 67?? 6B00"),
    command("STATUS", ins::STATUS, FromCard, Reads, current_status, "9000 67?? 6B00"),
    command("GET RESPONSE", ins::GET_RESPONSE, FromCard, Reads, get_response, "9000 67?? 6B00 6F00"),
    command("READ BINARY", ins::READ_BINARY, FromCard, Reads, read_binary, "9000 9400 9402 9408 9804 9810 67??"),
    command("UPDATE BINARY", ins::UPDATE_BINARY, ToCard, Writes, update_binary, "9000 9400 9402 9408 9804 9810 67??"),
    command("READ RECORD", ins::READ_RECORD, FromCard, Reads, read_record, "9000 9400 9402 9408 9804 9810 67?? 6B00"),
    command("UPDATE RECORD", ins::UPDATE_RECORD, ToCard, Writes, update_record, "9000 9400 9402 9408 9804 9810 67?? 6B00"),
    command("SEEK", ins::SEEK, ToCard, Reads, seek, "9000 9F?? 9400 9404 9408 9804 9810 67?? 6B00"),
    command("INCREASE", ins::INCREASE, ToCard, Writes, increase, "9F?? 9400 9408 9804 9810 9850 67?? 6B00"),
    command("INVALIDATE", ins::INVALIDATE, NoData, Writes, invalidate::<true>, "9000 9400 9804 9810 67?? 6B00"),
    command("REHABILITATE", ins::REHABILITATE, NoData, Writes, invalidate::<false>, "9000 9400 9804 9810 67?? 6B00"),
    command("SLEEP", ins::SLEEP, NoData, Reads, sleep, "9000 67?? 6B00"),
];

/// 9.2.1.
fn select(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let id = u16::from_be_bytes(*apdu.without_parameters()?.fixed()?);
    let file = card.reach(id).ok_or(status::NOT_FOUND)?;
    let description =
        if file.is_directory() { describe_directory(card, file.path) } else { describe_ef(file) };
    let record = matches!(file.structure, Structure::Cyclic(_)).then_some(1);
    card.session.cursor = Cursor { record, ..Cursor::on(file) };
    Ok(card.offer(status::DATA_WAITS, description))
}

fn describe_directory(card: &Card, path: FilePath) -> Vec<u8> {
    const CLOCK_STOP_ALLOWED: u8 = 0x01;
    const WORKS_AT_3_VOLTS: u8 = 0x10;
    const CHV1_DISABLED: u8 = 0x80;
    const INITIALISED: u8 = 0x80;

    let codes = &card.memory.codes;
    let (mut directories, mut efs) = (0u8, 0u8);
    for child in card.memory.store.children(path).filter(|child| child.aid.is_none()) {
        let count = if child.is_directory() { &mut directories } else { &mut efs };
        *count = count.saturating_add(1);
    }
    // Bytes 3 and 4 stay zero: no command creates a file, so no memory is free for one.
    let mut bytes = vec![0; 23];
    bytes[4..6].copy_from_slice(&path.id().to_be_bytes());
    bytes[6] = if path == FilePath::MF { 0x01 } else { 0x02 };
    bytes[12] = bytes.len() as u8 - 13;
    bytes[13] = CLOCK_STOP_ALLOWED | WORKS_AT_3_VOLTS;
    if codes.chv1_disabled {
        bytes[13] |= CHV1_DISABLED;
    }
    bytes[14] = directories;
    bytes[15] = efs;
    bytes[16] = Key::ALL.iter().filter_map(|&key| codes.get(key)).count() as u8;
    for (byte, key) in bytes[18..22].iter_mut().zip(Key::ALL) {
        *byte = codes.get(key).map_or(0, |code| INITIALISED | code.tries);
    }
    bytes
}

fn describe_ef(file: &File) -> Vec<u8> {
    let access = file.access;
    let pair = |high: Condition, low: Condition| high.nibble() << 4 | low.nibble();
    let mut bytes = vec![0; 15];
    bytes[2..4].copy_from_slice(&(file.content.len() as u16).to_be_bytes());
    bytes[4..6].copy_from_slice(&file.path.id().to_be_bytes());
    bytes[6] = 0x04;
    bytes[7] = if access.increase == Condition::Never { 0x00 } else { 0x40 };
    bytes[8] = pair(access.read, access.update);
    bytes[9] = pair(access.increase, Condition::Never);
    bytes[10] = pair(access.rehabilitate, access.invalidate);
    bytes[11] = (!file.invalidated).into();
    bytes[12] = bytes.len() as u8 - 13;
    (bytes[13], bytes[14]) = match file.structure {
        Structure::LinearFixed(length) => (0x01, length),
        Structure::Cyclic(length) => (0x03, length),
        Structure::Directory | Structure::Transparent => (0x00, 0),
    };
    bytes
}

/// As much of `data` as P3 asks for.
fn first_bytes(data: &[u8], apdu: &Apdu) -> Outcome {
    data.get(..apdu.le()).map(Reply::with).ok_or(status::right_length(data.len()))
}

/// 9.2.2.
fn current_status(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    apdu.without_parameters()?;
    first_bytes(&describe_directory(card, card.session.cursor.directory), apdu)
}

/// 9.2.18. A refusal keeps the data, so that the terminal can follow the hint.
fn get_response(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    apdu.without_parameters()?;
    let reply = match &card.session.pending {
        Pending::MasterFile => first_bytes(&describe_directory(card, FilePath::MF), apdu)?,
        Pending::Data(data) => first_bytes(data, apdu)?,
        Pending::Nothing => return Err(status::NO_DIAGNOSIS),
    };
    card.session.pending = Pending::Nothing;
    Ok(reply)
}

fn offset(apdu: &Apdu) -> usize {
    u16::from_be_bytes([apdu.p1, apdu.p2]).into()
}

/// 9.2.3.
fn read_binary(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    card.read_binary(offset(apdu), apdu.le()).map(Reply::with).map_err(status::of_file)
}

/// 9.2.4.
fn update_binary(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    card.update_binary(offset(apdu), apdu.data).map_err(status::of_file)?;
    Ok(Reply::DONE)
}

fn record_mode(apdu: &Apdu) -> Result<RecordMode, Stop> {
    RecordMode::parse(apdu.p1, apdu.p2).ok_or(status::WRONG_PARAMETERS)
}

/// 9.2.5.
fn read_record(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let data = card.read_record(record_mode(apdu)?, apdu.le()).map_err(status::of_file)?;
    Ok(Reply { data, status: status::OK })
}

/// 9.2.6.
fn update_record(card: &mut Card, apdu: &Apdu, peripherals: &mut Peripherals) -> Outcome {
    card.update_record(record_mode(apdu)?, apdu.data).map_err(status::of_file)?;
    crate::toolkit::message_stored(card, apdu.data, peripherals)?;
    Ok(Reply::DONE)
}

/// 9.2.7.
fn seek(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    const BACKWARD: u8 = 0x01;
    const FROM_POINTER: u8 = 0x02;
    const RETURN_NUMBER: u8 = 0x10;

    if apdu.p1 != 0 || apdu.p2 & !(BACKWARD | FROM_POINTER | RETURN_NUMBER) != 0 {
        return Err(status::WRONG_PARAMETERS);
    }
    let is_linear = |file: &File| matches!(file.structure, Structure::LinearFixed(_));
    let file = card.open(is_linear, |access| access.read).map_err(status::of_file)?;
    if apdu.data.is_empty() || Some(apdu.data.len()) > file.structure.record_length() {
        return Err(status::WRONG_LENGTH);
    }
    let pointer = card.session.cursor.record.filter(|_| apdu.p2 & FROM_POINTER != 0);
    let mut hits = (file.records().enumerate())
        .filter(|(_, record)| record.starts_with(apdu.data))
        .map(|(index, _)| index as u8 + 1);
    let hit = if apdu.p2 & BACKWARD == 0 {
        hits.find(|&number| pointer.is_none_or(|at| number > at))
    } else {
        hits.rfind(|&number| pointer.is_none_or(|at| number < at))
    };
    let number = hit.ok_or(status::NOT_FOUND)?;
    card.session.cursor.record = Some(number);
    Ok(match apdu.p2 & RETURN_NUMBER {
        0 => Reply::DONE,
        _ => card.offer(status::DATA_WAITS, vec![number]),
    })
}

/// 9.2.8.
fn increase(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let amount = apdu.without_parameters()?.fixed::<3>()?;
    let answer = card.increase(amount).map_err(status::of_file)?;
    Ok(card.offer(status::DATA_WAITS, answer))
}

/// 9.2.14 and 9.2.15.
fn invalidate<const INVALID: bool>(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    apdu.without_parameters()?.fixed::<0>()?;
    card.set_invalidated(INVALID).map_err(status::of_file)?;
    Ok(Reply::DONE)
}

/// 9.2.17: obsolete, but early terminals send it.
fn sleep(_: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    apdu.without_parameters()?.fixed::<0>()?;
    Ok(Reply::DONE)
}
