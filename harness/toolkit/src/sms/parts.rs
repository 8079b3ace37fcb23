//! A packet that spans several messages (TS 23.040 9.2.3.24, TS 31.115 4.3).

use super::entries;
use crate::EncodeError;
use crate::secured::CommandPacket;
use ruim_results::Field;
use ruim_text::hex;
use std::collections::BTreeMap;

/// The user data that one message carries, header included.
const MAX_USER_DATA: usize = 140;

const CONCATENATION_8: u8 = 0x00;
const CONCATENATION_16: u8 = 0x08;
const COMMAND_PACKET: u8 = 0x70;

/// Which part of which packet a message holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Concatenation {
    pub reference: u16,
    pub total: u8,
    /// From 1.
    pub number: u8,
}

/// The user data of one message, with its header understood.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    pub concatenation: Option<Concatenation>,
    /// Whether a command packet starts here.
    pub starts_command: bool,
    pub data: Vec<u8>,
}

impl Part {
    /// Cuts a command packet into as few parts as will carry it.
    pub fn split(packet: &[u8], reference: u8) -> Result<Vec<Self>, EncodeError> {
        let part = |concatenation, starts_command, data: &[u8]| Self {
            concatenation,
            starts_command,
            data: data.to_vec(),
        };
        let room = |part: Self| MAX_USER_DATA - part.encode().len();
        if packet.len() <= room(part(None, true, &[])) {
            return Ok(vec![part(None, true, packet)]);
        }
        let place =
            |total, number| Some(Concatenation { reference: reference.into(), total, number });
        let (first, rest) = packet.split_at(room(part(place(0, 0), true, &[])));
        let rest = rest.chunks(room(part(place(0, 0), false, &[])));
        let total = u8::try_from(1 + rest.len())
            .map_err(|_| EncodeError("the packet needs more than 255 messages".into()))?;
        let numbered = [first].into_iter().chain(rest).zip(1..=total);
        Ok(numbered.map(|(data, number)| part(place(total, number), number == 1, data)).collect())
    }

    pub(super) fn decode(user_data: &[u8]) -> Option<Self> {
        let (&length, rest) = user_data.split_first()?;
        let (header, data) = rest.split_at_checked(length.into())?;
        let mut part = Self { concatenation: None, starts_command: false, data: data.to_vec() };
        for element in entries(header, 0).ok()? {
            let (reference, total, number) = match (element.id, element.value) {
                (CONCATENATION_8, &[low, total, number]) => ([0, low], total, number),
                (CONCATENATION_16, &[high, low, total, number]) => ([high, low], total, number),
                (id, _) => {
                    part.starts_command |= id == COMMAND_PACKET;
                    continue;
                }
            };
            let reference = u16::from_be_bytes(reference);
            part.concatenation = Some(Concatenation { reference, total, number });
        }
        Some(part)
    }

    /// The user data: a header, then the data.
    pub fn encode(&self) -> Vec<u8> {
        let mut header = Vec::new();
        if let Some(Concatenation { reference, total, number }) = self.concatenation {
            match reference.to_be_bytes() {
                [0, low] => header.extend([CONCATENATION_8, 3, low, total, number]),
                [high, low] => header.extend([CONCATENATION_16, 4, high, low, total, number]),
            }
        }
        if self.starts_command {
            header.extend([COMMAND_PACKET, 0]);
        }
        [&[header.len() as u8][..], &header, &self.data].concat()
    }

    pub(super) fn describe(&self) -> Vec<Field> {
        let place = self.concatenation.map(|Concatenation { reference, total, number }| {
            Field::new("Part", format!("{number} of {total}, reference {reference}"))
        });
        let data = if self.starts_command {
            CommandPacket::describe(&self.data)
        } else {
            Field::new("Octets", hex::upper(&self.data))
        };
        place.into_iter().chain([data]).collect()
    }
}

/// Joins the parts of one packet at a time, in whatever order they come.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reassembly {
    /// The reference and the number of parts.
    packet: (u16, u8),
    parts: BTreeMap<u8, Part>,
}

impl Reassembly {
    /// The command packet that this part completes, if any. A part of another packet drops those
    /// collected so far, and a part sent twice replaces the first.
    pub fn add(&mut self, part: Part) -> Option<Vec<u8>> {
        let Some(Concatenation { reference, total, number }) = part.concatenation else {
            return part.starts_command.then_some(part.data);
        };
        if !(1..=total).contains(&number) {
            return None;
        }
        if self.packet != (reference, total) {
            *self = Self { packet: (reference, total), parts: BTreeMap::new() };
        }
        self.parts.insert(number, part);
        if self.parts.len() < total.into() {
            return None;
        }
        let parts = std::mem::take(&mut self.parts);
        parts[&1].starts_command.then(|| parts.into_values().flat_map(|part| part.data).collect())
    }
}
