//! The built-in RTL, with its pins and its bus in hand.

use ruim::verilated::{Instance, Model, Start};
use ruim::{Device, Inputs, apb};

const AT_REST: Inputs = Inputs {
    vcc: true,
    rst_n: true,
    terminal_low: false,
    psel: false,
    penable: false,
    pwrite: false,
    paddr: 0,
    pwdata: 0,
};

pub struct Chip(Instance);

impl Chip {
    pub fn new() -> std::io::Result<Self> {
        Ok(Self(Model::built_in().instance(Start::default())?))
    }

    pub fn reset(&mut self) {
        self.0.clock(&Inputs { rst_n: false, ..AT_REST }, 1);
    }

    pub fn write(&mut self, address: u8, value: u32) {
        apb::write(&mut self.0, AT_REST, address, value).expect("the built-in RTL takes the write");
    }

    pub fn read(&mut self, address: u8) -> u32 {
        apb::read(&mut self.0, AT_REST, address).expect("the built-in RTL takes the read")
    }

    /// How many clocks pass until the interrupt line rises, if it does within `limit`.
    pub fn await_interrupt(&mut self, limit: u64) -> Option<u64> {
        let mut passed = 0;
        while passed < limit {
            let (clocks, outputs) = self.0.clock(&AT_REST, limit - passed);
            passed += clocks;
            if outputs.irq {
                return Some(passed);
            }
        }
        None
    }
}
