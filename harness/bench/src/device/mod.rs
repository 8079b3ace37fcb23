//! What the bench needs of a simulator.

mod signals;

pub use signals::{Signal, Signals, Span};

use ruim_cave::State;
use ruim_line::terminal::Event;
use ruim_results::Side;

/// The levels that the bench puts on a design's inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Inputs {
    pub vcc: bool,
    pub rst_n: bool,
    /// The terminal pulls I/O low.
    pub terminal_low: bool,
    pub psel: bool,
    pub penable: bool,
    pub pwrite: bool,
    pub paddr: u8,
    pub pwdata: u32,
}

/// A design's outputs after a call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outputs {
    /// The card pulls I/O low.
    pub card_low: bool,
    /// The card drives I/O high, which an open-drain one never does.
    pub card_high: bool,
    pub irq: bool,
    /// Flips one clock after the trace port has shown a CAVE round.
    pub round_toggle: bool,
    /// These three are as the call's first rising edge found them.
    pub pready: bool,
    pub pslverr: bool,
    pub prdata: u32,
    /// The design has ended its simulation, and clocks no more.
    pub stopped: bool,
}

/// What the bench is doing, for a waveform to show beside the design's signals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Annotation {
    /// A side has begun a character, or with `None` the exchange is over.
    Sender(Option<Side>),
    /// The value of the character on the line.
    Byte(u8),
    /// The number of the vector's line that is running.
    Line(usize),
}

impl Annotation {
    /// Calls `show` with what the bench's terminal has made known.
    pub(crate) fn of(event: &Event, mut show: impl FnMut(Self)) {
        match *event {
            Event::Sending { byte, .. } => {
                show(Self::Sender(Some(Side::Terminal)));
                show(Self::Byte(byte));
            }
            Event::Receiving { .. } => show(Self::Sender(Some(Side::Card))),
            Event::Decoded { byte } => show(Self::Byte(byte)),
            Event::ExchangeEnded => show(Self::Sender(None)),
            _ => {}
        }
    }
}

/// One instance of a design under test.
pub trait Device {
    /// Clocks until `card_low`, `card_high`, `irq` or `round_toggle` changes or `limit` cycles
    /// pass. Returns how many did.
    fn clock(&mut self, inputs: &Inputs, limit: u64) -> (u64, Outputs);

    /// Applies the inputs with CLK held at a level, and lets time pass.
    fn hold(&mut self, inputs: &Inputs, clk_high: bool, nanoseconds: u64) -> Outputs;

    /// The CAVE state that goes with the latest flip of `round_toggle`.
    fn round_state(&mut self) -> State;

    /// Shows this in the waves from now on, if there are any.
    fn annotate(&mut self, _annotation: Annotation) {}

    /// Takes what the design has printed.
    fn printed(&mut self) -> String;

    /// Why the design has ended its simulation, if it has.
    fn stop_reason(&mut self) -> Option<String>;

    /// Runs the design's final blocks and writes out its waves or coverage.
    fn finish(&mut self) -> std::io::Result<()>;

    /// Whether the latest call left I/O at X, which only a four-state simulator can.
    fn io_is_unknown(&self) -> bool {
        false
    }

    /// The design's ports and probes by name, if it has any.
    fn signals(&mut self) -> Option<&mut dyn Signals> {
        None
    }
}
