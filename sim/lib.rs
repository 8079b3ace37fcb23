//! Drives Verilator-compiled RTL from Rust.
