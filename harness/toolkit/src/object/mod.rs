//! The data objects that every toolkit message is made of (TS 102 223 clause 8, C.S0035 clause 5).

mod describe;
mod location;
mod tag;
mod text;

pub use location::Location;
pub use tag::Tag;
pub(crate) use text::Alphabet;
pub use text::{Alpha, Digits, Text};

use crate::code::Code;
use crate::sms::Tpdu;
use crate::values::*;
use crate::{CommandType, EncodeError};
use ruim_codec::DecodeError;
use ruim_codec::tlv::{self, Tlv};
use ruim_results::Field;
use std::net::IpAddr;

/// Which command a message is, or answers (C.S0035 5.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Details {
    pub number: u8,
    pub command: CommandType,
    pub qualifier: u8,
}

/// One data object. Each keeps enough to be encoded again as it came.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Object {
    Details(Details),
    Devices {
        source: Device,
        destination: Device,
    },
    Result {
        general: GeneralResult,
        more: Vec<u8>,
    },
    Duration {
        unit: TimeUnit,
        count: u8,
    },
    Alpha(Alpha),
    Address {
        /// The type of number and the numbering plan: 81 unknown, 91 international.
        numbering: u8,
        digits: Digits,
    },
    Text(Text),
    DefaultText(Text),
    Tone(Tone),
    Item {
        id: u8,
        label: Alpha,
    },
    ItemId(u8),
    ResponseLength {
        minimum: u8,
        maximum: u8,
    },
    /// Paths from the MF.
    Files(Vec<Vec<u16>>),
    Location(Location),
    Events(Vec<Event>),
    LocationStatus(LocationStatus),
    Icon {
        qualifier: u8,
        record: u8,
    },
    Timer(u8),
    /// Hours, minutes and seconds.
    TimerValue([u8; 3]),
    DateTime {
        /// Year in the century, month, day, hour, minute and second.
        time: [u8; 6],
        /// As in TS 23.040; FF if unknown.
        zone: u8,
    },
    Dtmf(Digits),
    /// An ISO 639 code.
    Language([u8; 2]),
    Url(Vec<u8>),
    BrowserTermination(BrowserTermination),
    Bearer {
        kind: BearerType,
        parameters: Vec<u8>,
    },
    ChannelDataLength(u8),
    ChannelStatus([u8; 2]),
    BufferSize(u16),
    Transport {
        protocol: Transport,
        port: u16,
    },
    IpAddress(IpAddr),
    AccessTechnology(Vec<AccessTechnology>),
    Esn(u32),
    CdmaSms(Tpdu),
    Battery(BatteryState),
    BrowsingStatus(u16),
    SearchMode(SearchMode),
    /// An object with no value: a flag such as the help request, or one that removes something.
    Empty(Tag),
    /// An object whose value is plain bytes, or has a layout that CDMA does not use.
    Bytes(Tag, Vec<u8>),
    /// An object in the three-byte tag format, of which none is defined.
    Extended(u16, Vec<u8>),
}

impl Object {
    /// `None` for the three-byte format.
    pub fn tag(&self) -> Option<Tag> {
        Some(match self {
            Self::Details(_) => Tag::DETAILS,
            Self::Devices { .. } => Tag::DEVICES,
            Self::Result { .. } => Tag::RESULT,
            Self::Duration { .. } => Tag::DURATION,
            Self::Alpha(_) => Tag::ALPHA,
            Self::Address { .. } => Tag::ADDRESS,
            Self::Text(_) => Tag::TEXT,
            Self::DefaultText(_) => Tag::DEFAULT_TEXT,
            Self::Tone(_) => Tag::TONE,
            Self::Item { .. } => Tag::ITEM,
            Self::ItemId(_) => Tag::ITEM_ID,
            Self::ResponseLength { .. } => Tag::RESPONSE_LENGTH,
            Self::Files(_) => Tag::FILES,
            Self::Location(_) => Tag::LOCATION,
            Self::Events(_) => Tag::EVENTS,
            Self::LocationStatus(_) => Tag::LOCATION_STATUS,
            Self::Icon { .. } => Tag::ICON,
            Self::Timer(_) => Tag::TIMER,
            Self::TimerValue(_) => Tag::TIMER_VALUE,
            Self::DateTime { .. } => Tag::DATE_TIME,
            Self::Dtmf(_) => Tag::DTMF,
            Self::Language(_) => Tag::LANGUAGE,
            Self::Url(_) => Tag::URL,
            Self::BrowserTermination(_) => Tag::BROWSER_TERMINATION,
            Self::Bearer { .. } => Tag::BEARER,
            Self::ChannelDataLength(_) => Tag::CHANNEL_DATA_LENGTH,
            Self::ChannelStatus(_) => Tag::CHANNEL_STATUS,
            Self::BufferSize(_) => Tag::BUFFER_SIZE,
            Self::Transport { .. } => Tag::TRANSPORT,
            Self::IpAddress(_) => Tag::IP_ADDRESS,
            Self::AccessTechnology(_) => Tag::ACCESS_TECHNOLOGY,
            Self::Esn(_) => Tag::ESN,
            Self::CdmaSms(_) => Tag::CDMA_SMS,
            Self::Battery(_) => Tag::BATTERY,
            Self::BrowsingStatus(_) => Tag::BROWSING_STATUS,
            Self::SearchMode(_) => Tag::SEARCH_MODE,
            Self::Empty(tag) | Self::Bytes(tag, _) => *tag,
            Self::Extended(..) => return None,
        })
    }

    /// `unpacked`: a short message's 7-bit characters take a byte each.
    pub(crate) fn decode(object: &Tlv, unpacked: bool) -> Result<Self, DecodeError> {
        let value = object.value;
        if object.tag > 0xFF {
            return Ok(Self::Extended(object.number(), value.to_vec()));
        }
        let tag = Tag(object.number() as u8);
        let Some((&first, rest)) = value.split_first() else { return Ok(Self::Empty(tag)) };
        let byte = || fixed(object).map(u8::from_be_bytes);
        let invalid = || object.error(format!("{tag} does not follow its layout"));
        Ok(match tag {
            Tag::DETAILS => {
                let [number, command, qualifier] = fixed(object)?;
                Self::Details(Details { number, command: CommandType(command), qualifier })
            }
            Tag::DEVICES => {
                let [source, destination] = fixed(object)?.map(Device);
                Self::Devices { source, destination }
            }
            Tag::RESULT => Self::Result { general: GeneralResult(first), more: rest.to_vec() },
            Tag::DURATION => {
                Self::Duration { unit: TimeUnit(first), count: fixed::<2>(object)?[1] }
            }
            Tag::ALPHA => Self::Alpha(Alpha(value.to_vec())),
            Tag::ADDRESS => Self::Address { numbering: first, digits: Digits(rest.to_vec()) },
            Tag::TEXT => Self::Text(Text { coding: first, bytes: rest.to_vec() }),
            Tag::DEFAULT_TEXT => Self::DefaultText(Text { coding: first, bytes: rest.to_vec() }),
            Tag::TONE => Self::Tone(Tone(byte()?)),
            Tag::ITEM => Self::Item { id: first, label: Alpha(rest.to_vec()) },
            Tag::ITEM_ID => Self::ItemId(byte()?),
            Tag::RESPONSE_LENGTH => {
                Self::ResponseLength { minimum: first, maximum: fixed::<2>(object)?[1] }
            }
            Tag::FILES => Self::Files(paths(first, rest).ok_or_else(invalid)?),
            Tag::LOCATION => match value.try_into() {
                Ok(bytes) => Self::Location(Location::decode(bytes)),
                Err(_) => Self::Bytes(tag, value.to_vec()),
            },
            Tag::EVENTS => Self::Events(value.iter().copied().map(Event).collect()),
            Tag::LOCATION_STATUS => Self::LocationStatus(LocationStatus(byte()?)),
            Tag::ICON => Self::Icon { qualifier: first, record: fixed::<2>(object)?[1] },
            Tag::TIMER => Self::Timer(byte()?),
            Tag::TIMER_VALUE => Self::TimerValue(from_pairs(fixed(object)?).ok_or_else(invalid)?),
            Tag::DATE_TIME => {
                let [time @ .., zone] = fixed::<7>(object)?;
                Self::DateTime { time: from_pairs(time).ok_or_else(invalid)?, zone }
            }
            Tag::DTMF => Self::Dtmf(Digits(value.to_vec())),
            Tag::LANGUAGE => Self::Language(fixed(object)?),
            Tag::URL => Self::Url(value.to_vec()),
            Tag::BROWSER_TERMINATION => Self::BrowserTermination(BrowserTermination(byte()?)),
            Tag::BEARER => Self::Bearer { kind: BearerType(first), parameters: rest.to_vec() },
            Tag::CHANNEL_DATA_LENGTH => Self::ChannelDataLength(byte()?),
            Tag::CHANNEL_STATUS => Self::ChannelStatus(fixed(object)?),
            Tag::BUFFER_SIZE => Self::BufferSize(u16::from_be_bytes(fixed(object)?)),
            Tag::TRANSPORT => {
                let [_, port @ ..] = fixed::<3>(object)?;
                Self::Transport { protocol: Transport(first), port: u16::from_be_bytes(port) }
            }
            Tag::IP_ADDRESS => match (first, <[u8; 4]>::try_from(rest), <[u8; 16]>::try_from(rest))
            {
                (IPV4, Ok(address), _) => Self::IpAddress(address.into()),
                (IPV6, _, Ok(address)) => Self::IpAddress(address.into()),
                _ => Self::Bytes(tag, value.to_vec()),
            },
            Tag::ACCESS_TECHNOLOGY => {
                Self::AccessTechnology(value.iter().copied().map(AccessTechnology).collect())
            }
            Tag::ESN => Self::Esn(u32::from_be_bytes(fixed(object)?)),
            Tag::CDMA_SMS => Self::CdmaSms(Tpdu::decode_at(value, object.value_offset, unpacked)?),
            Tag::BATTERY => Self::Battery(BatteryState(byte()?)),
            Tag::BROWSING_STATUS => Self::BrowsingStatus(u16::from_be_bytes(fixed(object)?)),
            Tag::SEARCH_MODE => Self::SearchMode(SearchMode(byte()?)),
            _ => Self::Bytes(tag, value.to_vec()),
        })
    }

    /// The object's value, without tag and length.
    pub fn value(&self) -> Result<Vec<u8>, EncodeError> {
        let after = |first: u8, rest: &[u8]| [&[first], rest].concat();
        Ok(match self {
            Self::Details(details) => vec![details.number, details.command.0, details.qualifier],
            Self::Devices { source, destination } => vec![source.0, destination.0],
            Self::Result { general, more } => after(general.0, more),
            Self::Duration { unit, count } => vec![unit.0, *count],
            Self::Address { numbering, digits } => after(*numbering, &digits.0),
            Self::Text(text) | Self::DefaultText(text) => after(text.coding, &text.bytes),
            Self::Item { id, label } => after(*id, &label.0),
            Self::ResponseLength { minimum, maximum } => vec![*minimum, *maximum],
            Self::Files(paths) => {
                let ids: Vec<u8> = paths.iter().flatten().flat_map(|id| id.to_be_bytes()).collect();
                after(EncodeError::length("the file list", paths.len())?, &ids)
            }
            Self::Location(location) => location.encode(),
            Self::Events(events) => events.iter().map(|event| event.0).collect(),
            Self::Icon { qualifier, record } => vec![*qualifier, *record],
            Self::TimerValue(time) => to_pairs(time)?,
            Self::DateTime { time, zone } => [to_pairs(time)?, vec![*zone]].concat(),
            Self::Bearer { kind, parameters } => after(kind.0, parameters),
            Self::Transport { protocol, port } => after(protocol.0, &port.to_be_bytes()),
            Self::IpAddress(IpAddr::V4(address)) => after(IPV4, &address.octets()),
            Self::IpAddress(IpAddr::V6(address)) => after(IPV6, &address.octets()),
            Self::AccessTechnology(all) => all.iter().map(|technology| technology.0).collect(),
            Self::Esn(esn) => esn.to_be_bytes().into(),
            Self::CdmaSms(message) => message.encode()?,
            Self::Language(pair) | Self::ChannelStatus(pair) => pair.to_vec(),
            Self::BufferSize(number) | Self::BrowsingStatus(number) => number.to_be_bytes().into(),
            Self::Tone(Tone(byte))
            | Self::ItemId(byte)
            | Self::LocationStatus(LocationStatus(byte))
            | Self::Timer(byte)
            | Self::BrowserTermination(BrowserTermination(byte))
            | Self::ChannelDataLength(byte)
            | Self::Battery(BatteryState(byte))
            | Self::SearchMode(SearchMode(byte)) => vec![*byte],
            Self::Alpha(Alpha(bytes))
            | Self::Dtmf(Digits(bytes))
            | Self::Url(bytes)
            | Self::Bytes(_, bytes)
            | Self::Extended(_, bytes) => bytes.clone(),
            Self::Empty(_) => Vec::new(),
        })
    }
}

const IPV4: u8 = 0x21;
const IPV6: u8 = 0x57;
const MF: u16 = 0x3F00;

fn fixed<const N: usize>(object: &Tlv) -> Result<[u8; N], DecodeError> {
    object.value.try_into().map_err(|_| {
        let (tag, length) = (Tag(object.number() as u8), object.value.len());
        object.error(format!("{tag} has length {length}, not {N}"))
    })
}

fn paths(count: u8, bytes: &[u8]) -> Option<Vec<Vec<u16>>> {
    let (ids, []) = bytes.as_chunks() else { return None };
    let ids: Vec<u16> = ids.iter().copied().map(u16::from_be_bytes).collect();
    let paths: Vec<Vec<u16>> = ids.chunk_by(|_, next| *next != MF).map(Vec::from).collect();
    (paths.len() == usize::from(count)).then_some(paths)
}

/// Times have two decimal digits a byte, the tens in the low nibble.
fn from_pairs<const N: usize>(pairs: [u8; N]) -> Option<[u8; N]> {
    let decimal = pairs.iter().all(|pair| pair >> 4 < 10 && pair & 0x0F < 10);
    decimal.then(|| pairs.map(|pair| 10 * (pair & 0x0F) + (pair >> 4)))
}

fn to_pairs(numbers: &[u8]) -> Result<Vec<u8>, EncodeError> {
    let pair = |&number: &u8| match number {
        0..100 => Ok((number % 10) << 4 | (number / 10)),
        _ => Err(EncodeError(format!("{number} does not fit the two digits of a time"))),
    };
    numbers.iter().map(pair).collect()
}

/// A series of objects, each with its "comprehension required" flag.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Objects(pub Vec<(Object, bool)>);

impl Objects {
    pub fn iter(&self) -> impl Iterator<Item = &Object> {
        self.0.iter().map(|(object, _)| object)
    }

    pub fn has(&self, tag: Tag) -> bool {
        self.iter().any(|object| object.tag() == Some(tag))
    }

    /// The event list; empty if there is none.
    pub fn events(&self) -> &[Event] {
        find!(self.iter(), Object::Events(events) => &events[..]).unwrap_or_default()
    }

    pub fn item(&self) -> Option<u8> {
        find!(self.iter(), Object::ItemId(id) => *id)
    }

    pub(crate) fn decode(reader: tlv::Reader) -> Result<Self, DecodeError> {
        let mut unpacked = false;
        let decode = |tlv: Result<Tlv, DecodeError>| {
            let tlv = tlv?;
            let object = Object::decode(&tlv, unpacked)?;
            if let Object::Details(details) = object {
                unpacked = details.asks_for_packing();
            }
            Ok((object, tlv.must_be_understood()))
        };
        reader.map(decode).collect::<Result<_, _>>().map(Self)
    }

    pub(crate) fn encode(&self) -> Result<Vec<u8>, EncodeError> {
        let mut bytes = Vec::new();
        for (object, required) in &self.0 {
            let flag = u32::from(*required);
            let tag = match object {
                Object::Extended(number, _) => 0x7F_0000 | flag << 15 | u32::from(*number),
                _ => flag << 7 | object.tag().map_or(0, |tag| tag.0.into()),
            };
            tlv::write(&mut bytes, tag, &object.value()?);
        }
        Ok(bytes)
    }

    pub(crate) fn describe(&self) -> Vec<Field> {
        self.iter().map(Object::describe).collect()
    }

    pub(crate) fn details(&self) -> Option<Details> {
        find!(self.iter(), Object::Details(details) => *details)
    }

    /// An error at `offset` unless each of the tags is there.
    pub(crate) fn require(&self, tags: &[Tag], offset: usize) -> Result<(), DecodeError> {
        let Some(missing) = tags.iter().find(|&&tag| !self.has(tag)) else { return Ok(()) };
        let name = missing.name().unwrap_or_default();
        Err(DecodeError::new(offset, format!("the object `{name}` ({:02X}) is missing", missing.0)))
    }
}

/// Objects that the receiver must understand.
impl FromIterator<Object> for Objects {
    fn from_iter<T: IntoIterator<Item = Object>>(objects: T) -> Self {
        Self(objects.into_iter().map(|object| (object, true)).collect())
    }
}
