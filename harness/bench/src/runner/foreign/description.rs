//! Responses to SELECT and STATUS, whose length and some of whose bytes are the issuer's choice.

use super::{CLASS_GSM, GET_RESPONSE, Mismatch, Seen, Waiting, data_of};
use crate::apdu;
use ruim_card::{Card, File, FileDescription};
use ruim_codec::tlv;

const FCP: u8 = 0x62;
const GSM_EF: u8 = 0x04;

/// A description that the card is handing over.
#[derive(Clone, Default)]
pub struct Description {
    /// The card's own, if it has announced it.
    length: Option<usize>,
    /// A UICC may give it in pieces.
    received: Vec<u8>,
}

fn length(byte: u8) -> usize {
    if byte == 0 { 256 } else { byte.into() }
}

/// The reference's response when a command with no data asks for all that there is.
fn ask_for_all(card: &mut Card, [cla, ins, p1, p2, _]: [u8; 5]) -> Vec<u8> {
    match apdu::answer(card, &[cla, ins, p1, p2, 0], 0)[..] {
        [0x67 | 0x6C, right] => apdu::answer(card, &[cla, ins, p1, p2, right], 0),
        ref response => response.into(),
    }
}

pub fn select(card: &mut Card, seen: Seen) -> Result<Waiting, Mismatch> {
    let (header, data) = apdu::tpdu(seen.command);
    let reference = seen.answer(&mut card.clone());
    let announcement = apdu::answer(card, &[&header, data].concat(), 0);
    let [sw1 @ (0x9F | 0x61), _] = announcement[..] else {
        return seen.compare(reference).map(|()| Waiting::Nothing);
    };
    let mut fetched = card.clone();
    let whole = ask_for_all(&mut fetched, [header[0], GET_RESPONSE, 0, 0, 0]);
    let progress = match *seen.response {
        // Under T=1 an Le fetches it at once.
        _ if reference != announcement => {
            let le = length(seen.command[seen.command.len() - 1]);
            Description::default().take(card, seen, le, &whole)
        }
        [found, total] if found == sw1 && length(total) >= least_length(data_of(&whole)) => {
            Some(Waiting::Description(Description {
                length: Some(length(total)),
                received: Vec::new(),
            }))
        }
        _ => None,
    };
    if let Some(Waiting::Nothing) = progress {
        *card = fetched;
    }
    progress.ok_or(Mismatch { reference })
}

pub fn status(card: &mut Card, seen: Seen) -> Result<(), Mismatch> {
    Description::default().fetch(card, seen).map(drop)
}

impl Description {
    /// What GET RESPONSE returns as the first command.
    pub fn of_master_file() -> Self {
        Self::default()
    }

    /// GET RESPONSE or STATUS. The reference gives its description up when the card has.
    pub fn fetch(self, card: &mut Card, seen: Seen) -> Result<Waiting, Mismatch> {
        let mut fetched = card.clone();
        let whole = ask_for_all(&mut fetched, seen.header());
        if !is_description(data_of(&whole)) {
            return seen.compare(seen.answer(card)).map(|()| Waiting::Description(self));
        }
        let progress = self.take(card, seen, length(seen.header()[4]), &whole);
        let progress = progress.ok_or_else(|| Mismatch { reference: seen.answer(card) })?;
        if matches!(progress, Waiting::Nothing) || seen.header()[1] != GET_RESPONSE {
            *card = fetched;
        }
        Ok(progress)
    }

    /// Checks the response to a request for `le` bytes against the reference's `whole` one.
    /// Returns what is left to fetch, or `None` for a response that the standards do not allow.
    fn take(mut self, card: &Card, seen: Seen, le: usize, whole: &[u8]) -> Option<Waiting> {
        let (reference, done) = whole.split_last_chunk::<2>()?;
        let (data, status) = seen.response.split_last_chunk::<2>()?;
        let (least, is_gsm) = (least_length(reference), seen.header()[0] == CLASS_GSM);
        let left = self.length.map(|length| length - self.received.len());
        if data.is_empty() {
            let hint = usize::from(status[1]);
            let refusal_is_right = match (status[0], left) {
                (0x67, Some(left)) if is_gsm => le > left && [0, left].contains(&hint),
                (0x67, None) if is_gsm => le > least && (hint == 0 || (least..le).contains(&hint)),
                (0x6C, Some(left)) if !is_gsm => le > left && hint == left,
                (0x6C, None) if !is_gsm => hint != le && hint >= least,
                _ => false,
            };
            return refusal_is_right.then_some(Waiting::Description(self));
        }
        self.received.extend_from_slice(data);
        let stated = stated_length(&self.received, reference);
        let total = self.length.or(stated).unwrap_or(least.max(self.received.len()));
        let left = total.checked_sub(self.received.len())?;
        let is_as_asked = data.len() == le || seen.protocol == 1 && data.len() < le && left == 0;
        let goes_on = !is_gsm && left > 0;
        let sound = is_as_asked
            && total >= least
            && stated.is_none_or(|stated| stated == total)
            && *status == if goes_on { [0x61, left as u8] } else { *done }
            && agrees(&self.received, reference, left == 0)
            && (is_gsm || stated_rules_agree(&self.received, card.current_file(seen.header()[0])));
        self.length = Some(total);
        sound.then_some(if goes_on { Waiting::Description(self) } else { Waiting::Nothing })
    }
}

/// STATUS on a UICC can also give an application's name, or nothing.
fn is_description(data: &[u8]) -> bool {
    matches!(data, [FCP, ..] | [0x00, 0x00, ..])
}

/// The mandatory bytes: GSM 11.11 9.2.1. An FCP has at least its descriptor.
fn least_length(reference: &[u8]) -> usize {
    match reference {
        [FCP, ..] => 6,
        [_, _, _, _, _, _, GSM_EF, .., 0x00, _] => 14,
        [_, _, _, _, _, _, GSM_EF, ..] => 15,
        _ => 22,
    }
}

/// The length that a description gives itself, if enough of it is there.
fn stated_length(start: &[u8], reference: &[u8]) -> Option<usize> {
    match (reference.first(), start) {
        (Some(&FCP), [_, 0x81, rest @ ..]) => rest.first().map(|&length| 3 + usize::from(length)),
        (Some(&FCP), _) => start.get(1).map(|&length| 2 + usize::from(length)),
        _ => start.get(12).map(|&length| 13 + usize::from(length)),
    }
}

/// Whether the start of the card's description says what the reference's does.
fn agrees(start: &[u8], reference: &[u8], is_whole: bool) -> bool {
    if reference.first() == Some(&FCP) {
        return fcp_agrees(start, reference, is_whole);
    }
    let fixed = |index: usize, byte| fixed_in_gsm(reference, index + 1, byte);
    start.iter().zip(reference).enumerate().all(|(at, (&a, &b))| fixed(at, a) == fixed(at, b))
}

/// What GSM 11.11 9.2.1 fixes of the byte with this number, in a description like `reference`.
fn fixed_in_gsm(reference: &[u8], number: usize, byte: u8) -> u8 {
    // Levels 4 to E are all the issuer's.
    let level = |nibble| if (0x4..=0xE).contains(&nibble) { 0xA } else { nibble };
    let conditions = level(byte >> 4) << 4 | level(byte & 0x0F);
    if reference[6] != GSM_EF {
        return match number {
            5..=7 => byte,
            14 => byte & 0x80,
            19..=22 => byte & 0x8F,
            _ => 0,
        };
    }
    let structure = reference[13];
    match number {
        3..=7 | 14 => byte,
        8 if structure == 0x03 => byte & 0x40,
        9 | 11 => conditions,
        // Cards also fill the whole byte with zeros where INCREASE cannot apply.
        10 if byte == 0 && structure != 0x03 => 0xF0,
        10 => conditions & 0xF0,
        12 => byte & 0x01,
        15 if structure != 0x00 => byte,
        _ => 0,
    }
}

/// The objects of an FCP that are there in full.
fn objects(fcp: &[u8]) -> Vec<(u32, &[u8])> {
    let body = fcp.get(if fcp.get(1) == Some(&0x81) { 3 } else { 2 }..).unwrap_or_default();
    tlv::ber(body).map_while(Result::ok).map(|object| (object.tag, object.value)).collect()
}

/// TS 102 221 11.1.1.4. The issuer may add objects, and chooses how to state the access rules.
fn fcp_agrees(start: &[u8], reference: &[u8], is_whole: bool) -> bool {
    const SHAREABLE: u8 = 0x40;
    let (theirs, ours) = (objects(start), objects(reference));
    let find = |all: &[(u32, &[u8])], tag| {
        all.iter().find(|(own, _)| *own == tag).map(|(_, v)| v.to_vec())
    };
    let number = |bytes: &[u8]| bytes.iter().fold(0u64, |sum, &byte| sum << 8 | u64::from(byte));
    let object_agrees =
        |&(tag, ours): &(u32, &[u8])| match (tag, find(&theirs, tag).as_deref(), ours) {
            (0x82, Some([kind, _, records @ ..]), [our_kind, _, our_records @ ..]) => {
                kind | SHAREABLE == our_kind | SHAREABLE && records == our_records
            }
            (0x83 | 0x84, Some(name), _) => name == ours,
            (0x80, Some(size), _) => number(size) == number(ours),
            // Either state has two codes.
            (0x8A, Some([state]), [our_state]) => state & !0x02 == *our_state,
            (0x88, _, []) => true,
            (0x88, Some(sfi), _) => sfi == ours,
            // Without the object, the short identifier is the low five bits of the long one.
            (0x88, None, [sfi]) => {
                !is_whole || find(&theirs, 0x83).is_some_and(|id| (number(&id) << 3) as u8 == *sfi)
            }
            (0xC6, Some(pins), _) => {
                let theirs = pins_enabled(pins);
                pins_enabled(ours).iter().all(|&(key, enabled)| !theirs.contains(&(key, !enabled)))
            }
            (0x80 | 0x82 | 0x83 | 0x84 | 0x8A | 0xC6, theirs, _) => theirs.is_none() && !is_whole,
            _ => true,
        };
    start.first() == Some(&FCP) && ours.iter().all(object_agrees)
}

/// Whether the access rules that an EF's FCP spells out are those of the reference's `file`. A rule
/// that it only refers to is in EF_ARR, whose order is the issuer's choice.
fn stated_rules_agree(fcp: &[u8], file: Option<&File>) -> bool {
    let (Some(theirs), Some(file)) = (FileDescription::parse(fcp), file) else { return true };
    theirs.access(file.access) == file.access
}

/// Each key reference of a PIN status template, and whether it is enabled.
fn pins_enabled(template: &[u8]) -> Vec<(&[u8], bool)> {
    let objects: Vec<_> = tlv::ber(template).map_while(Result::ok).collect();
    let bitmap =
        objects.iter().find(|object| object.tag == 0x90).map_or(&[][..], |object| object.value);
    let enabled =
        |index: usize| bitmap.get(index / 8).is_some_and(|byte| byte << (index % 8) & 0x80 != 0);
    let keys = objects.iter().filter(|object| object.tag == 0x83);
    keys.enumerate().map(|(index, key)| (key.value, enabled(index))).collect()
}
