//! Design files, which tell `ruim run --dut` what Verilog to build and how to wire it.
//!
//! Nothing here runs Verilator: the caller does, and hands back the ports that it found.
//!
//! ```
//! use ruim_design::{DesignFile, Direction, Port};
//!
//! let text = r#"
//!     kind = "card"
//!     top = "my_card"
//!     sources = ["my_card.v"]
//!     [ports]
//!     clk = "CLK"
//!     rst_n = "!RESET"
//!     io = "IO"
//! "#;
//! let file = DesignFile::parse(text, "my_card.toml".as_ref())?;
//! let found = [("CLK", Direction::Input), ("RESET", Direction::Input), ("IO", Direction::Inout)];
//! let ports = found.map(|(name, direction)| Port::new(name, direction, 1));
//! assert!(file.wrapper(&ports)?.module.contains("~rst_n"));
//!
//! let error = file.wrapper(&ports[1..]).unwrap_err();
//! assert_eq!((error.line, error.column), (6, 11));
//! # Ok::<(), ruim_text::Located>(())
//! ```

mod clock;
mod data;
mod draft;
mod driver;
mod file;
mod image;
mod kind;
mod mutation;
mod nets;
mod port;
mod sources;
pub mod verilog;
#[doc(hidden)]
pub mod vhdl;
mod wiring;
mod wrapper;

pub use data::DataFiles;
pub use draft::{DesignDraft, Draft};
pub use driver::{Bus, DRIVER_HEADER, driver_functions, driver_skeleton};
pub use file::{DesignFile, Transfer};
pub use kind::{DutKind, Kind};
pub use mutation::SourceBug;
pub use nets::{NamedNet, Nets};
pub use port::{Direction, Port};
pub use sources::{Inputs, SourceSet, read_file_list};
pub use wrapper::{OWN_PREFIX, Socket, Wrapper};
