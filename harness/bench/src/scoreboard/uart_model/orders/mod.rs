//! The second pass: looks for an order of the line's events and the bus's accesses that explains
//! every value read, every character sent and the interrupt line.
//!
//! Where an event's window overlaps an access, either may come first. So the search keeps each
//! state that some order leads to, and drops those that the ports contradict.

mod interrupt;
mod starts;

pub use starts::REPEAT_ETUS;

use super::latency::Latency;
use super::line::{Chain, Effect, Event, Traffic};
use super::state::State;
use super::trace::{History, Trace, Transfer};
use super::{Stop, reset_value};
use crate::checks::Check;
use crate::registers::uart::*;
use crate::registers::{self, *};
use std::ops::RangeInclusive;

/// Why an event cannot come in a state.
type Objection = (Check, String);

pub struct Search<'a> {
    trace: &'a Trace,
    traffic: &'a Traffic,
    latency: Latency,
    irq_enables: History,
    /// The value last written to each address.
    written: [u32; 256],
    states: Vec<State>,
    /// The end of the latest write that may have let a character start.
    released: u64,
    /// The level that every state gives the interrupt, and since when.
    irq: Option<(bool, u64)>,
    pub comparisons: u64,
}

impl<'a> Search<'a> {
    pub fn new(trace: &'a Trace, traffic: &'a Traffic, latency: Latency) -> Self {
        Self {
            trace,
            traffic,
            latency,
            irq_enables: History::of(&trace.transfers, UART_IRQ_ENABLE, 0),
            written: std::array::from_fn(|address| reset_value(address as u8)),
            states: vec![State::default()],
            released: trace.start,
            irq: None,
            comparisons: 0,
        }
    }

    /// Follows the trace up to `horizon`.
    pub fn run(&mut self, horizon: u64) -> Result<(), Stop> {
        let windows = self.traffic.chains.iter().flatten().map(|event| &event.window);
        let mut moments: Vec<u64> = (windows.flat_map(|window| [*window.start(), *window.end()]))
            .chain(self.traffic.edges.iter().map(|edge| edge.cycle.saturating_sub(1)))
            .collect();
        moments.sort_unstable();
        let (mut moments, mut now) = (moments.into_iter().peekable(), self.trace.start);
        let mut transfers = self.trace.transfers.iter();
        loop {
            let next = transfers.next();
            let until = next.map_or(horizon, |next| next.begin.min(horizon));
            self.reach(now)?;
            while let Some(moment) = moments.next_if(|&moment| moment < until) {
                if moment > now {
                    self.reach(moment)?;
                }
            }
            if until > now {
                self.reach(until)?;
            }
            let Some(&transfer) = next.filter(|next| next.end <= horizon) else {
                return self.demand_irq(None, until);
            };
            self.access(transfer)?;
            now = transfer.end;
        }
    }

    fn register(&self, address: u8) -> u32 {
        self.written[usize::from(address)]
    }

    /// Lets time pass until `now`.
    fn reach(&mut self, now: u64) -> Result<(), Stop> {
        let mut states = std::mem::take(&mut self.states);
        let due = states.iter().filter_map(|state| self.due(state, now)).max();
        states.retain(|state| self.due(state, now).is_none_or(|(_, latest)| now <= latest));
        if let (true, Some((due, _))) = (states.is_empty(), due) {
            let message =
                format!("a character was due at cycle {due}, and has not started by {now}");
            return Err(Stop::broken(Check::UartTiming.id(), now, message));
        }
        self.states = states;
        self.explore(now);
        let is_behind = |state: &State| self.pending(state).any(|(_, window)| *window.end() <= now);
        if self.states.iter().all(is_behind) {
            return Err(self.explain_impasse(now));
        }
        self.states = self.states.iter().filter(|state| !is_behind(state)).copied().collect();
        self.demand_irq(self.irq_level(), now)
    }

    /// The next event of each chain, and with no chain a flag that is owed.
    fn pending<'s>(
        &self,
        state: &'s State,
    ) -> impl Iterator<Item = (Option<usize>, &'a RangeInclusive<u64>)> + use<'a, 's> {
        let chains = &self.traffic.chains;
        let next = chains.iter().zip(state.progress).enumerate();
        let next =
            next.filter_map(|(chain, (events, at))| Some((Some(chain), &events.get(at)?.window)));
        next.chain(
            state.owes_overflow.map(|at| (None, &chains[Chain::Arrivals as usize][at].window)),
        )
    }

    /// Adds each state that the events which may have come by `now` lead to.
    fn explore(&mut self, now: u64) {
        let mut explored = 0;
        while let Some(&state) = self.states.get(explored) {
            for (chain, _) in self.pending(&state).filter(|(_, window)| *window.start() <= now) {
                for next in self.successors(state, chain).into_iter().flatten().flatten() {
                    if !self.states.contains(&next) {
                        self.states.push(next);
                    }
                }
            }
            explored += 1;
        }
    }

    fn explain_impasse(&self, now: u64) -> Stop {
        let furthest = self.states.iter().max_by_key(|state| state.progress.iter().sum::<usize>());
        let objection = furthest.and_then(|state| {
            let mut overdue = self.pending(state).filter(|(_, window)| *window.end() <= now);
            overdue.find_map(|(chain, _)| self.successors(*state, chain).err())
        });
        let (check, message) =
            objection.unwrap_or((Check::UartFlags, "events are out of order".into()));
        Stop::broken(check.id(), now, message)
    }

    fn successors(
        &self,
        mut state: State,
        chain: Option<usize>,
    ) -> Result<[Option<State>; 2], Objection> {
        let Some(chain) = chain else {
            let arrival = state.owes_overflow.take().unwrap_or(0);
            let window = &self.traffic.chains[Chain::Arrivals as usize][arrival].window;
            return Ok([Some(self.raise(state, RX_OVERFLOW, window)?), None]);
        };
        let index = state.progress[chain];
        state.progress[chain] += 1;
        let Event { window, effect } = &self.traffic.chains[chain][index];
        match *effect {
            Effect::Arrive(_) if state.owes_overflow.is_some() => return Ok([None; 2]),
            Effect::Arrive(entry) => {
                state.owes_overflow = (!state.received.push(entry)).then_some(index);
            }
            Effect::Raise { flag, is_optional: true } => {
                return Ok([Some(state), self.raise(state, flag, window).ok()]);
            }
            Effect::Raise { flag, .. } => state = self.raise(state, flag, window)?,
            Effect::Start { edge, byte, is_repetition, give_ups } => {
                if state.progress[Chain::GiveUps as usize] < give_ups || state.flags & GAVE_UP != 0
                {
                    return Err((
                        Check::UartTx,
                        format!("{byte:02X} was sent before GAVE_UP was cleared"),
                    ));
                }
                self.check_start(&state, edge, byte, is_repetition)?;
                state.owes_take = !is_repetition && state.to_send.oldest().is_some();
                state.is_sending = true;
            }
            Effect::Take if std::mem::take(&mut state.owes_take) => drop(state.to_send.pop()),
            Effect::Take => {}
            Effect::Finish => state.is_sending = false,
        }
        Ok([Some(state), None])
    }

    /// A flag stays for a clock at least, even if a write clears it as it rises. Only the interrupt
    /// can show that, since a read cannot tell a lost event from one that came before the write.
    fn raise(
        &self,
        state: State,
        flag: u32,
        window: &RangeInclusive<u64>,
    ) -> Result<State, Objection> {
        let cycles = *window.start()..=window.end() + self.latency.of_irq();
        if self.irq_enables.during(cycles.clone()).all(|enables| enables & flag != 0)
            && self.trace.irq.steady(cycles) == Some(false)
        {
            let message = format!("{} never raised the interrupt after its cause", bit_names(flag));
            return Err((Check::UartFlags, message));
        }
        Ok(State { flags: state.flags | flag, ..state })
    }

    fn access(&mut self, transfer: Transfer) -> Result<(), Stop> {
        let Transfer { begin, end, address, write, value } = transfer;
        self.explore(end);
        let level_before = self.irq_level();
        let mut possible = Vec::new();
        let mut states = Vec::with_capacity(self.states.len());
        for mut state in std::mem::take(&mut self.states) {
            match state.access(transfer) {
                Some(read) if read != value => possible.push(read),
                _ if states.contains(&state) => {}
                _ => states.push(state),
            }
        }
        if states.is_empty() {
            return Err(wrong_read(transfer, possible));
        }
        self.states = states;
        self.comparisons += u64::from(!write && matches!(address, UART_DATA | UART_STATUS));
        if write {
            self.written[usize::from(address)] = value;
            self.released = if address <= UART_STATUS { end } else { self.released };
        }
        self.explore(end);
        self.demand_irq(level_before.filter(|&level| Some(level) == self.irq_level()), begin)
    }
}

fn wrong_read(Transfer { end, address, value, .. }: Transfer, mut possible: Vec<u32>) -> Stop {
    possible.sort_by_key(|read| ((read ^ value).count_ones(), *read));
    possible.dedup();
    let listed: Vec<_> = possible.iter().take(4).map(|read| format!("{read:04X}")).collect();
    let mut message = format!(
        "{} reads {value:04X}, and what has happened allows only {}",
        registers::name(address),
        listed.join(" or ")
    );
    if address == UART_STATUS {
        message += &format!(": see {}", bit_names(possible[0] ^ value));
    }
    let check = if address == UART_DATA { Check::UartRx } else { Check::UartFlags };
    Stop::broken(check.id(), end, message)
}

fn bit_names(bits: u32) -> String {
    let levels = [
        (RX_READY, "RX_READY"),
        (TX_EMPTY, "TX_EMPTY"),
        (TX_IDLE, "TX_IDLE"),
        (TX_FULL, "TX_FULL"),
    ];
    let named = levels.into_iter().chain(FLAGS).filter(|(bit, _)| bits & bit != 0);
    named.map(|(_, name)| name).collect::<Vec<_>>().join(", ")
}
