//! The `ruim-capture` library.
