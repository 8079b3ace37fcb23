//! The `ruim-report` library.
