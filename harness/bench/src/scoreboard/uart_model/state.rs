//! One state in which the UART may be, and how events and accesses change it.

use super::line::Chain;
use super::trace::Transfer;
use crate::registers::uart::*;
use crate::registers::{UART_CTRL, UART_DATA, UART_STATUS};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Fifo {
    entries: [u16; FIFO_DEPTH],
    length: usize,
}

impl Fifo {
    /// Tells whether there was room.
    pub fn push(&mut self, entry: u32) -> bool {
        let Some(free) = self.entries.get_mut(self.length) else { return false };
        *free = entry as u16;
        self.length += 1;
        true
    }

    pub fn oldest(&self) -> Option<u32> {
        (self.length > 0).then(|| self.entries[0].into())
    }

    pub fn pop(&mut self) -> Option<u32> {
        let oldest = self.oldest()?;
        self.entries[0] = 0;
        self.entries.rotate_left(1);
        self.length -= 1;
        Some(oldest)
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct State {
    /// How many events of each chain have come.
    pub progress: [usize; Chain::GiveUps as usize + 1],
    pub received: Fifo,
    pub to_send: Fifo,
    pub flags: u32,
    /// A character is on its way, or awaits repetition.
    pub is_sending: bool,
    /// Its byte is still in the FIFO.
    pub owes_take: bool,
    /// The arrival, by its index, that was lost and has not yet raised RX_OVERFLOW.
    pub owes_overflow: Option<usize>,
}

impl State {
    pub fn status(&self) -> u32 {
        let bit = |bit, is_set| if is_set { bit } else { 0 };
        let is_empty = self.to_send.length == 0;
        self.flags
            | bit(RX_READY, self.received.length > 0)
            | bit(TX_EMPTY, is_empty)
            | bit(TX_IDLE, is_empty && !self.is_sending)
            | bit(TX_FULL, self.to_send.length == FIFO_DEPTH)
    }

    /// Carries an access out. Returns the value that it reads, if that depends on the state.
    pub fn access(&mut self, Transfer { address, write, value, .. }: Transfer) -> Option<u32> {
        match (address, write) {
            (UART_DATA, false) => return Some(self.received.pop().unwrap_or(0)),
            (UART_STATUS, false) => return Some(self.status()),
            (UART_DATA, true) if !self.to_send.push(value & 0xFF) => self.flags |= TX_OVERFLOW,
            (UART_STATUS, true) => self.flags &= !value,
            (UART_CTRL, true) if value & FLUSH != 0 => {
                (self.received, self.to_send, self.owes_take) = Default::default();
            }
            _ => {}
        }
        None
    }
}
