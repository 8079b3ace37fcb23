//! The terminal's characters, and the error signals that they must get.

use super::{Chain, Decoder, Effect, StartEdge, Stop, rate_of, retries};
use crate::registers::uart::{DATA_PARITY_ERROR, DATA_VALID, PARITY_ERROR, RX_LIMIT};
use ruim_iso7816::{Rate, Rule, Side};
use std::ops::RangeInclusive;

impl Decoder<'_> {
    pub(super) fn receive(&mut self, start: u64) -> Result<(), Stop> {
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
}
