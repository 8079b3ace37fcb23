//! What a target can do. [`Reach`] and [`Hardware`] are views of it.

use crate::registers::CAVE_REGS0;

/// What a target lets a test do. A test that needs more is skipped. The default is a card in a
/// reader, which takes commands and nothing else.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capabilities {
    /// Its contacts are simulated, so faults can be injected and timing is checked.
    pub contacts: bool,
    /// Its card starts each test with the test's profile, `set` lines applied.
    pub personalised: bool,
    /// Its commands are the reference card's own code. So its random numbers are known, and a
    /// proactive command can be queued in it.
    pub reference_logic: bool,
    /// Its RAM and registers outlive VCC, as those of no chip do.
    pub keeps_state_unpowered: bool,
    pub uart: Block,
    pub cave: Block,
    /// If the design is a terminal, what runs it. The other fields are then about the card in its slot.
    pub terminal: Option<Control>,
}

/// What runs a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Control {
    /// ruim's protocols, through the user's driver.
    Driver,
    /// Its own state machine or firmware.
    Itself,
}

impl From<Control> for Capabilities {
    fn from(control: Control) -> Self {
        Self {
            contacts: true,
            personalised: true,
            reference_logic: true,
            uart: Block::Software,
            cave: Block::Unreachable,
            terminal: Some(control),
            keeps_state_unpowered: false,
        }
    }
}

/// How far ruim's firmware reaches one block of a card. Each level includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Block {
    /// Not at all.
    #[default]
    Unreachable,
    /// Software stands in for it.
    Software,
    /// Through the user's own driver.
    Driven,
    /// It has ruim's registers, and a timing of its own.
    Registers,
    /// It has ruim's registers, and keeps their timing to the clock.
    ExactTiming,
}

impl Capabilities {
    /// Whether it runs ruim's firmware, which `firmware` lines set up.
    pub fn has_firmware(self) -> bool {
        self.uart != Block::Unreachable
    }

    /// The block whose registers are at this address.
    pub(crate) fn block_at(self, address: u8) -> Block {
        if address >= CAVE_REGS0 { self.cave } else { self.uart }
    }
}

/// A short form of [`Capabilities`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reach {
    /// Its contacts are simulated, so faults can be injected and timing is checked.
    pub pins: bool,
    /// It runs our firmware on our bus.
    pub bus: bool,
    /// Its blocks keep the timing of ours to the clock.
    pub exact_timing: bool,
    /// We personalise it, and know its random numbers.
    pub personalised: bool,
}

impl From<Capabilities> for Reach {
    fn from(all: Capabilities) -> Self {
        let least = all.uart.min(all.cave);
        Self {
            pins: all.contacts,
            bus: least >= Block::Registers,
            exact_timing: least == Block::ExactTiming,
            personalised: all.personalised && all.reference_logic,
        }
    }
}

impl From<Reach> for Capabilities {
    fn from(Reach { pins, bus, exact_timing, personalised }: Reach) -> Self {
        let on_bus = bus.then_some(Block::on_our_bus(exact_timing));
        let cave_alone = personalised.then_some(Block::Software);
        Self {
            contacts: pins,
            personalised,
            reference_logic: personalised,
            keeps_state_unpowered: false,
            uart: on_bus.unwrap_or_default(),
            cave: on_bus.or(cave_alone).unwrap_or_default(),
            terminal: None,
        }
    }
}

/// The [`Capabilities`] of the usual simulated designs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hardware {
    /// `ruim_top`, under our firmware. The flags say whether each block must keep our timing to
    /// the clock, which a user's own block need not.
    Blocks { exact_uart_timing: bool, exact_cave_timing: bool },
    /// A card with its own logic, reached through its pins alone.
    WholeCard,
}

impl Hardware {
    pub const OURS: Self = Self::Blocks { exact_uart_timing: true, exact_cave_timing: true };
}

impl From<Hardware> for Capabilities {
    fn from(hardware: Hardware) -> Self {
        match hardware {
            Hardware::WholeCard => Self { contacts: true, ..Self::default() },
            Hardware::Blocks { exact_uart_timing, exact_cave_timing } => Self {
                contacts: true,
                personalised: true,
                reference_logic: true,
                keeps_state_unpowered: false,
                uart: Block::on_our_bus(exact_uart_timing),
                cave: Block::on_our_bus(exact_cave_timing),
                terminal: None,
            },
        }
    }
}

impl Block {
    fn on_our_bus(exact_timing: bool) -> Self {
        if exact_timing { Self::ExactTiming } else { Self::Registers }
    }
}
