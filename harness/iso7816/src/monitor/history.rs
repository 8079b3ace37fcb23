//! The latest edges and characters, kept so that a finding can show its waveform.

use super::Contacts;
use crate::Side;
use ruim_results::{Label, Signal, Snippet};
use std::collections::VecDeque;

/// Enough for the characters that wait while the start of an exchange is sought.
const EDGES: usize = 4096;
const CHARACTERS: usize = 512;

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
    /// Start, etu and value.
    characters: VecDeque<(f64, f64, u8)>,
}

impl History {
    pub fn new(contacts: Contacts) -> Self {
        let levels = [contacts.vcc, contacts.rst, Some(contacts.io), None, None];
        Self { levels, edges: VecDeque::new(), characters: VecDeque::new() }
    }

    #[inline]
    pub fn record(&mut self, now: f64, net: Net, high: bool) {
        if self.levels[net.index()].replace(high) != Some(high) {
            if self.edges.len() == EDGES {
                self.edges.pop_front();
            }
            self.edges.push_back((now, net));
        }
    }

    pub fn record_character(&mut self, start: f64, etu: f64, byte: u8) {
        if self.characters.len() == CHARACTERS {
            self.characters.pop_front();
        }
        self.characters.push_back((start, etu, byte));
    }

    /// The waveform around `label`, with a character's length on either side if `now` allows.
    pub fn snippet(&self, label: Label, etu: f64, now: f64) -> Option<Snippet> {
        let oldest = self.edges.front().filter(|_| self.edges.len() == EDGES).map_or(0.0, |e| e.0);
        let (from, to) = ((label.from - 13.0 * etu).max(oldest), (label.to + 12.0 * etu).min(now));
        if from >= to {
            return None;
        }
        let signal = |&(net, name): &(Net, &str)| {
            let later = || self.edges.iter().filter(|edge| edge.1 == net && edge.0 >= from);
            let starts_high = self.levels[net.index()]? ^ (later().count() % 2 == 1);
            let edges: Vec<f64> = later().map(|edge| edge.0).take_while(|&at| at <= to).collect();
            let steady_supply = matches!(net, Net::Vcc | Net::Rst) && edges.is_empty();
            (!steady_supply).then(|| Signal { name: name.into(), starts_high, edges })
        };
        let mut labels: Vec<Label> = (self.characters.iter())
            .filter(|(start, ..)| (from..to).contains(start))
            .map(|&(start, etu, byte)| Label {
                from: start,
                to: (start + 10.0 * etu).min(to),
                text: format!("{byte:02X}"),
            })
            .collect();
        labels.push(Label { from: label.from.max(from), to: label.to.min(to), ..label });
        Some(Snippet { from, to, signals: NETS.iter().filter_map(signal).collect(), labels })
    }
}
