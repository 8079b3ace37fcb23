//! How a long job tells its caller where it is.

/// Hears of a job's progress, from any thread.
pub trait Progress: Sync {
    /// A stage of `total` steps begins. `unit` names them, in the plural.
    fn begin(&self, _total: u64, _unit: &str) {}

    /// One more step is done.
    fn advance(&self) {}

    fn end(&self) {}

    /// A line for the user that belongs in no report.
    fn say(&self, _line: &str) {}

    /// Calls `print`, which may write to the terminal.
    fn suspend(&self, print: &mut dyn FnMut()) {
        print();
    }
}

/// Tells nobody.
#[derive(Clone, Copy, Debug, Default)]
pub struct Silent;

impl Progress for Silent {}
