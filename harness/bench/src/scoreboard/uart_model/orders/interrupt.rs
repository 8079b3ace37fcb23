//! Holds the interrupt line to the states that the UART may be in.

use super::{Search, State, Stop};
use crate::checks::Check;
use crate::registers::{CAVE_IRQ_ENABLE, UART_IRQ_ENABLE};

impl Search<'_> {
    /// The level of the interrupt line, if all states agree and the accelerator cannot raise it.
    pub(super) fn irq_level(&self) -> Option<bool> {
        let level = |state: &State| state.status() & self.register(UART_IRQ_ENABLE) != 0;
        let first = level(self.states.first()?);
        let is_known = first || self.register(CAVE_IRQ_ENABLE) & 1 == 0;
        (is_known && self.states.iter().all(|state| level(state) == first)).then_some(first)
    }

    /// From `now` the interrupt must be at `level`. That ends the demand before it, which is checked.
    pub(super) fn demand_irq(&mut self, level: Option<bool>, now: u64) -> Result<(), Stop> {
        if self.irq.map(|(level, _)| level) == level {
            return Ok(());
        }
        let ended = std::mem::replace(&mut self.irq, level.map(|level| (level, now)));
        let Some((level, since)) = ended else { return Ok(()) };
        let from = since + self.latency.of_irq();
        self.comparisons += 1;
        if from >= now || self.trace.irq.steady(from..=now - 1) == Some(level) {
            return Ok(());
        }
        let irq = &self.trace.irq;
        let cycle =
            if irq.at(from) == level { irq.next(!level, from).unwrap_or(from) } else { from };
        let message = match level {
            true => "the interrupt is low, and an enabled bit of UART_STATUS is set",
            false => "the interrupt is high, and no enabled bit of UART_STATUS is set",
        };
        Err(Stop::broken(Check::UartFlags.id(), cycle, message.into()))
    }
}
