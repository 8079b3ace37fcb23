//! The latest edges and characters, kept so that a finding can show its waveform.

use super::{Contacts, Observation};
use crate::Side;
use ruim_results::{BrokenLimit, Label, LineCharacter, PpsExchange, Signal, Snippet, Waves};
use std::collections::VecDeque;

/// Enough for the characters that wait while the start of an exchange is sought.
const EDGES: usize = 4096;
const CHARACTERS: usize = 512;
/// The most that an outline holds of each kind of thing.
const OUTLINED: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Net {
    Vcc,
    Rst,
    Io,
    Drive(Side),
}

const NETS: [(Net, &str); 5] = [
    (Net::Vcc, "VCC"),
    (Net::Rst, "RST"),
    (Net::Io, "IO"),
    (Net::Drive(Side::Terminal), "terminal"),
    (Net::Drive(Side::Card), "card"),
];

impl Net {
    fn index(self) -> usize {
        match self {
            Self::Vcc => 0,
            Self::Rst => 1,
            Self::Io => 2,
            Self::Drive(Side::Terminal) => 3,
            Self::Drive(Side::Card) => 4,
        }
    }
}

pub struct History {
    /// The present level of each net that is on record.
    levels: [Option<bool>; NETS.len()],
    edges: VecDeque<(f64, Net)>,
    characters: VecDeque<LineCharacter>,
    /// Its signals are VCC and RST, in the order of [`NETS`]. It has an end once they are full.
    outline: Waves,
}

impl History {
    pub fn new(contacts: Contacts) -> Self {
        let levels = [contacts.vcc, contacts.rst, Some(contacts.io), None, None];
        let mut outline = Waves::default();
        outline.is_whole = true;
        outline.signals.extend(NETS.iter().zip(levels).take(2).map(|(&(_, name), level)| Signal {
            name: name.into(),
            starts_high: level == Some(true),
            edges: Vec::new(),
        }));
        Self { levels, edges: VecDeque::new(), characters: VecDeque::new(), outline }
    }

    #[inline]
    pub fn record(&mut self, now: f64, net: Net, high: bool) {
        if self.levels[net.index()].replace(high) != Some(high) {
            if self.edges.len() == EDGES {
                self.edges.pop_front();
            }
            self.edges.push_back((now, net));
            if let Some(supply) = self.outline.signals.get_mut(net.index())
                && self.outline.is_whole
            {
                supply.edges.push(now);
                (self.outline.to, self.outline.is_whole) = (now, supply.edges.len() < OUTLINED);
            }
        }
    }

    pub fn record_character(&mut self, character: LineCharacter) {
        if self.characters.len() == CHARACTERS {
            self.characters.pop_front();
        }
        self.characters.push_back(character);
    }

    #[inline]
    pub fn record_observation(&mut self, observation: &Observation) {
        let outline = &mut self.outline;
        match observation {
            Observation::Atr { cycle, atr } if outline.atrs.len() < OUTLINED => {
                outline.atr_times.push(*cycle as f64);
                outline.atrs.push(atr.bytes().into());
            }
            Observation::Pps { cycle, request, response } if outline.pps.len() < OUTLINED => {
                let mut pps = PpsExchange::default();
                (pps.request, pps.response) = (request.clone().into(), response.clone().into());
                pps.time = *cycle as f64;
                outline.pps.push(pps);
            }
            _ => {}
        }
    }

    pub fn record_limit(&mut self, limit: &BrokenLimit) {
        if self.outline.limits.len() < OUTLINED {
            self.outline.limits.push(limit.clone());
        }
    }

    pub fn outline(&self, now: f64) -> Waves {
        let mut outline = self.outline.clone();
        outline.to = if outline.is_whole { now } else { outline.to };
        outline
    }

    pub fn characters(&self) -> &VecDeque<LineCharacter> {
        &self.characters
    }

    pub fn is_pulled_low(&self) -> bool {
        [Side::Terminal, Side::Card]
            .iter()
            .any(|&side| self.levels[Net::Drive(side).index()] == Some(false))
    }

    /// The times of the edges that lie so many before and after `moment`, where there are that many.
    pub fn edges_around(
        &self,
        moment: f64,
        before: usize,
        after: usize,
    ) -> (Option<f64>, Option<f64>) {
        let next = self.edges.partition_point(|edge| edge.0 <= moment);
        let time = |index: usize| self.edges.get(index).map(|edge| edge.0);
        (next.checked_sub(before).and_then(time), time(next + after))
    }

    /// From this time on, every edge is remembered.
    pub fn oldest(&self) -> f64 {
        self.edges.front().filter(|_| self.edges.len() == EDGES).map_or(0.0, |edge| edge.0)
    }

    /// I/O and each side's drive between two times, with the characters that start there.
    pub fn stretch(&self, from: f64, to: f64) -> Waves {
        let mut waves = Waves::default();
        (waves.from, waves.to) = (from.floor(), to.ceil());
        let on_io = &NETS[Net::Io.index()..];
        waves.signals.extend(on_io.iter().filter_map(|net| self.signal(net, from, to)));
        waves.characters.extend(self.characters.iter().filter(|c| (from..to).contains(&c.time)));
        waves
    }

    /// `None` for a net that is not on record, and for a steady supply.
    fn signal(&self, &(net, name): &(Net, &str), from: f64, to: f64) -> Option<Signal> {
        let later = || self.edges.iter().filter(|edge| edge.1 == net && edge.0 >= from);
        let starts_high = self.levels[net.index()]? ^ (later().count() % 2 == 1);
        let edges: Vec<f64> = later().map(|edge| edge.0).take_while(|&at| at <= to).collect();
        let steady_supply = matches!(net, Net::Vcc | Net::Rst) && edges.is_empty();
        (!steady_supply).then(|| Signal { name: name.into(), starts_high, edges })
    }

    /// The waveform around `label`, with a character's length on either side if `now` allows.
    pub fn snippet(&self, label: Label, etu: f64, now: f64) -> Option<Snippet> {
        let oldest = self.oldest();
        let (from, to) = ((label.from - 13.0 * etu).max(oldest), (label.to + 12.0 * etu).min(now));
        if from >= to {
            return None;
        }
        let signal = |net| self.signal(net, from, to);
        let mut labels: Vec<Label> = (self.characters.iter())
            .filter(|character| (from..to).contains(&character.time))
            .map(|&LineCharacter { time: start, etu, byte, .. }| Label {
                from: start,
                to: (start + 10.0 * etu).min(to),
                text: format!("{byte:02X}"),
            })
            .collect();
        labels.push(Label { from: label.from.max(from), to: label.to.min(to), ..label });
        Some(Snippet { from, to, signals: NETS.iter().filter_map(signal).collect(), labels })
    }
}
