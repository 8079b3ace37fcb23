//! The layer below the terminal's protocols, and the state that the two share.

use super::{Event, Stop};
use crate::frame::Timing;
use crate::{Injector, Received};
use ruim_iso7816::{Convention, Rate, Side};

/// What drives the contacts, and turns bytes into characters and back.
pub trait Transceiver {
    type Error: From<Stop>;

    /// Rising edges of CLK so far.
    fn cycle(&self) -> u64;

    /// Lets time pass. A cycle in the past is no error.
    fn run_until(&mut self, cycle: u64) -> Result<(), Self::Error>;

    /// Resets the card, and leaves RST high. A card without power gets a cold reset.
    fn reset(&mut self, line: &mut Line, warm: bool) -> Result<(), Self::Error>;

    /// Pulls RST low, and leaves it so.
    fn hold_in_reset(&mut self) -> Result<(), Self::Error>;

    fn deactivate(&mut self) -> Result<(), Self::Error>;

    /// Stops CLK at a level for a while, and starts it again.
    fn pause_clock(&mut self, high: bool) -> Result<(), Self::Error>;

    /// Sends a byte no sooner than cycle `start`, and repeats it while it is refused.
    fn send(&mut self, line: &mut Line, byte: u8, start: u64) -> Result<(), Self::Error>;

    /// The card's next character, if it starts within `wait` clocks of the latest on the line.
    fn receive(&mut self, line: &mut Line, wait: u64) -> Result<Option<Received>, Self::Error>;

    /// Publishes an anomaly if the card has sent anything that was not asked for.
    fn report_stray(&mut self) -> Result<(), Self::Error>;

    fn publish(&mut self, event: Event);
}

/// How characters are framed at present, and what has passed.
pub struct Line {
    pub(super) injector: Injector,
    pub(super) convention: Convention,
    pub(super) protocol: u8,
    pub(super) timing: Timing,
    /// Whether bad characters are refused and refused ones repeated.
    pub(super) error_signal: bool,
    /// Clocks from the start of the terminal's own character to its next.
    pub(super) guard: f64,
    pub(super) latest: Option<Latest>,
    /// The start of the present command's first character.
    pub(super) first_start: Option<u64>,
}

impl Line {
    pub(super) fn new() -> Self {
        Self {
            injector: Injector::default(),
            convention: Convention::Direct,
            protocol: 0,
            timing: Timing::new(Rate::DEFAULT),
            error_signal: false,
            guard: 0.0,
            latest: None,
            first_start: None,
        }
    }

    pub fn rate(&self) -> Rate {
        self.timing.rate
    }

    pub fn convention(&self) -> Convention {
        self.convention
    }

    /// For a transceiver that is told the convention before the ATR, and so reads TS in it.
    pub fn expect_convention(&mut self, convention: Convention) {
        self.convention = convention;
    }

    pub fn protocol(&self) -> u8 {
        self.protocol
    }

    /// A transceiver calls this for each start edge, those of repetitions too.
    pub fn note_start(&mut self, side: Side, start: u64) {
        self.latest = Some(Latest { start, side, rate: self.rate() });
        if side == Side::Terminal {
            self.first_start.get_or_insert(start);
        }
    }

    /// The latest start edge since the reset.
    pub fn latest_start(&self) -> Option<u64> {
        self.latest.map(|latest| latest.start)
    }
}

/// The latest character on the line.
#[derive(Clone, Copy)]
pub(super) struct Latest {
    pub start: u64,
    pub side: Side,
    pub rate: Rate,
}
