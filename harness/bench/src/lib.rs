//! The testbench: vector language, firmware, scoreboards and reference comparison.
//!
//! A [`Runner`] takes a [`Test`] from a [`VectorFile`] to a [`Target`]: the software card, or a
//! [`Cosim`] around any simulator that implements [`Device`].
//!
//! ```
//! use ruim_bench::{ModelTarget, Runner, VectorFile};
//! use ruim_card::Profile;
//! use ruim_results::Status;
//!
//! let profile = Profile::load("omh", ".".as_ref())?;
//! let file = VectorFile::new("select.vec", "A0 A4 00 00 02 7F25 => 9F ??");
//! let test = file.tests(&profile).next().unwrap()?;
//! let outcome = Runner::default().run(&test, &mut ModelTarget::new(&test.profile)).unwrap();
//! assert_eq!(outcome.result.status, Status::Pass);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod apb;
mod apdu;
mod background;
mod capabilities;
mod checks;
mod cosim;
pub mod coverage;
mod device;
pub mod driver;
mod firmware;
mod halt;
mod model;
mod pin_card;
mod processor;
pub mod registers;
mod rig;
mod runner;
mod scoreboard;
mod simulated;
mod target;
mod terminal;
mod vector;

pub use apdu::{data_sender, execute, tpdu};
pub use background::Stimulus;
pub use capabilities::{Block, Capabilities, Control, Hardware, Reach};
pub use checks::{CHECKS, Check, rule_named};
pub use cosim::Cosim;
pub use device::{Annotation, Device, Inputs, Outputs, Signal, Signals, Span};
pub use firmware::{CaveRun, Setting};
pub use halt::{Aborted, Halt};
pub use model::ModelTarget;
pub use pin_card::PinCard;
pub use runner::{Dialogue, Execution, Outcome, Runner};
pub use target::{Activity, Evidence, Target};
pub use terminal::{TerminalCosim, UsualCommands};
pub use vector::{Cut, Fault, Listen, Operation, Test, VectorFile};
