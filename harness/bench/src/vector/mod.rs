//! The vector language: tests as text, and as the steps that they parse into.

mod actions;
mod expand;
mod fault;
mod file;
mod line;
mod parser;
mod pattern;
mod span;
mod step;
mod variation;

pub use fault::{Cut, Fault};
pub use file::VectorFile;
pub use pattern::Pattern;

use crate::background::Stimulus;
use crate::firmware::{CaveRun, Setting};
use ruim_card::Profile;
use ruim_cave::State;
use ruim_iso7816::{Rate, Side};

/// For how long a `listen` line lets the card answer whatever comes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listen {
    Clocks(u64),
    Etus(u64),
    /// Until the terminal has sent the commands that it sends to a plain card.
    Usual,
}

/// One test: a card, and what is done to it.
#[derive(Clone, Debug)]
pub struct Test {
    pub name: String,
    pub file: String,
    pub profile: Profile,
    /// The card that its `=>` values are about. On a real card `profile` moves on with each test.
    pub(crate) written_for: Profile,
    /// Whether a `set` or `profile` line made the card differ from the run's.
    pub personalised: bool,
    pub(crate) declared: Declared,
    pub(crate) steps: Vec<Step>,
}

impl Test {
    /// The commands that it sends, in order. Zeros stand for values that it keeps as it runs.
    pub fn commands(&self) -> impl Iterator<Item = &[u8]> {
        self.steps.iter().filter_map(|step| match &step.action {
            Action::Command { bytes, .. } => Some(bytes.as_slice()),
            _ => None,
        })
    }

    /// For each of [`commands`](Self::commands), whether its line says what the response must be.
    pub fn expected_responses(&self) -> impl Iterator<Item = bool> {
        let commands =
            self.steps.iter().filter(|step| matches!(step.action, Action::Command { .. }));
        commands.map(Step::has_expected_value)
    }
}

/// A line that does something, with the `fault`, `cut`, `expect` and `allow` lines before it.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub origin: line::Origin,
    pub action: Action,
    pub faults: Vec<Fault>,
    pub cut: Option<Cut>,
    pub expects: Vec<Expectation>,
    pub within: Option<Duration>,
    /// The line, if it uses kept values. It is parsed again when they are known.
    template: Option<Box<line::Line>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Duration {
    Clocks(u64),
    Etus(u64),
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    Reset {
        warm: bool,
        expected: Option<Pattern>,
    },
    Pps {
        rate: Rate,
        protocol: Option<u8>,
        expected: Option<Pattern>,
    },
    Command {
        bytes: Vec<u8>,
        expected: Option<Pattern>,
    },
    Cave {
        run: CaveRun,
        expected: Vec<(&'static str, Pattern)>,
    },
    /// Drives an input of the design's own.
    Pin {
        name: String,
        value: u64,
    },
    /// Reads an output or a probe.
    Check {
        name: String,
        expected: Pattern,
    },
    Proactive(Vec<u8>),
    PowerLoss,
    Budget(u64),
    Firmware(Setting),
    /// What only a simulation can do, and the bytes that it should give.
    Direct {
        operation: Operation,
        expected: Option<Pattern>,
    },
}

/// What a test says of itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct Declared {
    /// What goes untested if it is skipped.
    pub function: String,
    /// Whether it measures that block's timing to the clock.
    pub needs_exact_uart: bool,
    pub needs_exact_cave: bool,
    /// Whether it holds the UART to its manual, beyond what the standard asks of a card.
    pub needs_registers: bool,
    /// Whether it needs ruim's firmware on the UART, be that through a driver.
    pub needs_uart: bool,
    /// Whether its commands are for ruim to send through a terminal's driver.
    pub needs_driven_terminal: bool,
    pub has_no_protocol: bool,
    /// Whether only the files that it has selected or changed are read back from a whole card.
    pub reads_back_part: bool,
    /// Why it must fail.
    pub xfail: Option<String>,
    /// Those of the run.
    pub waivers: ruim_results::Waivers,
}

/// Work on the contacts or the bus, below the level of commands.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Operation {
    WaitClocks(u64),
    WaitEtus(u64),
    /// The card answers whatever a terminal sends.
    Listen(Listen),
    WaitForIrq,
    /// Until the terminal has done what the `meanwhile` lines so far ask.
    WaitForTerminal,
    /// Reads a register now and then, until all these bits are set.
    Poll {
        address: u8,
        bits: u32,
    },
    /// From now on there is no firmware, no protocol and no monitor.
    DropProtocol,
    Meanwhile(Stimulus),
    /// The terminal holds I/O low for so many clocks.
    Pull(u64),
    ClockStop {
        high: bool,
        after: u64,
        resume: u64,
    },
    Send(Vec<u8>),
    Receive(usize),
    Ifsd(u8),
    Resynch,
    /// A write if there is a value. `refused` says whether it must end in PSLVERR, if that is known.
    Register {
        address: u8,
        value: Option<u32>,
        refused: Option<bool>,
    },
    Irq,
}

/// A finding that a line may raise.
#[derive(Clone, Debug)]
pub(crate) struct Expectation {
    pub rule: &'static str,
    /// Who must be at fault, for a rule that either side can break.
    pub culprit: Option<Side>,
    pub names_side: bool,
    /// Whether it must.
    pub is_required: bool,
}

/// The fields of a CAVE state as a `cave` line names them, and their bytes.
pub(crate) fn cave_fields(state: State) -> [(&'static str, Vec<u8>); 4] {
    [
        ("regs", state.regs.into()),
        ("lfsr", state.lfsr.to_be_bytes().into()),
        ("off1", vec![state.off1]),
        ("off2", vec![state.off2]),
    ]
}

impl Step {
    fn plain(origin: line::Origin, action: Action) -> Self {
        let (faults, expects) = (Vec::new(), Vec::new());
        Self { origin, action, faults, cut: None, expects, within: None, template: None }
    }

    pub fn has_card_faults(&self) -> bool {
        self.faults.iter().any(|fault| fault.side() == Side::Card)
    }

    pub fn uses_kept_values(&self) -> bool {
        self.template.is_some()
    }

    pub fn cuts_power(&self) -> bool {
        self.cut.is_some_and(|cut| cut.plan().power)
    }

    pub fn has_expected_value(&self) -> bool {
        use Action::*;
        matches!(
            self.action,
            Reset { expected: Some(_), .. }
                | Pps { expected: Some(_), .. }
                | Command { expected: Some(_), .. }
                | Direct { expected: Some(_), .. }
        )
    }
}
