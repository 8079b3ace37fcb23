//! The `ruim-cave` library.
