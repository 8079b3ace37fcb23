//! Logical channels: TS 102 221 8.7 and 11.1.17. Each has a selection of its own, apart from that
//! of class A0; the PINs' state is shared.

use super::status;
use crate::card::{Card, Pending};
use crate::commands::{Apdu, Outcome, Peripherals, Reply, Stop};
use crate::operations::Cursor;
use crate::store::FilePath;
use ruim_codec::tlv;
use std::mem;

const CHANNELS: usize = 4;

#[derive(Clone, Copy, Default)]
struct Channel {
    cursor: Cursor,
    /// The ADF of the active application.
    application: Option<FilePath>,
}

#[derive(Clone)]
pub(crate) struct Channels {
    open: [Option<Channel>; CHANNELS],
    /// That of the command in hand, or of the last.
    current: usize,
}

impl Default for Channels {
    fn default() -> Self {
        Self {
            open: std::array::from_fn(|number| (number == 0).then(Channel::default)),
            current: 0,
        }
    }
}

impl Channels {
    /// The selection of the channel that `cla` names, if that is open.
    pub fn cursor(&self, cla: u8) -> Option<Cursor> {
        Some(self.open.get(number(cla)).copied()??.cursor)
    }

    /// The active application of the channel that `cla` names.
    pub fn application_on(&self, cla: u8) -> Option<FilePath> {
        self.open.get(number(cla)).copied()??.application
    }

    pub fn application(&self) -> Option<FilePath> {
        self.open[self.current]?.application
    }

    pub fn activate(&mut self, application: Option<FilePath>) {
        if let Some(channel) = &mut self.open[self.current] {
            channel.application = application;
        }
    }
}

/// The logical channel that a CLA of TS 102 221 names.
pub(crate) fn number(cla: u8) -> usize {
    usize::from(if cla & 0x40 == 0 { cla & 0x03 } else { 4 + (cla & 0x0F) })
}

/// Runs the handler of a UICC command with the cursor of the logical channel that its CLA names.
/// A command that fails leaves the cursor as it was.
pub(crate) fn on_channel(
    card: &mut Card,
    apdu: &Apdu,
    handler: impl FnOnce(&mut Card) -> Outcome,
) -> Outcome {
    let secure_messaging = if apdu.cla & 0x40 == 0 { 0x0C } else { 0x20 };
    if apdu.cla & secure_messaging != 0 {
        return Err(Stop::Status(0x6882));
    }
    let (number, channels) = (number(apdu.cla), &mut card.uicc.channels);
    let channel = channels.open.get(number).copied().flatten().ok_or(status::NO_SUCH_CHANNEL)?;
    if mem::replace(&mut channels.current, number) != number {
        card.session.pending = Pending::Nothing;
        card.uicc.blocks = Default::default();
    }
    let class_a0 = mem::replace(&mut card.session.cursor, channel.cursor);
    let outcome = handler(card);
    let cursor = mem::replace(&mut card.session.cursor, class_a0);
    if let (Some(channel), Ok(_)) = (&mut card.uicc.channels.open[number], &outcome) {
        channel.cursor = cursor;
    }
    outcome
}

/// MANAGE CHANNEL. P2 = 00 lets the card choose which to open.
pub(super) fn manage(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    const OPEN: u8 = 0x00;
    const CLOSE: u8 = 0x80;
    let Channels { open, current } = &mut card.uicc.channels;
    // A channel opened from the basic one starts at the MF; any other hands on its directory.
    let opener = open[*current].filter(|_| *current != 0).unwrap_or_default();
    let cursor = Cursor { directory: opener.cursor.directory, ..Cursor::default() };
    let fresh = Some(Channel { cursor, ..opener });
    match (apdu.p1, usize::from(apdu.p2), apdu.p3) {
        (OPEN, 0, 1) => {
            let number = open.iter().position(Option::is_none).ok_or(Stop::Status(0x6A81))?;
            open[number] = fresh;
            return Ok(Reply::with(&[number as u8]));
        }
        (OPEN, 0, _) => return Err(status::right_le(1)),
        (OPEN | CLOSE, 1.., 1..) => return Err(status::WRONG_LENGTH),
        (OPEN | CLOSE, CHANNELS.., _) => return Err(status::NO_SUCH_CHANNEL),
        (OPEN, number, _) if open[number].is_none() => open[number] = fresh,
        (CLOSE, number @ 1.., _) => drop(open[number].take().ok_or(status::NO_SUCH_CHANNEL)?),
        _ => return Err(status::WRONG_PARAMETERS),
    }
    Ok(Reply::DONE)
}

/// TERMINAL CAPABILITY (11.1.19). Nothing that it can announce, such as channels beyond the fourth,
/// changes this card.
pub(super) fn terminal_capability(_: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    const TEMPLATE: u32 = 0xA9;
    apdu.without_parameters().map_err(|_| status::WRONG_PARAMETERS)?;
    match tlv::ber(apdu.data).only() {
        Ok(template) if template.tag == TEMPLATE && template.ber().all().is_ok() => Ok(Reply::DONE),
        _ => Err(status::WRONG_DATA),
    }
}
