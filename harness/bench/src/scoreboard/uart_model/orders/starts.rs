//! When a character may start, and when it must.

use super::{Chain, Effect, Objection, Search, State};
use crate::checks::Check;
use crate::registers::uart::{GAVE_UP, TX_ENABLE};
use crate::registers::{UART_CTRL, UART_GUARD, UART_NULL, UART_RATE};
use crate::scoreboard::uart_model::line::StartEdge;
use ruim_iso7816::t0::NULL;
use ruim_iso7816::{Rate, Side};

/// A repetition starts no sooner than 2 etu after the test at 11 (ISO/IEC 7816-3 7.3).
pub const REPEAT_ETUS: u64 = 13;

impl Search<'_> {
    pub(super) fn check_start(
        &self,
        state: &State,
        edge: usize,
        byte: u8,
        is_repetition: bool,
    ) -> Result<(), Objection> {
        if self.register(UART_CTRL) & TX_ENABLE == 0 {
            return Err((Check::UartTx, format!("{byte:02X} was sent while TX_ENABLE was clear")));
        }
        let sends_nulls = self.register(UART_NULL) & 0xFFF != 0;
        match state.to_send.oldest().or(sends_nulls.then_some(NULL.into())) {
            due if is_repetition || due == Some(byte.into()) => {}
            due => {
                let due = due.map_or("nothing".into(), |due| format!("{due:02X}"));
                return Err((
                    Check::UartTx,
                    format!("the line carried {byte:02X}, and {due} was due"),
                ));
            }
        }
        let (earlier, start) = (&self.traffic.edges[..edge], self.traffic.edges[edge].cycle);
        match self.gaps(state, earlier, is_repetition).min() {
            Some(earliest) if start < earliest => Err((
                Check::UartTiming,
                format!(
                    "a character started at cycle {start}, and the UART's registers say {earliest}"
                ),
            )),
            _ => Ok(()),
        }
    }

    /// The end of the gap after the last of these edges, and after the last that was no glitch.
    fn gaps(
        &self,
        state: &State,
        edges: &[StartEdge],
        is_repetition: bool,
    ) -> impl Iterator<Item = u64> {
        let least = match state.to_send.oldest() {
            _ if is_repetition => REPEAT_ETUS,
            Some(_) => 0,
            None => u64::from(self.register(UART_NULL) & 0xFFF),
        };
        let [.., turnaround, guard] = self.register(UART_GUARD).to_be_bytes();
        let end = move |edge: &StartEdge| {
            let gap = if edge.side == Side::Card { guard } else { turnaround };
            edge.cycle + edge.rate.clocks(least.max(gap.into()))
        };
        let character = edges.iter().rfind(|edge| !edge.is_glitch).map_or(0, end);
        edges.last().map(end).into_iter().chain([character])
    }

    /// If nothing holds a character back, the cycle at which it is due and the latest for its start.
    pub(super) fn due(&self, state: &State, now: u64) -> Option<(u64, u64)> {
        let next = self.traffic.chains[Chain::Sending as usize]
            .get(state.progress[Chain::Sending as usize]);
        let give_ups = self.traffic.chains[Chain::GiveUps as usize]
            .get(state.progress[Chain::GiveUps as usize]);
        let has_byte = state.is_sending || state.to_send.oldest().is_some();
        if next.is_some_and(|next| !matches!(next.effect, Effect::Start { .. }))
            || give_ups.is_some_and(|give_up| *give_up.window.start() <= now)
            || state.flags & GAVE_UP != 0
            || self.register(UART_CTRL) & TX_ENABLE == 0
            || !has_byte && self.register(UART_NULL) & 0xFFF == 0
        {
            return None;
        }
        let edges = &self.traffic.edges;
        let edges = &edges[..edges.partition_point(|edge| edge.cycle <= now)];
        // A user's UART may time its first character from the reset.
        let (cycle, rate) = (self.trace.start, Rate::DEFAULT);
        let reset = [StartEdge { cycle, side: Side::Card, rate, busy_until: 0, is_glitch: false }];
        let edges = if edges.is_empty() && !self.latency.is_exact { &reset } else { edges };
        let due = (self.gaps(state, edges, state.is_sending))
            .chain(edges.last().map(|edge| edge.busy_until))
            .fold(self.released.max(self.trace.terminal.last_true(now)), u64::max);
        let written = Rate::from_code(self.register(UART_RATE) as u8);
        let rates = written.into_iter().chain(edges.last().map(|edge| edge.rate));
        Some((due, due + rates.map(|rate| self.latency.most_late(rate)).max()?))
    }
}
