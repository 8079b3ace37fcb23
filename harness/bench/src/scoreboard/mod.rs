//! Checks the RTL's blocks. It sees the bus, the trace port and the terminal's characters, and
//! nothing of what firmware meant.

mod cave;
mod uart;

pub use cave::CaveBoard;
pub use uart::UartBoard;

use crate::checks::Check;
use ruim_results::{Finding, Side};

/// The comparisons made, and those that failed.
#[derive(Default)]
pub struct Tally {
    pub comparisons: u64,
    pub findings: Vec<Finding>,
}

impl Tally {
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
        self.findings
            .push(Finding { culprit: Some(Side::Card), ..check.error(message).at_cycle(cycle) });
    }
}
