//! The state of the core, and what can run it.

use crate::rounds;
use std::fmt;

/// The core's 176 bits. They hold keys, so `Debug` hides them; `Display` shows them.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct State {
    /// R0 first.
    pub regs: [u8; 16],
    /// Bytes A (top), B, C and D.
    pub lfsr: u32,
    pub off1: u8,
    pub off2: u8,
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("State").finish_non_exhaustive()
    }
}

/// As a vector's `cave` line spells it: `regs=HEX lfsr=HEX off1=HEX off2=HEX`.
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { regs, lfsr, off1, off2 } = *self;
        let regs = u128::from_be_bytes(regs);
        write!(f, "regs={regs:032X} lfsr={lfsr:08X} off1={off1:02X} off2={off2:02X}")
    }
}

/// The length of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounds {
    Four,
    Eight,
}

impl Rounds {
    pub fn count(self) -> u8 {
        match self {
            Self::Four => 4,
            Self::Eight => 8,
        }
    }
}

/// An engine gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the CAVE engine gave no result")]
pub struct EngineFault;

/// Something that runs the core: software, or a driver of hardware.
pub trait CaveEngine {
    fn run(&mut self, state: State, rounds: Rounds) -> Result<State, EngineFault>;
}

/// The core in software. It never faults.
#[derive(Clone, Copy, Debug, Default)]
pub struct Software;

impl Software {
    /// The state after a run.
    pub fn core(mut state: State, rounds: Rounds) -> State {
        for number in (0..rounds.count()).rev() {
            rounds::round(&mut state, number, |_, _| {});
        }
        state
    }
}

impl CaveEngine for Software {
    fn run(&mut self, state: State, rounds: Rounds) -> Result<State, EngineFault> {
        Ok(Self::core(state, rounds))
    }
}
