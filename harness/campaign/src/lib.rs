//! Runs many tests on one kind of target: suites, random tests, shards, jobs, reruns and coverage.
//!
//! A [`Campaign`] takes its tests from a [`Suite`] or from [`RandomTests`], its targets from a
//! [`TargetFactory`], and hands each result to the reports in order. It prints nothing itself.
//!
//! ```
//! use ruim_bench::VectorFile;
//! use ruim_campaign::{Campaign, ModelFactory, Selection, Suite};
//! use ruim_report::Reports;
//!
//! let selection = Selection::default();
//! let file = VectorFile::new("select.vec", "A0 A4 00 00 02 7F25 => 9F ??");
//! let suite = Suite::built_in(vec![file], &selection)?;
//! let campaign = Campaign::new(&ModelFactory, &selection);
//! let reports = Reports::start(campaign.plan(&suite)?, Vec::new())?;
//! assert_eq!(campaign.run(&suite, reports)?.totals.passed, 1);
//! # Ok::<(), anyhow::Error>(())
//! ```

mod campaign;
pub mod coverage;
mod factory;
mod link;
pub mod margin;
pub mod parallel;
mod progress;
mod random;
mod selection;
mod stopwatch;
mod suite;
mod waves;

pub use campaign::{Campaign, Tests, option};
pub use factory::{ModelFactory, ReaderFactory, Setup, TargetFactory};
pub use progress::{Progress, Silent};
pub use random::{RandomOptions, RandomTests};
pub use selection::Selection;
pub use suite::{Suite, has_vector_extension};
pub use waves::rerun_on_disk;

use anyhow::Context;
use std::path::Path;

/// Makes a folder for output, and finds out before the run whether it can be written.
pub fn prepare_folder(folder: &Path) -> anyhow::Result<()> {
    let probe = std::fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
    probe.map(drop).with_context(|| format!("cannot write to {}", folder.display()))
}
