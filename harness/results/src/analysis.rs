//! What `ruim atr` and `ruim analyze` find.

/// The result of analysing one capture.
#[derive(Clone, Debug, Default)]
pub struct Analysis {}
