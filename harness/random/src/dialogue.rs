//! Tests for a card of unknown contents, made of commands whose answers have been found out.

use crate::dice::Dice;
use crate::handset::ENOUGH_CYCLES;
use crate::line::{Fate, Line, Traffic};

/// Commands that get the same answers whatever came before them.
#[derive(Clone, Debug)]
pub struct Dialogue {
    protocol: u8,
    exchanges: Vec<(Vec<u8>, String)>,
}

impl Dialogue {
    /// Each command, as it is sent under T=`protocol`, comes with the pattern for its `=>`.
    pub fn new(protocol: u8, exchanges: Vec<(Vec<u8>, String)>) -> Self {
        Self { protocol, exchanges }
    }
}

/// Plays some of the dialogues over a line with faults, pauses and resets.
pub fn lines(dialogues: &[Dialogue], mut line: Line<'_>, mut dice: Dice) -> String {
    line.restart();
    for _ in 0..dice.range(8..=40) {
        let possible = dialogues.iter().filter(|dialogue| dialogue.protocol == line.protocol);
        let Some(dialogue) = dice.among(possible) else { break };
        let is_whole = dialogue.exchanges.iter().all(|(command, response)| {
            let traffic = Traffic { command, takes_data: command.len() > 5, response_length: 2 };
            line.carry_expecting(traffic, Some(response)) == Fate::Answered
        });
        if line.cycles >= ENOUGH_CYCLES {
            break;
        }
        if !is_whole || dice.chance(5) {
            line.restart();
        }
    }
    line.into_text()
}
