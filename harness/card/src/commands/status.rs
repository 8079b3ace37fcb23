//! The status words of class A0: GSM 11.11 9.4 and C.S0023-0 4.4.

use super::Stop;
use crate::codes::CodeRefusal;
use crate::operations::Refusal;

pub const OK: u16 = 0x9000;
/// SW1 when data waits for GET RESPONSE.
pub const DATA_WAITS: u8 = 0x9F;

pub const OUT_OF_RANGE: Stop = Stop::Status(0x9402);
pub const NOT_FOUND: Stop = Stop::Status(0x9404);
pub const DENIED: Stop = Stop::Status(0x9804);
pub const OUT_OF_SEQUENCE: Stop = Stop::Status(0x9834);
pub const WRONG_LENGTH: Stop = Stop::Status(0x6700);
pub const WRONG_PARAMETERS: Stop = Stop::Status(0x6B00);
pub const UNKNOWN_INSTRUCTION: Stop = Stop::Status(0x6D00);
pub const WRONG_CLASS: Stop = Stop::Status(0x6E00);
pub const NO_DIAGNOSIS: Stop = Stop::Status(0x6F00);

/// A wrong P3, with the right one as a hint.
pub fn right_length(length: usize) -> Stop {
    Stop::Status(u16::from_be_bytes([0x67, length as u8]))
}

pub fn of_file(refusal: Refusal) -> Stop {
    match refusal {
        Refusal::NoCurrentEf => Stop::Status(0x9400),
        Refusal::OffsetOutOfRange | Refusal::NoSuchRecord => OUT_OF_RANGE,
        Refusal::WrongStructure => Stop::Status(0x9408),
        Refusal::AccessDenied => DENIED,
        Refusal::Invalidation => Stop::Status(0x9810),
        Refusal::Overflow => Stop::Status(0x9850),
        Refusal::PastTheEnd(_) => WRONG_LENGTH,
        Refusal::RecordLength(length) => right_length(length.into()),
    }
}

pub fn of_code(refusal: CodeRefusal) -> Stop {
    match refusal {
        CodeRefusal::NotInitialised => Stop::Status(0x9802),
        CodeRefusal::WrongState => Stop::Status(0x9808),
        CodeRefusal::Wrong { tries_left: 0 } | CodeRefusal::Blocked => Stop::Status(0x9840),
        CodeRefusal::Wrong { .. } => DENIED,
    }
}
