//! The subparameters of a message's bearer data (C.S0015 4.5).

use super::{Address, Entry, Tpdu, UserData, entry};
use crate::EncodeError;
use crate::code::code;
use ruim_codec::DecodeError;
use ruim_results::Field;
use ruim_text::hex;

code! {
    /// MESSAGE_TYPE (4.5.1).
    MessageType {
        DELIVER = 0x01 "deliver",
        SUBMIT = 0x02 "submit",
        CANCELLATION = 0x03 "cancellation",
        DELIVERY_ACKNOWLEDGEMENT = 0x04 "delivery acknowledgement",
        USER_ACKNOWLEDGEMENT = 0x05 "user acknowledgement",
        READ_ACKNOWLEDGEMENT = 0x06 "read acknowledgement",
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subparameter {
    Identifier {
        message: MessageType,
        id: u16,
        has_header: bool,
    },
    UserData(UserData),
    /// The whole byte: the mode in its top two bits, and six reserved bits that UTK uses.
    DisplayMode(u8),
    Other {
        id: u8,
        value: Vec<u8>,
    },
}

impl Subparameter {
    pub(super) fn decode(entry: Entry, unpacked: bool) -> Result<Self, DecodeError> {
        Ok(match entry.id {
            0x00 => {
                let [a, b, c] = entry.fixed()?;
                let id = (u32::from_be_bytes([0, a, b, c]) >> 4) as u16;
                Self::Identifier { message: MessageType(a >> 4), id, has_header: c & 0x08 != 0 }
            }
            0x01 => Self::UserData(UserData::decode(entry, unpacked)?),
            0x0F => Self::DisplayMode(u8::from_be_bytes(entry.fixed()?)),
            id => Self::Other { id, value: entry.value.to_vec() },
        })
    }

    pub(super) fn encode(&self) -> Result<Vec<u8>, EncodeError> {
        match self {
            &Self::Identifier { message, id, has_header } => {
                let bits = u32::from(message.0) << 20 | u32::from(id) << 4;
                entry(0x00, &(bits | u32::from(has_header) << 3).to_be_bytes()[1..])
            }
            Self::UserData(data) => entry(0x01, &data.encode()?),
            Self::DisplayMode(mode) => entry(0x0F, &[*mode]),
            Self::Other { id, value } => entry(*id, value),
        }
    }

    pub(super) fn describe(&self, tpdu: &Tpdu) -> Field {
        match self {
            Self::Identifier { message, id, has_header } => Field::group(
                "Message identifier",
                vec![
                    Field::new("Type", message),
                    Field::new("Identifier", id),
                    Field::new("Header", if *has_header { "yes" } else { "no" }),
                ],
            ),
            Self::UserData(data) => data.describe(tpdu),
            Self::DisplayMode(mode) if tpdu.is_utk_prl_update() => {
                Field::new("Display mode", format!("UTK PRL update ({mode:02X})"))
            }
            Self::DisplayMode(mode) => {
                let name = ["immediate", "default", "user invoked", "reserved"];
                Field::new("Display mode", format!("{} ({mode:02X})", name[usize::from(mode >> 6)]))
            }
            Self::Other { id, value } => describe_other(*id, value)
                .unwrap_or_else(|| Field::new(format!("Subparameter {id:02X}"), hex::upper(value))),
        }
    }
}

fn describe_other(id: u8, value: &[u8]) -> Option<Field> {
    let named = |name, names: [&str; 4], byte: u8| Field::new(name, names[usize::from(byte >> 6)]);
    let time = |name, [year, month, day, hour, minute, second]: [u8; 6]| {
        let date = format!("{year:02X}-{month:02X}-{day:02X}");
        Field::new(name, format!("{date} {hour:02X}:{minute:02X}:{second:02X}"))
    };
    Some(match (id, value) {
        (0x02, [code]) => Field::new("User response code", code),
        (0x03, _) => time("Time stamp", value.try_into().ok()?),
        (0x04, _) => time("Validity, absolute", value.try_into().ok()?),
        (0x05, [period]) => Field::new("Validity, relative", period),
        (0x06, _) => time("Deferred delivery, absolute", value.try_into().ok()?),
        (0x07, [period]) => Field::new("Deferred delivery, relative", period),
        (0x08, &[byte]) => {
            named("Priority", ["normal", "interactive", "urgent", "emergency"], byte)
        }
        (0x09, &[byte]) => named("Privacy", ["open", "restricted", "confidential", "secret"], byte),
        (0x0A, [byte]) => {
            let requests = ["user", "delivery", "read", "report"].into_iter().enumerate();
            let set = requests.filter(|(bit, _)| byte & 0x80 >> bit != 0).map(|(_, name)| name);
            Field::new("Acknowledgements requested", set.collect::<Vec<_>>().join(", "))
        }
        (0x0B, [count]) => Field::new("Number of messages", format!("{count:X}")),
        (0x0C, &[byte]) => named("Alert", ["default", "low", "medium", "high"], byte),
        (0x0D, [language]) => Field::new("Language", language),
        (0x0E, _) => Field::new("Call-back number", Address::call_back(value).ok()?),
        (0x11, &[high, low]) => Field::new("Deposit index", u16::from_be_bytes([high, low])),
        (0x14, [byte]) => {
            Field::new("Message status", format!("class {}, code {}", byte >> 6, byte & 0x3F))
        }
        _ => return None,
    })
}
