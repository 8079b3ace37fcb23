//! What the terminal hands to the card in ENVELOPE, and the card's replies (TS 102 223 clause 7,
//! C.S0035 clause 4).

use crate::EncodeError;
use crate::code::{Code, code};
use crate::object::{Digits, Object, Objects, Tag};
use crate::secured::ResponsePacket;
use crate::sms::{Kind, Tpdu};
use crate::values::{Device, Event};
use ruim_codec::{DecodeError, tlv};
use ruim_results::Field;
use ruim_text::hex;

code! {
    /// An envelope's outer tag.
    EnvelopeType {
        SMS_DOWNLOAD = 0xD1 "SMS-PP download",
        BROADCAST_DOWNLOAD = 0xD2 "broadcast download",
        MENU_SELECTION = 0xD3 "menu selection",
        CALL_CONTROL = 0xD4 "call control",
        EVENT = 0xD6 "event download",
        TIMER_EXPIRATION = 0xD7 "timer expiration",
    }
}

/// The data of an ENVELOPE command.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Envelope {
    pub kind: EnvelopeType,
    /// All the objects, the device identities included.
    pub objects: Objects,
}

impl Envelope {
    fn new(kind: EnvelopeType, source: Device, objects: impl IntoIterator<Item = Object>) -> Self {
        let devices = Object::Devices { source, destination: Device::CARD };
        Self { kind, objects: [devices].into_iter().chain(objects).collect() }
    }

    /// An SMS-PP or broadcast download, by the kind of the message.
    pub fn download(message: Tpdu) -> Self {
        let kind = match message.kind {
            Kind::BROADCAST => EnvelopeType::BROADCAST_DOWNLOAD,
            _ => EnvelopeType::SMS_DOWNLOAD,
        };
        Self::new(kind, Device::NETWORK, [Object::CdmaSms(message)])
    }

    pub fn menu_selection(item: u8, help: bool) -> Self {
        let mut envelope =
            Self::new(EnvelopeType::MENU_SELECTION, Device::KEYPAD, [Object::ItemId(item)]);
        envelope.objects.0.extend(help.then_some((Object::Empty(Tag::HELP_REQUEST), false)));
        envelope
    }

    /// `objects` start with the address.
    pub fn call_control(objects: impl IntoIterator<Item = Object>) -> Self {
        Self::new(EnvelopeType::CALL_CONTROL, Device::TERMINAL, objects)
    }

    pub fn event(event: Event, source: Device, objects: impl IntoIterator<Item = Object>) -> Self {
        let mut envelope = Self::new(EnvelopeType::EVENT, source, objects);
        envelope.objects.0.insert(0, (Object::Events(vec![event]), true));
        envelope
    }

    /// `ran` is in hours, minutes and seconds.
    pub fn timer_expiration(timer: u8, ran: [u8; 3]) -> Self {
        let objects = [Object::Timer(timer), Object::TimerValue(ran)];
        Self::new(EnvelopeType::TIMER_EXPIRATION, Device::TERMINAL, objects)
    }

    /// Refuses an envelope that lacks an object which its type or its event must have.
    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        let outer = tlv::ber(bytes).only()?;
        let kind = match u8::try_from(outer.tag) {
            Ok(tag @ 0xD1..=0xDE) => EnvelopeType(tag),
            _ => return Err(outer.error(format!("{:02X} is not an envelope's tag", outer.tag))),
        };
        let envelope = Self { kind, objects: Objects::decode(outer.comprehension())? };
        envelope.objects.require(&[Tag::DEVICES], outer.value_offset)?;
        envelope.objects.require(envelope.mandatory_objects(), bytes.len())?;
        Ok(envelope)
    }

    /// Downloads and call control need one of several objects, and so have none here.
    fn mandatory_objects(&self) -> &'static [Tag] {
        match (self.kind, self.objects.events()) {
            (EnvelopeType::MENU_SELECTION, _) => &[Tag::ITEM_ID],
            (EnvelopeType::TIMER_EXPIRATION, _) => &[Tag::TIMER, Tag::TIMER_VALUE],
            (EnvelopeType::EVENT, []) => &[Tag::EVENTS],
            (EnvelopeType::EVENT, &[event, ..]) => match event {
                Event::MT_CALL | Event::CALL_CONNECTED | Event::CALL_DISCONNECTED => {
                    &[Tag::TRANSACTION]
                }
                Event::LOCATION_STATUS => &[Tag::LOCATION_STATUS],
                Event::LANGUAGE_SELECTION => &[Tag::LANGUAGE],
                Event::BROWSER_TERMINATION => &[Tag::BROWSER_TERMINATION],
                Event::DATA_AVAILABLE => &[Tag::CHANNEL_STATUS, Tag::CHANNEL_DATA_LENGTH],
                Event::CHANNEL_STATUS => &[Tag::CHANNEL_STATUS],
                Event::ACCESS_TECHNOLOGY => &[Tag::ACCESS_TECHNOLOGY],
                Event::SEARCH_MODE => &[Tag::SEARCH_MODE],
                Event::BROWSING_STATUS => &[Tag::BROWSING_STATUS],
                _ => &[],
            },
            _ => &[],
        }
    }

    pub fn encode(&self) -> Result<Vec<u8>, EncodeError> {
        EncodeError::limit("the envelope", tlv::encode(self.kind.0.into(), &self.objects.encode()?))
    }

    pub fn describe(&self) -> Field {
        Field { fields: self.objects.describe(), ..Field::new("Envelope", self.kind) }
    }

    /// The CDMA short message of a download.
    pub fn message(&self) -> Option<&Tpdu> {
        find!(self.objects.iter(), Object::CdmaSms(message) => message)
    }

    /// The digits of the address: under call control, the number being called.
    pub fn number(&self) -> Option<&Digits> {
        find!(self.objects.iter(), Object::Address { digits, .. } => digits)
    }

    pub fn timer(&self) -> Option<u8> {
        find!(self.objects.iter(), Object::Timer(timer) => *timer)
    }
}

code! {
    /// The card's verdict on a call.
    CallVerdict {
        ALLOWED = 0x00 "allowed",
        BARRED = 0x01 "barred",
        CHANGED = 0x02 "allowed with changes",
    }
}

/// The card's reply to call control (TS 102 223 7.3.1.6).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallControlReply {
    pub verdict: CallVerdict,
    pub objects: Objects,
}

impl CallControlReply {
    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        let verdict = bytes.first().map(|&byte| CallVerdict(byte)).filter(|v| v.name().is_some());
        let verdict = verdict.ok_or_else(|| DecodeError::new(0, "expected a verdict, 00 to 02"))?;
        // The verdict stands where a tag would, but 00 is no tag.
        let tagged = [&[0x01], &bytes[1..]].concat();
        Ok(Self { verdict, objects: Objects::decode(tlv::ber(&tagged).only()?.comprehension())? })
    }

    pub fn encode(&self) -> Result<Vec<u8>, EncodeError> {
        let mut bytes = tlv::encode(0x01, &self.objects.encode()?);
        bytes[0] = self.verdict.0;
        EncodeError::limit("the reply", bytes)
    }

    pub fn describe(&self) -> Field {
        Field { fields: self.objects.describe(), ..Field::new("Call control", self.verdict) }
    }
}

/// Names the fields of the data that a card returns after ENVELOPE.
pub fn describe_envelope_reply(data: &[u8]) -> Field {
    ResponsePacket::describe_sealed(data)
        .or_else(|| Some(CallControlReply::decode(data).ok()?.describe()))
        .unwrap_or_else(|| Field::new("Acknowledgement", hex::upper(data)))
}
