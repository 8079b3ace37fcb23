//! Secured packets (TS 102 225, C.S0078) and the scripts that they carry (TS 102 226, C.S0079).
//!
//! ```
//! use ruim_toolkit::secured::{Algorithm, CommandPacket, Header, KeyId, Keys, Spi};
//!
//! let key = KeyId::new(1, Algorithm::AES);
//! let header = Header { spi: Spi([0x16, 0x19]), kic: key, kid: key, tar: [0xB0, 0x00, 0x10] };
//! let keys = Keys { kic: &[1; 16], kid: &[2; 16] };
//! let packet = CommandPacket { header, counter: 1, data: vec![0xA0, 0xA4, 0, 0, 2, 0x3F, 0] };
//! let mut sealed = packet.seal(keys)?;
//! assert_eq!(CommandPacket::open(&sealed, keys)?, packet);
//! sealed[20] ^= 1;
//! assert!(CommandPacket::open(&sealed, keys).is_err());
//! # Ok::<(), ruim_toolkit::secured::SecurityError>(())
//! ```

mod crypto;
mod frame;
mod header;
pub mod script;

pub use crypto::Algorithm;
pub use header::{CounterRule, Header, Integrity, KeyId, Protection, ReceiptRule, Spi};

use crate::code::code;
use frame::{Contents, Frame};
use ruim_results::Field;
use ruim_text::hex;

/// The counter has five bytes. A card whose counter has reached this value accepts no more.
pub const MAX_COUNTER: u64 = 0xFF_FFFF_FFFF;

/// The application reference of remote file management, unless a card is set to another.
pub const FILE_MANAGEMENT_TAR: [u8; 3] = [0xB0, 0x00, 0x10];

/// The user data header that announces a response packet. The packet's check covers it.
const RESPONSE_PREFIX: [u8; 3] = [0x02, 0x71, 0x00];

/// Where the check starts in each kind of packet.
const COMMAND_CHECK_AT: usize = 16;
const RESPONSE_CHECK_AT: usize = 13;

/// The keys for ciphering and for the checksum. One that the SPI does not call for may be empty.
#[derive(Clone, Copy, Default)]
pub struct Keys<'a> {
    pub kic: &'a [u8],
    pub kid: &'a [u8],
}

/// Why a packet cannot be sealed or opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SecurityError {
    #[error("the packet's length fields do not fit it")]
    Length,
    #[error("the packet would be longer than 65,535 bytes")]
    TooLong,
    #[error("the counter does not fit five bytes")]
    Counter,
    #[error("algorithm {algorithm} takes no key of {bytes} bytes")]
    Key { algorithm: Algorithm, bytes: usize },
    #[error("{0} is not supported")]
    Unsupported(&'static str),
    #[error("the packet cannot be deciphered")]
    Ciphering,
    #[error("the checksum is wrong: the key differs, or the packet was altered")]
    Check,
}

code! {
    /// The verdict in a proof of receipt (TS 102 225 5.2).
    Status {
        GOOD = 0x00 "good",
        CHECK_FAILED = 0x01 "checksum failed",
        COUNTER_LOW = 0x02 "counter low",
        COUNTER_HIGH = 0x03 "counter high",
        COUNTER_BLOCKED = 0x04 "counter blocked",
        CIPHERING_ERROR = 0x05 "ciphering error",
        OTHER_ERROR = 0x06 "other security error",
        NO_MEMORY = 0x07 "no memory",
        MORE_TIME = 0x08 "more time",
        UNKNOWN_TAR = 0x09 "unknown TAR",
        SECURITY_TOO_LOW = 0x0A "security level too low",
    }
}

impl From<SecurityError> for Status {
    fn from(error: SecurityError) -> Self {
        match error {
            SecurityError::Check | SecurityError::Key { .. } => Self::CHECK_FAILED,
            SecurityError::Ciphering => Self::CIPHERING_ERROR,
            _ => Self::OTHER_ERROR,
        }
    }
}

impl CounterRule {
    /// Whether a card that has stored `last` takes a packet that carries `counter`.
    pub fn check(self, last: u64, counter: u64) -> Result<(), Status> {
        match self {
            Self::NONE | Self::UNCHECKED => Ok(()),
            _ if last >= MAX_COUNTER => Err(Status::COUNTER_BLOCKED),
            _ if counter <= last => Err(Status::COUNTER_LOW),
            Self::ONE_HIGHER if counter > last + 1 => Err(Status::COUNTER_HIGH),
            _ => Ok(()),
        }
    }
}

/// A packet for the card, in the clear.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CommandPacket {
    pub header: Header,
    pub counter: u64,
    pub data: Vec<u8>,
}

impl CommandPacket {
    /// The packet from CPL on, with the checksum and ciphering that its header names.
    pub fn seal(&self, keys: Keys) -> Result<Vec<u8>, SecurityError> {
        let contents = Contents { counter: self.counter, extra: vec![], data: self.data.clone() };
        command_frame(&self.header, &self.header.bytes(), keys).seal(&contents)
    }

    /// The header of a packet whose length fields fit it.
    pub fn header(packet: &[u8]) -> Result<Header, SecurityError> {
        frame::data_offset(packet, COMMAND_CHECK_AT)?;
        Header::of(packet).ok_or(SecurityError::Length)
    }

    /// Deciphers a packet and verifies its checksum. The counter is the caller's to check.
    pub fn open(packet: &[u8], keys: Keys) -> Result<Self, SecurityError> {
        let header = Self::header(packet)?;
        let Contents { counter, data, .. } =
            command_frame(&header, &header.bytes(), keys).open(packet, 0)?;
        Ok(Self { header, counter, data })
    }

    /// What can be read of a packet, or of its first part, without the keys.
    pub fn describe(packet: &[u8]) -> Field {
        let Some(header) = Header::of(packet) else {
            return Field::new("Command packet", hex::upper(packet));
        };
        let mut fields = header.describe();
        let counter_at = COMMAND_CHECK_AT - 6;
        let data_at = frame::data_offset(packet, COMMAND_CHECK_AT).ok();
        let clear = data_at.filter(|_| !header.spi.command().ciphered).and_then(|data_at| {
            let fields = &packet[counter_at..COMMAND_CHECK_AT];
            Some((data_at, frame::contents(fields, &packet[data_at..]).ok()?))
        });
        match clear {
            Some((data_at, Contents { counter, data, .. })) => fields.extend([
                Field::new("Counter", counter),
                Field::new("Check", hex::upper(&packet[COMMAND_CHECK_AT..data_at])),
                script::describe(&data),
            ]),
            None => fields.push(Field::new("Secured data", hex::upper(&packet[counter_at..]))),
        }
        Field::group("Command packet", fields)
    }
}

fn command_frame<'a>(header: &'a Header, clear: &'a [u8], keys: Keys<'a>) -> Frame<'a> {
    Frame { prefix: &[], clear, protection: header.spi.command(), header, keys }
}

/// The card's proof of receipt, in the clear.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ResponsePacket {
    pub counter: u64,
    pub status: Status,
    pub data: Vec<u8>,
}

impl ResponsePacket {
    /// The receipt for a command with this header, after the user data header `02 71 00`.
    pub fn seal(&self, header: &Header, keys: Keys) -> Result<Vec<u8>, SecurityError> {
        let contents =
            Contents { counter: self.counter, extra: vec![self.status.0], data: self.data.clone() };
        Ok([&RESPONSE_PREFIX[..], &response_frame(header, keys).seal(&contents)?].concat())
    }

    /// The receipt for a refused packet. It is never secured, since a card that signs what any
    /// sender provokes hands out known plaintext under its keys.
    pub fn refusal(tar: [u8; 3], status: Status) -> Vec<u8> {
        [&RESPONSE_PREFIX[..], &[0x00, 0x0B, 0x0A], &tar, &[0; 6], &[status.0]].concat()
    }

    /// Reads what [`seal`](Self::seal) or [`refusal`](Self::refusal) gives.
    pub fn open(receipt: &[u8], header: &Header, keys: Keys) -> Result<Self, SecurityError> {
        let status = receipt.last().map(|&byte| Status(byte)).filter(|s| *s != Status::GOOD);
        if let Some(status) = status.filter(|&s| receipt == Self::refusal(header.tar, s)) {
            return Ok(Self { counter: 0, status, data: Vec::new() });
        }
        let packet = receipt.strip_prefix(&RESPONSE_PREFIX).ok_or(SecurityError::Length)?;
        let Contents { counter, extra, data } = response_frame(header, keys).open(packet, 1)?;
        Ok(Self { counter, status: Status(extra[0]), data })
    }

    pub fn describe(&self) -> Field {
        let mut fields =
            vec![Field::new("Counter", self.counter), Field::new("Status", self.status)];
        fields.extend(script::Outcome::decode(&self.data).iter().flat_map(|o| o.describe()));
        Field::group("Proof of receipt", fields)
    }

    /// What can be read of a receipt without its command and keys, if it is one. Nothing in a
    /// receipt says whether it is ciphered; one in the clear has no padding and a known status.
    pub(crate) fn describe_sealed(receipt: &[u8]) -> Option<Field> {
        let packet = receipt.strip_prefix(&RESPONSE_PREFIX)?;
        let data_at = frame::data_offset(packet, RESPONSE_CHECK_AT).ok()?;
        let (tar, fields) = packet[3..RESPONSE_CHECK_AT].split_at(3);
        let mut field = match fields {
            [.., 0, status @ 0..=0x0A] => {
                let Contents { counter, data, .. } =
                    frame::contents(fields, &packet[data_at..]).ok()?;
                Self { counter, status: Status(*status), data }.describe()
            }
            _ => {
                let secured = Field::new("Secured data", hex::upper(&packet[6..]));
                Field::group("Proof of receipt", vec![secured])
            }
        };
        field.fields.insert(0, Field::new("TAR", hex::upper(tar)));
        Some(field)
    }
}

fn response_frame<'a>(header: &'a Header, keys: Keys<'a>) -> Frame<'a> {
    let protection = header.spi.response();
    Frame { prefix: &RESPONSE_PREFIX, clear: &header.tar, protection, header, keys }
}
