//! The terminal's side of T=0 (ISO/IEC 7816-3 clause 10).

use super::{Terminal, Transceiver, give_up, with_grace};
use ruim_iso7816::t0::{self, Procedure};

/// The header and the data that T=0 sends: a missing P3 is zero, and an Le after data is dropped.
pub fn tpdu(command: &[u8]) -> ([u8; 5], &[u8]) {
    let header: [u8; 5] = std::array::from_fn(|index| command.get(index).copied().unwrap_or(0));
    let body = command.get(5..).unwrap_or_default();
    (header, &body[..body.len().min(header[4].into())])
}

impl<T: Transceiver> Terminal<T> {
    /// Returns the header with the data that the card took, and the card's data and status.
    pub(super) fn t0_exchange(
        &mut self,
        command: &[u8],
        may_return_data: bool,
    ) -> Result<(Vec<u8>, Vec<u8>), T::Error> {
        let (header @ [_, ins, _, _, p3], mut unsent) = tpdu(command);
        let no_data = p3 == 0 && !may_return_data;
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
                    // A character is judged once its guard time is over.
                    self.pass_guard_time()?;
                    return give_up(format!("{byte:02X} is no procedure byte for INS {ins:02X}"));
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

    fn t0_receive(&mut self, wait: u64, what: &str) -> Result<u8, T::Error> {
        match self.receive(wait)? {
            Some(received) => Ok(received.byte),
            None => give_up(format!("the card was silent when {what} was due")),
        }
    }

    /// Takes characters as they come.
    pub fn receive_bytes(&mut self, count: usize) -> Result<Vec<u8>, T::Error> {
        let wait = with_grace(self.atr.work_wait());
        (0..count).map(|_| self.t0_receive(wait, "a character")).collect()
    }
}
