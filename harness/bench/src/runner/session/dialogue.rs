//! A test whose lines are made up as it goes, by a program that sees each answer.

use super::{Next, Power, Session};
use crate::halt::Aborted;
use crate::runner::{Runner, skip};
use crate::target::Target;
use crate::vector::{Operation, Step, Test};
use ruim_card::Profile;
use ruim_results::{Finding, TestResult};
use typed_arena::Arena;

/// Lines performed a few at a time, with every check of a test. See [`Runner::converse`].
pub struct Dialogue<'a> {
    session: Session<'a>,
    steps: &'a Arena<Vec<Step>>,
}

impl Runner {
    /// Lets `talk` supply the lines of `test`, whose own are ignored. Returns what the reference card
    /// has stored by the end.
    pub fn converse(
        &self,
        test: &Test,
        target: &mut dyn Target,
        talk: impl FnOnce(&mut Dialogue<'_>),
    ) -> Profile {
        let steps = Arena::new();
        let mut dialogue = Dialogue { session: Session::new(self, test, target), steps: &steps };
        talk(&mut dialogue);
        dialogue.session.reference.card().profile().clone()
    }
}

impl Dialogue<'_> {
    /// Performs the lines of a test. Gives their ATRs, exchanges and findings, and a `reason` if the
    /// target declined one of them.
    pub fn perform(&mut self, lines: Test) -> Result<TestResult, Aborted> {
        let session = &mut self.session;
        let (atrs, exchanges) = (session.result.atrs.len(), session.result.exchanges.len());
        let mut reason = skip::reason(&lines, session.target.capabilities());
        if reason.is_none() {
            for step in &*self.steps.alloc(lines.steps) {
                match session.run_line(step)? {
                    Next::Line => continue,
                    Next::End => {}
                    Next::Skip(why) => reason = Some(why),
                }
                break;
            }
        }
        Ok(TestResult {
            atrs: session.result.atrs[atrs..].into(),
            exchanges: session.result.exchanges[exchanges..].into(),
            findings: session.ledger.settle(),
            reason: reason.or(session.inconclusive.take()),
            ..session.test.blank_result()
        })
    }

    /// Lets a card that has power be for some clocks, and gives the findings. `None` if it has none.
    pub fn idle(&mut self, clocks: u64) -> Result<Option<Vec<Finding>>, Aborted> {
        let session = &mut self.session;
        if session.power == Power::Off {
            return Ok(None);
        }
        session.target.begin_line(&[], None, session.budget);
        let outcome = session.target.operate(&Operation::WaitClocks(clocks));
        session.conclude(None, outcome.map(drop))?;
        Ok(Some(session.ledger.settle()))
    }
}
