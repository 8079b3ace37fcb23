//! The functions of `ruim_driver.h`, as values.

use ruim_cave::{Rounds, State};
use ruim_iso7816::{Convention, Rate};
use ruim_line::Received;
use std::ffi::CStr;
use std::fmt;

/// `RUIM_PARITY_ERROR`.
const PARITY_ERROR: i32 = 0x100;

/// A call of one of the functions that a driver supplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Call {
    Setup(LineSetup),
    Send(u8),
    Receive,
    /// The same when the block may have overflowed, so that no result is wrong.
    ReceiveUnchecked,
    /// Runs none of the driver's code, and lets so many of its clocks pass.
    Wait(u32),
    Cave(State, Rounds),
    Activate,
    WarmReset,
    Deactivate,
    ClockStop {
        high: bool,
    },
    ClockStart,
}

/// `struct ruim_line`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LineSetup {
    pub rate: Rate,
    pub convention: Convention,
    pub protocol: u8,
}

impl LineSetup {
    pub fn new(rate: Rate, convention: Convention, protocol: u8) -> Self {
        Self { rate, convention, protocol }
    }
}

impl fmt::Display for LineSetup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "T={} at {} in the {} convention",
            self.protocol,
            self.rate,
            self.convention.name()
        )
    }
}

/// What goes into a function of the driver, or comes out: a struct in C's layout, and a number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Arguments {
    pub bytes: [u8; 32],
    pub number: i32,
}

impl Arguments {
    pub fn new(bytes: [u8; 32], number: i32) -> Self {
        Self { bytes, number }
    }

    /// As the result of [`Call::Receive`].
    pub fn received(&self) -> Option<Received> {
        (self.number >= 0)
            .then(|| Received::new(self.number as u8, self.number & PARITY_ERROR == 0))
    }

    /// As the result of [`Call::Cave`].
    pub fn cave_state(&self) -> State {
        let [regs @ .., a, b, c, d, off1, off2]: [u8; 22] =
            std::array::from_fn(|at| self.bytes[at]);
        State { regs, lfsr: u32::from_be_bytes([a, b, c, d]), off1, off2 }
    }
}

impl Call {
    pub fn function(self) -> &'static CStr {
        match self {
            Self::Setup(_) => c"ruim_uart_setup",
            Self::Send(_) => c"ruim_uart_send",
            Self::Receive | Self::ReceiveUnchecked => c"ruim_uart_receive",
            Self::Wait(_) => c"ruim_wait",
            Self::Cave(..) => c"ruim_cave_run",
            Self::Activate => c"ruim_activate",
            Self::WarmReset => c"ruim_warm_reset",
            Self::Deactivate => c"ruim_deactivate",
            Self::ClockStop { .. } => c"ruim_clock_stop",
            Self::ClockStart => c"ruim_clock_start",
        }
    }

    pub(super) fn arguments(self) -> Arguments {
        let with = |fields: &[&[u8]], number| {
            let mut bytes = fields.iter().copied().flatten();
            Arguments::new(std::array::from_fn(|_| bytes.next().copied().unwrap_or(0)), number)
        };
        match self {
            Self::Setup(LineSetup { rate, convention, protocol }) => {
                let [f, d] = [rate.f.into(), rate.d.into()].map(u32::to_ne_bytes);
                with(
                    &[&f, &d, &[convention == Convention::Inverse, protocol == 1].map(u8::from)],
                    0,
                )
            }
            Self::Send(byte) => Arguments { number: byte.into(), ..Arguments::default() },
            Self::ClockStop { high } => Arguments { number: high.into(), ..Arguments::default() },
            Self::Cave(State { regs, lfsr, off1, off2 }, rounds) => {
                let rounds = if rounds == Rounds::Eight { 8 } else { 4 };
                with(&[&regs, &lfsr.to_be_bytes(), &[off1, off2]], rounds)
            }
            _ => Arguments::default(),
        }
    }
}

/// Why a driver has handed control back: it has returned, or called a function that ruim gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request<'a> {
    Return(Arguments),
    Read(u32),
    Write(u32, u32),
    Get(&'a str),
    Set(&'a str, u64),
    Wait(u32),
    WaitIrq(u32),
}

/// A driver's code, which runs from one request to the next. An error is what the driver did, in
/// words that can follow its name, and it cannot go on after one.
pub trait DriverCode {
    /// Its files' names.
    fn name(&self) -> &str;

    /// Whether it defines a function.
    fn has(&self, function: &CStr) -> bool;

    /// Abandons any call, and makes its static variables fresh.
    fn reload(&mut self) -> Result<(), String>;

    fn call(&mut self, function: &CStr, arguments: Arguments) -> Result<Request<'_>, String>;

    /// Answers the latest request, which must not be a return.
    fn resume(&mut self, answer: u64) -> Result<Request<'_>, String>;
}
