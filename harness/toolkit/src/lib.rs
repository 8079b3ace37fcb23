//! The `ruim-toolkit` library.
