//! After a fault has garbled a character, nobody can say what a UART should have received.

use super::{Event, Observer, Results};
use crate::checks::Check;
use ruim_line::terminal::Event as Terminal;
use ruim_results::Finding;

/// Until such an exchange ends, turns a UART scoreboard's findings into a warning, except those
/// about what was sent.
pub struct Lenient<O> {
    scoreboard: O,
    garbled: bool,
    has_warned: bool,
}

impl<O> Lenient<O> {
    pub fn new(scoreboard: O) -> Self {
        Self { scoreboard, garbled: false, has_warned: false }
    }
}

impl<O: Observer> Observer for Lenient<O> {
    fn see(&mut self, cycle: u64, event: Event<'_>, results: &mut Results) {
        let earlier = results.findings.len();
        self.scoreboard.see(cycle, event, results);
        for finding in if self.garbled { results.findings.split_off(earlier) } else { Vec::new() } {
            if finding.rule == Check::UartTx.id() {
                results.findings.push(finding);
            } else if !std::mem::replace(&mut self.has_warned, true) {
                let message =
                    "the UART did not receive as sent a character that a fault had garbled";
                let warning = Check::DistortedCharacter.warning(message);
                results.findings.push(Finding { cycle: finding.cycle, ..warning });
            }
        }
        match event {
            Event::Terminal(Terminal::Garbling) => self.garbled = true,
            Event::Terminal(Terminal::ExchangeEnded) | Event::Firmware { .. } => {
                (self.garbled, self.has_warned) = (false, false)
            }
            _ => {}
        }
    }
}
