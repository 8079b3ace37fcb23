//! The terminal's side of T=0 (ISO/IEC 7816-3 clause 10).

use super::{Terminal, with_grace};
use crate::apdu;
use crate::target::Halt;
use ruim_card::{Direction, command_info};
use ruim_iso7816::t0::{self, Procedure};

impl Terminal {
    /// Returns the header with the data that the card took, and the card's data and status.
    pub(super) fn t0_exchange(&mut self, command: &[u8]) -> Result<(Vec<u8>, Vec<u8>), Halt> {
        let (header @ [cla, ins, _, _, p3], mut unsent) = apdu::tpdu(command);
        // P3=00 asks for 256 bytes only of a command that returns data.
        let no_data = p3 == 0
            && command_info(cla, ins).is_some_and(|info| info.direction != Direction::FromCard);
        let mut unreceived =
            if no_data || !unsent.is_empty() { 0 } else { t0::expected_length(p3) };
        let (mut sent, mut response) = (header.to_vec(), Vec::with_capacity(unreceived + 2));
        let wait = with_grace(self.atr.work_wait());
        self.send(&header)?;
        loop {
            let byte = self.t0_receive(wait, "a procedure byte")?;
            let most = match Procedure::of(byte, ins) {
                Some(Procedure::Null) => continue,
                Some(Procedure::All) => usize::MAX,
                Some(Procedure::One) => 1,
                Some(Procedure::Status) => {
                    self.answering = true;
                    response.extend([byte, self.t0_receive(wait, "SW2")?]);
                    self.cut_if_due()?;
                    return Ok((sent, response));
                }
                None => {
                    return Err(Halt::NoResponse(format!(
                        "{byte:02X} is no procedure byte for INS {ins:02X}"
                    )));
                }
            };
            let part;
            (part, unsent) = unsent.split_at(most.min(unsent.len()));
            self.send(part)?;
            sent.extend(part);
            for _ in 0..most.min(unreceived) {
                response.push(self.t0_receive(wait, "a data byte")?);
                unreceived -= 1;
            }
        }
    }

    fn t0_receive(&mut self, wait: u64, what: &str) -> Result<u8, Halt> {
        let received = self.receive(wait)?;
        Ok(received
            .ok_or_else(|| Halt::NoResponse(format!("the card was silent when {what} was due")))?
            .byte)
    }

    /// Takes characters as they come, for a `receive` line.
    pub fn receive_bytes(&mut self, count: usize) -> Result<Vec<u8>, Halt> {
        let wait = with_grace(self.atr.work_wait());
        (0..count).map(|_| self.t0_receive(wait, "a character")).collect()
    }
}
