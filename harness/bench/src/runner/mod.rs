//! Runs one test on one target, beside the reference card.

mod contacts;
mod difference;
mod foreign;
mod ledger;
mod ports;
mod read_back;
mod reference;
mod session;
mod skip;
mod verdict;

use crate::capabilities::Control;
use crate::halt::Aborted;
use crate::target::{Activity, Target};
use crate::vector::{Step, Test};
use ruim_card::{Edition, Profile};
use ruim_results::{Status, TestRecord, TestResult};
use session::Session;
pub use session::dialogue::Dialogue;
use sha2::{Digest, Sha256};

/// How tests are run.
#[derive(Clone, Copy, Debug)]
pub struct Runner {
    /// Whether responses are compared with the reference card's.
    pub reference: bool,
    /// The cycles that one line may take, until a `budget` line says otherwise.
    pub budget: u64,
    /// Whether a test ends at the line of its first error.
    pub stop_at_error: bool,
}

impl Default for Runner {
    fn default() -> Self {
        // Half a minute of a real card's time, and twenty times the default waiting time.
        Self { reference: true, budget: 100_000_000, stop_at_error: false }
    }
}

/// What running a test gave.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub result: TestResult,
    pub activity: Activity,
    /// What the reference card has stored by the end. A real card starts its next test from there.
    pub memory: Profile,
}

/// What running a test gave, open to growth. An [`Outcome`] is a part of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Execution {
    pub record: TestRecord,
    pub activity: Activity,
    /// What the reference card has stored by the end.
    pub memory: Profile,
}

impl From<Execution> for Outcome {
    fn from(Execution { record, activity, memory }: Execution) -> Self {
        Self { result: record.result, activity, memory }
    }
}

impl From<Outcome> for Execution {
    fn from(Outcome { result, activity, memory }: Outcome) -> Self {
        Self { record: result.into(), activity, memory }
    }
}

impl Runner {
    /// The target must be fresh, or hold what the test's profile holds.
    pub fn run(&self, test: &Test, target: &mut dyn Target) -> Result<Outcome, Aborted> {
        self.execute(test, target).map(Outcome::from)
    }

    /// As [`run`](Self::run), with all that is known of the test.
    pub fn execute(&self, test: &Test, target: &mut dyn Target) -> Result<Execution, Aborted> {
        if let Some(reason) = skip::reason(test, target.capabilities()) {
            return Ok(test.skip(reason));
        }
        // The card in a terminal's slot is the reference card. A second one can follow it only while
        // it is sound, and gets no command but the vector's.
        let can_follow = target.capabilities().terminal.is_none_or(|control| {
            control == Control::Driver && !test.steps.iter().any(Step::has_card_faults)
        });
        Session::new(&Self { reference: self.reference && can_follow, ..*self }, test, target).run()
    }
}

impl Test {
    /// This test's own seed. It depends on its name alone, not on its place or on other tests.
    pub fn seed(&self, run_seed: u64) -> u64 {
        let hash =
            Sha256::new().chain_update(run_seed.to_be_bytes()).chain_update(&self.name).finalize();
        hash.iter().take(8).fold(0, |seed, &byte| seed << 8 | u64::from(byte))
    }

    /// The outcome of not running it.
    pub fn skipped(&self, reason: String) -> Outcome {
        self.skip(reason).into()
    }

    /// The same, with what that leaves untested.
    pub fn skip(&self, reason: String) -> Execution {
        let result =
            TestResult { status: Status::Skip, reason: Some(reason), ..self.blank_result() };
        let record = self.note_untested(result.into());
        Execution { record, activity: Activity::default(), memory: self.profile.clone() }
    }

    fn note_untested(&self, mut record: TestRecord) -> TestRecord {
        if record.status == Status::Skip {
            record.untested.push(self.declared.function.clone());
        }
        record
    }

    fn blank_result(&self) -> TestResult {
        let edition =
            (self.profile.edition() == Edition::Rev0).then(|| Edition::Rev0.name().into());
        TestResult {
            name: self.name.clone(),
            file: self.file.clone(),
            edition,
            ..TestResult::default()
        }
    }
}
