//! The `ruim-bench` library.
