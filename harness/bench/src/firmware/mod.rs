//! The card's firmware: the reference card's command logic and the line's protocols, over drivers
//! for the RTL.

mod cave;
mod driven_uart;
mod setting;
mod uart;

pub use cave::CaveRun;
pub use setting::Setting;

use crate::apdu;
use crate::capabilities::{Block, Capabilities};
use crate::driver::Call;
use crate::halt::Halt;
use crate::processor::{Port, Processor};
use driven_uart::{DrivenUart, Polling};
use ruim_card::{Card, FromSeed, Profile};
use ruim_cave::{Software, State};
use ruim_iso7816::Atr;
use ruim_line::card::{self, Application, Settings};
use std::cell::{Cell, RefCell, RefMut};
use std::rc::Rc;
use uart::UartDriver;

/// A handle on firmware's memory, which outlives a reset.
#[derive(Clone)]
pub struct Firmware(Rc<Memory>);

struct Memory {
    blocks: Capabilities,
    card: RefCell<Card>,
    line: Cell<Settings>,
    boots: Cell<bool>,
    fixed_latency: Cell<bool>,
    polling: Cell<Polling>,
}

impl Firmware {
    pub fn new(profile: &Profile, blocks: Capabilities) -> Self {
        Self(Rc::new(Memory {
            blocks,
            card: Card::new(profile).into(),
            line: Cell::default(),
            boots: true.into(),
            fixed_latency: false.into(),
            polling: Cell::default(),
        }))
    }

    pub fn card(&self) -> RefMut<'_, Card> {
        self.0.card.borrow_mut()
    }

    /// False after `firmware off`.
    pub fn boots(&self) -> bool {
        self.0.boots.get()
    }

    /// Clocks of work before each answer.
    pub fn delay(&self) -> u64 {
        self.0.line.get().delay
    }

    /// Takes a change of RST, and returns the processor that runs from now on.
    pub fn reset(&self, rst_high: bool) -> Option<Processor> {
        self.card().reset();
        (rst_high && self.boots()).then(|| Processor::start(|port| self.clone().boot(port)))
    }

    async fn boot(self, port: Port) -> Result<(), Halt> {
        let commands = Commands { firmware: &self, port: &port };
        match self.0.blocks.uart {
            Block::Driven => {
                card::run(DrivenUart::new(port.clone(), &self.0.polling), commands, &self.0.line)
                    .await
            }
            _ => card::run(UartDriver::new(port.clone()), commands, &self.0.line).await,
        }
    }

    /// One run of the CAVE block.
    pub async fn run_cave(&self, port: &Port, run: CaveRun) -> Result<State, Halt> {
        match self.0.blocks.cave {
            Block::Software => Ok(Software::core(run.state, run.rounds)),
            Block::Driven => Ok(port.call(Call::Cave(run.state, run.rounds)).await.cave_state()),
            _ => cave::run(port, run).await,
        }
    }
}

struct Commands<'a> {
    firmware: &'a Firmware,
    port: &'a Port,
}

impl Application for Commands<'_> {
    type Error = Halt;

    fn atr(&self) -> Atr {
        Atr::parse(self.firmware.card().atr())
    }

    fn takes_data(&self, header: &[u8; 5]) -> bool {
        self.firmware.card().takes_data(header)
    }

    /// Works on a copy of the card and stores it at the end, so that a command which loses power
    /// has happened wholly or not at all.
    ///
    /// The card's logic cannot wait for hardware. So it is called again for each CAVE run that it
    /// needs, with the results so far.
    async fn execute(&mut self, command: &[u8], protocol: u8) -> Result<Vec<u8>, Halt> {
        let mut results = Vec::new();
        loop {
            let (mut card, mut replay) =
                (self.firmware.card().clone(), cave::Replay::new(&results));
            if let Ok(response) =
                apdu::execute(&mut card, command, protocol, &mut replay, &mut FromSeed)
            {
                if !results.is_empty() && self.firmware.0.blocks.cave >= Block::Registers {
                    cave::zeroize(self.port).await?;
                }
                *self.firmware.card() = card;
                return Ok(response);
            }
            let run = replay.missing_run(self.firmware.0.fixed_latency.get());
            results.push(self.firmware.run_cave(self.port, run).await?);
        }
    }
}
