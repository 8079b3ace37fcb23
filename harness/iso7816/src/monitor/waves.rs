//! What a monitor remembers of the contacts, for a timeline of a simulation. Times are cycles.

use super::Monitor;
use crate::Side;
use ruim_results::Waves;

/// How many characters are shown before a moment, and after it.
const BEFORE: usize = 16;
const AFTER: usize = 8;

impl Monitor {
    /// RST and VCC from the start, with the ATRs, the PPS exchanges and the limits that were broken.
    pub fn outline(&self) -> Waves {
        self.log.history.outline(self.log.now)
    }

    /// The edges and characters on I/O around `cycle`, unless that was too long ago.
    pub fn waves_around(&self, cycle: u64) -> Option<Waves> {
        let (history, moment) = (&self.log.history, cycle as f64);
        let characters = history.characters();
        let next = characters.partition_point(|character| character.time <= moment);
        let start =
            |index| characters.get(index).map(|c: &ruim_results::LineCharacter| c.time - c.etu);
        let from = next.checked_sub(BEFORE).and_then(start).unwrap_or(0.0).max(history.oldest());
        let to = start(next + AFTER).unwrap_or(self.log.now.max(moment));
        (from <= moment).then(|| history.stretch(from, to))
    }

    /// The start edge of the first of `bytes`, which are the last that `sender` sent. Procedure bytes
    /// and the framing of T=1 may lie among them, and `trailer` characters follow.
    pub fn start_of_last(&self, sender: Side, bytes: &[u8], trailer: usize) -> Option<u64> {
        let characters = self.log.history.characters().iter().rev();
        let mut sent = characters.filter(|c| c.sender == Some(sender) && !c.refused).skip(trailer);
        let mut start = None;
        for &byte in bytes.iter().rev() {
            start = Some(sent.find(|character| character.byte == byte)?.time as u64);
        }
        start
    }
}
