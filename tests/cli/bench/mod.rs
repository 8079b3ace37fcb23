//! The bench on the built-in RTL: its checks, its clocking, and what measures a suite.

mod checks;
mod clocking;
mod faults;
mod margin;
mod measures;
mod own_timing;
mod ports;
mod races;
mod stepped;
mod suite;
mod vector_files;
mod waivers;
