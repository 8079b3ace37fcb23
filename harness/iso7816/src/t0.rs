//! The character protocol T=0 (ISO/IEC 7816-3, clause 10).

/// The procedure byte that asks the terminal to wait.
pub const NULL: u8 = 0x60;

/// What the card means by a byte sent where a procedure byte is due.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Procedure {
    /// Wait for another procedure byte.
    Null,
    /// INS: all the remaining data follows.
    All,
    /// The complement of INS: one data byte follows.
    One,
    /// SW1: SW2 follows and ends the command.
    Status,
}

impl Procedure {
    /// The meaning of `byte` in a command with instruction `ins`, if it has one.
    pub fn of(byte: u8, ins: u8) -> Option<Self> {
        match byte {
            NULL => Some(Self::Null),
            0x61..=0x6F | 0x90..=0x9F => Some(Self::Status),
            _ if byte == ins => Some(Self::All),
            _ if byte == !ins => Some(Self::One),
            _ => None,
        }
    }
}

/// How many bytes the card returns for `p3`: zero asks for 256.
pub fn expected_length(p3: u8) -> usize {
    if p3 == 0 { 256 } else { p3.into() }
}

#[test]
fn procedure_bytes_of_select() {
    use Procedure::*;
    let meanings = [0x60, 0xA4, 0x5B, 0x9F, 0x6E, 0xA5].map(|byte| Procedure::of(byte, 0xA4));
    assert_eq!(meanings, [Some(Null), Some(All), Some(One), Some(Status), Some(Status), None]);
}
