//! The APB master, for firmware and for any test that works a design's registers.

use crate::device::{Device, Inputs, Outputs};
use crate::registers;

/// Wait states beyond which an access counts as hung.
const MOST_WAIT_STATES: u64 = 1000;

/// Why an access gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// It ended in PSLVERR.
    #[error("a {} {} was refused", if *write { "write to" } else { "read of" }, registers::name(*address))]
    Refused { address: u8, write: bool },
    #[error("PREADY stayed low for {MOST_WAIT_STATES} clocks on {}", registers::name(*address))]
    Hung { address: u8 },
}

/// Reads a register, with the contacts as in `pins`. That takes two clocks and any wait states.
pub fn read(device: &mut dyn Device, pins: Inputs, address: u8) -> Result<u32, Error> {
    access(device, pins, Master::new(address, None))
}

/// Writes a register, with the contacts as in `pins`.
pub fn write(device: &mut dyn Device, pins: Inputs, address: u8, value: u32) -> Result<(), Error> {
    access(device, pins, Master::new(address, Some(value))).map(drop)
}

fn access(device: &mut dyn Device, mut pins: Inputs, mut master: Master) -> Result<u32, Error> {
    loop {
        master.drive(&mut pins);
        if let Some(access) = master.clocked(&device.clock(&pins, 1).1)? {
            return access.granted();
        }
    }
}

/// A finished access.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Access {
    pub address: u8,
    pub write: bool,
    /// Written or read.
    pub value: u32,
    pub refused: bool,
}

impl Access {
    pub fn granted(self) -> Result<u32, Error> {
        let Self { address, write, value, refused } = self;
        if refused { Err(Error::Refused { address, write }) } else { Ok(value) }
    }
}

/// One access, a clock at a time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Master {
    address: u8,
    value: Option<u32>,
    /// The setup phase is the first.
    clocks: u64,
}

impl Master {
    /// A write if there is a value, and otherwise a read.
    pub fn new(address: u8, value: Option<u32>) -> Self {
        Self { address, value, clocks: 0 }
    }

    /// Sets the bus for the next clock.
    #[inline]
    pub fn drive(&self, inputs: &mut Inputs) {
        (inputs.psel, inputs.penable) = (true, self.clocks > 0);
        (inputs.paddr, inputs.pwrite) = (self.address, self.value.is_some());
        inputs.pwdata = self.value.unwrap_or(inputs.pwdata);
    }

    /// Takes the outputs of that clock, and returns the access if it has ended.
    #[inline]
    pub fn clocked(&mut self, outputs: &Outputs) -> Result<Option<Access>, Error> {
        self.clocks += 1;
        if self.clocks > 1 && outputs.pready {
            return Ok(Some(Access {
                address: self.address,
                write: self.value.is_some(),
                value: self.value.unwrap_or(outputs.prdata),
                refused: outputs.pslverr,
            }));
        }
        if self.clocks > 1 + MOST_WAIT_STATES {
            return Err(Error::Hung { address: self.address });
        }
        Ok(None)
    }
}
