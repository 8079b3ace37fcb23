//! The card's firmware: the reference card's command logic over drivers for the RTL.

pub mod cave;
mod processor;
mod settings;
mod t0;
mod t1;
mod uart;

pub use processor::{Access, Crash, Port, Processor};
pub use settings::{Acknowledge, Corruption, Setting, Settings};

use crate::apdu;
use ruim_card::{Card, FromSeed};
use ruim_iso7816::{Atr, Convention, Pps, Rate};
use std::cell::RefCell;
use std::rc::Rc;
use uart::Uart;

/// TA1 for F=372, D=1.
const DEFAULT_RATE: u8 = 0x11;

/// What outlives a reset.
pub struct Memory {
    pub card: Card,
    pub settings: Settings,
}

struct Firmware {
    port: Port,
    uart: Uart,
    memory: Rc<RefCell<Memory>>,
    atr: Atr,
    rate: Rate,
}

/// What the card does from the moment RST rises.
pub async fn boot(port: Port, memory: Rc<RefCell<Memory>>) -> Result<(), Crash> {
    let atr = Atr::parse(memory.borrow().card.atr());
    let mut firmware =
        Firmware { uart: Uart::new(port.clone()), port, memory, atr, rate: Rate::DEFAULT };
    firmware.answer_reset().await?;

    let mut protocol = firmware.atr.initial_protocol();
    let mut first = firmware.uart.receive().await?;
    if first.byte == Pps::START && !firmware.atr.is_specific() {
        protocol = firmware.answer_pps().await?;
        first = firmware.uart.receive().await?;
    }
    match protocol {
        0 => t0::serve(&mut firmware, first.byte).await,
        1 => t1::serve(&mut firmware, first).await,
        _ => Ok(()),
    }
}

impl Firmware {
    fn settings(&self) -> Settings {
        self.memory.borrow().settings
    }

    async fn configure(&mut self, protocol: u8, rate: u8, settings: Settings) -> Result<(), Crash> {
        self.rate = Rate::from_code(rate).unwrap_or(Rate::DEFAULT);
        self.uart
            .configure(
                self.atr.convention().unwrap_or(Convention::Direct),
                protocol,
                rate,
                settings,
            )
            .await
    }

    /// A vector's guard time is for the protocol: the ATR and PPS have 12 etu or more (8.1, 9.1).
    async fn configure_for_negotiation(&mut self) -> Result<(), Crash> {
        let settings =
            Settings { guard: self.settings().guard.map(|etus| etus.max(12)), ..self.settings() };
        self.configure(self.atr.initial_protocol(), DEFAULT_RATE, settings).await
    }

    async fn answer_reset(&mut self) -> Result<(), Crash> {
        let asleep_until = self.port.cycle() + self.settings().atr_delay;
        self.configure_for_negotiation().await?;
        // The write to UART_DATA and the UART's own clock take the last three.
        self.port.sleep(asleep_until.saturating_sub(self.port.cycle() + 3)).await;
        self.uart.send(self.atr.bytes()).await?;
        self.uart.drain().await?;
        let specific = self.atr.is_specific() && self.atr.initial_rate() == self.atr.rate();
        let rate = self.atr.ta1().filter(|&ta1| specific && Rate::from_code(ta1).is_some());
        self.configure(self.atr.initial_protocol(), rate.unwrap_or(DEFAULT_RATE), self.settings())
            .await
    }

    /// Returns the protocol agreed on. A bad request gets no answer (9.1), and a rate that the card
    /// does not offer gets the default (GSM 11.11 5.8).
    async fn answer_pps(&mut self) -> Result<u8, Crash> {
        self.configure_for_negotiation().await?;
        let mut bytes = vec![Pps::START];
        while Pps::due(&bytes) > 0 {
            bytes.push(self.uart.receive().await?.byte);
        }
        let request = match Pps::parse(&bytes) {
            Ok(request) if self.atr.protocols().contains(&request.protocol) => request,
            _ => self.port.halt().await,
        };
        let offered = request.rate().is_some_and(|rate| self.atr.offers(rate));
        let rate = request.parameters[0].filter(|_| offered);
        self.uart.send(&Pps::new(request.protocol, rate).encode()).await?;
        self.uart.drain().await?;
        self.configure(request.protocol, rate.unwrap_or(DEFAULT_RATE), self.settings()).await?;
        Ok(request.protocol)
    }

    /// Works on a copy of the card and stores it at the end, so that a command which loses power
    /// has happened wholly or not at all.
    async fn execute(&self, command: &[u8], protocol: u8) -> Result<Vec<u8>, Crash> {
        let settings = self.settings();
        self.port.sleep(settings.delay).await;
        let (card, response) = cave::with_engine(&self.port, settings.fixed_latency, |engine| {
            let mut card = self.memory.borrow().card.clone();
            let response = apdu::execute(&mut card, command, protocol, engine, &mut FromSeed)?;
            Ok((card, response))
        })
        .await?;
        self.memory.borrow_mut().card = card;
        Ok(response)
    }
}
