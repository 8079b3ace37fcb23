//! What a monitor remembers of the contacts, for a timeline of a simulation. Times are cycles.

use super::history::Net;
use super::{Event, Monitor};
use crate::Side;
use ruim_results::Waves;

/// How many characters are shown before a moment, and after it.
const BEFORE: usize = 16;
const AFTER: usize = 8;
/// The most edges that a character makes, on I/O and on its sender's drive together.
const EDGES_A_CHARACTER: usize = 20;

impl Monitor {
    /// In place of [`observe`](Self::observe), for traffic that no protocol governs: the event is
    /// kept for drawing, and is neither decoded nor judged.
    pub fn remember(&mut self, cycle: u64, event: Event) {
        let (history, now) = (&mut self.log.history, cycle as f64);
        match event {
            Event::Vcc(on) => history.record(now, Net::Vcc, on),
            Event::Rst(high) => history.record(now, Net::Rst, high),
            Event::Line { high } => history.record(now, Net::Io, high),
            Event::Drive { side, low } => {
                history.record(now, Net::Drive(side), !low);
                history.record(now, Net::Io, !history.is_pulled_low());
            }
            Event::ClockStart | Event::ClockStop { .. } => {}
        }
    }

    /// RST and VCC from the start, with the ATRs, the PPS exchanges and the limits that were broken.
    pub fn outline(&self) -> Waves {
        self.log.history.outline(self.log.now)
    }

    /// The edges and characters on I/O around `cycle`, unless that was too long ago.
    pub fn waves_around(&self, cycle: u64) -> Option<Waves> {
        let (history, moment) = (&self.log.history, cycle as f64);
        let characters = history.characters();
        let next = characters.partition_point(|character| character.time <= moment);
        let (from, to) = if characters.is_empty() {
            history.edges_around(moment, BEFORE * EDGES_A_CHARACTER, AFTER * EDGES_A_CHARACTER)
        } else {
            let start = |index: usize| characters.get(index).map(|c| c.time - c.etu);
            (next.checked_sub(BEFORE).and_then(start), start(next + AFTER))
        };
        let from = from.unwrap_or(0.0).max(history.oldest());
        let to = to.unwrap_or(self.log.now.max(moment));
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
