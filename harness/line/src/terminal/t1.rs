//! The terminal's side of T=1 (ISO/IEC 7816-3 clause 11).

use super::{Anomaly, Terminal, Transceiver, give_up, with_grace};
use crate::injector::kind;
use ruim_iso7816::Atr;
use ruim_iso7816::t1::{Block, BlockError, Control, Pcb, Reason};

/// Tries of a block, and then of RESYNCH (11.6.3, rules 7.4 and 6.4).
const MOST_TRIES: u32 = 3;
/// The longest response of ISO/IEC 7816-4, with its status.
const MOST_RESPONSE_BYTES: usize = 65_538;

/// Where the terminal stands in the protocol.
pub(super) struct State {
    /// N(S) of the terminal's next new I-block, and of the card's.
    ns: bool,
    nr: bool,
    ifsc: u8,
}

impl State {
    pub fn new(atr: &Atr) -> Self {
        Self { ns: false, nr: false, ifsc: atr.ifsc().clamp(1, 254) }
    }
}

impl<T: Transceiver> Terminal<T> {
    pub(super) fn t1_exchange(&mut self, command: &[u8]) -> Result<Vec<u8>, T::Error> {
        let mut unsent = command;
        let mut block = loop {
            if self
                .line
                .injector
                .inject(self.line.injector.blocks + 1, 0, kind!(Abort => ()))
                .is_some()
            {
                self.request(Control::Abort, &[])?;
                unsent = command;
            }
            let part;
            (part, unsent) = unsent.split_at(unsent.len().min(self.t1.ifsc.into()));
            let (ns, nr, more) = (self.t1.ns, self.t1.nr, !unsent.is_empty());
            let answer =
                self.converse(&Block::new(Pcb::I { ns, more }, part), |answer| match answer.pcb {
                    Pcb::R { nr: wanted, .. } => more && wanted != ns,
                    Pcb::I { ns: sent, .. } => !more && sent == nr,
                    Pcb::S { .. } => false,
                })?;
            self.t1.ns = !ns;
            if !more {
                break answer;
            }
        };
        self.answering = true;
        let mut response = Vec::new();
        loop {
            response.append(&mut block.inf);
            self.t1.nr = !self.t1.nr;
            if !matches!(block.pcb, Pcb::I { more: true, .. }) {
                return Ok(response);
            }
            if response.len() > MOST_RESPONSE_BYTES {
                return give_up(format!(
                    "the card's chain is longer than {MOST_RESPONSE_BYTES} bytes"
                ));
            }
            let nr = self.t1.nr;
            let ready = Block::new(Pcb::R { nr, reason: Reason::None }, []);
            block = self
                .converse(&ready, |answer| matches!(answer.pcb, Pcb::I { ns, .. } if ns == nr))?;
        }
    }

    /// Sends a request in an S-block, and awaits its response. T=1 must be in use.
    pub fn control(&mut self, control: Control, inf: &[u8]) -> Result<(), T::Error> {
        self.request(control, inf)?;
        self.end_exchange()
    }

    fn request(&mut self, control: Control, inf: &[u8]) -> Result<(), T::Error> {
        let agreed =
            |answer: &Block| answer.pcb == Pcb::S { control, response: true } && answer.inf == inf;
        self.converse(&Block::new(Pcb::S { control, response: false }, inf), agreed)?;
        if control == Control::Resynch {
            self.t1 = State::new(&self.atr);
        }
        Ok(())
    }

    /// Sends a block until the card's answer is one that is `wanted`, granting its requests meanwhile.
    fn converse(
        &mut self,
        block: &Block,
        wanted: impl Fn(&Block) -> bool,
    ) -> Result<Block, T::Error> {
        self.line.injector.blocks += 1;
        let index = self.line.injector.blocks;
        let (mut next, mut waits) = (block.clone(), 1);
        let (mut failures, mut copies, mut answers) = (0, 0, 0);
        while failures < MOST_TRIES {
            let is_copy = next == *block;
            self.send_block(next, is_copy.then_some((index, copies)))?;
            copies += u32::from(is_copy);
            let mut answer = self.receive_block(std::mem::replace(&mut waits, 1))?;
            if answer.is_ok()
                && self.line.injector.inject(index, answers, kind!(Lose => ())).is_some()
            {
                answer = Err(Reason::Edc);
            }
            answers += 1;

            let recovery = |reason| match block.pcb {
                Pcb::I { .. } => Block::new(Pcb::R { nr: self.t1.nr, reason }, []),
                _ => block.clone(),
            };
            next = match answer {
                Ok(answer) if wanted(&answer) => return Ok(answer),
                Ok(Block {
                    pcb:
                        Pcb::S { control: control @ (Control::Wtx | Control::Ifs), response: false },
                    inf,
                    ..
                }) => {
                    let value = inf.first().map_or(1, |&value| value.max(1));
                    if control == Control::Wtx {
                        waits = value
                    } else {
                        self.t1.ifsc = value.min(254)
                    }
                    next = Block::new(Pcb::S { control, response: true }, inf);
                    continue;
                }
                Ok(Block { pcb: Pcb::S { control: Control::Abort, response: false }, .. }) => {
                    self.send_block(
                        Block::new(Pcb::S { control: Control::Abort, response: true }, []),
                        None,
                    )?;
                    return give_up("the card aborted the chain");
                }
                Ok(Block { pcb: Pcb::R { nr, .. }, .. }) => {
                    let again = if matches!(block.pcb, Pcb::I { ns, .. } if ns == nr) {
                        block.clone()
                    } else {
                        recovery(Reason::Other)
                    };
                    if failures == 0 && !self.line.injector.has_faults() {
                        let message =
                            "the card answered a sound block with an R-block that rejects it"
                                .into();
                        self.report(Anomaly::UnprovokedRecovery, message);
                    }
                    again
                }
                Ok(_) => recovery(Reason::Other),
                Err(reason) => recovery(reason),
            };
            failures += 1;
        }
        if matches!(block.pcb, Pcb::S { control: Control::Resynch, .. }) {
            return give_up(format!("RESYNCH failed {MOST_TRIES} times"));
        }
        // The command is not sent again: the card may have carried it out already.
        self.request(Control::Resynch, &[])?;
        give_up(format!("a block failed {MOST_TRIES} times, and the terminal resynchronised"))
    }

    /// `place` is the block's number in this exchange and the copy's, if it may get a fault.
    fn send_block(&mut self, block: Block, place: Option<(u32, u32)>) -> Result<(), T::Error> {
        let bytes = self.line.injector.encode(block, self.atr.edc(), place.unwrap_or((0, 0)));
        self.send(&bytes)
    }

    fn receive_block(&mut self, waits: u8) -> Result<Result<Block, Reason>, T::Error> {
        let (edc, rate) = (self.atr.edc(), self.line.timing.rate);
        let character_wait = with_grace(rate.clocks(self.atr.cwt_etus()));
        let mut wait = with_grace(self.atr.bwt(rate) * u64::from(waits));
        let (mut bytes, mut parity_ok) = (Vec::new(), true);
        while Block::due(&bytes, edc) > 0 {
            let Some(received) = self.receive(wait)? else { return Ok(Err(Reason::Other)) };
            bytes.push(received.byte);
            parity_ok &= received.parity_ok;
            wait = character_wait;
        }
        self.cut_if_due()?;
        Ok(match Block::parse(&bytes, edc) {
            Ok(block) if parity_ok => Ok(block),
            Ok(_) | Err(BlockError::Edc) => Err(Reason::Edc),
            Err(_) => Err(Reason::Other),
        })
    }
}
