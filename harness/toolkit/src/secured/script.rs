//! The compact format of remote commands and of their outcome (TS 102 226 5.1).

use ruim_codec::{DecodeError, ins};
use ruim_results::Field;
use ruim_text::hex;

const HEADER_BYTES: usize = 5;

/// A command that a script may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub ins: u8,
    pub name: &'static str,
    /// Whether P3 counts the bytes to return; otherwise it counts those after the header.
    pub returns_data: bool,
}

const fn sends(ins: u8, name: &'static str) -> Instruction {
    Instruction { ins, name, returns_data: false }
}

const fn returns(ins: u8, name: &'static str) -> Instruction {
    Instruction { ins, name, returns_data: true }
}

const INSTRUCTIONS: [Instruction; 15] = [
    sends(ins::SELECT, "SELECT"),
    sends(ins::UPDATE_BINARY, "UPDATE BINARY"),
    sends(ins::UPDATE_RECORD, "UPDATE RECORD"),
    sends(ins::SEEK, "SEEK"),
    sends(ins::INCREASE, "INCREASE"),
    sends(ins::VERIFY, "VERIFY CHV"),
    sends(ins::CHANGE, "CHANGE CHV"),
    sends(ins::DISABLE, "DISABLE CHV"),
    sends(ins::ENABLE, "ENABLE CHV"),
    sends(ins::UNBLOCK, "UNBLOCK CHV"),
    sends(ins::INVALIDATE, "INVALIDATE"),
    sends(ins::REHABILITATE, "REHABILITATE"),
    returns(ins::READ_BINARY, "READ BINARY"),
    returns(ins::READ_RECORD, "READ RECORD"),
    returns(ins::GET_RESPONSE, "GET RESPONSE"),
];

/// The command of remote file management with this INS.
pub fn instruction(ins: u8) -> Option<Instruction> {
    INSTRUCTIONS.into_iter().find(|instruction| instruction.ins == ins)
}

/// The commands of a script, each a header and any data. It ends after its first error.
pub fn commands(script: &[u8]) -> impl Iterator<Item = Result<&[u8], DecodeError>> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        let rest = script.get(offset..).filter(|rest| !rest.is_empty())?;
        let length = match *rest {
            [_, ins, ..] if instruction(ins).is_some_and(|i| i.returns_data) => HEADER_BYTES,
            [_, _, _, _, p3, ..] => HEADER_BYTES + usize::from(p3),
            _ => HEADER_BYTES,
        };
        let short = || format!("the command needs {length} bytes, but {} remain", rest.len());
        let command = rest.get(..length).ok_or_else(|| DecodeError::new(offset, short()));
        offset += length;
        Some(command)
    })
}

pub(super) fn describe(script: &[u8]) -> Field {
    let describe = |command: &[u8]| {
        Field::new(instruction(command[1]).map_or("Command", |i| i.name), hex::upper(command))
    };
    match commands(script).map(|command| command.map(describe)).collect() {
        Ok(fields) => Field::group("Script", fields),
        Err(_) => Field::new("Data", hex::upper(script)),
    }
}

/// How far a script got.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The commands run, one that failed included.
    pub commands: u8,
    /// The status word of the last.
    pub status: u16,
    /// What the last returned.
    pub data: Vec<u8>,
}

impl Outcome {
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let (&[commands, sw1, sw2], data) = bytes.split_first_chunk()?;
        Some(Self { commands, status: u16::from_be_bytes([sw1, sw2]), data: data.to_vec() })
    }

    /// Whether the last command ended in success, with data waiting, or with a warning. After any
    /// other status a script stops.
    pub fn succeeded(&self) -> bool {
        matches!(self.status >> 8, 0x90 | 0x9F | 0x61 | 0x62)
    }

    pub fn encode(&self) -> Vec<u8> {
        [&[self.commands][..], &self.status.to_be_bytes(), &self.data].concat()
    }

    pub(super) fn describe(&self) -> Vec<Field> {
        let mut fields = vec![
            Field::new("Commands run", self.commands),
            Field::new("Last status word", format!("{:04X}", self.status)),
        ];
        fields.extend((!self.data.is_empty()).then(|| Field::new("Data", hex::upper(&self.data))));
        fields
    }
}
