//! The card's side of T=1 (ISO/IEC 7816-3 clause 11).

use super::{Application, Card, Corruption, Uart};
use crate::injector::kind;
use crate::{FaultKind, Received};
use ruim_iso7816::t1::{Block, BlockError, Control, DEFAULT_IFS, Pcb, Reason};
use std::collections::VecDeque;

/// After a bad block the card waits for this much silence, or CWT if that is less, before it speaks.
const QUIET_ETUS: u64 = 64;

/// Where the card stands in the protocol.
struct State {
    /// N(S) of the card's next new I-block, and of the terminal's.
    ns: bool,
    nr: bool,
    ifsc: u8,
    ifsd: u8,
    /// The most that the card puts into one block of its present response, whatever IFSD is.
    chunk: u8,
    command: Vec<u8>,
    /// The part of the response that no I-block has carried yet.
    unsent: VecDeque<u8>,
    /// The latest I-block, until the terminal shows that it arrived.
    unacknowledged: Option<Block>,
}

impl State {
    fn new(ifsc: u8) -> Self {
        Self {
            ns: false,
            nr: false,
            ifsc,
            ifsd: DEFAULT_IFS,
            chunk: u8::MAX,
            command: Vec::new(),
            unsent: VecDeque::new(),
            unacknowledged: None,
        }
    }

    fn ready(&self, reason: Reason) -> Block {
        Block::new(Pcb::R { nr: self.nr, reason }, [])
    }

    fn next_information(&mut self) -> Block {
        let size = self.unsent.len().min(self.ifsd.min(self.chunk).into());
        let inf: Vec<u8> = self.unsent.drain(..size).collect();
        let block = Block::new(Pcb::I { ns: self.ns, more: !self.unsent.is_empty() }, inf);
        self.ns = !self.ns;
        self.unacknowledged.insert(block).clone()
    }

    /// The answer to a sound block, or `None` if it completes a command.
    fn answer(&mut self, block: Block, initial_ifsc: u8) -> Option<Block> {
        let agree = |control| Block::new(Pcb::S { control, response: true }, block.inf.clone());
        Some(match block.pcb {
            Pcb::I { ns, more }
                if ns == self.nr
                    && self.unsent.is_empty()
                    && block.inf.len() <= self.ifsc.into() =>
            {
                (self.nr, self.unacknowledged) = (!ns, None);
                self.command.extend(block.inf);
                return more.then(|| self.ready(Reason::None));
            }
            Pcb::R { nr, .. } => match &self.unacknowledged {
                Some(sent) if nr != self.ns => sent.clone(),
                Some(_) if !self.unsent.is_empty() => self.next_information(),
                _ => self.ready(if self.command.is_empty() { Reason::Other } else { Reason::None }),
            },
            Pcb::S { control: Control::Ifs, response: false }
                if matches!(block.inf[..], [1..=254]) =>
            {
                self.ifsd = block.inf[0];
                agree(Control::Ifs)
            }
            Pcb::S { control: Control::Resynch, response: false } => {
                *self = Self::new(initial_ifsc);
                agree(Control::Resynch)
            }
            Pcb::S { control: Control::Abort, response: false } => {
                self.command.clear();
                self.unsent.clear();
                agree(Control::Abort)
            }
            // The card has aborted a chain, and hands back the right to send.
            Pcb::S { control: Control::Abort, response: true } => self.ready(Reason::None),
            _ => self.ready(Reason::Other),
        })
    }
}

impl<U: Uart, A: Application<Error = U::Error>> Card<'_, U, A> {
    /// Answers blocks until the next reset. `first` is the first byte of the first.
    pub(super) async fn serve_t1(&mut self, first: Received) -> Result<(), U::Error> {
        let initial_ifsc = self.atr.ifsc();
        let mut state = State::new(initial_ifsc);
        let mut received = self.take_turn(first).await?;
        loop {
            if self.is_due(kind!(Abort => ())) {
                if let Ok(block) = received {
                    state.answer(block, initial_ifsc);
                }
                (state.command, state.unsent, state.unacknowledged) = Default::default();
                let request = Pcb::S { control: Control::Abort, response: false };
                received = self.exchange(&Block::new(request, [])).await?;
                continue;
            }
            let answer = match received.map(|block| state.answer(block, initial_ifsc)) {
                Ok(Some(answer)) => answer,
                Err(reason) => state.ready(reason),
                Ok(None) => {
                    if let Some(resynch) = self.prepare(&mut state).await? {
                        received = Ok(resynch);
                        continue;
                    }
                    state.unsent =
                        self.execute(&std::mem::take(&mut state.command), 1).await?.into();
                    let chain = kind!(Chain { size } => size);
                    let size = self.uart.with_faults(|faults| faults.inject(1, 0, chain));
                    state.chunk = size.unwrap_or(u8::MAX);
                    state.next_information()
                }
            };
            received = self.exchange(&answer).await?;
        }
    }

    /// Makes the requests that are due before a command is executed: a new IFSC, and more time.
    /// Returns the terminal's RESYNCH if it sends that instead of agreeing.
    async fn prepare(&mut self, state: &mut State) -> Result<Option<Block>, U::Error> {
        let ifsc = self.change_settings(|settings| settings.ifsc.take());
        state.ifsc = ifsc.unwrap_or(state.ifsc);
        // A tenth of the waiting time is kept for the command itself.
        let waits =
            (self.settings.get().delay / (self.atr.bwt(self.rate) * 9 / 10) + 1).min(255) as u8;
        let wtx = kind!(Wtx { multiplier, percent } => (multiplier, percent));
        let fault = self.uart.with_faults(|faults| faults.inject(1, 0, wtx));
        let waits = fault.map(|(multiplier, _)| multiplier).or((waits > 1).then_some(waits));
        let requests =
            [ifsc.map(|size| (Control::Ifs, size)), waits.map(|waits| (Control::Wtx, waits))];
        for (control, value) in requests.into_iter().flatten() {
            loop {
                match self
                    .exchange(&Block::new(Pcb::S { control, response: false }, [value]))
                    .await?
                {
                    Ok(block)
                        if block.pcb == (Pcb::S { control, response: true })
                            && block.inf == [value] =>
                    {
                        break;
                    }
                    Ok(block)
                        if block.pcb == (Pcb::S { control: Control::Resynch, response: false }) =>
                    {
                        return Ok(Some(block));
                    }
                    _ => {}
                }
            }
        }
        self.extension = waits.unwrap_or(1);
        if let Some((_, percent)) = fault {
            self.uart.delay_next(percent);
        }
        Ok(None)
    }

    /// Sends a block and receives the terminal's next.
    async fn exchange(&mut self, block: &Block) -> Result<Result<Block, Reason>, U::Error> {
        let bytes = self.encode(block.clone());
        let bwt = self.atr.bwt(self.rate) * u64::from(std::mem::replace(&mut self.extension, 1));
        self.uart.note_waiting_times(bwt, self.rate.clocks(self.atr.cwt_etus()));
        self.uart.send(&bytes).await?;
        let first = self.receive().await?;
        self.take_turn(first).await
    }

    /// Receives the block that the card is to answer.
    async fn take_turn(&mut self, mut first: Received) -> Result<Result<Block, Reason>, U::Error> {
        loop {
            let received = self.receive_from(first).await?;
            self.uart.with_faults(|faults| {
                faults.begin_turn();
                Some(())
            });
            if !self.is_due(kind!(Lose => ())) {
                return Ok(if self.is_due(kind!(Reject => ())) {
                    Err(Reason::Edc)
                } else {
                    received
                });
            }
            first = self.receive().await?;
        }
    }

    fn is_due(&mut self, pick: fn(FaultKind) -> Option<()>) -> bool {
        self.uart.with_faults(|faults| Some(faults.spoil_turn(pick))) == Some(true)
    }

    /// The block's bytes, spoilt if the settings or a fault ask for that.
    fn encode(&mut self, mut block: Block) -> Vec<u8> {
        let corruption = self.change_settings(|settings| {
            let (corruption, blocks_left) = &mut settings.corrupt;
            *blocks_left = blocks_left.checked_sub(1)?;
            Some(*corruption)
        });
        if let (Some(Corruption::Sequence), Pcb::I { ns, .. }) = (corruption, &mut block.pcb) {
            *ns = !*ns;
        }
        let edc = self.atr.edc();
        let spoilt =
            self.uart.with_faults(|faults| Some(faults.encode(block.clone(), edc, faults.turn())));
        let mut bytes = spoilt.unwrap_or_else(|| block.encode(edc));
        if let (Some(Corruption::Edc), Some(last)) = (corruption, bytes.last_mut()) {
            *last ^= 1;
        }
        bytes
    }

    async fn receive_from(&mut self, first: Received) -> Result<Result<Block, Reason>, U::Error> {
        let (edc, cwt) = (self.atr.edc(), self.atr.cwt_etus());
        let (mut bytes, mut parity_ok) = (vec![first.byte], first.parity_ok);
        while Block::due(&bytes, edc) > 0 {
            let Some(next) =
                self.uart.receive_until(self.uart.cycle() + self.rate.clocks(cwt + 1)).await?
            else {
                return Ok(Err(Reason::Other));
            };
            bytes.push(next.byte);
            parity_ok &= next.parity_ok;
        }
        let reason = match Block::parse(&bytes, edc) {
            Ok(block) if parity_ok => return Ok(Ok(block)),
            Ok(_) | Err(BlockError::Edc) => Reason::Edc,
            Err(_) => Reason::Other,
        };
        // LEN itself may have been the bad byte, and the terminal may still be sending.
        let quiet = self.rate.clocks(QUIET_ETUS.min(cwt + 1));
        while self.uart.receive_until(self.uart.cycle() + quiet).await?.is_some() {}
        Ok(Err(reason))
    }
}
