//! The first pass: from the edges on I/O to characters, and to what each must do to the registers.

mod receive;
mod send;

use super::latency::Latency;
use super::trace::{History, Trace};
use super::{Stop, Verdict};
use crate::registers::uart::{ERROR_SIGNAL, INVERSE, RETRIES_SHIFT};
use crate::registers::{UART_CTRL, UART_RATE};
use ruim_iso7816::{Convention, Rate, Side};
use std::ops::RangeInclusive;

/// A start edge, from which the UART times its next character.
#[derive(Clone, Copy)]
pub struct StartEdge {
    pub cycle: u64,
    pub side: Side,
    pub rate: Rate,
    /// The UART can start nothing before this cycle.
    pub busy_until: u64,
    /// It was high again by mid-bit. A UART may time from it or not.
    pub is_glitch: bool,
}

#[derive(Clone, Copy)]
pub enum Effect {
    /// What a read of UART_DATA will give.
    Arrive(u32),
    Raise {
        flag: u32,
        is_optional: bool,
    },
    /// The UART decides on the character of this [`StartEdge`], by its index.
    Start {
        edge: usize,
        byte: u8,
        is_repetition: bool,
        give_ups: usize,
    },
    /// The byte leaves the FIFO.
    Take,
    /// The character is over, and accepted or dropped.
    Finish,
}

/// An effect, and the cycles at one of which it comes.
pub struct Event {
    pub window: RangeInclusive<u64>,
    pub effect: Effect,
}

/// The events of one chain come in order, and those of different chains in any.
#[derive(Clone, Copy)]
pub enum Chain {
    Sending,
    Arrivals,
    ParityErrors,
    RxLimits,
    Refusals,
    GiveUps,
}

#[derive(Default)]
pub struct Traffic {
    pub edges: Vec<StartEdge>,
    pub chains: [Vec<Event>; Chain::GiveUps as usize + 1],
    pub comparisons: u64,
}

/// A character of the card's that was refused, and must come again.
#[derive(Clone, Copy)]
struct Refused {
    byte: u8,
    repetitions: u32,
    first_start: u64,
}

pub struct Decoder<'a> {
    trace: &'a Trace,
    latency: Latency,
    control: History,
    rate: History,
    end: u64,
    pub traffic: Traffic,
    /// Edges before this cycle have been accounted for.
    cursor: u64,
    /// Until this cycle the UART may or may not hear a start edge.
    hears_from: u64,
    refused: Option<Refused>,
    /// The bad copies in a row: at least, and at most.
    bad_copies: (u32, u32),
}

fn rate_of(code: u32) -> Rate {
    Rate::from_code(code as u8).unwrap_or_default()
}

fn retries(control: u32) -> u32 {
    control >> RETRIES_SHIFT & 7
}

impl<'a> Decoder<'a> {
    pub fn new(trace: &'a Trace, latency: Latency, end: u64) -> Self {
        let history = |address| History::of(&trace.transfers, address, super::reset_value(address));
        Self {
            trace,
            latency,
            control: history(UART_CTRL),
            rate: history(UART_RATE),
            end,
            traffic: Traffic::default(),
            cursor: trace.start,
            hears_from: trace.start,
            refused: None,
            bad_copies: (0, 0),
        }
    }

    /// Decodes as far as it can.
    pub fn run(&mut self) -> Stop {
        loop {
            let card = self.trace.card.next(true, self.cursor);
            let terminal = self.trace.terminal.next(true, self.cursor);
            let lead = |fall| self.latency.of_start(rate_of(self.rate.at(fall)));
            let (start, decoded) = match (card, terminal.filter(|_| self.refused.is_none())) {
                (None, None) => return self.cut_off(self.end),
                // A start edge of the terminal's does not stop a character that is on its way.
                (Some(card), fall) if fall.is_none_or(|fall| card <= fall + lead(fall)) => {
                    (card, self.send(card))
                }
                (_, fall) => (fall.unwrap_or(0), self.receive(fall.unwrap_or(0))),
            };
            if let Err(stop) = decoded {
                return Stop { horizon: self.cut_off(start).horizon, ..stop };
            }
            self.traffic.comparisons += 1;
        }
    }

    /// Nothing is known from `cycle` on, nor of a character that was about to start then.
    fn cut_off(&self, cycle: u64) -> Stop {
        let lead = self.latency.of_start(rate_of(self.rate.at(cycle)));
        Stop { horizon: cycle.saturating_sub(lead), verdict: Verdict::Sound }
    }

    /// The convention, and whether there is an error signal, for a character that ends at `until`.
    fn format(&self, start: u64, until: u64) -> Result<(Convention, bool), Stop> {
        if until > self.end {
            return Err(self.cut_off(start));
        }
        if !self.control.keeps(INVERSE | ERROR_SIGNAL, start..=until) {
            return Err(Stop::open(start, "INVERSE or ERROR_SIGNAL changes within a character"));
        }
        let control = self.control.at(start);
        let is_inverse = control & INVERSE != 0;
        let convention = if is_inverse { Convention::Inverse } else { Convention::Direct };
        Ok((convention, control & ERROR_SIGNAL != 0))
    }

    fn push(&mut self, chain: Chain, window: RangeInclusive<u64>, effect: Effect) {
        self.traffic.chains[chain as usize].push(Event { window, effect });
    }

    fn raise(&mut self, chain: Chain, window: &RangeInclusive<u64>, flag: u32) {
        self.push(chain, window.clone(), Effect::Raise { flag, is_optional: false });
    }

    /// Whether the terminal holds the line low for a sample.
    fn is_low(&self, start: u64, rate: Rate, tenths: u64) -> Result<bool, Stop> {
        let level = self.trace.terminal.steady(self.latency.sample(start, rate, tenths));
        level.ok_or_else(|| Stop::open(start, "the terminal's edge falls on a sample"))
    }
}
