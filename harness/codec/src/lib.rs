//! The `ruim-codec` library.
