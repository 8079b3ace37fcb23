//! A model of the UART's manual, for tests with `protocol none`. It judges every read, every
//! character and the interrupt line, whatever the vector does and whatever the design's latencies.
//!
//! What the ports show between two resets is recorded, and judged when the second comes: a byte may
//! leave the FIFO before its start edge shows, so some things can be judged only in hindsight.

mod latency;
mod line;
mod orders;
mod state;
mod trace;

pub use latency::PIPELINE_CLOCKS;
pub use orders::REPEAT_ETUS;

use super::bus::reset_value;
use super::{Event, Observer, Results};
use crate::checks::Check;
use latency::Latency;
use ruim_results::Finding;
use trace::{Trace, Transfer};

/// Why the model goes no further.
struct Stop {
    /// The last cycle at which the registers can be predicted.
    horizon: u64,
    verdict: Verdict,
}

enum Verdict {
    /// The trace has ended.
    Sound,
    Broken {
        rule: &'static str,
        cycle: u64,
        message: String,
    },
    /// The vector did something whose outcome the manual leaves open.
    Open {
        cycle: u64,
        cause: &'static str,
    },
}

impl Stop {
    fn broken(rule: &'static str, cycle: u64, message: String) -> Self {
        Self { horizon: cycle, verdict: Verdict::Broken { rule, cycle, message } }
    }

    fn open(cycle: u64, cause: &'static str) -> Self {
        Self { horizon: cycle, verdict: Verdict::Open { cycle, cause } }
    }
}

pub struct UartModel {
    latency: Latency,
    /// Present while RST is high.
    trace: Option<Trace>,
    /// The cycle before the latest setup phase.
    access_began: u64,
}

impl UartModel {
    pub fn new(exact_timing: bool) -> Self {
        Self { latency: Latency { is_exact: exact_timing }, trace: None, access_began: 0 }
    }

    fn judge(&self, trace: &Trace, end: u64, results: &mut Results) {
        let mut decoder = line::Decoder::new(trace, self.latency, end);
        let on_the_line = decoder.run();
        let mut search = orders::Search::new(trace, &decoder.traffic, self.latency);
        let first = search.run(on_the_line.horizon).err().unwrap_or(on_the_line);
        results.comparisons += decoder.traffic.comparisons + search.comparisons;
        match first.verdict {
            Verdict::Sound => {}
            Verdict::Broken { rule, cycle, message } => {
                results.blame_card(Finding::error(rule, message), cycle)
            }
            Verdict::Open { cycle, cause } => {
                let message = format!("{cause}, so the UART is not checked until the next reset");
                results.findings.push(Check::Unspecified.warning(message).at_cycle(cycle));
            }
        }
    }
}

impl Observer for UartModel {
    fn see(&mut self, cycle: u64, event: Event<'_>, results: &mut Results) {
        match (event, &mut self.trace) {
            (Event::Reset { high }, _) => {
                let next = high.then(|| Trace { start: cycle, ..Trace::default() });
                if let Some(trace) = std::mem::replace(&mut self.trace, next) {
                    self.judge(&trace, cycle, results);
                }
            }
            (Event::Levels { terminal_low, card_low, irq }, Some(trace)) => {
                trace.terminal.set(cycle, terminal_low);
                trace.card.set(cycle, card_low);
                trace.irq.set(cycle, irq);
            }
            (Event::BusClock { inputs, .. }, _) if inputs.psel && !inputs.penable => {
                self.access_began = cycle - 1;
            }
            (Event::Access(access), Some(trace)) if !access.refused => {
                let (address, write, value) = (access.address, access.write, access.value);
                let (begin, end) = (self.access_began, cycle);
                trace.transfers.push(Transfer { begin, end, address, write, value });
            }
            _ => {}
        }
    }
}
