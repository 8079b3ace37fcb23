//! Proactive commands, and the terminal's responses to them (TS 102 223 clause 6, C.S0035 clause 3).

use crate::commands::Layout;
use crate::object::{Details, Object, Objects, Tag};
use crate::values::{Device, GeneralResult};
use crate::{CommandType, EncodeError};
use ruim_codec::{DecodeError, tlv};
use ruim_results::Field;

const PROACTIVE_COMMAND: u32 = 0xD0;

/// What the card asks of the terminal: the answer to FETCH.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProactiveCommand {
    details: Details,
    objects: Objects,
}

impl ProactiveCommand {
    /// Command number 1, to the device that the standard names for its type, or to channel 1.
    pub fn new(
        command: CommandType,
        qualifier: u8,
        objects: impl IntoIterator<Item = Object>,
    ) -> Self {
        let destination = Layout::of(command).map_or(Device::TERMINAL, |layout| layout.destination);
        Self::to(destination, Details { number: 1, command, qualifier }, objects)
    }

    pub fn to(
        destination: Device,
        details: Details,
        objects: impl IntoIterator<Item = Object>,
    ) -> Self {
        let first =
            [Object::Details(details), Object::Devices { source: Device::CARD, destination }];
        Self { details, objects: first.into_iter().chain(objects).collect() }
    }

    /// Refuses a command that lacks an object which its type must have.
    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        let outer = tlv::ber(bytes).only()?;
        if outer.tag != PROACTIVE_COMMAND {
            return Err(outer.error(format!("expected tag D0, found {:02X}", outer.tag)));
        }
        let objects = Objects::decode(outer.comprehension())?;
        let details = details(&objects, outer.value_offset)?;
        objects.require(details.mandatory_objects(), bytes.len())?;
        Ok(Self { details, objects })
    }

    /// At most 255 bytes, the most that status 91XX can announce.
    pub fn encode(&self) -> Result<Vec<u8>, EncodeError> {
        EncodeError::limit("the command", tlv::encode(PROACTIVE_COMMAND, &self.objects.encode()?))
    }

    pub fn describe(&self) -> Field {
        let field = Field::new("Proactive command", self.details.command);
        Field { fields: self.objects.describe(), ..field }
    }

    pub fn details(&self) -> Details {
        self.details
    }

    /// All the objects, the details and device identities included.
    pub fn objects(&self) -> &Objects {
        &self.objects
    }
}

/// How a proactive command went: the data of TERMINAL RESPONSE.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TerminalResponse {
    details: Details,
    result: GeneralResult,
    objects: Objects,
}

impl TerminalResponse {
    pub fn new(
        details: Details,
        result: GeneralResult,
        objects: impl IntoIterator<Item = Object>,
    ) -> Self {
        let first = [
            Object::Details(details),
            Object::Devices { source: Device::TERMINAL, destination: Device::CARD },
            Object::Result { general: result, more: Vec::new() },
        ];
        Self { details, result, objects: first.into_iter().chain(objects).collect() }
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        let objects = Objects::decode(tlv::comprehension(bytes))?;
        let details = details(&objects, 0)?;
        let result = find!(objects.iter(), Object::Result { general, .. } => *general)
            .ok_or_else(|| DecodeError::new(bytes.len(), "the result is missing"))?;
        Ok(Self { details, result, objects })
    }

    pub fn encode(&self) -> Result<Vec<u8>, EncodeError> {
        EncodeError::limit("the response", self.objects.encode()?)
    }

    pub fn describe(&self) -> Field {
        let field = Field::new("Terminal response", self.details.command);
        Field { fields: self.objects.describe(), ..field }
    }

    /// Those of the command that this answers.
    pub fn details(&self) -> Details {
        self.details
    }

    pub fn result(&self) -> GeneralResult {
        self.result
    }

    /// All the objects, the details, device identities and result included.
    pub fn objects(&self) -> &Objects {
        &self.objects
    }
}

/// Both kinds of message have the command details and the device identities.
fn details(objects: &Objects, offset: usize) -> Result<Details, DecodeError> {
    let missing = || DecodeError::new(offset, "the command details are missing");
    let details = objects.details().ok_or_else(missing)?;
    objects.require(&[Tag::DEVICES], offset)?;
    Ok(details)
}
