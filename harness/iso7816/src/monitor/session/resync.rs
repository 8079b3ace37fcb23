//! Finds the start of an exchange in characters whose place is unknown: in a capture that starts
//! in mid-traffic, or after a broken command on a bare line.

use super::pps::Negotiation;
use super::t1::Link;
use super::{Phase, Received, Session, TERMINAL};
use crate::monitor::log::Log;
use crate::monitor::other;
use crate::t0::{Procedure, expected_length};
use crate::t1::{BGT_ETUS, Block, Edc, Pcb};
use crate::{Pps, Side};

/// This many whole exchanges or blocks in a row confirm a start.
const CONFIRMING: usize = 3;
/// The most characters kept: room for a fragment and three of the longest exchanges.
const MAX_KEPT: usize = 2400;
/// The number of characters between searches.
const STRIDE: usize = 16;

/// How far a reading of the characters from some offset gets.
#[derive(Clone, Copy)]
struct Parse {
    whole: usize,
    /// It ended at a contradiction, not for want of characters.
    broken: bool,
}

impl Parse {
    fn confirms(self, is_final: bool) -> bool {
        self.whole >= CONFIRMING || is_final && self.whole > 0 && !self.broken
    }
}

pub fn report_fragment(characters: &[Received], log: &mut Log) {
    if let Some(first) = characters.first() {
        log.fragment(
            first.first_start,
            characters.iter().map(|character| character.byte).collect(),
        );
    }
}

impl Session {
    /// Looks for a start, and follows the traffic from there if one is found. With `is_final`,
    /// no more characters will come.
    pub(super) fn resynchronise(&mut self, is_final: bool, log: &mut Log) -> bool {
        let Phase::Lost(kept) = &mut self.phase else { return false };
        let kept = std::mem::take(kept);
        let found = self.find_pps(&kept).or_else(|| {
            let is_due = is_final || kept.len() % STRIDE == 0;
            is_due.then(|| self.find_start(&kept, is_final)).flatten()
        });
        let Some((offset, protocol, phase)) = found else {
            let dropped = if kept.len() < MAX_KEPT { 0 } else { MAX_KEPT / 4 };
            let mut kept = kept;
            report_fragment(&kept[..dropped], log);
            kept.drain(..dropped);
            self.phase = Phase::Lost(kept);
            return false;
        };
        report_fragment(&kept[..offset], log);
        (self.phase, self.protocol, self.last) = (phase, protocol, None);
        kept[offset..].iter().for_each(|&character| self.accept(character, log));
        true
    }

    /// A PPS and its echo as the newest characters: the rate is about to change.
    fn find_pps(&self, kept: &[Received]) -> Option<(usize, Option<u8>, Phase)> {
        let is_echo = |&length: &usize| {
            let Some(offset) = kept.len().checked_sub(2 * length) else { return false };
            let bytes = || kept[offset..].iter().map(|character| character.byte);
            kept[offset].byte == Pps::START
                && bytes().take(length).eq(bytes().skip(length))
                && Pps::parse(&bytes().take(length).collect::<Vec<_>>()).is_ok()
        };
        // Further into a session, the same bytes would be data.
        let is_opening = self.atr.is_none() && kept.len() <= crate::atr::MAX_LENGTH + 12;
        let length = (4..=6).filter(|_| is_opening).find(is_echo)?;
        Some((kept.len() - 2 * length, None, Phase::Pps(Negotiation::default())))
    }

    fn find_start(&self, kept: &[Received], is_final: bool) -> Option<(usize, Option<u8>, Phase)> {
        let bytes: Vec<u8> = kept.iter().map(|character| character.byte).collect();
        let may_be = |protocol| self.protocol.is_none_or(|known| known == protocol);
        // An earlier start that may yet prove right is worth waiting for, while there is room.
        let may_wait = !is_final && kept.len() < MAX_KEPT;
        for offset in 0..kept.len() {
            for edc in [Edc::Lrc, Edc::Crc].into_iter().filter(|_| may_be(1)) {
                let (run, first) =
                    blocks(&kept[offset.saturating_sub(1)..], offset.min(1), &bytes[offset..], edc);
                if run.confirms(is_final) && (first.is_some() || !may_wait) {
                    let link = Link::joined(edc, first.unwrap_or(Side::Terminal));
                    return Some((offset, Some(1), Phase::T1(Box::new(link))));
                } else if may_wait && run.whole > 0 && !run.broken {
                    return None;
                }
            }
            if may_be(0) && self.may_open_command(kept, offset) {
                let run = self.commands(&bytes[offset..]);
                if run.confirms(is_final) {
                    return Some((offset, Some(0), Phase::T0(Default::default())));
                } else if may_wait && !run.broken {
                    return None;
                }
            }
        }
        None
    }

    /// Any five bytes before a status word read as a command without data, so such a command
    /// needs a known instruction, and a pause or a status word before it.
    fn may_open_command(&self, kept: &[Received], offset: usize) -> bool {
        let Some(header) = kept.get(offset..offset + 5) else { return false };
        let (cla, ins) = (header[0].byte, header[1].byte);
        let mut answers = kept[offset + 5..].iter().map(|next| next.byte);
        let answer = answers.find(|&byte| Procedure::of(byte, ins) != Some(Procedure::Null));
        if answer.and_then(|byte| Procedure::of(byte, ins)) != Some(Procedure::Status) {
            return true;
        } else if header[4].byte != 0 && matches!(answer, Some(0x90 | 0x91 | 0x9F | 0x61)) {
            // No card reports success before the data that P3 announces.
            return false;
        }
        let slowest =
            header.windows(2).map(|pair| pair[1].etus_after(&pair[0])).fold(0.0, f64::max);
        let is_set_apart = match &kept[..offset] {
            [] => true,
            [.., sw1, _] if Procedure::of(sw1.byte, ins) == Some(Procedure::Status) => true,
            [.., before] => header[0].etus_after(before) > slowest + 0.5,
        };
        is_set_apart
            && matches!(cla >> 4, 0 | 4 | 8 | 0xA | 0xC)
            && (self.data_sender)(cla, ins).is_some()
    }

    fn commands(&self, mut bytes: &[u8]) -> Parse {
        let mut whole = 0;
        while let [cla, ins, p1, _, p3, ref rest @ ..] = *bytes {
            if cla == Pps::START || matches!(ins, 0x00 | 0x60..=0x6F | 0x90..=0x9F | 0xFF) {
                return Parse { whole, broken: true };
            }
            let to_card = self.sender_of_data(cla, ins, p1) == TERMINAL;
            let mut remaining = if to_card { p3.into() } else { expected_length(p3) };
            bytes = rest;
            loop {
                let Some(&byte) = bytes.first() else { return Parse { whole, broken: false } };
                let procedure = Procedure::of(byte, ins);
                let following = match procedure {
                    None => return Parse { whole, broken: true },
                    Some(Procedure::Null) => 0,
                    Some(Procedure::All) => remaining,
                    Some(Procedure::One) => remaining.min(1),
                    Some(Procedure::Status) => 1,
                };
                let Some(rest) = bytes.get(1 + following..) else {
                    return Parse { whole, broken: false };
                };
                (bytes, remaining) = (rest, remaining.saturating_sub(following));
                if procedure == Some(Procedure::Status) {
                    break;
                }
            }
            whole += 1;
        }
        Parse { whole, broken: false }
    }
}

/// Reads blocks from `bytes`, which start at `kept[at]`, and works out who sent the first.
fn blocks(kept: &[Received], mut at: usize, mut bytes: &[u8], edc: Edc) -> (Parse, Option<Side>) {
    let (mut whole, mut first) = (0, None);
    loop {
        // A run of zeros reads as blocks too, but real ones are a block guard time apart.
        let follows_closely =
            |next: &Received| at > 0 && next.etus_after(&kept[at - 1]) < BGT_ETUS as f64 - 6.0;
        if kept.get(at).is_some_and(follows_closely) {
            return (Parse { whole, broken: true }, first);
        }
        let length = bytes.len().min(3) + Block::due(&bytes[..bytes.len().min(3)], edc);
        let Some((block, rest)) = bytes.split_at_checked(length) else {
            return (Parse { whole, broken: false }, first);
        };
        let Ok(block) = Block::parse(block, edc) else {
            return (Parse { whole, broken: true }, first);
        };
        if let (None, Pcb::I { more: false, .. }, [.., sw1, _]) = (first, block.pcb, &block.inf[..])
        {
            let is_response = Procedure::of(*sw1, 0) == Some(Procedure::Status);
            let sender = if is_response { Side::Card } else { Side::Terminal };
            first = Some(if whole % 2 == 0 { sender } else { other(sender) });
        }
        (whole, at, bytes) = (whole + 1, at + length, rest);
    }
}
