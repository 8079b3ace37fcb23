//! CDMA short messages: the transport layer of C.S0015 3.4 and its bearer data (4.5).
//!
//! ```
//! use ruim_toolkit::sms::{Address, Teleservice, Tpdu, UserData};
//!
//! let message = Tpdu::submit(Teleservice::TEXT, Address::new("611")?, 1, UserData::text("Hi"));
//! let decoded = Tpdu::decode(&message.encode()?)?;
//! assert_eq!(decoded.user_data().unwrap().to_text().unwrap(), "Hi");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod address;
mod bearer;
mod parts;
mod user_data;

pub use address::Address;
pub use bearer::{MessageType, Subparameter};
pub use parts::{Concatenation, Part, Reassembly};
pub use user_data::{Encoding, UserData};

use crate::EncodeError;
use crate::code::code;
use ruim_codec::DecodeError;
use ruim_results::Field;
use ruim_text::hex;

code! {
    /// SMS_MSG_TYPE, the first byte of a message.
    Kind {
        POINT_TO_POINT = 0x00 "point-to-point",
        BROADCAST = 0x01 "broadcast",
        ACKNOWLEDGE = 0x02 "acknowledge",
    }
}

/// What a point-to-point message is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Teleservice(pub u16);

impl Teleservice {
    pub const TEXT: Self = Self(4098);
    /// CATPT, the toolkit's own teleservice.
    pub const TOOLKIT: Self = Self(4103);
}

impl std::fmt::Display for Teleservice {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const FROM_4097: [&str; 7] =
            ["paging", "text", "voice mail", "WAP", "enhanced", "category programming", "CATPT"];
        let name = self.0.checked_sub(4097).and_then(|index| FROM_4097.get(usize::from(index)));
        write!(f, "{} ({})", name.unwrap_or(&"unknown"), self.0)
    }
}

/// The service category of a broadcast for the toolkit (CATPT).
pub const TOOLKIT_CATEGORY: u16 = 0x0020;

/// Display mode bytes by which UTK marks a text message as a PRL update (CDG 166 2.7.1): one for
/// the handset to store in EF_SMS, and one for it to pass on in an envelope.
const UTK_PRL_STORED: u8 = 0xD0;
pub const UTK_PRL_DOWNLOADED: u8 = 0xF0;

/// A parameter of the transport layer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Parameter {
    Teleservice(Teleservice),
    ServiceCategory(u16),
    Originator(Address),
    Destination(Address),
    BearerData(Vec<Subparameter>),
    Other { id: u8, value: Vec<u8> },
}

impl Parameter {
    fn decode(entry: Entry, unpacked: bool) -> Result<Self, DecodeError> {
        Ok(match entry.id {
            0x00 => Self::Teleservice(Teleservice(u16::from_be_bytes(entry.fixed()?))),
            0x01 => Self::ServiceCategory(u16::from_be_bytes(entry.fixed()?)),
            0x02 => Self::Originator(Address::decode(entry)?),
            0x04 => Self::Destination(Address::decode(entry)?),
            0x08 => Self::BearerData(
                (entries(entry.value, entry.offset)?.into_iter())
                    .map(|entry| Subparameter::decode(entry, unpacked))
                    .collect::<Result<_, _>>()?,
            ),
            id => Self::Other { id, value: entry.value.to_vec() },
        })
    }

    fn encode(&self) -> Result<Vec<u8>, EncodeError> {
        match self {
            Self::Teleservice(teleservice) => entry(0x00, &teleservice.0.to_be_bytes()),
            Self::ServiceCategory(category) => entry(0x01, &category.to_be_bytes()),
            Self::Originator(address) => entry(0x02, &address.encode()),
            Self::Destination(address) => entry(0x04, &address.encode()),
            Self::BearerData(subparameters) => {
                let parts: Result<Vec<_>, _> = subparameters.iter().map(|s| s.encode()).collect();
                entry(0x08, &parts?.concat())
            }
            Self::Other { id, value } => entry(*id, value),
        }
    }

    fn describe(&self, message: &Tpdu) -> Field {
        match self {
            Self::Teleservice(teleservice) => Field::new("Teleservice", teleservice),
            Self::ServiceCategory(TOOLKIT_CATEGORY) => Field::new("Service category", "CATPT (32)"),
            Self::ServiceCategory(category) => Field::new("Service category", category),
            Self::Originator(address) => Field::new("Originating address", address),
            Self::Destination(address) => Field::new("Destination address", address),
            Self::BearerData(subparameters) => {
                let fields = subparameters.iter().map(|s| s.describe(message));
                Field::group("Bearer data", fields.collect())
            }
            Self::Other { id, value } => match (id, &value[..]) {
                (0x03, _) => Field::new("Originating subaddress", hex::upper(value)),
                (0x05, _) => Field::new("Destination subaddress", hex::upper(value)),
                (0x06, [byte]) => Field::new("Reply sequence", byte >> 2),
                (0x07, [byte, cause @ ..]) => {
                    let mut fields = vec![
                        Field::new("Reply sequence", byte >> 2),
                        Field::new("Error class", byte & 3),
                    ];
                    fields.extend(cause.first().map(|cause| Field::new("Cause", cause)));
                    Field::group("Cause codes", fields)
                }
                _ => Field::new(format!("Parameter {id:02X}"), hex::upper(value)),
            },
        }
    }
}

/// A short message, as the CDMA SMS TPDU object and EF_SMS hold it (C.S0035 5.2).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tpdu {
    pub kind: Kind,
    pub parameters: Vec<Parameter>,
}

impl Tpdu {
    /// A message from the network.
    pub fn deliver(teleservice: Teleservice, from: Address, id: u16, data: UserData) -> Self {
        let first = [Parameter::Teleservice(teleservice), Parameter::Originator(from)];
        Self::new(Kind::POINT_TO_POINT, &first, MessageType::DELIVER, id, data)
    }

    /// A message to the network.
    pub fn submit(teleservice: Teleservice, to: Address, id: u16, data: UserData) -> Self {
        let first = [Parameter::Teleservice(teleservice), Parameter::Destination(to)];
        Self::new(Kind::POINT_TO_POINT, &first, MessageType::SUBMIT, id, data)
    }

    pub fn broadcast(category: u16, id: u16, data: UserData) -> Self {
        let first = [Parameter::ServiceCategory(category)];
        Self::new(Kind::BROADCAST, &first, MessageType::DELIVER, id, data)
    }

    fn new(kind: Kind, first: &[Parameter], message: MessageType, id: u16, data: UserData) -> Self {
        let identifier = Subparameter::Identifier { message, id, has_header: false };
        let bearer = Parameter::BearerData(vec![identifier, Subparameter::UserData(data)]);
        Self { kind, parameters: [first, &[bearer]].concat() }
    }

    /// Sets HEADER_IND: the user data start with a header.
    pub fn with_header(mut self) -> Self {
        for subparameter in self.bearer_data_mut().into_iter().flatten() {
            if let Subparameter::Identifier { has_header, .. } = subparameter {
                *has_header = true;
            }
        }
        self
    }

    /// Adds a display mode, second in the bearer data, where UTK handsets put it.
    pub fn with_display_mode(mut self, mode: u8) -> Self {
        if let Some(subparameters) = self.bearer_data_mut() {
            subparameters.insert(subparameters.len().min(1), Subparameter::DisplayMode(mode));
        }
        self
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        Self::decode_at(bytes, 0, false)
    }

    /// With `unpacked`, 7-bit characters take a byte each, for the handset to pack (C.S0035 3.1.1).
    pub(crate) fn decode_at(bytes: &[u8], at: usize, unpacked: bool) -> Result<Self, DecodeError> {
        let (&kind, rest) =
            bytes.split_first().ok_or_else(|| DecodeError::new(at, "the message is empty"))?;
        let parameters = entries(rest, at + 1)?.into_iter().map(|e| Parameter::decode(e, unpacked));
        Ok(Self { kind: Kind(kind), parameters: parameters.collect::<Result<_, _>>()? })
    }

    pub fn encode(&self) -> Result<Vec<u8>, EncodeError> {
        self.parameters.iter().try_fold(vec![self.kind.0], |mut bytes, parameter| {
            bytes.extend(parameter.encode()?);
            Ok(bytes)
        })
    }

    pub fn describe(&self) -> Field {
        let fields = self.parameters.iter().map(|parameter| parameter.describe(self)).collect();
        Field { fields, ..Field::new("CDMA short message", self.kind) }
    }

    pub fn originator(&self) -> Option<&Address> {
        find!(&self.parameters, Parameter::Originator(address) => address)
    }

    pub fn bearer_data(&self) -> &[Subparameter] {
        find!(&self.parameters, Parameter::BearerData(all) => &all[..]).unwrap_or_default()
    }

    fn bearer_data_mut(&mut self) -> Option<&mut Vec<Subparameter>> {
        find!(&mut self.parameters, Parameter::BearerData(all) => all)
    }

    pub fn user_data(&self) -> Option<&UserData> {
        find!(self.bearer_data(), Subparameter::UserData(data) => data)
    }

    pub fn has_header(&self) -> bool {
        let flag =
            find!(self.bearer_data(), Subparameter::Identifier { has_header, .. } => has_header);
        flag == Some(&true)
    }

    /// Whether the teleservice, or a broadcast's category, is CATPT.
    pub fn is_for_toolkit(&self) -> bool {
        self.parameters.contains(&match self.kind {
            Kind::BROADCAST => Parameter::ServiceCategory(TOOLKIT_CATEGORY),
            _ => Parameter::Teleservice(Teleservice::TOOLKIT),
        })
    }

    /// Whether this is a text message whose display mode marks it as a UTK PRL update.
    pub fn is_utk_prl_update(&self) -> bool {
        let mode = find!(self.bearer_data(), Subparameter::DisplayMode(mode) => *mode);
        self.parameters.contains(&Parameter::Teleservice(Teleservice::TEXT))
            && matches!(mode, Some(UTK_PRL_STORED | UTK_PRL_DOWNLOADED))
    }

    /// The user data as all or part of a packet, if they are octets.
    pub fn part(&self) -> Option<Part> {
        let data = self.user_data().filter(|data| data.encoding() == Encoding::OCTETS)?;
        if self.has_header() {
            return Part::decode(&data.to_octets());
        }
        let starts_command = self.is_utk_prl_update();
        Some(Part { concatenation: None, starts_command, data: data.to_octets() })
    }
}

/// A parameter or subparameter: an identifier, one length byte and a value.
#[derive(Clone, Copy)]
struct Entry<'a> {
    id: u8,
    value: &'a [u8],
    /// Of the value.
    offset: usize,
}

impl Entry<'_> {
    fn fixed<const N: usize>(self) -> Result<[u8; N], DecodeError> {
        self.value.try_into().map_err(|_| {
            let (id, length) = (self.id, self.value.len());
            DecodeError::new(
                self.offset - 1,
                format!("parameter {id:02X} has length {length}, not {N}"),
            )
        })
    }
}

fn entries(mut rest: &[u8], mut offset: usize) -> Result<Vec<Entry<'_>>, DecodeError> {
    let mut entries = Vec::new();
    while let [id, after @ ..] = rest {
        let cut = || DecodeError::new(offset, format!("parameter {id:02X} is cut short"));
        let (&length, after) = after.split_first().ok_or_else(cut)?;
        let (value, after) = after.split_at_checked(length.into()).ok_or_else(cut)?;
        entries.push(Entry { id: *id, value, offset: offset + 2 });
        (rest, offset) = (after, offset + 2 + value.len());
    }
    Ok(entries)
}

fn entry(id: u8, value: &[u8]) -> Result<Vec<u8>, EncodeError> {
    Ok([&[id, EncodeError::length("a message parameter", value.len())?], value].concat())
}
