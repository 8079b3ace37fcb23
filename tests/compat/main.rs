//! Programs and files of release 0.1.0, which must keep working.
//!
//! They are frozen. Add to them at each release, and never edit one to make it pass.

mod programs;
mod stored_files;
