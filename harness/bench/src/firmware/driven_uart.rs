//! A UART behind a user's driver, which only sends and receives single characters. The waits between
//! them and the NULL bytes are made here.

use crate::driver::pace::{
    GUARD_ETUS, LEAST_CWT_ETUS, RECEIVED_AFTER_ETUS, poll_interval, scatter,
};
use crate::driver::{Call, LineSetup};
use crate::halt::Halt;
use crate::processor::Port;
use ruim_iso7816::Rate;
use ruim_iso7816::t0::NULL;
use ruim_line::Received;
use ruim_line::card::{Setup, Uart};
use std::cell::Cell;
use std::collections::VecDeque;

/// Added to the usual interval by late polling: a byte then waits for up to 15 etu.
const LATE_ETUS: u64 = 11;
/// After one byte, time for two more and not for a third. The first of them waits for over 15 etu.
const TWO_CHARACTERS_ETUS: u64 = 28;
/// So many of the driver's clocks are timed against CLK.
const TIMED_CLOCKS: u32 = 64;
/// Eager polling pauses for a cycle after so many calls, which may all have taken no time.
const EAGER_CALLS: u64 = 7;

/// How often the driver is asked for a byte.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Polling {
    #[default]
    Usual,
    Eager,
    Late,
}

pub struct DrivenUart<'a> {
    port: Port,
    polling: &'a Cell<Polling>,
    /// The driver's clocks in a cycle of CLK. It is known once the block has shown a FIFO.
    clock_ratio: Option<u64>,
    /// The bytes by which it showed that.
    queued: VecDeque<Received>,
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

impl<'a> DrivenUart<'a> {
    pub fn new(port: Port, polling: &'a Cell<Polling>) -> Self {
        Self {
            port,
            polling,
            clock_ratio: None,
            queued: VecDeque::new(),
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

    /// Leaves the next two characters unread. No standard asks a block to hold them both.
    async fn look_for_a_fifo(&mut self) -> Result<(), Halt> {
        let start = self.cycle();
        self.port.call(Call::Wait(TIMED_CLOCKS)).await;
        let ratio = u64::from(TIMED_CLOCKS).div_ceil((self.cycle() - start).max(1));
        self.sleep_until(start + self.rate.clocks(TWO_CHARACTERS_ETUS)).await;
        for _ in 0..2 {
            let received = self.port.call(Call::ReceiveUnchecked).await.received();
            let lack = || Halt::Declined("it needs a UART that holds two received bytes".into());
            self.queued.push_back(received.filter(|received| received.parity_ok).ok_or_else(lack)?);
        }
        self.clock_ratio = Some(ratio);
        Ok(())
    }

    /// Waits for the next poll after `calls` that gave nothing, at most until that cycle.
    async fn pause(&self, calls: u64, until: u64) {
        let usual = self.cycle() + poll_interval(self.rate, self.cycle());
        match (self.polling.get(), self.clock_ratio) {
            (Polling::Eager, _) if !calls.is_multiple_of(EAGER_CALLS) => {}
            (Polling::Eager, _) => self.port.sleep(1).await,
            (Polling::Late, Some(ratio)) => {
                self.sleep_until(until.min(usual + self.rate.clocks(LATE_ETUS))).await;
                // Bytes arrive at edges of CLK, so a read must not always be as far from one.
                self.port.call(Call::Wait(1 + (scatter(self.cycle()) % ratio) as u32)).await;
            }
            _ => self.sleep_until(until.min(usual)).await,
        }
    }
}

impl Uart for DrivenUart<'_> {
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
        if let Some(received) = self.queued.pop_front() {
            return Ok(Some(received));
        }
        let mut calls = 0;
        loop {
            let is_last = self.cycle() >= until;
            if let Some(received) = self.port.call(Call::Receive).await.received() {
                if self.polling.get() == Polling::Late && self.clock_ratio.is_none() {
                    self.look_for_a_fifo().await?;
                }
                self.character_ended(self.turnaround);
                return Ok(Some(received));
            }
            if is_last {
                return Ok(None);
            }
            calls += 1;
            self.pause(calls, until).await;
        }
    }
}
