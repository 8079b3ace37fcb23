//! Commands the master in a design's wrapper. `master.sv` in `ruim-design` describes its nets.

use crate::device::{Signal, Signals};
use std::fmt;

#[derive(Clone, Copy, PartialEq)]
pub enum Command {
    Idle,
    Wait(u32),
    WaitIrq(u32),
    Read(u32),
    Write(u32, u32),
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(address) => write!(f, "the read of address 0x{address:X}"),
            Self::Write(address, value) => {
                write!(f, "the write of 0x{value:X} to address 0x{address:X}")
            }
            _ => f.write_str("the wait"),
        }
    }
}

pub enum Ending {
    /// With the data read, or whether the interrupt came.
    Done(u32),
    Error,
    /// After so many clocks.
    Hung(u32),
}

pub struct Master {
    command: Signal,
    operands: Signal,
    response: Signal,
    has_bus: bool,
    has_irq: bool,
    latest: Command,
    /// Tells the latest command from an abandoned one.
    tag: u8,
}

impl Master {
    pub fn find(signals: &mut dyn Signals) -> Option<Self> {
        let features = signals.get(signals.find("bench.features")?);
        Some(Self {
            command: signals.find("bench.command")?,
            operands: signals.find("bench.operands")?,
            response: signals.find("bench.response")?,
            has_bus: features & 1 != 0,
            has_irq: features & 2 != 0,
            latest: Command::Idle,
            tag: 0,
        })
    }

    /// Why the design cannot take the command, in words that can follow the driver's name.
    pub fn lacks(&self, command: Command) -> Option<&'static str> {
        match command {
            Command::Read(_) | Command::Write(..) if !self.has_bus => {
                Some("uses the bus, and the design file has no `bus`")
            }
            Command::WaitIrq(_) if !self.has_irq => {
                Some("calls ruim_wait_irq, and no port is named for `irq` under [ports]")
            }
            _ => None,
        }
    }

    pub fn issue(&mut self, command: Command, signals: &mut dyn Signals) {
        let (operation, address, data) = match command {
            Command::Idle => (0, 0, 0),
            Command::Wait(clocks) => (1, 0, clocks),
            Command::WaitIrq(clocks) => (2, 0, clocks),
            Command::Read(address) => (3, address, 0),
            Command::Write(address, value) => (4, address, value),
        };
        (self.latest, self.tag) = (command, self.tag.wrapping_add(1));
        signals.set(self.operands, u64::from(address) << 32 | u64::from(data));
        signals.set(self.command, u64::from(self.tag) << 3 | operation);
    }

    /// The latest command and how it ended, once it has.
    #[inline]
    pub fn ending(&self, signals: &mut dyn Signals) -> Option<(Command, Ending)> {
        let response = signals.get(self.response);
        let ending = match response >> 32 & 3 {
            0 => Ending::Done(response as u32),
            1 => Ending::Error,
            _ => Ending::Hung(response as u32),
        };
        ((response >> 34) as u8 == self.tag).then_some((self.latest, ending))
    }
}
