//! The `ruim-iso7816` library.
