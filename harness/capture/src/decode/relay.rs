//! Passes what the monitor saw to the transcript, with its clocks turned into seconds.

use super::waves::WaveRecorder;
use crate::entry::Item;
use crate::transcript::Transcript;
use ruim_iso7816::monitor::Contacts;
use ruim_iso7816::{ClockStop, Event, Monitor, Observation, WireRule};
use ruim_results::{Exchange, Finding, Side};
use std::collections::VecDeque;

/// Enough for the edges of the longest exchange under T=0.
const MARKS: usize = 1 << 15;

/// An event's place on both axes, and the frequency from there on.
#[derive(Clone, Copy)]
struct Mark {
    clocks: f64,
    seconds: f64,
    hz: f64,
}

pub struct Relay<'a, 'b> {
    pub transcript: &'a mut Transcript<'b>,
    marks: VecDeque<Mark>,
    waves: Option<WaveRecorder>,
    /// If the edges are made up: the only rules whose findings mean anything.
    pub only_rules: Option<&'static [WireRule]>,
    counts_clock: bool,
    in_reset: bool,
    /// RST has fallen since the last ATR, with power and clock kept.
    is_warm: bool,
    last_ins: u8,
    pub last_atr: Vec<u8>,
}

impl<'a, 'b> Relay<'a, 'b> {
    pub fn new(
        transcript: &'a mut Transcript<'b>,
        counts_clock: bool,
        waves: Option<WaveRecorder>,
    ) -> Self {
        Self {
            transcript,
            marks: VecDeque::new(),
            waves,
            only_rules: None,
            counts_clock,
            in_reset: false,
            is_warm: false,
            last_ins: 0,
            last_atr: Vec::new(),
        }
    }

    pub fn record(&mut self, seconds: f64, event: Event) {
        self.waves.iter_mut().for_each(|waves| waves.record(seconds, event));
    }

    pub fn record_levels(&mut self, seconds: f64, contacts: Contacts) {
        self.waves.iter_mut().for_each(|waves| waves.record_levels(seconds, contacts));
    }

    pub fn finish(&mut self, end: f64) {
        if let Some(waves) = self.waves.take() {
            waves.finish(end, &mut self.transcript.analysis.waves);
        }
    }

    /// Ties a time of the monitor to the capture's.
    pub fn mark(&mut self, clocks: f64, seconds: f64, hz: f64) {
        if self.marks.len() == MARKS {
            self.marks.pop_front();
        }
        self.marks.push_back(Mark { clocks, seconds, hz });
    }

    /// Follows the contacts, to tell a warm reset and to count clock stops.
    pub fn follow(&mut self, event: Event) {
        let has_talked = self.transcript.analysis.characters > 0;
        match event {
            Event::Rst(false) => (self.in_reset, self.is_warm) = (true, has_talked),
            Event::Rst(true) => self.in_reset = false,
            Event::Vcc(_) => self.is_warm = false,
            Event::ClockStop { .. } if self.in_reset => self.is_warm = false,
            Event::ClockStop { .. } if has_talked => self.transcript.analysis.clock_stops += 1,
            _ => {}
        }
    }

    pub fn set_frequency(&mut self, hz: f64) {
        if let Some(mark) = self.marks.back_mut() {
            mark.hz = hz;
        }
    }

    fn seconds(&self, clocks: f64) -> f64 {
        let next = self.marks.partition_point(|mark| mark.clocks < clocks);
        let exact = self.marks.get(next).filter(|mark| mark.clocks == clocks);
        let Some(mark) = exact.or(self.marks.get(next.saturating_sub(1))) else { return 0.0 };
        ((mark.seconds + (clocks - mark.clocks) / mark.hz) * 1e10).round() / 1e10
    }

    #[inline]
    pub fn pass_on(&mut self, monitor: &mut Monitor) {
        let mut stop_levels = None;
        for observation in monitor.drain() {
            match observation {
                Observation::Character(_) => self.transcript.analysis.characters += 1,
                Observation::Atr { cycle, atr } => {
                    let (time_s, hz) = (
                        self.seconds(cycle as f64),
                        self.marks.back().map(|mark| mark.hz).filter(|_| self.only_rules.is_none()),
                    );
                    self.transcript.atr(time_s, atr.bytes(), std::mem::take(&mut self.is_warm), hz);
                    self.last_atr = atr.bytes().into();
                }
                Observation::AtrSurplus(byte) => self.transcript.extend_atr(byte),
                Observation::Pps { cycle, request, response } => {
                    self.transcript.item(Item::Pps {
                        time_s: self.seconds(cycle as f64),
                        request,
                        response,
                    });
                }
                Observation::Block { cycle, sender, block } => {
                    self.transcript.item(Item::Block {
                        time_s: self.seconds(cycle as f64),
                        sender,
                        block,
                    });
                }
                Observation::Fragment { cycle, bytes } => {
                    self.transcript.fragment(self.seconds(cycle as f64), bytes)
                }
                Observation::Guess { cla, ins, data_sender } => {
                    self.transcript.guess(cla, ins, data_sender == Side::Card)
                }
                Observation::Exchange(exchange) => {
                    stop_levels = self.stop_levels_in(&exchange).or(stop_levels);
                    self.exchange(*exchange);
                }
                Observation::Finding(finding) => self.finding(*finding),
            }
        }
        if let Some(levels) = stop_levels {
            monitor.allow_clock_stop(levels);
        }
        if self.waves.is_some() {
            self.keep_details(monitor);
        }
    }

    fn keep_details(&mut self, monitor: &mut Monitor) {
        let Some(mut waves) = self.waves.take() else { return };
        let hz = self.marks.back().map_or(1.0, |mark| mark.hz);
        waves.add(monitor.take_details(), |clocks| self.seconds(clocks), hz);
        self.waves = Some(waves);
    }

    /// What byte 14 of a directory's response says of clock stop (GSM 11.11, 9.2.1).
    fn stop_levels_in(&mut self, exchange: &Exchange) -> Option<ClockStop> {
        let [0xA0, ins, ..] = exchange.command[..] else { return None };
        let describes_file =
            matches!((std::mem::replace(&mut self.last_ins, ins), ins), (0xA4, 0xC0) | (_, 0xF2));
        let [_, _, _, _, _, _, 1 | 2, _, _, _, _, _, _, characteristics, .., 0x90, 0] =
            exchange.response[..]
        else {
            return None;
        };
        describes_file.then_some(match characteristics & 0x0D {
            0x00 => ClockStop::Never,
            0x04 => ClockStop::High,
            0x08 => ClockStop::Low,
            _ => ClockStop::Either,
        })
    }

    fn exchange(&mut self, mut exchange: Exchange) {
        let (from, length) =
            (exchange.cycle.unwrap_or(0) as f64, exchange.cycles.unwrap_or(0) as f64);
        let time_s = self.seconds(from);
        (exchange.time_s, exchange.duration_s) =
            (Some(time_s), Some(((self.seconds(from + length) - time_s) * 1e10).round() / 1e10));
        if !self.counts_clock {
            (exchange.cycle, exchange.cycles) = (None, None);
        }
        self.transcript.exchange(exchange);
    }

    pub fn finding(&mut self, mut finding: Finding) {
        if let Some(rules) = self.only_rules {
            if !rules.iter().any(|rule| rule.id() == finding.rule) {
                return;
            }
            finding.snippet = None;
        }
        finding.time_s = finding.cycle.map(|cycle| self.seconds(cycle as f64));
        if !self.counts_clock {
            finding.cycle = None;
            if let Some(snippet) = &mut finding.snippet {
                let edges = snippet.signals.iter_mut().flat_map(|signal| &mut signal.edges);
                let labels =
                    snippet.labels.iter_mut().flat_map(|label| [&mut label.from, &mut label.to]);
                for time in edges.chain(labels).chain([&mut snippet.from, &mut snippet.to]) {
                    *time = self.seconds(*time);
                }
            }
        }
        self.transcript.finding(finding);
    }
}
