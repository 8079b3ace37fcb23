//! The status words of classes 0X and 8X: TS 102 221 10.2.1 and TS 31.102 7.3.

use crate::codes::CodeRefusal;
use crate::commands::Stop;
use crate::operations::Refusal;

/// SW1 when data wait for GET RESPONSE.
pub const DATA_WAITS: u8 = 0x61;

pub const WRONG_LENGTH: Stop = Stop::Status(0x6700);
pub const NO_SUCH_CHANNEL: Stop = Stop::Status(0x6881);
pub const DENIED: Stop = Stop::Status(0x6982);
pub const NOT_NOW: Stop = Stop::Status(0x6985);
pub const WRONG_DATA: Stop = Stop::Status(0x6A80);
pub const NO_SUCH_FILE: Stop = Stop::Status(0x6A82);
pub const NO_SUCH_RECORD: Stop = Stop::Status(0x6A83);
pub const WRONG_PARAMETERS: Stop = Stop::Status(0x6A86);
pub const NO_SUCH_DATA: Stop = Stop::Status(0x6A88);
pub const WRONG_MAC: Stop = Stop::Status(0x9862);
pub const NO_SUCH_CONTEXT: Stop = Stop::Status(0x9864);

/// The command must be repeated with this P3.
pub fn right_le(length: usize) -> Stop {
    Stop::Status(u16::from_be_bytes([0x6C, length as u8]))
}

pub fn tries_left(tries: u8) -> Stop {
    Stop::Status(0x63C0 | u16::from(tries))
}

pub fn of_file(refusal: Refusal) -> Stop {
    match refusal {
        Refusal::NoCurrentEf => Stop::Status(0x6986),
        Refusal::WrongStructure => Stop::Status(0x6981),
        Refusal::AccessDenied => DENIED,
        Refusal::Invalidation => Stop::Status(0x6984),
        Refusal::OffsetOutOfRange => Stop::Status(0x6B00),
        Refusal::NoSuchRecord => NO_SUCH_RECORD,
        Refusal::PastTheEnd(_) | Refusal::RecordLength(_) => WRONG_LENGTH,
        Refusal::Overflow => Stop::Status(0x9850),
    }
}

/// As [`of_file`], but a wrong Le gets the right one.
pub fn of_read(refusal: Refusal) -> Stop {
    match refusal {
        Refusal::PastTheEnd(left) => right_le(left),
        Refusal::RecordLength(length) => right_le(length.into()),
        _ => of_file(refusal),
    }
}

pub fn of_code(refusal: CodeRefusal) -> Stop {
    match refusal {
        CodeRefusal::NotInitialised => NO_SUCH_DATA,
        CodeRefusal::WrongState => NOT_NOW,
        CodeRefusal::Wrong { tries_left: tries } => tries_left(tries),
        CodeRefusal::Blocked => Stop::Status(0x6983),
    }
}
