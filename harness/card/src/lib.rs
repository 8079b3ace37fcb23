//! The `ruim-card` library.
