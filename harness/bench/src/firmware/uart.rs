//! The UART's driver.

use super::processor::{Crash, Port};
use super::settings::Settings;
use crate::registers::uart::*;
use crate::registers::{
    UART_CTRL, UART_DATA, UART_GUARD, UART_IRQ_ENABLE, UART_NULL, UART_RATE, UART_STATUS,
};
use ruim_iso7816::{Convention, t1};

pub struct Uart {
    port: Port,
    irq_enable: u32,
    /// Entries of the transmit FIFO that are known to be free.
    room: usize,
}

/// A received byte.
pub struct Received {
    pub byte: u8,
    pub parity_ok: bool,
}

impl Uart {
    pub fn new(port: Port) -> Self {
        Self { port, irq_enable: 0, room: FIFO_DEPTH }
    }

    /// Sets the line up for a protocol. `rate` is coded like TA1.
    pub async fn configure(
        &self,
        convention: Convention,
        protocol: u8,
        rate: u8,
        settings: Settings,
    ) -> Result<(), Crash> {
        let inverse = if convention == Convention::Inverse { INVERSE } else { 0 };
        let (error_signal, turnaround) =
            if protocol == 1 { (0, t1::BGT_ETUS as u8) } else { (ERROR_SIGNAL, 16) };
        let guard = u16::from_be_bytes([
            settings.turnaround.unwrap_or(turnaround),
            settings.guard.unwrap_or(12),
        ]);
        let retries = u32::from(settings.retries) << RETRIES_SHIFT;
        self.port.write(UART_CTRL, inverse | error_signal | TX_ENABLE | retries).await?;
        self.port.write(UART_RATE, rate.into()).await?;
        self.port.write(UART_GUARD, guard.into()).await
    }

    /// Has NULL bytes sent after each `etus` of silence; 0 stops them.
    pub async fn send_nulls(&self, etus: u16) -> Result<(), Crash> {
        self.port.write(UART_NULL, etus.into()).await
    }

    pub async fn send(&mut self, bytes: &[u8]) -> Result<(), Crash> {
        for &byte in bytes {
            if self.room == 0 {
                self.wait_for(TX_EMPTY).await?;
            }
            self.port.write(UART_DATA, byte.into()).await?;
            self.room -= 1;
        }
        Ok(())
    }

    /// Waits until the terminal has accepted all that was sent.
    pub async fn drain(&mut self) -> Result<(), Crash> {
        self.wait_for(TX_IDLE).await
    }

    /// The next byte, unless cycle `until` comes first.
    pub async fn receive_until(&mut self, until: u64) -> Result<Option<Received>, Crash> {
        loop {
            self.sleep_until(RX_READY, until).await?;
            let data = self.port.read(UART_DATA).await?;
            if data & DATA_VALID != 0 {
                return Ok(Some(Received {
                    byte: data as u8,
                    parity_ok: data & DATA_PARITY_ERROR == 0,
                }));
            }
            self.status().await?;
            if self.port.cycle() >= until {
                return Ok(None);
            }
        }
    }

    pub async fn receive(&mut self) -> Result<Received, Crash> {
        loop {
            if let Some(received) = self.receive_until(u64::MAX).await? {
                return Ok(received);
            }
        }
    }

    async fn wait_for(&mut self, condition: u32) -> Result<(), Crash> {
        loop {
            self.sleep_until(condition, u64::MAX).await?;
            if self.status().await? & condition != 0 {
                self.room = FIFO_DEPTH;
                return Ok(());
            }
        }
    }

    async fn sleep_until(&mut self, condition: u32, until: u64) -> Result<(), Crash> {
        if self.irq_enable != condition | ALL_FLAGS {
            self.irq_enable = condition | ALL_FLAGS;
            self.port.write(UART_IRQ_ENABLE, self.irq_enable).await?;
        }
        self.port.interrupt(until).await;
        Ok(())
    }

    /// Reads the status and clears its flags. Once a character has been dropped the two ends are
    /// out of step, and the card stays mute until it is reset.
    async fn status(&self) -> Result<u32, Crash> {
        let status = self.port.read(UART_STATUS).await?;
        if status & GAVE_UP != 0 {
            self.port.write(UART_CTRL, FLUSH).await?;
            self.port.halt::<()>().await;
        }
        if status & ALL_FLAGS != 0 {
            self.port.write(UART_STATUS, status & ALL_FLAGS).await?;
        }
        Ok(status)
    }
}
