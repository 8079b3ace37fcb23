//! The RTL of `ruim`, compiled by Verilator, for your own tests to drive cycle by cycle.
//!
//! With `ruim` among your `[dev-dependencies]`, `cargo test` runs this test. It resets the design,
//! has the UART send a byte, and reads the frame off the pin.
//!
//! ```
//! use ruim::verilated::{Model, Start};
//! use ruim::{Device, Inputs, apb};
//!
//! # /*
//! #[test]
//! # */
//! fn the_uart_sends_a_frame() -> Result<(), Box<dyn std::error::Error>> {
//!     let mut card = Model::built_in().instance(Start { seed: 7, ..Start::default() })?;
//!     let mut pins = Inputs { vcc: true, ..Inputs::default() };
//!     card.clock(&pins, 1);
//!     pins.rst_n = true;
//!
//!     const UART_DATA: u8 = 0x10;
//!     apb::write(&mut card, pins, UART_DATA, 0x3B)?;
//!
//!     let line: Vec<bool> = (0..3720).map(|_| !card.clock(&pins, 1).1.card_low).collect();
//!     let frame: String = line.chunks(372).map(|bit| if bit[186] { 'H' } else { 'L' }).collect();
//!     assert_eq!(frame, "LHHLHHHLLH");
//!     Ok(())
//! }
//! # the_uart_sends_a_frame().unwrap();
//! ```

#[doc(hidden)]
pub mod cache;
pub mod coverage;
#[doc(hidden)]
pub mod coverage_dat;
pub mod design;
mod driver;
pub mod mutate;
mod simulation;
#[doc(hidden)]
pub mod verilate;
pub mod verilated;

pub use ruim_bench::{Device, Inputs, Outputs, apb};
#[doc(hidden)]
pub use ruim_reader::pcsc;
pub use simulation::Simulation;
