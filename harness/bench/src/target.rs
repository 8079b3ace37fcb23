//! What a test is run on.

use crate::capabilities::{Capabilities, Reach};
use crate::device::Signals;
use crate::firmware::{CaveRun, Setting};
use crate::halt::Halt;
use crate::vector::{Cut, Fault, Operation};
use ruim_card::Card;
use ruim_cave::{MAX_PROBES, State};
use ruim_iso7816::monitor::Tally;
use ruim_iso7816::{Convention, Rate};
use ruim_results::{Exchange, Finding, Margin};
use std::cell::Cell;

/// What a simulation measured.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    pub wire_comparisons: u64,
    pub block_comparisons: u64,
    pub cave_runs: u64,
    pub margins: Vec<Margin>,
    pub activity: Activity,
}

/// What a simulation exercised, for functional coverage.
#[derive(Clone, Debug, Default)]
pub struct Activity {
    /// Each setting of the line, with the protocol's number, under which an exchange was completed.
    pub links: Vec<(Rate, Convention, u8)>,
    pub limits: Vec<Tally>,
    /// For CAVE's low and high search, how often each number of probes was needed; 0 is a give-up.
    pub searches: Option<[[u64; MAX_PROBES as usize + 1]; 2]>,
}

/// A card under test. Only `reset` and `transmit` are needed of one that is reached through a reader;
/// the other methods are called only as far as its [`Capabilities`] allow. A default that cannot do
/// what it is asked declines, so that the test is skipped.
pub trait Target {
    fn reach(&self) -> Reach;

    /// What [`reach`](Self::reach) says, unless that cannot say it.
    fn capabilities(&self) -> Capabilities {
        self.reach().into()
    }

    /// Powers the card up, or resets it with its power kept, and returns its ATR.
    fn reset(&mut self, warm: bool) -> Result<Vec<u8>, Halt>;

    /// Sends one command, as a vector writes it.
    fn transmit(&mut self, command: &[u8]) -> Result<Exchange, Halt>;

    /// Negotiates, and returns the card's answer if that can be seen.
    fn pps(&mut self, _rate: Rate, protocol: Option<u8>) -> Result<Option<Vec<u8>>, Halt> {
        if self.capabilities().contacts || protocol.is_some_and(|wanted| wanted != self.protocol())
        {
            return Err(declined("negotiate"));
        }
        Ok(None)
    }

    /// The number of the protocol in use.
    fn protocol(&self) -> u8 {
        0
    }

    /// The rate in use, if that can be seen.
    fn rate(&self) -> Option<Rate> {
        None
    }

    fn power_off(&mut self) -> Result<(), Halt> {
        Ok(())
    }

    /// Prepares for a line: its faults, its cut, and the cycles that it may take.
    fn begin_line(&mut self, faults: &[Fault], cut: Option<Cut>, _budget: u64) {
        if !faults.is_empty() || cut.is_some() {
            IGNORED.set(Some("inject a `fault` or a `cut`"));
        }
    }

    /// Hears the number of the vector's line that begins, for its waves.
    fn note_line(&mut self, _number: usize) {}

    /// Takes the findings so far.
    fn end_line(&mut self, _completed: bool) -> Vec<Finding> {
        Vec::new()
    }

    /// Rising clock edges so far, if there is a clock.
    fn cycle(&self) -> Option<u64> {
        None
    }

    /// The monitor on its contacts, told of all that has happened so far.
    fn monitor(&mut self) -> Option<&mut ruim_iso7816::Monitor> {
        None
    }

    /// Takes the ATRs and exchanges that no line has asked for, which a `listen` line lets happen.
    fn take_heard(&mut self) -> Vec<ruim_iso7816::Observation> {
        Vec::new()
    }

    /// Runs the CAVE core alone.
    fn cave(&mut self, _run: CaveRun) -> Result<State, Halt> {
        Err(Halt::Declined("the CAVE core cannot be reached".into()))
    }

    /// Works on the contacts or the bus, and returns what was read.
    fn operate(&mut self, operation: &Operation) -> Result<Vec<u8>, Halt> {
        match operation {
            // Without contacts there are no clocks to count.
            Operation::WaitClocks(_) | Operation::WaitEtus(_) if !self.capabilities().contacts => {
                Ok(Vec::new())
            }
            _ => Err(declined("work on its contacts or its bus")),
        }
    }

    /// The design's own ports and probes, if it is a user's.
    fn signals(&mut self) -> Option<&mut dyn Signals> {
        None
    }

    fn set_firmware(&mut self, _setting: Setting) {
        IGNORED.set(Some("take a `firmware` line"));
    }

    fn queue_proactive(&mut self, _command: &[u8]) {
        IGNORED.set(Some("queue a proactive command"));
    }

    /// The card as it now stands, if that can be seen.
    fn card(&self) -> Option<Card> {
        None
    }

    /// Ends the test, and closes any waves. Findings may follow in `end_line`.
    fn finish(&mut self) -> Result<Evidence, Halt> {
        Ok(Evidence::default())
    }
}

thread_local! {
    /// How a default method of [`Target`] that returns nothing says what it left undone.
    static IGNORED: Cell<Option<&'static str>> = const { Cell::new(None) };
}

/// Calls a method of [`Target`] that returns nothing, and declines if its default ignored the call.
pub(crate) fn or_decline(call: impl FnOnce()) -> Result<(), Halt> {
    IGNORED.set(None);
    call();
    IGNORED.take().map_or(Ok(()), |action| Err(declined(action)))
}

fn declined(action: &str) -> Halt {
    Halt::Declined(format!("this target cannot {action}"))
}
