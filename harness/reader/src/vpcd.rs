//! The card's end of vsmartcard's virtual reader.
//!
//! Each message is a 16-bit length and a payload. A control is a payload of one byte; any other
//! byte is a command, for whose answer the reader waits.

use crate::{Link, LinkError};
use ruim_card::{Direction, command_info};
use std::io::{self, Read, Write};
use std::net::TcpStream;

/// The port of the reader's first slot.
pub const PORT: u16 = 35963;

const POWER_OFF: u8 = 0;
const POWER_ON: u8 = 1;
const RESET: u8 = 2;
const GET_ATR: u8 = 4;
const WRONG_LENGTH: [u8; 2] = [0x67, 0x00];

/// Answers the reader until it goes away. Only the card's own failure is an error.
pub fn serve(mut reader: TcpStream, card: &mut dyn Link) -> Result<(), LinkError> {
    // The reader also asks for the ATR between commands, to see whether the card is still there.
    let mut atr = card.reset(false)?;
    let mut powered = true;
    while let Ok(message) = receive(&mut reader) {
        let reply = match message[..] {
            [GET_ATR] => atr.clone(),
            [POWER_OFF] => {
                powered = false;
                continue;
            }
            [control @ (POWER_ON | RESET)] => {
                atr = card.reset(control == RESET && powered)?;
                powered = true;
                continue;
            }
            [] => continue,
            _ => {
                if !std::mem::replace(&mut powered, true) {
                    atr = card.reset(false)?;
                }
                match as_t0(&message) {
                    Some(command) => card.transmit(&command)?,
                    None => WRONG_LENGTH.into(),
                }
            }
        };
        if send(&mut reader, &reply).is_err() {
            break;
        }
    }
    Ok(())
}

/// The header and data that carry an APDU under T=0: ISO/IEC 7816-3 12.2. None can carry an
/// extended APDU, or one whose data and length disagree.
fn as_t0(apdu: &[u8]) -> Option<Vec<u8>> {
    let (&[cla, ins, p1, p2], rest) = apdu.split_first_chunk()?;
    let (&p3, body) = rest.split_first().unwrap_or((&0, &[]));
    let header = [cla, ins, p1, p2, p3];
    let has_data = p3 > 0 && matches!(body.len().checked_sub(p3.into()), Some(0 | 1));
    let direction = command_info(cla, ins).map(|info| info.direction_under(p1));
    match (direction, has_data) {
        (Some(Direction::ToCard) | None, true) => Some([&header, &body[..p3.into()]].concat()),
        (Some(Direction::ToCard), false) if p3 > 0 => None,
        // The card would never ask for data that its command does not take.
        _ => (has_data || body.is_empty()).then(|| header.into()),
    }
}

fn receive(reader: &mut TcpStream) -> io::Result<Vec<u8>> {
    let mut read = |length: usize| {
        // The reader sends a payload only once its length is acknowledged, 40 ms later by default.
        #[cfg(target_os = "linux")]
        std::os::linux::net::TcpStreamExt::set_quickack(reader, true)?;
        let mut bytes = vec![0; length];
        reader.read_exact(&mut bytes).map(|()| bytes)
    };
    let length = read(2)?;
    read(u16::from_be_bytes([length[0], length[1]]).into())
}

fn send(reader: &mut TcpStream, payload: &[u8]) -> io::Result<()> {
    reader.write_all(&[&(payload.len() as u16).to_be_bytes(), payload].concat())
}
