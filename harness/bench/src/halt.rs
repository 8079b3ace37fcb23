//! Why a line, a test or a run ends early.

use ruim_line::terminal::Stop;
use ruim_results::Finding;

/// Why a line did not come to its end.
#[derive(Clone, Debug, PartialEq)]
pub enum Halt {
    /// A `cut` line took effect. `answering` says that the card had begun its answer, so it must
    /// have carried the command out.
    Cut { answering: bool },
    /// The terminal gave up on the card, which needs a reset.
    NoResponse(String),
    /// The test cannot go on.
    Failed(Box<Finding>),
    /// The target will not do this, so the test is skipped.
    Declined(String),
    /// The whole run cannot go on.
    Aborted(String),
}

impl From<Box<Finding>> for Halt {
    fn from(finding: Box<Finding>) -> Self {
        Self::Failed(finding)
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Cut { answering } => Self::Cut { answering },
            other => Self::NoResponse(other.to_string()),
        }
    }
}

/// The run cannot go on, through no fault of the card: it was interrupted, or a reader has gone.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Aborted(pub String);
