//! The first pass: from the edges on I/O to characters, and to what each must do to the registers.

use super::latency::Latency;
use super::trace::{History, Trace};
use super::{Stop, Verdict};
use crate::checks::Check;
use crate::registers::uart::*;
use crate::registers::{UART_CTRL, UART_RATE};
use ruim_iso7816::{Convention, Rate, Rule, Side};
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

    fn receive(&mut self, start: u64) -> Result<(), Stop> {
        if start < self.hears_from {
            return Err(Stop::open(start, "a start edge comes as the character before it ends"));
        }
        let rate = rate_of(self.rate.at(start));
        if self.rate.during(start..=start + self.latency.clocks()).any(|code| rate_of(code) != rate)
        {
            return Err(Stop::open(start, "UART_RATE changes at the terminal's start edge"));
        }
        let is_glitch = !self.is_low(start, rate, 5)?;
        let last = self.latency.sample(start, rate, if is_glitch { 5 } else { 95 });
        let (convention, signals) = self.format(start, *last.end())?;
        if let Some(fall) = self.trace.card.next(true, start).filter(|fall| fall < last.start()) {
            let message = "the card pulls I/O low in the middle of the terminal's character";
            return Err(Stop::broken(Rule::IoContention.id(), fall, message.into()));
        }
        self.cursor = *last.start();
        self.hears_from = start + rate.tenths(if is_glitch { 15 } else { 108 });
        let mut edge = StartEdge {
            cycle: start,
            side: Side::Terminal,
            rate,
            busy_until: *last.end(),
            is_glitch,
        };
        if !is_glitch {
            let mut levels = 0;
            for bit in 1..10 {
                levels |= u16::from(!self.is_low(start, rate, 10 * bit + 5)?) << bit;
            }
            let (byte, parity_ok) = convention.decode(levels);
            let window = self.latency.effect(start, rate, 95);
            if !parity_ok && signals {
                edge.busy_until = self.error_signal(start, rate)?;
                (self.cursor, self.hears_from) = (edge.busy_until, start + rate.tenths(127));
                self.count_bad_copy(start, &window);
            } else {
                let mark = if parity_ok { 0 } else { DATA_PARITY_ERROR };
                let entry = DATA_VALID | mark | u32::from(byte);
                self.push(Chain::Arrivals, window.clone(), Effect::Arrive(entry));
                self.bad_copies = (0, 0);
            }
            if !parity_ok {
                self.raise(Chain::ParityErrors, &window, PARITY_ERROR);
            }
        }
        self.traffic.edges.push(edge);
        Ok(())
    }

    /// Checks the card's error signal, and returns its end.
    fn error_signal(&self, start: u64, rate: Rate) -> Result<u64, Stop> {
        if start + rate.clocks(13) > self.end {
            return Err(self.cut_off(start));
        }
        let (card, etu) = (&self.trace.card, rate.clocks_per_etu());
        let Some(fall) = card.next(true, start).filter(|&fall| fall < start + rate.clocks(12))
        else {
            let message = "a character with bad parity gets no error signal";
            return Err(Stop::broken(Rule::ErrorSignalMissing.id(), start, message.into()));
        };
        // Our UART's edges follow the terminal's by the clock that first sees it.
        let is_at = |cycle: u64, tenths| {
            let clocks = cycle - start - u64::from(self.latency.is_exact);
            self.latency.is_edge_at(clocks, rate, tenths)
        };
        if !is_at(fall, 105) {
            let message =
                format!("the error signal starts at {:.3} etu", (fall - start) as f64 / etu);
            return Err(Stop::broken(Rule::ErrorSignalStart.id(), fall, message));
        }
        let rise = card.next(false, fall).unwrap_or(self.end);
        let length = (rise - fall) as f64 / etu;
        if !(1.0..=2.0).contains(&length) || self.latency.is_exact && !is_at(rise, 120) {
            let message = format!("the error signal lasts {length:.3} etu");
            return Err(Stop::broken(Rule::ErrorSignalLength.id(), rise, message));
        }
        Ok(rise)
    }

    /// RX_LIMIT must rise at the copy that follows RETRIES others, and may at any later one.
    fn count_bad_copy(&mut self, start: u64, window: &RangeInclusive<u64>) {
        let (least, most) = self.bad_copies;
        let limits: Vec<u32> = self.control.during(start..=*window.end()).map(retries).collect();
        if limits.iter().any(|&limit| most >= limit) {
            let is_optional = least != most || limits.iter().any(|&limit| limit != least);
            self.push(
                Chain::RxLimits,
                window.clone(),
                Effect::Raise { flag: RX_LIMIT, is_optional },
            );
        }
        self.bad_copies = (least + 1, most + 1);
    }

    /// The levels of the card's character, if at this rate its edges lie on bit boundaries.
    fn levels_sent(&self, start: u64, rate: Rate) -> Option<u16> {
        let card = &self.trace.card;
        let levels =
            (1..10).map(|bit| u16::from(!card.at(start + rate.tenths(10 * bit + 5))) << bit);
        let levels = levels.sum::<u16>();
        let frame = levels | 1 << 10;
        let due = (1..=10).filter(|bit| (frame >> bit ^ frame >> (bit - 1)) & 1 == 1);
        let mut made = card.changes(start, self.end).iter();
        let is_next_at = |bit: u64| {
            made.next().is_some_and(|edge| self.latency.is_edge_at(edge - start, rate, 10 * bit))
        };
        let is_quiet = made_nothing_more(card.changes(start, start + rate.tenths(97)), frame);
        ({ due }.all(is_next_at) && is_quiet).then_some(levels)
    }

    fn send(&mut self, start: u64) -> Result<(), Stop> {
        let written = rate_of(self.rate.at(start));
        let lead = self.latency.of_start(written);
        if start + written.clocks(11) > self.end {
            return Err(self.cut_off(start));
        }
        if self.trace.terminal.steady(start.saturating_sub(lead)..=start) == Some(true) {
            let message = "the card starts a character while the terminal holds I/O low";
            return Err(Stop::broken(Rule::IoContention.id(), start, message.into()));
        }
        let rates = self.rate.during(start.saturating_sub(lead)..=start + lead).map(rate_of);
        let fits = rates.filter_map(|rate| Some((rate, self.levels_sent(start, rate)?)));
        // The first bits of a slow character can look like a whole fast one.
        let Some((rate, levels)) = fits.max_by_key(|(rate, _)| rate.clocks(100)) else {
            let message = format!("the edges of the card's character do not fit {written}");
            return Err(Stop::broken(Rule::CharEdge.id(), start, message));
        };
        let (convention, listens) = self.format(start, start + rate.tenths(95))?;
        let (byte, parity_ok) = convention.decode(levels);
        if !parity_ok {
            let message = format!("the character {byte:02X} has odd parity");
            return Err(Stop::broken(Rule::CharParity.id(), start, message));
        }
        let earlier = self.refused.take();
        if let Some(Refused { byte: refused, .. }) = earlier.filter(|earlier| earlier.byte != byte)
        {
            let message =
                format!("the line carried {byte:02X}, and {refused:02X} was to be repeated");
            return Err(Stop::broken(Check::UartTx.id(), start, message));
        }
        let (is_repetition, edge) = (earlier.is_some(), self.traffic.edges.len());
        let give_ups = self.traffic.chains[Chain::GiveUps as usize].len();
        let decision = Effect::Start { edge, byte, is_repetition, give_ups };
        let over = if listens { 110 } else { 100 };
        let is_refused = listens && self.is_refused(start, rate)?;
        self.push(Chain::Sending, start.saturating_sub(lead)..=start, decision);
        self.push(Chain::Sending, start.saturating_sub(lead)..=start + lead, Effect::Take);
        let busy_until = start + rate.tenths(over);
        let side = Side::Card;
        self.traffic.edges.push(StartEdge {
            cycle: start,
            side,
            rate,
            busy_until,
            is_glitch: false,
        });
        self.cursor = start + rate.tenths(over - 2);
        self.hears_from = start + rate.tenths(over + 8);
        self.bad_copies.0 = 0;

        let window = self.latency.effect(start, rate, over);
        if let Some(fall) = self.trace.card.next(true, start + rate.tenths(97))
            && fall < self.cursor
        {
            let message = "a character starts before the one before it has been accepted";
            return Err(Stop::broken(Check::UartTiming.id(), fall, message.into()));
        }
        if is_refused {
            self.raise(Chain::Refusals, &window, REFUSED);
            let Refused { repetitions, first_start, .. } =
                earlier.unwrap_or(Refused { byte, repetitions: 0, first_start: start });
            if !self.control.keeps(7 << RETRIES_SHIFT, first_start..=*window.start()) {
                return Err(Stop::open(start, "RETRIES changes while a character is repeated"));
            }
            if repetitions < retries(self.control.at(first_start)) {
                self.refused = Some(Refused { byte, repetitions: repetitions + 1, first_start });
                return Ok(());
            }
            self.raise(Chain::GiveUps, &window, GAVE_UP);
        }
        self.push(Chain::Sending, window, Effect::Finish);
        Ok(())
    }

    fn is_refused(&self, start: u64, rate: Rate) -> Result<bool, Stop> {
        self.format(start, start + rate.tenths(108))?;
        self.is_low(start, rate, 110)
    }
}

/// Whether these edges, all before the end of the parity bit, are no more than `frame` has there.
fn made_nothing_more(edges: &[u64], frame: u16) -> bool {
    edges.len() as u32 == ((frame ^ frame << 1) & 0x3FE).count_ones()
}
