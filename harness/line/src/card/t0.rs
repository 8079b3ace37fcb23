//! The card's side of T=0 (ISO/IEC 7816-3 clause 10).

use super::{Acknowledge, Application, Card, Uart};
use crate::injector::kind;
use ruim_iso7816::t0::NULL;

/// In etus. A UART need count no further.
const LONGEST_NULL_PERIOD: u64 = 4095;

impl<U: Uart, A: Application<Error = U::Error>> Card<'_, U, A> {
    /// Answers commands until the next reset. `first` is the first byte of the first.
    pub(super) async fn serve_t0(&mut self, first: u8) -> Result<(), U::Error> {
        let mut command = vec![first];
        self.uart.note_waiting_times(self.atr.work_wait(), self.atr.work_wait());
        loop {
            while command.len() < 5 {
                command.push(self.receive().await?.byte);
            }
            let header = [0, 1, 2, 3, 4].map(|index| command[index]);
            let (ins, length) = (header[1], usize::from(header[4]));
            let settings = self.settings.get();
            if self.application.takes_data(&header) {
                for index in 0..length {
                    self.acknowledge(settings.acknowledge, ins, index).await?;
                    command.push(self.receive().await?.byte);
                }
            }

            let half_the_wait = self.atr.work_wait() / 2 / self.rate.clocks(1);
            let period =
                settings.null_period.unwrap_or(half_the_wait.min(LONGEST_NULL_PERIOD) as u16);
            self.uart.send_nulls(period).await?;
            let response = self.execute(&command, 0).await?;
            self.uart.send_nulls(0).await?;

            let (data, status) = response.split_at(response.len().saturating_sub(2));
            for (index, &byte) in data.iter().enumerate() {
                self.acknowledge(settings.acknowledge, ins, index).await?;
                self.uart.send(&[byte]).await?;
            }
            self.send_procedure(status).await?;
            command.clear();
        }
    }

    /// Sends the procedure bytes that are due before data byte `index`.
    async fn acknowledge(
        &mut self,
        form: Acknowledge,
        ins: u8,
        index: usize,
    ) -> Result<(), U::Error> {
        match (form, index) {
            (Acknowledge::All, 0) => self.send_procedure(&[ins]).await,
            (Acknowledge::Single, _) | (Acknowledge::Mixed, 0) => {
                self.send_procedure(&[!ins]).await
            }
            (Acknowledge::Mixed, 1) => self.send_procedure(&[NULL, ins]).await,
            _ => Ok(()),
        }
    }

    /// Sends bytes that begin with a procedure byte, after any that a fault puts before it.
    async fn send_procedure(&mut self, bytes: &[u8]) -> Result<(), U::Error> {
        let due = self.uart.with_faults(|faults| {
            faults.procedure_bytes += 1;
            let index = faults.procedure_bytes;
            Some((
                faults.inject(index, 0, kind!(Nulls { count, percent } => (count, percent))),
                faults.inject(index, 0, kind!(Procedure { value } => value)),
            ))
        });
        let (nulls, other) = due.unwrap_or_default();
        if let Some((count, percent)) = nulls {
            for _ in 0..count {
                self.uart.delay_next(percent);
                self.uart.send(&[NULL]).await?;
            }
            self.uart.delay_next(percent);
        }
        if let Some(byte) = other {
            self.uart.send(&[byte]).await?;
        }
        self.uart.send(bytes).await
    }
}
