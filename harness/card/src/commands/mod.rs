//! How a command is declared, and the handlers of class A0, a module for each family.

pub(crate) mod cave;
pub(crate) mod chv;
mod exchange;
pub(crate) mod files;
pub(crate) mod identity;
pub(crate) mod ip;
pub(crate) mod otasp;
pub(crate) mod status;

pub(crate) use exchange::{Apdu, Outcome, Peripherals, Reply, Stop};

use crate::{Card, Edition, FilePath, ins};

/// The CLA bytes under which a command is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// A0.
    Gsm,
    /// 80 alone.
    Basic,
    /// 0X, 4X and 6X.
    Interindustry,
    /// 8X, CX and EX.
    Proprietary,
}

impl Class {
    /// The CLA byte on the basic channel.
    pub fn byte(self) -> u8 {
        match self {
            Self::Gsm => 0xA0,
            Self::Interindustry => 0x00,
            Self::Basic | Self::Proprietary => 0x80,
        }
    }

    pub(crate) fn admits(self, cla: u8) -> bool {
        match self {
            Self::Gsm | Self::Basic => cla == self.byte(),
            Self::Interindustry | Self::Proprietary => {
                matches!((cla ^ self.byte()) >> 4, 0 | 4 | 6)
            }
        }
    }
}

/// Which way the P3 bytes after the header go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    NoData,
    ToCard,
    FromCard,
}

/// The most that a command can do to what a card stores, the least harm first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Reads,
    Writes,
    SpendsTry,
    ChangesKeys,
}

pub(crate) type Handler = fn(&mut Card, &Apdu, &mut Peripherals) -> Outcome;

/// A row of the command table.
#[derive(Clone, Copy, Debug)]
pub struct CommandInfo {
    pub name: &'static str,
    pub class: Class,
    pub ins: u8,
    pub direction: Direction,
    pub effect: Effect,
    /// The first edition that has it.
    pub edition: Edition,
    /// The P2 that tells it from another command of its application with the same code.
    pub(crate) p2: Option<u8>,
    /// The built-in path of the application that must be selected, for a command that only it has.
    pub(crate) application: Option<FilePath>,
    statuses: &'static str,
    pub(crate) handler: Handler,
}

/// A class A0 command of every edition. `statuses` are set apart by spaces; `?` is any digit.
pub(crate) const fn command(
    name: &'static str,
    ins: u8,
    direction: Direction,
    effect: Effect,
    handler: Handler,
    statuses: &'static str,
) -> CommandInfo {
    let (class, edition) = (Class::Gsm, Edition::Rev0);
    CommandInfo {
        name,
        class,
        ins,
        direction,
        effect,
        edition,
        p2: None,
        application: None,
        statuses,
        handler,
    }
}

impl CommandInfo {
    pub(crate) const fn under(self, class: Class, edition: Edition) -> Self {
        Self { class, edition, ..self }
    }

    pub(crate) const fn only_in(self, application: FilePath) -> Self {
        Self { application: Some(application), ..self }
    }

    pub(crate) const fn with_p2(self, p2: u8) -> Self {
        Self { p2: Some(p2), ..self }
    }

    /// The built-in path of the application that must be selected, for a command that only it has.
    pub fn application(&self) -> Option<FilePath> {
        self.application
    }

    /// The direction with this P1. AUTHENTICATE with INS 89 also returns its response in blocks.
    pub fn direction_under(&self, p1: u8) -> Direction {
        const RESPONSE_BLOCK: u8 = 0x20;
        let returns_block = self.ins == ins::AUTHENTICATE_BLOCKS && p1 & RESPONSE_BLOCK != 0;
        if returns_block { Direction::FromCard } else { self.direction }
    }

    /// The status words that it can give, as `9000` or `9F??`.
    pub fn statuses(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.statuses.split(' ')
    }

    /// The first of [`statuses`](Self::statuses) that `status` matches. Where 91XX is not listed
    /// it counts as the 9000 that it replaces.
    pub fn status_matching(&self, status: u16) -> Option<&'static str> {
        let digits = ruim_text::hex::upper(&status.to_be_bytes());
        let matches = |pattern: &&str| {
            pattern.bytes().zip(digits.bytes()).all(|(want, have)| want == b'?' || want == have)
        };
        let replaced = || (status >> 8 == 0x91).then(|| self.status_matching(status::OK))?;
        self.statuses().find(matches).or_else(replaced)
    }
}
