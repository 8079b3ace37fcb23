//! How many commands the card accepts. A campaign that is mostly refused stays near the surface.

use ruim_random::is_success;
use ruim_report::counted;
use ruim_results::TestResult;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Default)]
pub struct Success {
    commands: AtomicU64,
    successes: AtomicU64,
}

impl Success {
    pub fn count(&self, result: &TestResult) {
        let statuses = result.exchanges.iter().filter_map(|each| each.response.last_chunk());
        let successes = statuses.filter(|&&status| is_success(u16::from_be_bytes(status)));
        self.commands.fetch_add(result.exchanges.len() as u64, Relaxed);
        self.successes.fetch_add(successes.count() as u64, Relaxed);
    }

    /// As `5,120 commands: 84% succeeded`, unless there were none.
    pub fn line(&self) -> Option<String> {
        let commands = self.commands.load(Relaxed);
        let percent = (100 * self.successes.load(Relaxed)).checked_div(commands)?;
        Some(format!("{}: {percent}% succeeded", counted(commands, "command")))
    }
}
