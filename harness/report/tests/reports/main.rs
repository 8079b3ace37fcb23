//! Each report, on made-up results.

mod coverage;
mod formats;
mod merging;
mod page;
mod samples;
