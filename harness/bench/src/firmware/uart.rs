//! The driver of a UART that has ruim's registers.

use crate::halt::Halt;
use crate::processor::Port;
use crate::registers::uart::*;
use crate::registers::{
    UART_CTRL, UART_DATA, UART_GUARD, UART_IRQ_ENABLE, UART_NULL, UART_RATE, UART_STATUS,
};
use ruim_iso7816::Convention;
use ruim_line::Received;
use ruim_line::card::{Setup, Uart};

/// From the start of a write to UART_DATA to the start edge: two clocks of APB, and one of the UART.
const SEND_LATENCY: u64 = 3;

pub struct UartDriver {
    port: Port,
    irq_enable: u32,
    /// Entries of the transmit FIFO that are known to be free.
    room: usize,
}

impl Uart for UartDriver {
    type Error = Halt;

    fn cycle(&self) -> u64 {
        self.port.cycle()
    }

    async fn sleep(&mut self, clocks: u64) -> Result<(), Halt> {
        self.port.sleep(clocks).await;
        Ok(())
    }

    async fn configure(&mut self, setup: Setup) -> Result<(), Halt> {
        let inverse = if setup.convention == Convention::Inverse { INVERSE } else { 0 };
        let error_signal = if setup.protocol == 1 { 0 } else { ERROR_SIGNAL };
        let guard = u16::from_be_bytes([setup.turnaround, setup.guard]);
        let retries = u32::from(setup.retries) << RETRIES_SHIFT;
        self.port.write(UART_CTRL, inverse | error_signal | TX_ENABLE | retries).await?;
        self.port.write(UART_RATE, setup.rate_code.into()).await?;
        self.port.write(UART_GUARD, guard.into()).await
    }

    async fn hold_until(&mut self, cycle: u64) -> Result<(), Halt> {
        self.sleep(cycle.saturating_sub(self.cycle() + SEND_LATENCY)).await
    }

    async fn send(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        for &byte in bytes {
            if self.room == 0 {
                self.wait_for(TX_EMPTY).await?;
            }
            self.port.write(UART_DATA, byte.into()).await?;
            self.room -= 1;
        }
        Ok(())
    }

    async fn drain(&mut self) -> Result<(), Halt> {
        self.wait_for(TX_IDLE).await
    }

    async fn send_nulls(&mut self, etus: u16) -> Result<(), Halt> {
        self.port.write(UART_NULL, etus.into()).await
    }

    async fn receive_until(&mut self, until: u64) -> Result<Option<Received>, Halt> {
        loop {
            self.sleep_until(RX_READY, until).await?;
            let data = self.port.read(UART_DATA).await?;
            if data & DATA_VALID != 0 {
                return Ok(Some(Received::new(data as u8, data & DATA_PARITY_ERROR == 0)));
            }
            self.status().await?;
            if self.port.cycle() >= until {
                return Ok(None);
            }
        }
    }
}

impl UartDriver {
    pub fn new(port: Port) -> Self {
        Self { port, irq_enable: 0, room: FIFO_DEPTH }
    }

    async fn wait_for(&mut self, condition: u32) -> Result<(), Halt> {
        loop {
            self.sleep_until(condition, u64::MAX).await?;
            if self.status().await? & condition != 0 {
                self.room = FIFO_DEPTH;
                return Ok(());
            }
        }
    }

    async fn sleep_until(&mut self, condition: u32, until: u64) -> Result<(), Halt> {
        if self.irq_enable != condition | ALL_FLAGS {
            self.irq_enable = condition | ALL_FLAGS;
            self.port.write(UART_IRQ_ENABLE, self.irq_enable).await?;
        }
        self.port.interrupt(until).await;
        Ok(())
    }

    /// Reads the status and clears its flags. Once a character has been dropped the two ends are
    /// out of step, and the card stays mute until it is reset.
    async fn status(&self) -> Result<u32, Halt> {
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
