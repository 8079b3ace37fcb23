//! The roaming list, read and downloaded in segments: C.S0023-0 4.3.2.9 and 4.3.2.10.

use super::{Rejection, Verdict, answer, block, coded, locks};
use crate::commands::{Apdu, Outcome, Peripherals};
use crate::memory::subscription::ListFault;
use crate::{Card, Edition};
use ruim_codec::bits::{BitReader, BitWriter};
use ruim_codec::prl::{Format, ListError};

// Blocks of SSPR CONFIGURATION REQUEST.
const DIMENSIONS: u8 = 0;
const SEGMENT: u8 = 1;
const EXTENDED_DIMENSIONS: u8 = 2;

/// The most of a list that fits a response of 255 bytes.
const MAX_SEGMENT: usize = 248;

/// The segments so far of a list whose last has not come.
#[derive(Clone)]
pub struct Download {
    format: Format,
    bytes: Vec<u8>,
}

/// SSPR CONFIGURATION REQUEST, 4.5.7.
pub fn report(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let &[id, offset @ .., most] = apdu.without_parameters()?.fixed::<4>()?;
    card.require_chv1()?;
    let (code, data) = coded(locks::unlocked(card).and_then(|()| {
        let last_block =
            if card.memory.edition == Edition::Rev0 { SEGMENT } else { EXTENDED_DIMENSIONS };
        if id > last_block {
            return Err(Rejection::BlockNotSupported);
        }
        let (format, list) = card.memory.roaming_list().ok_or(Rejection::UnknownReason)?;
        match (id, format) {
            (SEGMENT, _) => segment(&list, offset, most),
            (DIMENSIONS, Format::Extended) => Err(Rejection::ListFormatMismatch),
            _ => dimensions(id, card.memory.list_capacity(format), format, &list)
                .ok_or(Rejection::UnknownReason),
        }
    }));
    answer(card, &[id, code, data.len() as u8], &data)
}

fn segment(list: &[u8], offset: [u8; 2], most: u8) -> Verdict<Vec<u8>> {
    let rest = list.get(u16::from_be_bytes(offset).into()..).filter(|rest| !rest.is_empty());
    let rest = rest.ok_or(Rejection::InvalidParameter)?;
    let size = rest.len().min(most.into()).min(MAX_SEGMENT);
    Ok([&[(size == rest.len()).into(), offset[0], offset[1], size as u8], &rest[..size]].concat())
}

/// The capacity, then the list's own header without its preferences.
fn dimensions(id: u8, capacity: usize, format: Format, list: &[u8]) -> Option<Vec<u8>> {
    const PREFERENCE_BITS: usize = 9;
    let (mut header, mut out) = (BitReader::new(list), BitWriter::default());
    out.number(16, capacity as u64);
    out.bytes(&header.bytes(4).ok()?);
    let (revision, count_bits) = match format {
        Format::Classic => (1, 9 + 14),
        Format::Extended => (header.number(8).ok()?, 9 + 9 + 14),
    };
    if id == EXTENDED_DIMENSIONS {
        out.number(8, revision);
    }
    header.number(PREFERENCE_BITS).ok()?;
    out.number(usize::next_multiple_of(count_bits, 8), header.number(count_bits).ok()?);
    Some(out.finish())
}

/// SSPR DOWNLOAD REQUEST, 4.5.8. The response repeats the segment's offset and size.
pub fn download(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let (id, data) = block(card, apdu)?;
    let verdict = locks::writable(card).and(data).and_then(|data| take_segment(card, id, data));
    answer(card, &[id, coded(verdict).0], apdu.data.get(3..6).unwrap_or(&[0; 3]))
}

fn take_segment(card: &mut Card, id: u8, data: &[u8]) -> Verdict {
    let format = match id {
        0 => Format::Classic,
        1 if card.memory.edition > Edition::Rev0 => Format::Extended,
        _ => return Err(Rejection::BlockNotSupported),
    };
    let (&[flags, offset @ .., _], segment) = (data.split_first_chunk::<4>())
        .filter(|([.., size], segment)| segment.len() == usize::from(*size))
        .ok_or(Rejection::DataSizeMismatch)?;

    let session = &mut card.otasp;
    let mut bytes = match (usize::from(u16::from_be_bytes(offset)), &mut session.download) {
        (0, _) => Vec::new(),
        (_, Some(so_far)) if so_far.format != format => return Err(Rejection::ListBlockChanged),
        (offset, Some(so_far)) if offset == so_far.bytes.len() => std::mem::take(&mut so_far.bytes),
        _ => return Err(Rejection::InvalidParameter),
    };
    session.download = None;
    session.waiting.lists.retain(|list| list.format != format);
    bytes.extend_from_slice(segment);
    if bytes.len() > card.memory.list_capacity(format) {
        return Err(Rejection::ListLengthMismatch);
    }
    if flags & 0x01 == 0 {
        session.download = Some(Download { format, bytes });
        return Ok(());
    }
    let list = card.memory.check_list(format, &bytes).map_err(|fault| match fault {
        ListFault::NoRoom { .. } | ListFault::Unsound(ListError::Size { .. }) => {
            Rejection::ListLengthMismatch
        }
        ListFault::Unsound(ListError::Crc { .. }) => Rejection::CrcError,
        ListFault::Unsound(ListError::Layout(_)) => Rejection::ListFormatMismatch,
    })?;
    session.waiting.lists.push(list);
    Ok(())
}
