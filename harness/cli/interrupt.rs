//! Ctrl-C and SIGTERM: the first lets a run close its waves and reports, and a second ends it at once.

use std::sync::atomic::{AtomicBool, Ordering};

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// Starts catching the signals, and returns the flag that they set.
pub fn catch() -> &'static AtomicBool {
    // If a handler cannot be set, the signal still ends the program.
    let _ = ctrlc::try_set_handler(|| {
        if REQUESTED.swap(true, Ordering::Relaxed) {
            std::process::exit(2);
        }
    });
    &REQUESTED
}

pub fn flag() -> &'static AtomicBool {
    &REQUESTED
}

pub fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}
