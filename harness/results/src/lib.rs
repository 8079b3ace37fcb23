//! What `ruim` finds, as plain data. Checkers produce these types and reports read them.
//!
//! ```
//! use ruim_results::{Finding, Severity};
//!
//! let finding = Finding::error("guard-time", "11.5 etu between characters").at_cycle(1234);
//! assert_eq!((finding.severity, finding.cycle), (Severity::Error, Some(1234)));
//! ```

mod analysis;
mod bytes;
mod coverage;
mod field;
mod record;
mod run;
mod tolerance;
mod waivers;
mod waves;
mod wire;

pub use analysis::*;
pub use bytes::Bytes;
pub use coverage::{Coverage, GroupScore, Point};
pub use field::Field;
pub use record::{AnalysisRecord, FindingCount, SideMargins, TestRecord};
pub use run::{Comparisons, RunInfo, Shard, Status, TestResult};
pub use tolerance::{Band, Tolerance, Tolerances, Trial};
pub use waivers::Waivers;
pub use waves::*;
pub use wire::*;

/// The version that every JSON document carries as `format`.
pub const FORMAT: u32 = 1;
