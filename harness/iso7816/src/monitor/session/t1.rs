//! Gathers characters into blocks under T=1, and checks each block by itself.

use super::t1_sequence::Dialogue;
use super::{Message, Phase, Received, Session, TERMINAL, out_of_turn};
use crate::monitor::log::Log;
use crate::monitor::{Observation, other};
use crate::t1::{BGT_ETUS, Block, BlockError, Control, Edc, Pcb};
use crate::{Atr, Side, WireRule};

pub struct Link {
    edc: Edc,
    turn: Side,
    block: Message,
    /// On a bare line, the offset and time of the latest pause inside the block. If LEN was
    /// wrong, the other side's block starts there.
    pause: Option<(usize, f64)>,
    /// The block came after the waiting time, so it may be the terminal trying again.
    overdue: bool,
    /// Whether the last block was sound; `None` before the first.
    last_sound: Option<bool>,
    dialogue: Dialogue,
}

impl Link {
    pub fn new(atr: Option<&Atr>) -> Self {
        let dialogue = Dialogue::new(atr.map(Atr::ifsc));
        Self { dialogue, ..Self::joined(atr.map_or(Edc::Lrc, Atr::edc), Side::Terminal) }
    }

    /// A link whose sequence numbers and sizes are not known.
    pub fn joined(edc: Edc, turn: Side) -> Self {
        let (block, dialogue) = (Message::default(), Dialogue::default());
        Self { edc, turn, block, pause: None, overdue: false, last_sound: None, dialogue }
    }

    pub fn turn(&self) -> Side {
        self.turn
    }

    pub fn has_begun(&self) -> bool {
        self.is_inside_block() || self.last_sound.is_some()
    }

    pub fn is_inside_block(&self) -> bool {
        !self.block.bytes.is_empty()
    }

    pub fn is_busy(&self) -> bool {
        self.is_inside_block() || self.turn == Side::Card || self.dialogue.is_busy()
    }

    /// The multiple of BWT that the card has for its next block.
    pub fn extension(&self) -> u8 {
        self.dialogue.extension()
    }

    pub fn abandon(mut self, log: &mut Log) {
        self.dialogue.abandon(log);
        log.fragment(self.block.start, self.block.bytes);
    }

    /// The other side has started, so the block will never be whole.
    fn break_off(&mut self, already_reported: bool, log: &mut Log) {
        let block = std::mem::take(&mut self.block);
        if !already_reported && !block.damaged {
            log.fail((WireRule::T1Format, Some(self.turn), block.start), || {
                format!("the block {}", BlockError::Length)
            });
        }
        log.fragment(block.start, block.bytes);
        self.pass_turn(None);
    }

    fn pass_turn(&mut self, sound: Option<&Block>) {
        if sound.is_none() {
            self.dialogue.take_damaged();
        }
        (self.last_sound, self.turn) = (Some(sound.is_some()), other(self.turn));
        (self.pause, self.overdue) = (None, false);
    }

    /// Splits the block at its pause if what follows that is a sound block of its own.
    fn split_at_pause(&mut self, log: &mut Log) {
        let Some((offset, start)) = self.pause else { return };
        let is_sound = |bytes| Block::parse(bytes, self.edc).is_ok();
        if is_sound(&self.block.bytes[offset..]) && !is_sound(&self.block.bytes) {
            let bytes = self.block.bytes.split_off(offset);
            self.break_off(self.overdue, log);
            self.block = Message { start, bytes, damaged: false };
        }
    }

    fn end_block(&mut self, last: &Received, log: &mut Log) {
        let Message { start, bytes, damaged } = std::mem::take(&mut self.block);
        let parsed = Block::parse(&bytes, self.edc);
        if self.overdue && last.driver.is_none() && self.pause.is_none() {
            let resynch = Pcb::S { control: Control::Resynch, response: false };
            let is_retry = |block: &Block| {
                matches!(block.pcb, Pcb::R { .. })
                    || block.pcb == resynch
                    || self.dialogue.repeats_request(block)
            };
            if parsed.as_ref().is_ok_and(is_retry) {
                self.turn = Side::Terminal;
            }
        }
        let sender = self.turn;
        if !damaged {
            let describe = || {
                parsed.as_ref().err().map(|error| format!("the block {error}")).unwrap_or_default()
            };
            if log.require(
                parsed != Err(BlockError::Edc),
                (WireRule::T1Edc, Some(sender), start),
                describe,
            ) {
                log.require(parsed.is_ok(), (WireRule::T1Format, Some(sender), start), describe);
            }
        }
        let sound = parsed.ok().filter(|_| !damaged);
        self.pass_turn(sound.as_ref());
        match sound {
            Some(block) => {
                log.push(Observation::Block { cycle: start as u64, sender, block: block.clone() });
                self.dialogue.take(sender, block, (start, last.end()), log);
            }
            None => log.fragment(start, bytes),
        }
    }
}

impl Session {
    pub(super) fn take_t1_byte(
        &mut self,
        mut link: Box<Link>,
        character: &Received,
        sender: Option<Side>,
        late: bool,
        log: &mut Log,
    ) -> Phase {
        let delay = self.last.map_or(f64::MAX, |last| character.etus_after(&last.character));
        let after_pause = !log.is_under(delay * self.etu, BGT_ETUS as f64 * self.etu);
        if sender != Some(link.turn) && link.is_inside_block() {
            link.break_off(late, log);
        } else if sender != Some(link.turn) && link.has_begun() && !after_pause {
            if link.last_sound.replace(false) == Some(true) {
                log.fail((WireRule::T1Format, sender, character.first_start), || {
                    "the block is longer than LEN says".into()
                });
            }
            return Phase::T1(link);
        } else if sender != Some(link.turn) {
            if !(late && sender == TERMINAL) {
                out_of_turn(character, log);
            }
            link.turn = other(link.turn);
        }
        if character.driver.is_none() && after_pause && link.is_inside_block() {
            link.pause = Some((link.block.bytes.len(), character.first_start));
        }
        link.overdue |= late;
        link.block.push(character);
        if link.turn == Side::Terminal
            && let Some(phase) = self.misplaced_pps(link.block.start, &link.block.bytes, log)
        {
            return phase;
        }
        link.split_at_pause(log);
        if Block::due(&link.block.bytes, link.edc) == 0 {
            link.end_block(character, log);
        }
        Phase::T1(link)
    }
}
