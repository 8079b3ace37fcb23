//! Where a test's waves go, and which cycles of a failure they show.

use ruim_results::TestResult;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// Where failures' waves go when `--waves` is not given.
pub const RERUN_FOLDER: &str = "ruim-waves";

/// A name that is safe whatever the test is called, and that no other test shares.
pub fn path(folder: &Path, file: &str, name: &str) -> PathBuf {
    let safe = |c: char| if c.is_ascii_alphanumeric() || c == '_' { c } else { '-' };
    let tag = ruim_text::digest([file, name]);
    let name: String = name.chars().take(80).map(safe).collect();
    folder.join(format!("{}-{}.vcd", name.trim_start_matches('-'), &tag[..6]))
}

/// The waveform of a failure's rerun, if there is one here.
pub fn rerun_on_disk(failure: &TestResult) -> Option<String> {
    let path = path(RERUN_FOLDER.as_ref(), &failure.file, &failure.name);
    let found = [path.with_extension("fst"), path].into_iter().find(|path| path.is_file());
    found.map(|path| path.display().to_string())
}

/// The cycles after the last sound exchange, and those around the first error. A mute card takes
/// millions of cycles to fail, and all of them would be hundreds of megabytes.
pub fn windows(failure: &TestResult) -> [Range<u64>; 2] {
    const REACH: u64 = 300_000;
    let error = failure
        .findings
        .iter()
        .find(|finding| finding.is_error())
        .and_then(|finding| finding.cycle)
        .unwrap_or(0);
    let starts = failure.exchanges.iter().filter_map(|exchange| exchange.cycle);
    let before = starts.filter(|&start| start <= error).max().unwrap_or(0);
    [before, error].map(|cycle| cycle.saturating_sub(REACH)..cycle + REACH)
}
