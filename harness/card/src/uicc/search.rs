//! SEARCH RECORD: TS 102 221 11.1.7.

use super::files::select_short;
use super::status;
use crate::Card;
use crate::commands::{Apdu, Outcome, Peripherals, Stop};
use crate::operations::has_records;

const FORWARD: u8 = 4;
const BACKWARD: u8 = 5;
/// In P2, the enhanced search; in its data, forward from the next record.
const ENHANCED: u8 = 6;
const FROM_NEXT: u8 = 6;
const FROM_PREVIOUS: u8 = 7;
/// The enhanced search's second byte is a value to search after, not an offset.
const AFTER_VALUE: u8 = 0x08;

const NOT_FOUND: Stop = Stop::Status(0x6282);

/// Returns the numbers of all records that hold the pattern, and points at the first.
pub(super) fn search_record(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let (mode, start, pattern) = match (apdu.p2 & 7, apdu.data) {
        (mode @ (FORWARD | BACKWARD), pattern @ [_, ..]) => (mode, 0, pattern),
        (ENHANCED, &[mode, start, ref pattern @ ..]) if !pattern.is_empty() => {
            (mode, start, pattern)
        }
        (FORWARD | BACKWARD | ENHANCED, _) => return Err(status::WRONG_LENGTH),
        _ => return Err(status::WRONG_PARAMETERS),
    };
    select_short(card, apdu.p2 >> 3)?;
    let file = card.open(has_records, |access| access.read).map_err(status::of_file)?;
    if Some(pattern.len()) > file.structure.record_length() {
        return Err(status::WRONG_LENGTH);
    }
    let (last, pointer) = (file.records().len() as u8, card.session.cursor.record);
    let first = || {
        let named = if apdu.p1 == 0 { pointer } else { Some(apdu.p1) };
        named.filter(|&number| number <= last).ok_or(status::NO_SUCH_RECORD)
    };
    let numbers: Vec<u8> = match mode & !AFTER_VALUE {
        FORWARD => (first()?..=last).collect(),
        BACKWARD => (1..=first()?).rev().collect(),
        FROM_NEXT => (1..=last).filter(|&number| pointer.is_none_or(|at| number > at)).collect(),
        FROM_PREVIOUS => (1..=last).rev().filter(|&n| pointer.is_none_or(|at| n < at)).collect(),
        _ => return Err(status::WRONG_DATA),
    };
    let holds_pattern = |record: &[u8]| {
        let from = match mode & AFTER_VALUE {
            0 => Some(usize::from(start)),
            _ => record.iter().position(|&byte| byte == start).map(|at| at + 1),
        };
        let searched = from.and_then(|from| record.get(from..)).unwrap_or_default();
        searched.windows(pattern.len()).any(|window| window == pattern)
    };
    let hits: Vec<u8> = numbers
        .into_iter()
        .filter(|&number| file.record(number).is_some_and(holds_pattern))
        .collect();
    card.session.cursor.record = Some(*hits.first().ok_or(NOT_FOUND)?);
    Ok(card.offer(status::DATA_WAITS, hits))
}
