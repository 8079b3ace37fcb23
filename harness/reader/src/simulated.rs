//! The model or the RTL as a card that takes a command at a time, outside any test.

use crate::{Link, LinkError};
use ruim_bench::{Halt, Runner, Target};
use ruim_card::Card;

/// The design broke a wire rule, or one of its blocks failed a check.
#[derive(Debug, thiserror::Error)]
#[error("the design failed a check: {0}")]
pub struct CheckFailed(String);

/// A [`Target`] behind a [`Link`]. A check that fails is a [`CheckFailed`] error.
pub struct Simulated(Box<dyn Target>);

impl Simulated {
    pub fn new(target: Box<dyn Target>) -> Self {
        Self(target)
    }

    /// The card as it now stands, unless it is a user's whole card.
    pub fn card(&self) -> Option<Card> {
        self.0.card()
    }

    fn checked<T>(
        &mut self,
        act: impl FnOnce(&mut dyn Target) -> Result<T, Halt>,
    ) -> Result<T, LinkError> {
        self.0.begin_line(&[], None, Runner::default().budget);
        let outcome = act(self.0.as_mut());
        let broken =
            self.0.end_line(outcome.is_ok()).into_iter().find(|finding| finding.is_error());
        let cause = match (broken, outcome) {
            (None, Ok(answer)) => return Ok(answer),
            (Some(finding), _) => ruim_report::headline(&finding),
            (None, Err(Halt::Failed(finding))) => ruim_report::headline(&finding),
            (None, Err(Halt::NoResponse(cause))) => cause,
            (None, Err(Halt::Aborted(cause) | Halt::Declined(cause))) => return Err(cause.into()),
            (None, Err(Halt::Cut { .. })) => unreachable!("no cut was asked for"),
        };
        Err(CheckFailed(cause).into())
    }
}

impl Link for Simulated {
    fn reset(&mut self, warm: bool) -> Result<Vec<u8>, LinkError> {
        self.checked(|target| target.reset(warm))
    }

    fn transmit(&mut self, command: &[u8]) -> Result<Vec<u8>, LinkError> {
        self.checked(|target| target.transmit(command)).map(|exchange| exchange.response.0)
    }
}
