//! Follows a block whose registers are unknown: what crosses its driver is compared with what is on
//! the line, or with the software's result.

use super::cave::differences;
use super::{Event, Observer, Results};
use crate::checks::Check;
use crate::driver::Call;
use crate::target::Evidence;
use ruim_cave::Software;
use ruim_iso7816::Convention;
use ruim_line::Received;
use ruim_line::terminal::Event as Terminal;
use std::collections::VecDeque;

#[derive(Default)]
pub struct DrivenUartScoreboard {
    convention: Convention,
    is_t1: bool,
    /// What `ruim_uart_receive` must give.
    inbound: VecDeque<Received>,
    /// What was given to `ruim_uart_send`, until the terminal has accepted it.
    outbound: VecDeque<u8>,
    /// The start edge of the card's latest character.
    start: u64,
}

impl Observer for DrivenUartScoreboard {
    fn see(&mut self, cycle: u64, event: Event<'_>, results: &mut Results) {
        match event {
            Event::Firmware { .. } => *self = Self::default(),
            Event::DriverCalled(Call::Setup(line)) => {
                (self.convention, self.is_t1) = (line.convention, line.protocol == 1)
            }
            Event::DriverCalled(&Call::Send(byte)) => self.outbound.push_back(byte),
            Event::DriverReturned(Call::Receive, result) if result.received().is_some() => {
                let (received, sent) = (result.received(), self.inbound.pop_front());
                results.compare(received == sent, Check::UartRx, cycle, || {
                    let (received, sent) = (describe(received), describe(sent));
                    format!("ruim_uart_receive gave {received}, and the terminal sent {sent}")
                });
            }
            Event::DriverReturned(Call::ReceiveUnchecked, _) => drop(self.inbound.pop_front()),
            Event::Terminal(event) => self.see_terminal(cycle, event, results),
            _ => {}
        }
    }
}

impl DrivenUartScoreboard {
    fn see_terminal(&mut self, cycle: u64, event: &Terminal, results: &mut Results) {
        match *event {
            Terminal::Sending { byte, parity_ok, .. } if parity_ok || self.is_t1 => {
                self.inbound.push_back(Received::new(byte, parity_ok))
            }
            Terminal::Receiving { start, .. } => self.start = start,
            Terminal::Sampled { levels } => {
                let (byte, parity_ok) = self.convention.decode(levels);
                let carried = Some(Received::new(byte, parity_ok));
                let given = self.outbound.front().map(|&byte| Received::new(byte, true));
                results.compare(carried == given, Check::UartTx, self.start, || {
                    let (carried, given) = (describe(carried), describe(given));
                    format!("the line carried {carried}, and ruim_uart_send was given {given}")
                });
            }
            Terminal::Refusing { .. } if !self.is_t1 => {}
            Terminal::Accepting | Terminal::Refusing { .. } => drop(self.outbound.pop_front()),
            Terminal::ExchangeEnded => {
                let (unread, unsent) =
                    (self.inbound.drain(..).next(), self.outbound.drain(..).next());
                results.compare(unread.is_none(), Check::UartRx, cycle, || {
                    format!("ruim_uart_receive never gave {}", describe(unread))
                });
                results.compare(unsent.is_none(), Check::UartTx, cycle, || {
                    format!("{:02X} never reached the line", unsent.unwrap_or_default())
                });
            }
            _ => {}
        }
    }
}

fn describe(character: Option<Received>) -> String {
    match character {
        None => "nothing".into(),
        Some(Received { byte, parity_ok: true, .. }) => format!("{byte:02X}"),
        Some(Received { byte, .. }) => format!("{byte:02X} with bad parity"),
    }
}

#[derive(Default)]
pub struct DrivenCaveScoreboard {
    runs: u64,
    searches: super::cave::Searches,
}

impl Observer for DrivenCaveScoreboard {
    fn see(&mut self, cycle: u64, event: Event<'_>, results: &mut Results) {
        let Event::DriverReturned(&Call::Cave(state, rounds), result) = event else { return };
        self.runs += 1;
        ruim_cave::trace(state, rounds).iter().for_each(|round| self.searches.count(round));
        let (result, expected) = (result.cave_state(), Software::core(state, rounds));
        results.compare(result == expected, Check::CaveState, cycle, || {
            format!("the state that ruim_cave_run gave differs{}", differences(result, expected))
        });
    }

    fn measure(&self, evidence: &mut Evidence) {
        (evidence.cave_runs, evidence.activity.searches) = (self.runs, Some(self.searches.0));
    }
}
