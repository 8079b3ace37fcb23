//! Draws traffic on the contacts, right or wrong, to try a monitor or a decoder on.

use crate::{Convention, Event, Rate, Side};

/// A list of contact events, built a character at a time.
///
/// Every delay counts from the *mark*: the last start edge, or the last change of another contact.
#[derive(Clone, Debug)]
pub struct Waveform {
    events: Vec<(u64, Event)>,
    mark: u64,
    /// The sender and rate of the character at the mark, if it is one.
    last: Option<(Side, Rate)>,
    delay: Option<u64>,
    pub rate: Rate,
    pub convention: Convention,
    /// The delay in etu on a change of direction.
    pub turnaround: u64,
}

impl Default for Waveform {
    fn default() -> Self {
        let (rate, convention) = Default::default();
        Self {
            events: Vec::new(),
            mark: 0,
            last: None,
            delay: None,
            rate,
            convention,
            turnaround: 16,
        }
    }
}

impl Waveform {
    /// Starts with VCC and CLK coming on, and RST rising 400 clocks later.
    pub fn activated() -> Self {
        let mut wave = Self::default();
        wave.contact(0, Event::Vcc(true))
            .contact(0, Event::ClockStart)
            .contact(400, Event::Rst(true));
        wave
    }

    /// Changes a contact `delay` clocks after the mark.
    pub fn contact(&mut self, delay: u64, event: Event) -> &mut Self {
        (self.mark, self.last) = (self.mark + delay, None);
        self.events.push((self.mark, event));
        self
    }

    /// Makes the next character start `clocks` after the mark, in place of a legal delay.
    pub fn after(&mut self, clocks: u64) -> &mut Self {
        self.delay = Some(clocks);
        self
    }

    /// Sends bytes 12 etu apart.
    pub fn send(&mut self, side: Side, bytes: &[u8]) -> &mut Self {
        for &byte in bytes {
            self.send_levels(side, self.convention.levels(byte));
        }
        self
    }

    /// Sends one character of any ten [`levels`](Convention::levels).
    pub fn send_levels(&mut self, side: Side, levels: u16) -> &mut Self {
        let legal = self.last.map_or(1000, |(last, rate)| {
            rate.clocks(if last == side { 12 } else { self.turnaround })
        });
        self.mark += self.delay.take().unwrap_or(legal);
        self.last = Some((side, self.rate));
        let mut was_low = false;
        for bit in 0..=10 {
            let low = bit < 10 && levels >> bit & 1 == 0;
            if std::mem::replace(&mut was_low, low) != low {
                self.events.push((self.mark + self.rate.clocks(bit), Event::Drive { side, low }));
            }
        }
        self
    }

    /// Pulls I/O low for `length` clocks, `delay` after the mark, which stays where it is.
    pub fn pulse(&mut self, side: Side, delay: u64, length: u64) -> &mut Self {
        let edges = [(delay, true), (delay + length, false)];
        self.events.extend(edges.map(|(at, low)| (self.mark + at, Event::Drive { side, low })));
        self
    }

    /// The cycle of the mark.
    pub fn mark(&self) -> u64 {
        self.mark
    }

    /// A cycle by which everything is over, guard time included.
    pub fn end(&self) -> u64 {
        let last_event = self.events.iter().map(|event| event.0).max().unwrap_or(0);
        last_event.max(self.mark + self.last.map_or(0, |(_, rate)| rate.clocks(12)))
    }

    /// The events in order, with each side's own drive, as a simulation sees them.
    pub fn drives(&self) -> Vec<(u64, Event)> {
        let mut events = self.events.clone();
        events.sort_by_key(|event| event.0);
        events
    }

    /// The events in order, with only the level of I/O, as a probe sees them.
    pub fn line(&self) -> Vec<(u64, Event)> {
        let mut pulls = [false; 2];
        let seen = |(cycle, event)| match event {
            Event::Drive { side, low } => {
                let was_high = pulls == [false; 2];
                pulls[side as usize] = low;
                let high = pulls == [false; 2];
                (high != was_high).then_some((cycle, Event::Line { high }))
            }
            _ => Some((cycle, event)),
        };
        self.drives().into_iter().filter_map(seen).collect()
    }
}
