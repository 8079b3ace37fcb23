//! Each report, on made-up results.

mod browser;
mod coverage;
mod formats;
mod merging;
mod samples;
