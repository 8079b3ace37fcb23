//! A UART behind a user's driver, which only sends and receives single characters. The waits between
//! them and the NULL bytes are made here.

use crate::driver::pace::{GUARD_ETUS, LEAST_CWT_ETUS, RECEIVED_AFTER_ETUS, poll_interval};
use crate::driver::{Call, LineSetup};
use crate::processor::Port;
use crate::target::Halt;
use ruim_iso7816::Rate;
use ruim_iso7816::t0::NULL;
use ruim_line::Received;
use ruim_line::card::{Setup, Uart};

pub struct DrivenUart {
    port: Port,
    line: Option<LineSetup>,
    rate: Rate,
    /// Clocks to wait after sending a character, and after receiving one.
    extra_guard: u64,
    turnaround: u64,
    /// No character is sent before this cycle.
    free_from: u64,
    /// When the latest character of either side was over.
    silent_since: u64,
    null_period: u16,
}

impl DrivenUart {
    pub fn new(port: Port) -> Self {
        Self {
            port,
            line: None,
            rate: Rate::DEFAULT,
            extra_guard: 0,
            turnaround: 0,
            free_from: 0,
            silent_since: 0,
            null_period: 0,
        }
    }

    async fn sleep_until(&self, cycle: u64) {
        self.port.sleep(cycle.saturating_sub(self.cycle())).await;
    }

    fn character_ended(&mut self, pause: u64) {
        (self.silent_since, self.free_from) = (self.cycle(), self.cycle() + pause);
    }
}

impl Uart for DrivenUart {
    type Error = Halt;

    fn cycle(&self) -> u64 {
        self.port.cycle()
    }

    async fn sleep(&mut self, clocks: u64) -> Result<(), Halt> {
        let end = self.cycle() + clocks;
        while self.null_period != 0 {
            let silence = u64::from(self.null_period).saturating_sub(GUARD_ETUS);
            let due = self.free_from.max(self.silent_since + self.rate.clocks(silence));
            if due >= end {
                break;
            }
            self.free_from = due;
            self.send(&[NULL]).await?;
        }
        self.sleep_until(end).await;
        Ok(())
    }

    async fn configure(&mut self, setup: Setup) -> Result<(), Halt> {
        if setup.protocol == 1 && setup.cwt_etus < LEAST_CWT_ETUS {
            return Err(Halt::Declined(
                "its ATR promises characters closer together than a driver can send them".into(),
            ));
        }
        self.rate = setup.rate;
        self.extra_guard = self.rate.clocks(u64::from(setup.guard).saturating_sub(GUARD_ETUS));
        self.turnaround =
            self.rate.clocks(u64::from(setup.turnaround).saturating_sub(RECEIVED_AFTER_ETUS));
        let line = LineSetup::new(setup.rate, setup.convention, setup.protocol);
        if self.line.replace(line) != Some(line)
            && self.port.call(Call::Setup(line)).await.number == 0
        {
            return Err(Halt::Declined(format!("ruim_uart_setup declines {line}")));
        }
        Ok(())
    }

    async fn hold_until(&mut self, cycle: u64) -> Result<(), Halt> {
        self.free_from = cycle;
        Ok(())
    }

    async fn send(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        for &byte in bytes {
            self.sleep_until(self.free_from).await;
            self.port.call(Call::Send(byte)).await;
            self.character_ended(self.extra_guard);
        }
        Ok(())
    }

    async fn drain(&mut self) -> Result<(), Halt> {
        Ok(())
    }

    async fn send_nulls(&mut self, etus: u16) -> Result<(), Halt> {
        self.null_period = etus;
        Ok(())
    }

    async fn receive_until(&mut self, until: u64) -> Result<Option<Received>, Halt> {
        loop {
            let is_last = self.cycle() >= until;
            if let Some(received) = self.port.call(Call::Receive).await.received() {
                self.character_ended(self.turnaround);
                return Ok(Some(received));
            }
            if is_last {
                return Ok(None);
            }
            self.sleep_until(until.min(self.cycle() + poll_interval(self.rate, self.cycle())))
                .await;
        }
    }
}
