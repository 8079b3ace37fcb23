//! The card's side of T=0 (ISO/IEC 7816-3 clause 10).

use super::{Acknowledge, Crash, Firmware};
use ruim_iso7816::t0::NULL;

/// The most that UART_NULL holds.
const LONGEST_NULL_PERIOD: u64 = 4095;

/// Answers commands until the next reset. `first` is the first byte of the first.
pub async fn serve(firmware: &mut Firmware, first: u8) -> Result<(), Crash> {
    let mut command = vec![first];
    loop {
        while command.len() < 5 {
            command.push(firmware.uart.receive().await?.byte);
        }
        let header = [0, 1, 2, 3, 4].map(|index| command[index]);
        let (ins, length) = (header[1], usize::from(header[4]));
        let settings = firmware.settings();
        if firmware.memory.borrow().card.takes_data(&header) {
            for index in 0..length {
                acknowledge(firmware, settings.acknowledge, ins, index).await?;
                command.push(firmware.uart.receive().await?.byte);
            }
        }

        let half_the_wait = firmware.atr.work_wait() / 2 / firmware.rate.clocks(1);
        let period = settings.null_period.unwrap_or(half_the_wait.min(LONGEST_NULL_PERIOD) as u16);
        firmware.uart.send_nulls(period).await?;
        let response = firmware.execute(&command, 0).await?;
        firmware.uart.send_nulls(0).await?;

        let (data, status) = response.split_at(response.len().saturating_sub(2));
        for (index, &byte) in data.iter().enumerate() {
            acknowledge(firmware, settings.acknowledge, ins, index).await?;
            firmware.uart.send(&[byte]).await?;
        }
        firmware.uart.send(status).await?;
        command.clear();
    }
}

/// Sends the procedure bytes that are due before data byte `index`.
async fn acknowledge(
    firmware: &mut Firmware,
    form: Acknowledge,
    ins: u8,
    index: usize,
) -> Result<(), Crash> {
    match (form, index) {
        (Acknowledge::All, 0) => firmware.uart.send(&[ins]).await,
        (Acknowledge::Single, _) | (Acknowledge::Mixed, 0) => firmware.uart.send(&[!ins]).await,
        (Acknowledge::Mixed, 1) => firmware.uart.send(&[NULL, ins]).await,
        _ => Ok(()),
    }
}
