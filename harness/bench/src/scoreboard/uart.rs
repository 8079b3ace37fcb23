//! Follows the UART: each byte crosses it unchanged, once and in order, at the time that its
//! registers say, and its flags tell the truth.

use super::uart_model::{PIPELINE_CLOCKS, REPEAT_ETUS};
use super::{Event, Observer, Results};
use crate::apb::Access;
use crate::checks::Check;
use crate::device::Inputs;
use crate::registers::uart::*;
use crate::registers::{UART_CTRL, UART_DATA, UART_GUARD, UART_NULL, UART_STATUS};
use ruim_iso7816::t0::NULL;
use ruim_iso7816::{Convention, Rate, Side};
use ruim_line::terminal::Event as Terminal;
use std::collections::VecDeque;
use std::ops::Range;

/// The latest start edge on the line, from which the UART times its next character.
#[derive(Clone, Copy)]
struct StartEdge {
    cycle: u64,
    side: Side,
    rate: Rate,
}

/// One of [`FLAGS`].
#[derive(Clone, Default)]
struct Flag {
    /// The cycles within which its latest cause set it.
    cause: Option<Range<u64>>,
    cleared: u64,
}

#[derive(Default)]
pub struct UartScoreboard {
    exact_timing: bool,
    /// Without firmware the vector works the registers, and says itself what must follow.
    firmware_runs: bool,
    control: u32,
    guard: u32,
    null_period: u32,
    /// Around a write to UART_NULL, the other period that a character may have, and until when.
    other_null_period: (u64, u32),
    /// The UART cannot start a character before the latest register write or low level.
    unhindered_from: u64,
    /// What reads of UART_DATA must give.
    inbound: VecDeque<u32>,
    /// Bytes written and not yet started, each with the cycle of its write.
    outbound: VecDeque<(u8, u64)>,
    /// The byte that is on the line, or that was refused and must come again.
    sending: Option<u8>,
    /// The cycle of that byte's write, if it came so late that a NULL byte may have gone first.
    overtaken: Option<u64>,
    /// Bad or refused copies of one character so far.
    repeats: u32,
    latest: Option<StartEdge>,
    /// When the card last pulled the line low, for an error signal too.
    latest_fall: u64,
    flags: [Flag; FLAGS.len()],
}

impl Observer for UartScoreboard {
    fn see(&mut self, cycle: u64, event: Event<'_>, results: &mut Results) {
        match event {
            Event::Firmware { running } => {
                *self = Self { firmware_runs: running, ..Self::new(self.exact_timing) }
            }
            _ if !self.firmware_runs => {}
            Event::BusClock {
                inputs: &Inputs { psel: true, penable: false, pwrite: true, paddr, pwdata, .. },
                ..
            } => self.write_begins(paddr, pwdata, cycle + 1),
            Event::Access(access) if !access.refused => self.access(access, cycle, results),
            Event::CardFalls => self.latest_fall = cycle,
            Event::Terminal(event) => match *event {
                Terminal::Sending { byte, parity_ok, start, rate } => {
                    self.terminal_sends(byte, parity_ok, start, rate)
                }
                Terminal::Receiving { start, rate } => self.card_starts(start, rate, results),
                Terminal::Sampled { levels } => self.card_sent(levels, results),
                Terminal::Accepting => self.terminal_answers(None),
                Terminal::Refusing { until } => self.terminal_answers(Some(until)),
                Terminal::ExchangeEnded => self.check_empty(cycle, results),
                _ => {}
            },
            _ => {}
        }
    }
}

impl UartScoreboard {
    pub fn new(exact_timing: bool) -> Self {
        Self { exact_timing, ..Self::default() }
    }

    /// Takes a write whose access phase is `cycle`. It may act in any wait state that follows.
    fn write_begins(&mut self, address: u8, value: u32, cycle: u64) {
        match address {
            UART_DATA => self.outbound.push_back((value as u8, cycle)),
            UART_NULL if !self.exact_timing => self.other_null_period = (u64::MAX, value),
            _ => {}
        }
    }

    /// Takes an access that was not refused, and ended at `cycle`.
    fn access(
        &mut self,
        Access { address, write, value, .. }: Access,
        cycle: u64,
        results: &mut Results,
    ) {
        match (address, write) {
            (UART_DATA, false) if value & DATA_VALID != 0 => {
                let sent = self.inbound.pop_front();
                results.compare(sent == Some(value), Check::UartRx, cycle, || {
                    format!(
                        "firmware read {}, and the terminal sent {}",
                        entry(Some(value)),
                        entry(sent)
                    )
                });
            }
            (UART_STATUS, false) => self.check_flags(value, cycle, results),
            (UART_STATUS, true) => {
                let cleared =
                    self.flags.iter_mut().zip(FLAGS).filter(|(_, (bit, _))| value & bit != 0);
                cleared.for_each(|(flag, _)| flag.cleared = cycle);
            }
            (UART_CTRL, true) => {
                self.control = value;
                self.hinder_until(cycle);
                if value & FLUSH != 0 {
                    self.inbound.clear();
                    self.outbound.clear();
                }
            }
            (UART_GUARD, true) => {
                self.guard = value;
                self.hinder_until(cycle);
            }
            (UART_NULL, true) => {
                self.check_no_null_is_overdue(cycle, results);
                self.other_null_period = (cycle + self.pipeline(), self.null_period);
                self.null_period = value;
                self.hinder_until(cycle);
            }
            _ => {}
        }
    }

    /// The terminal starts a character.
    fn terminal_sends(&mut self, byte: u8, parity_ok: bool, cycle: u64, rate: Rate) {
        self.latest = Some(StartEdge { cycle, side: Side::Terminal, rate });
        if !parity_ok {
            self.cause(PARITY_ERROR, cycle, rate);
        }
        if parity_ok || self.control & ERROR_SIGNAL == 0 {
            self.inbound.push_back(
                DATA_VALID | if parity_ok { 0 } else { DATA_PARITY_ERROR } | u32::from(byte),
            );
            self.repeats = 0;
        } else if self.one_repeat_too_many() {
            self.cause(RX_LIMIT, cycle, rate);
        }
    }

    /// The card starts a character.
    fn card_starts(&mut self, cycle: u64, rate: Rate, results: &mut Results) {
        let repeated = self.sending.is_some();
        let written =
            self.outbound.front().copied().filter(|&(_, written)| !repeated && written < cycle);
        let period = self.null_period_at(cycle);
        let is_late = |written: &u64| period != 0 && cycle <= written + self.pipeline();
        self.overtaken = written.map(|(_, written)| written).filter(is_late);
        let (least_etus, ready) = match written {
            Some((byte, written)) => {
                self.outbound.pop_front();
                (self.sending, self.repeats) = (Some(byte), 0);
                (0, written)
            }
            None if repeated => (REPEAT_ETUS, 0),
            None => {
                (self.sending, self.repeats) = ((period != 0).then_some(NULL), 0);
                (period.into(), 0)
            }
        };
        let latest = self.latest.replace(StartEdge { cycle, side: Side::Card, rate });
        if let (Some(latest), Some(_)) = (latest, self.sending) {
            let earliest = latest.cycle + latest.rate.clocks(self.gap(latest).max(least_etus));
            let due = earliest.max(ready).max(self.unhindered_from);
            let in_time =
                cycle >= earliest && (!self.exact_timing || cycle <= due + slack(latest.rate));
            results.compare(in_time, Check::UartTiming, cycle, || {
                format!("a character started at cycle {cycle}, and the UART's registers say {due}")
            });
        }
    }

    /// The levels that the card drove for the character that it started last.
    fn card_sent(&mut self, levels: u16, results: &mut Results) {
        let convention =
            if self.control & INVERSE != 0 { Convention::Inverse } else { Convention::Direct };
        if let (Some(written), Some(byte)) = (self.overtaken.take(), self.sending)
            && byte != NULL
            && levels == convention.levels(NULL)
        {
            self.outbound.push_front((byte, written));
            self.sending = Some(NULL);
        }
        let (written, cycle) = (self.sending, self.latest.map_or(0, |start| start.cycle));
        results.compare(
            written.map(|byte| convention.levels(byte)) == Some(levels),
            Check::UartTx,
            cycle,
            || {
                let (byte, parity_ok) = convention.decode(levels);
                let on_the_line = u32::from(byte) | if parity_ok { 0 } else { DATA_PARITY_ERROR };
                format!(
                    "the line carried {}, and firmware wrote {}",
                    entry(Some(on_the_line)),
                    entry(written.map(u32::from))
                )
            },
        );
    }

    /// The terminal accepts that character, or refuses it with an error signal until `Some(cycle)`.
    fn terminal_answers(&mut self, refused_until: Option<u64>) {
        match (refused_until, self.latest) {
            (Some(until), Some(start)) if self.control & ERROR_SIGNAL != 0 => {
                self.hinder_until(until);
                self.cause(REFUSED, start.cycle, start.rate);
                if self.one_repeat_too_many() {
                    self.cause(GAVE_UP, start.cycle, start.rate);
                    self.sending = None;
                }
            }
            _ => (self.sending, self.repeats) = (None, 0),
        }
    }

    /// An exchange has ended, so nothing may be left inside the UART.
    fn check_empty(&mut self, cycle: u64, results: &mut Results) {
        let (unread, unsent) =
            (self.inbound.front().copied(), self.outbound.front().map(|&(byte, _)| byte.into()));
        results.compare(unread.is_none(), Check::UartRx, cycle, || {
            format!("{} never reached firmware", entry(unread))
        });
        results.compare(unsent.is_none(), Check::UartTx, cycle, || {
            format!("{} never reached the line", entry(unsent))
        });
        self.inbound.clear();
        self.outbound.clear();
    }

    fn pipeline(&self) -> u64 {
        if self.exact_timing { 0 } else { PIPELINE_CLOCKS }
    }

    /// The least silence before a NULL byte that starts at `cycle`; 0 if there may be none.
    fn null_period_at(&self, cycle: u64) -> u32 {
        let (until, other) = self.other_null_period;
        match (self.null_period, other) {
            (period, _) if cycle > until => period,
            _ if self.exact_timing => other,
            (0, period) | (period, 0) => period,
            (period, _) => period.min(other),
        }
    }

    /// The end of an error signal is known ahead, so a later write must not bring it forward.
    fn hinder_until(&mut self, cycle: u64) {
        self.unhindered_from = self.unhindered_from.max(cycle);
    }

    /// Whether the UART has dropped a character, and sends nothing until firmware has seen that.
    fn has_given_up(&self) -> bool {
        self.flags.iter().zip(FLAGS).any(|(flag, (bit, _))| {
            bit == GAVE_UP && flag.cause.as_ref().is_some_and(|cause| cause.start >= flag.cleared)
        })
    }

    fn gap(&self, after: StartEdge) -> u64 {
        let [.., turnaround, guard] = self.guard.to_be_bytes();
        (if after.side == Side::Card { guard } else { turnaround }).into()
    }

    fn one_repeat_too_many(&mut self) -> bool {
        self.repeats += 1;
        (self.repeats - 1) % 8 == self.control >> RETRIES_SHIFT & 7
    }

    fn check_no_null_is_overdue(&self, cycle: u64, results: &mut Results) {
        let sends_nulls = self.null_period != 0 && !self.has_given_up();
        let Some(latest) = self.latest.filter(|_| self.exact_timing && sends_nulls) else { return };
        let silence =
            latest.rate.clocks(self.gap(latest).max(self.null_period.into()).max(REPEAT_ETUS));
        let due = (latest.cycle.max(self.latest_fall) + silence).max(self.unhindered_from);
        results.compare(cycle <= due + slack(latest.rate), Check::UartTiming, due, || {
            "a NULL byte was due and never came".into()
        });
    }

    fn cause(&mut self, bit: u32, start: u64, rate: Rate) {
        let flags = self.flags.iter_mut().zip(FLAGS).filter(|(_, (of, _))| *of == bit);
        flags.for_each(|(flag, _)| flag.cause = Some(start..start + rate.clocks(13)));
    }

    fn check_flags(&self, status: u32, cycle: u64, results: &mut Results) {
        let wrong = self.flags.iter().zip(FLAGS).find(|(flag, (bit, _))| {
            match (&flag.cause, status & bit != 0) {
                (None, set) => set,
                (Some(cause), true) => cause.end < flag.cleared,
                (Some(cause), false) => cause.start >= flag.cleared && cause.end < cycle,
            }
        });
        results.compare(wrong.is_none(), Check::UartFlags, cycle, || {
            let (bit, name) = wrong.map_or((0, ""), |(_, flag)| flag);
            format!(
                "{name} is {}",
                if status & bit != 0 { "set without cause" } else { "clear after its cause" }
            )
        });
    }
}

/// The synchroniser's delay, and the standard's own tolerance of an edge.
fn slack(rate: Rate) -> u64 {
    4 + rate.tenths(2)
}

fn entry(entry: Option<u32>) -> String {
    match entry {
        None => "nothing".into(),
        Some(entry) if entry & DATA_PARITY_ERROR != 0 => {
            format!("{:02X} with bad parity", entry as u8)
        }
        Some(entry) => format!("{:02X}", entry & !DATA_VALID),
    }
}
