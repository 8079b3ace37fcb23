//! Reports of what `ruim` found. Each is written as the results arrive, so memory stays flat.
//!
//! ```
//! use ruim_report::{Json, Output, Reports};
//! use ruim_results::{RunInfo, Status, TestResult};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("run.json");
//! let info = RunInfo { planned: 1, ..RunInfo::default() };
//! let mut reports = Reports::new(info, vec![Box::new(Json::new(Output::create(&path)?))])?;
//! reports.add(TestResult { name: "select".into(), status: Status::Pass, ..Default::default() })?;
//! assert_eq!(reports.finish(0.1, true)?.totals.passed, 1);
//! assert!(std::fs::read_to_string(path)?.contains(r#""name":"select""#));
//! # Ok::<(), std::io::Error>(())
//! ```

mod console;
pub mod coverage;
mod html;
mod json;
mod junit;
pub mod margin;
pub mod merge;
mod output;
mod reports;
mod summary;
mod wording;

pub use console::Console;
pub use html::{Html, analysis_page, capture_page, coverage_page, unfinished_page};
pub use json::Json;
pub use junit::Junit;
pub use output::Output;
pub use reports::{Report, Reports};
pub use summary::{RunRecord, Summary, Totals};
pub use wording::{counted, failure, headline};

/// Decodes a conversation for a person to read: a field for each exchange, named after its command.
/// It is also given the card's edition, where a result names one.
pub type Describe = fn(&[ruim_results::Exchange], Option<&str>) -> Vec<ruim_results::Field>;
