//! Checks the design's blocks. A scoreboard watches the bus, the trace port and the characters on
//! the line, and knows nothing of what firmware meant.

mod bus;
mod cave;
mod driven;
mod garbled;
mod uart;
mod uart_model;

pub use uart_model::PIPELINE_CLOCKS;

use crate::apb::Access;
use crate::capabilities::{Block, Capabilities};
use crate::checks::Check;
use crate::device::{Inputs, Outputs};
use crate::driver::{Arguments, Call};
use crate::target::Evidence;
use bus::BusChecker;
use cave::CaveScoreboard;
use driven::{DrivenCaveScoreboard, DrivenUartScoreboard};
use garbled::Lenient;
use ruim_cave::State;
use ruim_line::terminal;
use ruim_results::{Finding, Side};
use uart::UartScoreboard;
use uart_model::UartModel;

/// What scoreboards are shown.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    /// RST has changed, or the test has ended.
    Reset {
        high: bool,
    },
    /// Firmware boots, or stops.
    Firmware {
        running: bool,
    },
    /// A clock of an access, refused or not, or the idle clock after it. The bus's outputs are as
    /// its rising edge found them.
    BusClock {
        inputs: &'a Inputs,
        outputs: &'a Outputs,
    },
    /// An access has ended.
    Access(Access),
    /// The trace port shows the state after a CAVE round.
    Round(State),
    /// The card pulls I/O low.
    CardFalls,
    /// The interrupt has changed, or in a test with no protocol any of these.
    Levels {
        terminal_low: bool,
        card_low: bool,
        irq: bool,
    },
    Terminal(&'a terminal::Event),
    /// Firmware calls the user's driver.
    DriverCalled(&'a Call),
    DriverReturned(&'a Call, &'a Arguments),
}

trait Observer {
    fn see(&mut self, cycle: u64, event: Event<'_>, results: &mut Results);

    /// Adds what it has measured, at the end of a test.
    fn measure(&self, _evidence: &mut Evidence) {}
}

/// The scoreboards that suit one design.
pub struct Scoreboards {
    observers: Vec<Box<dyn Observer>>,
    pub results: Results,
}

impl Scoreboards {
    pub fn new(Capabilities { uart, cave, .. }: Capabilities) -> Self {
        let mut observers: Vec<Box<dyn Observer>> = Vec::new();
        if uart >= Block::Registers {
            observers.push(Box::new(Lenient::new(UartScoreboard::new(uart == Block::ExactTiming))));
        }
        if cave >= Block::Registers {
            observers.push(Box::new(CaveScoreboard::new(cave == Block::ExactTiming)));
        }
        if uart.min(cave) >= Block::Registers {
            observers.push(Box::new(BusChecker::new(uart == Block::ExactTiming)));
        }
        if uart == Block::Driven {
            observers.push(Box::new(Lenient::new(DrivenUartScoreboard::default())));
        }
        if cave == Block::Driven {
            observers.push(Box::new(DrivenCaveScoreboard::default()));
        }
        Self { observers, results: Results::default() }
    }

    /// Holds the UART to its manual from the next reset, for a test with no protocol.
    pub fn add_uart_model(&mut self, uart: Block) {
        self.observers.push(Box::new(UartModel::new(uart == Block::ExactTiming)));
    }

    #[inline]
    pub fn see(&mut self, cycle: u64, event: Event<'_>) {
        for observer in &mut self.observers {
            observer.see(cycle, event, &mut self.results);
        }
    }

    pub fn measure(&self, evidence: &mut Evidence) {
        evidence.block_comparisons = self.results.comparisons;
        self.observers.iter().for_each(|observer| observer.measure(evidence));
    }
}

/// The comparisons made, and the findings that have not been taken yet.
#[derive(Default)]
pub struct Results {
    comparisons: u64,
    pub findings: Vec<Finding>,
}

impl Results {
    #[inline]
    pub fn compare(
        &mut self,
        holds: bool,
        check: Check,
        cycle: u64,
        message: impl FnOnce() -> String,
    ) {
        self.comparisons += 1;
        if !holds {
            self.fail(check, cycle, message());
        }
    }

    #[cold]
    pub fn fail(&mut self, check: Check, cycle: u64, message: String) {
        self.blame_card(check.error(message), cycle);
    }

    pub fn blame_card(&mut self, finding: Finding, cycle: u64) {
        self.findings.push(Finding { culprit: Some(Side::Card), ..finding.at_cycle(cycle) });
    }
}
