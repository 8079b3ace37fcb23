//! Decodes and checks what was recorded from real cards and from simulations: ATRs, the files of
//! logic analysers, oscilloscopes and simulators, packet traces and logs.
//!
//! `formats` has a reader for each kind of file. A waveform is read more than once: `analog` finds
//! the levels of channels in volts, the `survey` looks at the first edges to find the contacts and
//! the sample period, and `decode` streams it through the monitor of `ruim-iso7816`. Packets and
//! logs go to `messages` instead.
//!
//! ```
//! use ruim_capture::{Capture, Options};
//!
//! // The ATR 3B 00 on I/O alone, at 100 µs a bit.
//! let edges = [20, 21, 23, 24, 27, 29, 32, 42];
//! let rows = edges.iter().enumerate().map(|(index, bit)| format!("{},{}\n", 100 * bit, index % 2));
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("atr.csv");
//! std::fs::write(&path, format!("Time [us],IO\n0,1\n{}9000,1\n", rows.collect::<String>()))?;
//!
//! let analysis = Capture::open(&path, Options::default())?.analyze(&mut |_item| Ok(()))?;
//! assert_eq!(*analysis.atrs[0].atr, [0x3B, 0x00]);
//! assert_eq!(analysis.clock_hz, Some(3_720_000.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod analog;
mod atr;
mod capture;
mod decode;
mod entry;
mod error;
mod fit;
mod formats;
mod lines;
mod messages;
mod options;
mod quantity;
mod source;
mod survey;
mod transcript;
mod vectors;

pub use atr::{AtrList, CardList, explain_atr, parse_atr};
pub use capture::Capture;
pub use entry::{Entry, FilePath, Item};
pub use error::CaptureError;
pub use formats::pcap::PcapWriter;
pub use options::{Options, Settings};
pub use transcript::MAX_EXCHANGES;
pub use vectors::VectorWriter;
