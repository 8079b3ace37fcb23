//! The card's side of T=1 (ISO/IEC 7816-3 clause 11).

use super::uart::Received;
use super::{Corruption, Crash, Firmware};
use ruim_iso7816::t1::{Block, BlockError, Control, DEFAULT_IFS, Pcb, Reason};
use std::collections::VecDeque;

/// After a bad block the card waits for this much silence, or CWT if that is less, before it speaks.
const QUIET_ETUS: u64 = 64;

/// Where the card stands in the protocol.
struct Link {
    /// N(S) of the card's next new I-block, and of the terminal's.
    ns: bool,
    nr: bool,
    ifsc: u8,
    ifsd: u8,
    command: Vec<u8>,
    /// The part of the response that no I-block has carried yet.
    unsent: VecDeque<u8>,
    /// The latest I-block, until the terminal shows that it arrived.
    unacknowledged: Option<Block>,
}

impl Link {
    fn new(ifsc: u8) -> Self {
        Self {
            ns: false,
            nr: false,
            ifsc,
            ifsd: DEFAULT_IFS,
            command: Vec::new(),
            unsent: VecDeque::new(),
            unacknowledged: None,
        }
    }

    fn ready(&self, reason: Reason) -> Block {
        Block::new(Pcb::R { nr: self.nr, reason }, [])
    }

    fn next_information(&mut self) -> Block {
        let inf: Vec<u8> = self.unsent.drain(..self.unsent.len().min(self.ifsd.into())).collect();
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
            _ => self.ready(Reason::Other),
        })
    }
}

/// Answers blocks until the next reset. `first` is the first byte of the first.
pub async fn serve(firmware: &mut Firmware, first: Received) -> Result<(), Crash> {
    let initial_ifsc = firmware.atr.ifsc();
    let mut link = Link::new(initial_ifsc);
    let mut received = receive_from(firmware, first).await?;
    loop {
        let answer = match received.map(|block| link.answer(block, initial_ifsc)) {
            Ok(Some(answer)) => answer,
            Err(reason) => link.ready(reason),
            Ok(None) => {
                if let Some(resynch) = prepare(firmware, &mut link).await? {
                    received = Ok(resynch);
                    continue;
                }
                link.unsent = firmware.execute(&std::mem::take(&mut link.command), 1).await?.into();
                link.next_information()
            }
        };
        received = exchange(firmware, &answer).await?;
    }
}

/// Makes the requests that are due before a command is executed: a new IFSC, and more time.
/// Returns the terminal's RESYNCH if it sends that instead of agreeing.
async fn prepare(firmware: &mut Firmware, link: &mut Link) -> Result<Option<Block>, Crash> {
    let ifsc = firmware.memory.borrow_mut().settings.ifsc.take();
    link.ifsc = ifsc.unwrap_or(link.ifsc);
    // A tenth of the waiting time is kept for the command itself.
    let waits =
        (firmware.settings().delay / (firmware.atr.bwt(firmware.rate) * 9 / 10) + 1).min(255) as u8;
    let requests =
        [ifsc.map(|size| (Control::Ifs, size)), (waits > 1).then_some((Control::Wtx, waits))];
    for (control, value) in requests.into_iter().flatten() {
        loop {
            match exchange(firmware, &Block::new(Pcb::S { control, response: false }, [value]))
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
    Ok(None)
}

/// Sends a block and receives the terminal's next.
async fn exchange(firmware: &mut Firmware, block: &Block) -> Result<Result<Block, Reason>, Crash> {
    let bytes = encode(firmware, block.clone());
    firmware.uart.send(&bytes).await?;
    let first = firmware.uart.receive().await?;
    receive_from(firmware, first).await
}

/// The block's bytes, spoilt if a vector has asked for that.
fn encode(firmware: &Firmware, mut block: Block) -> Vec<u8> {
    let (corruption, blocks_left) = &mut firmware.memory.borrow_mut().settings.corrupt;
    let corruption = (*blocks_left > 0).then_some(*corruption);
    *blocks_left = blocks_left.saturating_sub(1);
    if let (Some(Corruption::Sequence), Pcb::I { ns, .. }) = (corruption, &mut block.pcb) {
        *ns = !*ns;
    }
    let mut bytes = block.encode(firmware.atr.edc());
    if let (Some(Corruption::Edc), Some(last)) = (corruption, bytes.last_mut()) {
        *last ^= 1;
    }
    bytes
}

async fn receive_from(
    firmware: &mut Firmware,
    first: Received,
) -> Result<Result<Block, Reason>, Crash> {
    let (edc, cwt) = (firmware.atr.edc(), firmware.atr.cwt_etus());
    let (mut bytes, mut parity_ok) = (vec![first.byte], first.parity_ok);
    while Block::due(&bytes, edc) > 0 {
        let Some(next) = firmware
            .uart
            .receive_until(firmware.port.cycle() + firmware.rate.clocks(cwt + 1))
            .await?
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
    let quiet = firmware.rate.clocks(QUIET_ETUS.min(cwt + 1));
    while firmware.uart.receive_until(firmware.port.cycle() + quiet).await?.is_some() {}
    Ok(Err(reason))
}
