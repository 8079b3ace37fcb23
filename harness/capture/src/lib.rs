//! Decodes and checks what was recorded from real cards and from simulations: ATRs, waveforms
//! (VCD, FST, sigrok, CSV) and packet traces (GSMTAP in pcap or pcapng).
//!
//! A waveform is read twice. The `survey` looks at its first edges to find the contacts and the
//! sample period; `decode` then streams it through the monitor of `ruim-iso7816`.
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

mod atr;
mod capture;
mod decode;
mod error;
mod fit;
mod formats;
mod lines;
mod options;
mod source;
mod survey;
mod transcript;
mod vectors;

pub use atr::{AtrList, CardList, explain_atr, parse_atr};
pub use capture::Capture;
pub use error::CaptureError;
pub use formats::pcap::PcapWriter;
pub use options::Options;
pub use transcript::Item;
pub use vectors::VectorWriter;
