//! The character protocol T=0 (ISO/IEC 7816-3, clause 10).

use crate::Side;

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

/// Which side sends the data of a common instruction of ISO/IEC 7816-4, GSM 11.11, ETSI TS 102 221
/// or GlobalPlatform. The line itself does not show it.
pub fn data_sender(_cla: u8, ins: u8) -> Option<Side> {
    #[rustfmt::skip]
    const TO_CARD: [u8; 36] = [
        0x04, 0x0E, 0x10, 0x14, 0x20, 0x21, 0x22, 0x24, 0x26, 0x28, 0x2A, 0x2C, 0x32, 0x44, 0x50,
        0x82, 0x86, 0x88, 0xA2, 0xA4, 0xA8, 0xAA, 0xAE, 0xC2, 0xD0, 0xD2, 0xD6, 0xD8, 0xDA, 0xDB,
        0xDC, 0xE0, 0xE2, 0xE4, 0xE6, 0xE8,
    ];
    const FROM_CARD: [u8; 8] = [0x12, 0x70, 0x84, 0xB0, 0xB2, 0xC0, 0xCA, 0xF2];
    let to_card = TO_CARD.contains(&ins).then_some(Side::Terminal);
    to_card.or(FROM_CARD.contains(&ins).then_some(Side::Card))
}

/// Whether a header is that of GlobalPlatform's GET STATUS, whose data goes to the card. Only P1
/// tells it from the STATUS of ETSI TS 102 221, whose data comes from the card.
pub fn is_get_status(cla: u8, ins: u8, p1: u8) -> bool {
    ins == 0xF2 && matches!(cla >> 4, 0x8 | 0xC | 0xE) && matches!(p1, 0x10 | 0x20 | 0x40 | 0x80)
}

#[test]
fn procedure_bytes_of_select() {
    use Procedure::*;
    let meanings = [0x60, 0xA4, 0x5B, 0x9F, 0x6E, 0xA5].map(|byte| Procedure::of(byte, 0xA4));
    assert_eq!(meanings, [Some(Null), Some(All), Some(One), Some(Status), Some(Status), None]);
}
