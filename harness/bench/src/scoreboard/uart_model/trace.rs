//! What happened at the UART's ports between two resets.

use std::ops::RangeInclusive;

/// The cycles at which a signal changed. It starts false.
#[derive(Default)]
pub struct Levels(Vec<u64>);

impl Levels {
    pub fn set(&mut self, cycle: u64, level: bool) {
        if level == (self.0.len() % 2 == 1) {
            return;
        }
        // Two changes between two clock edges are none.
        if self.0.pop_if(|last| *last == cycle).is_none() {
            self.0.push(cycle);
        }
    }

    fn changes_until(&self, cycle: u64) -> usize {
        self.0.partition_point(|&change| change <= cycle)
    }

    pub fn at(&self, cycle: u64) -> bool {
        self.changes_until(cycle) % 2 == 1
    }

    /// Its level throughout these cycles, if it keeps one.
    pub fn steady(&self, cycles: RangeInclusive<u64>) -> Option<bool> {
        let changes = self.changes_until(*cycles.start());
        (changes == self.changes_until(*cycles.end())).then_some(changes % 2 == 1)
    }

    /// The first change to `level` at or after `cycle`.
    pub fn next(&self, level: bool, cycle: u64) -> Option<u64> {
        let first = self.0.partition_point(|&change| change < cycle);
        self.0.get(first + usize::from((first % 2 == 0) != level)).copied()
    }

    /// The latest cycle up to `cycle` at which it was true, or 0.
    pub fn last_true(&self, cycle: u64) -> u64 {
        match self.changes_until(cycle) {
            0 => 0,
            changes if changes % 2 == 1 => cycle,
            changes => self.0[changes - 1],
        }
    }

    /// The changes after `from`, up to `until`.
    pub fn changes(&self, from: u64, until: u64) -> &[u64] {
        &self.0[self.changes_until(from)..self.changes_until(until)]
    }
}

/// An access that was accepted. It may act at any one moment from `begin` to `end`.
#[derive(Clone, Copy)]
pub struct Transfer {
    pub begin: u64,
    pub end: u64,
    pub address: u8,
    pub write: bool,
    pub value: u32,
}

/// The values that one register has held.
pub struct History(Vec<Transfer>);

impl History {
    pub fn of(transfers: &[Transfer], address: u8, reset_value: u32) -> Self {
        let reset = Transfer { begin: 0, end: 0, address, write: true, value: reset_value };
        let writes = transfers.iter().filter(|each| each.write && each.address == address);
        Self([reset].into_iter().chain(writes.copied()).collect())
    }

    /// Each value that it may have held at some time within these cycles, the oldest first.
    pub fn during(&self, cycles: RangeInclusive<u64>) -> impl Iterator<Item = u32> {
        let first = self.0.partition_point(|write| write.end <= *cycles.start()) - 1;
        let last = self.0.partition_point(|write| write.begin <= *cycles.end());
        self.0[first..last].iter().map(|write| write.value)
    }

    /// The value of the latest write that had begun by `cycle`.
    pub fn at(&self, cycle: u64) -> u32 {
        self.0[self.0.partition_point(|write| write.begin <= cycle) - 1].value
    }

    /// Whether no write that begins within these cycles changes the bits of `mask`.
    pub fn keeps(&self, mask: u32, cycles: RangeInclusive<u64>) -> bool {
        let first = self.0.partition_point(|write| write.begin <= *cycles.start()) - 1;
        let later = self.0[first..].iter().take_while(|write| write.begin <= *cycles.end());
        { later }.all(|write| (write.value ^ self.0[first].value) & mask == 0)
    }
}

#[derive(Default)]
pub struct Trace {
    /// The cycle at which RST rose.
    pub start: u64,
    /// Each is true while that side pulls I/O low.
    pub terminal: Levels,
    pub card: Levels,
    pub irq: Levels,
    pub transfers: Vec<Transfer>,
}
