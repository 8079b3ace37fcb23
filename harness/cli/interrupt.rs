//! Ctrl-C and its kin: the first lets a run close its waves and reports, and a later one ends it at once.

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// `timeout` and job schedulers signal both a process and its group, which is one request.
const ECHO: Duration = Duration::from_secs(1);

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// Starts catching the signals, and returns the flag that they set.
pub fn catch() -> &'static AtomicBool {
    let hangup = (!is_under_nohup()).then_some(SIGHUP);
    // If a handler cannot be set, the signal still ends the program.
    if let Ok(mut signals) = Signals::new([SIGINT, SIGTERM].into_iter().chain(hangup)) {
        std::thread::spawn(move || {
            let mut first = None;
            for _ in signals.forever() {
                REQUESTED.store(true, Ordering::Relaxed);
                if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
                    std::process::exit(2);
                }
            }
        });
    }
    &REQUESTED
}

fn is_under_nohup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = ignored.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    mask.is_some_and(|mask| mask & (1 << (SIGHUP - 1)) != 0)
}

pub fn flag() -> &'static AtomicBool {
    &REQUESTED
}

/// Makes a write past `ulimit -f` an error like any other, where it would end the program in silence.
pub fn survive_file_size_limit() {
    let _ = signal_hook::flag::register(SIGXFSZ, Default::default());
}
