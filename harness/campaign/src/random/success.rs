//! How many commands the card accepts. A campaign that is mostly refused stays near the surface.

use ruim_random::is_success;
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

    /// The commands, and the successes among them.
    pub fn counts(&self) -> (u64, u64) {
        (self.commands.load(Relaxed), self.successes.load(Relaxed))
    }
}
