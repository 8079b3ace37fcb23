//! The host simulator as a [`Device`]. The bench runs in a coroutine, and each call into the design
//! suspends it until the host has done as it was told.

use crate::events::Level;
use corosensei::Yielder;
use ruim_bench::{Device, Inputs, Outputs};
use ruim_cave::State;
use std::cell::Cell;
use std::rc::Rc;

/// How the terminal drives the contacts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Drive {
    pub vcc: bool,
    pub rst_n: bool,
    /// While it is held.
    pub clk: bool,
    pub io_low: bool,
}

/// What the host is to do before its next step.
#[derive(Clone, Copy, Debug)]
pub enum Order {
    Clock { cycles: u64, steady: Level },
    Hold { nanoseconds: u64 },
    Rest,
}

/// The cycles that have passed, and the level of I/O.
pub type Answer = (u64, Level);

struct Shared {
    yielder: *const Yielder<Answer, (Drive, Order)>,
    sees_drive: bool,
    drive: Cell<Drive>,
    /// The card's drive of I/O, as last seen.
    card: Cell<Level>,
}

#[derive(Clone)]
pub struct Host(Rc<Shared>);

impl Host {
    /// # Safety
    ///
    /// Neither it nor a clone may leave the coroutine that `yielder` belongs to.
    pub unsafe fn new(yielder: &Yielder<Answer, (Drive, Order)>, sees_drive: bool) -> Self {
        Self(
            Shared { yielder, sees_drive, drive: Cell::default(), card: Level::High.into() }.into(),
        )
    }

    pub fn sees_drive(&self) -> bool {
        self.0.sees_drive
    }

    pub fn rest(&self) {
        self.ask(self.0.drive.get(), Order::Rest);
    }

    /// Deactivates a card that a failed test or a dialogue has left with power.
    pub fn power_down(&mut self) {
        let powered = Inputs { vcc: true, ..Inputs::default() };
        if self.0.drive.get().vcc {
            self.clock(&powered, 4);
            self.hold(&powered, false, 1000);
            self.hold(&Inputs::default(), false, 10_000);
        }
    }

    /// On a shared line, the terminal's own pull hides the card's.
    fn is_hidden(&self, drive: Drive) -> bool {
        drive.io_low && !self.0.sees_drive
    }

    fn ask(&self, drive: Drive, order: Order) -> (u64, Outputs) {
        let Shared { yielder, card, .. } = &*self.0;
        self.0.drive.set(drive);
        // SAFETY: a `Host` is used only inside its coroutine, for all of which the yielder lives.
        let (cycles, io) = unsafe { &**yielder }.suspend((drive, order));
        if !self.is_hidden(drive) || io == Level::Unknown {
            card.set(io);
        } else if card.get() == Level::Unknown {
            card.set(Level::High);
        }
        (cycles, Outputs { card_low: card.get() == Level::Low, ..Outputs::default() })
    }
}

fn drive(inputs: &Inputs, clk: bool) -> Drive {
    Drive { vcc: inputs.vcc, rst_n: inputs.rst_n, clk, io_low: inputs.terminal_low }
}

impl Device for Host {
    fn clock(&mut self, inputs: &Inputs, limit: u64) -> (u64, Outputs) {
        let (drive, card) = (drive(inputs, false), self.0.card.get());
        // An X that began in the reset must be seen after it, even if it soon ends.
        let is_news = card == Level::Unknown && drive.rst_n && !self.0.drive.get().rst_n;
        let steady =
            if self.is_hidden(drive) && card != Level::Unknown { Level::Low } else { card };
        self.ask(drive, Order::Clock { cycles: if is_news { 1 } else { limit }, steady })
    }

    fn hold(&mut self, inputs: &Inputs, clk_high: bool, nanoseconds: u64) -> Outputs {
        self.ask(drive(inputs, clk_high), Order::Hold { nanoseconds }).1
    }

    fn io_is_unknown(&self) -> bool {
        self.0.card.get() == Level::Unknown
    }

    fn round_state(&mut self) -> State {
        unreachable!("a whole card shows no rounds")
    }

    fn printed(&mut self) -> String {
        String::new()
    }

    fn stop_reason(&mut self) -> Option<String> {
        None
    }

    fn finish(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
