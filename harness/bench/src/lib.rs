//! The testbench: terminal, firmware, scoreboard and the vector language.

mod device;

pub use device::{Device, Inputs, Outputs};
