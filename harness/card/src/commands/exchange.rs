//! What a handler is given, and what it returns.

use super::status;
use crate::Randomness;
use ruim_cave::{CaveEngine, EngineFault};

/// A command, once its class and instruction are known.
pub(crate) struct Apdu<'a> {
    pub cla: u8,
    pub ins: u8,
    pub p1: u8,
    pub p2: u8,
    pub p3: u8,
    /// Exactly P3 bytes if the command takes data, else none.
    pub data: &'a [u8],
}

impl<'a> Apdu<'a> {
    /// P3 as the number of bytes asked for.
    pub fn le(&self) -> usize {
        if self.p3 == 0 { 256 } else { self.p3.into() }
    }

    /// Refuses any P1 and P2 but zero.
    pub fn without_parameters(&self) -> Result<&Self, Stop> {
        if (self.p1, self.p2) == (0, 0) { Ok(self) } else { Err(status::WRONG_PARAMETERS) }
    }

    /// The data of a command of fixed length.
    pub fn fixed<const N: usize>(&self) -> Result<&'a [u8; N], Stop> {
        let data = self.data.try_into().ok().filter(|_| usize::from(self.p3) == N);
        data.ok_or(status::right_length(N))
    }
}

/// The hardware that the card's logic uses.
pub(crate) struct Peripherals<'a> {
    pub cave: &'a mut dyn CaveEngine,
    pub random: &'a mut dyn Randomness,
}

pub(crate) struct Reply {
    pub data: Vec<u8>,
    pub status: u16,
}

impl Reply {
    pub const DONE: Self = Self { data: Vec::new(), status: status::OK };

    /// Data that goes out at once.
    pub fn with(data: &[u8]) -> Self {
        // With room for the status word.
        let mut buffer = Vec::with_capacity(data.len() + 2);
        buffer.extend_from_slice(data);
        Self { data: buffer, status: status::OK }
    }
}

/// Why a handler stopped early.
pub(crate) enum Stop {
    Status(u16),
    /// Never a status word: the caller of the card must see it.
    Fault(EngineFault),
}

impl From<EngineFault> for Stop {
    fn from(fault: EngineFault) -> Self {
        Self::Fault(fault)
    }
}

pub(crate) type Outcome = Result<Reply, Stop>;
