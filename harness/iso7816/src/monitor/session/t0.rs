//! Follows commands under T=0.

use super::{CARD, Phase, Received, Session, TERMINAL, out_of_turn};
use crate::monitor::Observation;
use crate::monitor::log::Log;
use crate::t0::{Procedure, expected_length, is_get_status};
use crate::{Side, WireRule};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Step {
    #[default]
    Header,
    Procedure,
    /// So many data bytes come before the next procedure byte.
    Data(usize),
    Sw2(u8),
    /// The card broke the protocol; whatever else it sends is not judged.
    Broken,
}

/// A command in progress.
#[derive(Default)]
pub struct Command {
    step: Step,
    start: f64,
    header: Vec<u8>,
    data: Vec<u8>,
    data_sender: Option<Side>,
    /// The shortest delay in etu inside the header, and inside a run of data.
    header_pace: Option<f64>,
    data_pace: Option<f64>,
    run: usize,
}

impl Command {
    pub fn has_begun(&self) -> bool {
        !self.header.is_empty()
    }

    pub fn expects_data(&self) -> bool {
        self.has_begun() && self.step != Step::Procedure
    }

    pub fn turn(&self) -> Option<Side> {
        match self.step {
            Step::Header => TERMINAL,
            Step::Procedure | Step::Sw2(_) => CARD,
            Step::Data(_) => self.data_sender,
            Step::Broken => None,
        }
    }

    /// The first data byte of an unknown instruction shows whose turn it was.
    pub fn note_driver(&mut self, driver: Option<Side>) {
        if matches!(self.step, Step::Data(_)) {
            self.data_sender = self.data_sender.or(driver);
        }
    }

    /// Reports what there is of the command as a fragment, and starts afresh.
    pub fn abandon(&mut self, log: &mut Log) {
        let Self { start, header, data, .. } = std::mem::take(self);
        log.fragment(start, [header, data].concat());
    }

    fn remaining(&self) -> usize {
        let p3 = self.header[4];
        let length = if self.data_sender == TERMINAL { p3.into() } else { expected_length(p3) };
        length.saturating_sub(self.data.len())
    }

    /// The step after a procedure byte, unless `byte` is none.
    fn follow(&mut self, byte: u8) -> Option<Step> {
        let transfer = |count| if count == 0 { Step::Procedure } else { Step::Data(count) };
        self.run = 0;
        Some(match Procedure::of(byte, self.header[1])? {
            Procedure::Null => Step::Procedure,
            Procedure::All => transfer(self.remaining()),
            Procedure::One => transfer(self.remaining().min(1)),
            Procedure::Status => Step::Sw2(byte),
        })
    }
}

fn shorter(pace: &mut Option<f64>, delay: f64) {
    *pace = Some(pace.map_or(delay, |pace| pace.min(delay)));
}

impl Session {
    pub(super) fn take_t0_byte(
        &mut self,
        mut command: Command,
        character: &Received,
        sender: Option<Side>,
        late: bool,
        log: &mut Log,
    ) -> Phase {
        let delay = self.last.map_or(0.0, |last| character.etus_after(&last.character));
        let byte = character.byte;
        if matches!(command.step, Step::Data(_)) && command.data.is_empty() {
            command.data_sender = sender;
        }
        let gives_up = late && character.driver == TERMINAL;
        if gives_up || command.step == Step::Broken && sender == TERMINAL {
            command.abandon(log);
        }
        if command.turn().is_some() && sender != command.turn() {
            out_of_turn(character, log);
            return Phase::T0(command);
        }
        match command.step {
            Step::Header => {
                if command.has_begun() {
                    shorter(&mut command.header_pace, delay);
                } else {
                    command.start = character.first_start;
                }
                command.header.push(byte);
                if let Some(phase) = self.misplaced_pps(command.start, &command.header, log) {
                    return phase;
                }
                if let [cla, ins, p1, _, _] = command.header[..] {
                    (command.step, command.data_sender) =
                        (Step::Procedure, self.sender_of_data(cla, ins, p1));
                }
            }
            Step::Procedure => {
                let next = command.follow(byte);
                // A byte with bad parity has been reported, and is not what the card meant.
                let place = (WireRule::T0ProcedureByte, CARD, character.first_start);
                let excused = !character.parity_ok || late && character.driver.is_none();
                log.require(next.is_some() || excused, place, || {
                    format!("{byte:02X} is no procedure byte for INS {:02X}", command.header[1])
                });
                command.step = next.unwrap_or(Step::Broken);
                if next.is_none() && character.driver.is_none() {
                    command.abandon(log);
                    return Phase::Lost(vec![*character]);
                }
            }
            Step::Data(count) => {
                if command.run > 0 {
                    shorter(&mut command.data_pace, delay);
                }
                command.run += 1;
                command.data.push(byte);
                command.step = if count == 1 { Step::Procedure } else { Step::Data(count - 1) };
            }
            Step::Sw2(sw1) => {
                let data_sender =
                    command.data_sender.unwrap_or_else(|| self.guess(&command, delay, log));
                let Command { start, header: mut sent, data, .. } = std::mem::take(&mut command);
                let mut returned = Vec::with_capacity(data.len() + 2);
                if data_sender == Side::Terminal { &mut sent } else { &mut returned }.extend(data);
                returned.extend([sw1, byte]);
                log.exchange(sent, returned, start, character.end());
            }
            Step::Broken => {}
        }
        Phase::T0(command)
    }

    pub(super) fn sender_of_data(&self, cla: u8, ins: u8, p1: u8) -> Option<Side> {
        if is_get_status(cla, ins, p1) { TERMINAL } else { (self.data_sender)(cla, ins) }
    }

    /// Who sent the data of an unknown instruction: the side whose pace it had. Where the two
    /// keep the same pace, data seen before is taken to be read back, and new data to be written.
    fn guess(&mut self, command: &Command, card_pace: f64, log: &mut Log) -> Side {
        if command.data.is_empty() {
            return Side::Terminal;
        }
        let likeness = command
            .data_pace
            .zip(command.header_pace)
            .map_or(0.0, |(data, header)| (data - header).abs() - (data - card_pace).abs());
        let from_card = match likeness.abs() > 0.25 {
            _ if command.header[4] == 0 => true,
            true => likeness > 0.0,
            false => command.data == self.guessed_data,
        };
        let data_sender = if from_card { Side::Card } else { Side::Terminal };
        self.guessed_data.clone_from(&command.data);
        log.push(Observation::Guess {
            cla: command.header[0],
            ins: command.header[1],
            data_sender,
        });
        data_sender
    }
}
