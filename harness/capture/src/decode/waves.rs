//! Keeps the edges and characters of a capture for a page to draw, up to a limit.

use ruim_iso7816::Event;
use ruim_iso7816::monitor::{Contacts, Details};
use ruim_results::{Signal, Waves};

/// About 100,000 characters.
const MAX_EDGES: usize = 500_000;
const MAX_LIMITS: usize = 20_000;
const NAMES: [&str; 4] = ["VCC", "RST", "CLK", "IO"];

pub struct WaveRecorder {
    from: f64,
    /// When the edges reached their limit.
    full_at: Option<f64>,
    edges: usize,
    signals: [Option<Signal>; 4],
    details: Details,
}

fn levels(contacts: Contacts) -> [Option<bool>; 4] {
    [contacts.vcc, contacts.rst, contacts.clock, Some(contacts.io)]
}

impl WaveRecorder {
    pub fn new(from: f64, contacts: Contacts) -> Self {
        let signal = |index: usize| {
            Some(Signal {
                name: NAMES[index].into(),
                starts_high: levels(contacts)[index]?,
                edges: Vec::new(),
            })
        };
        Self {
            from,
            full_at: None,
            edges: 0,
            signals: std::array::from_fn(signal),
            details: Details::default(),
        }
    }

    pub fn record(&mut self, seconds: f64, event: Event) {
        match event {
            Event::Vcc(on) => self.set(seconds, 0, on),
            Event::Rst(high) => self.set(seconds, 1, high),
            Event::ClockStart => self.set(seconds, 2, true),
            Event::ClockStop { .. } => self.set(seconds, 2, false),
            Event::Line { high } => self.set(seconds, 3, high),
            Event::Drive { .. } => {}
        }
    }

    pub fn record_levels(&mut self, seconds: f64, contacts: Contacts) {
        for (index, level) in levels(contacts).into_iter().enumerate() {
            level.inspect(|&high| self.set(seconds, index, high));
        }
    }

    fn set(&mut self, seconds: f64, index: usize, high: bool) {
        let Some(signal) = self.signals[index].as_mut().filter(|_| self.full_at.is_none()) else {
            return;
        };
        if signal.starts_high ^ (signal.edges.len() % 2 == 1) != high {
            signal.edges.push((seconds * 1e10).round() / 1e10);
            self.edges += 1;
            self.full_at = (self.edges == MAX_EDGES).then_some(seconds);
        }
    }

    /// Adds what the monitor saw. `seconds` turns its clocks into time, and they run at `hz`.
    pub fn add(&mut self, details: Details, seconds: impl Fn(f64) -> f64, hz: f64) {
        for mut character in details.characters {
            (character.time, character.etu) = (seconds(character.time), character.etu / hz);
            if self.full_at.is_none_or(|full_at| character.time < full_at) {
                self.details.characters.push(character);
            }
        }
        for mut limit in details.limits.into_iter().take(MAX_LIMITS - self.details.limits.len()) {
            (limit.from, limit.to, limit.limit) =
                (seconds(limit.from), seconds(limit.to), limit.limit / hz);
            self.details.limits.push(limit);
        }
    }

    pub fn finish(self, end: f64, waves: &mut Waves) {
        (waves.from, waves.to, waves.is_whole) =
            (self.from, self.full_at.unwrap_or(end), self.full_at.is_none());
        waves.signals = self.signals.into_iter().flatten().collect();
        (waves.characters, waves.limits) = (self.details.characters, self.details.limits);
    }
}
