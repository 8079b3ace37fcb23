//! What was recorded from real cards and from simulations: ATRs and captures.
//!
//! ```
//! let report = ruim_capture::explain_atr(&[0x3B, 0x10, 0x96], None);
//! assert_eq!((report.fi, report.di), (Some(512), Some(32)));
//! ```

mod atr;
mod pcap;

pub use atr::{CardList, explain_atr};
pub use pcap::PcapWriter;
