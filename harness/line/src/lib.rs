//! Both ends of an ISO/IEC 7816-3 line. Nothing here knows a bus, a simulator or a card's commands.
//!
//! | Layer | Terminal | Card |
//! |---|---|---|
//! | ATR, PPS, T=0 and T=1 | [`terminal::Terminal`] | [`card::run`] |
//! | characters | a [`terminal::Transceiver`] | a [`card::Uart`] |
//! | contacts | a [`terminal::Wire`] | the card's hardware, or the host of a [`card::Software`] |
//!
//! A terminal gives up on an empty slot:
//!
//! ```
//! use ruim_line::terminal::{Edge, Event, Software, Stop, Terminal, Wire};
//!
//! struct EmptySlot(u64);
//!
//! impl Wire for EmptySlot {
//!     type Error = Stop;
//!     fn cycle(&self) -> u64 {
//!         self.0
//!     }
//!     fn set_vcc(&mut self, _: bool) {}
//!     fn set_rst(&mut self, _: bool) {}
//!     fn pull_io(&mut self, _: bool) {}
//!     fn start_clock(&mut self) {}
//!     fn stop_clock(&mut self, _: bool, _: u64) {}
//!     fn next_edge(&mut self, until: u64) -> Result<Option<Edge>, Stop> {
//!         self.0 = self.0.max(until);
//!         Ok(None)
//!     }
//!     fn publish(&mut self, _: Event) {}
//! }
//!
//! let mut terminal = Terminal::new(Software::new(EmptySlot(0), 1));
//! terminal.reset(false)?;
//! assert!(matches!(terminal.read_atr(), Err(Stop::GaveUp(_))));
//! # Ok::<(), Stop>(())
//! ```

pub mod card;
mod fault;
mod frame;
mod injector;
mod rounding;
pub mod terminal;

pub use fault::{Cut, Fault, FaultKind, PpsFault, Stage};
pub use injector::Injector;

/// The waiting time from the rise of RST to the ATR.
const ATR_WAIT_CLOCKS: u64 = 40_000;
/// The waiting time in the ATR and the PPS.
const INITIAL_WAIT_ETUS: u64 = 9600;

/// A character from the other side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Received {
    pub byte: u8,
    pub parity_ok: bool,
}

impl Received {
    pub fn new(byte: u8, parity_ok: bool) -> Self {
        Self { byte, parity_ok }
    }
}
