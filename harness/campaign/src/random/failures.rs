//! What becomes of a random test that fails.

use super::{NO_FILE, RandomTests, save};
use crate::Campaign;
use crate::campaign::operand;
use ruim_bench::{Check, Test};
use ruim_random::{Trial, shrink};
use ruim_results::{Finding, Side, Status, TestRecord, TestResult};
use std::sync::{Mutex, PoisonError};

/// Once so many of a run's first tests have failed, later failures are not shrunk.
const ENOUGH_FAILURES: usize = 5;

/// How many of the run's first tests count as that, for the test at `place`. Each shard runs them
/// again for itself, so they are few beside those that have gone before.
fn first_tests(place: u64) -> u64 {
    (place / 20).clamp(100, 1000).min(place)
}

/// How many of the run's first tests have been tried, and the places of those that failed.
pub type EarlyFailures = Mutex<(u64, Vec<u64>)>;

impl RandomTests<'_> {
    /// The failure as it is reported: shrunk into a file, or else as it is.
    pub(super) fn explain(
        &self,
        campaign: &Campaign<'_>,
        place: u64,
        number: u64,
        test: Test,
        mut whole: TestRecord,
    ) -> anyhow::Result<(Test, TestRecord)> {
        let count = (number + 1).to_string();
        let words = ["random", "--count", &count, "--test", &test.name, "--no-shrink"];
        whole.repeat = Some(campaign.command_line(&words));
        let Some(folder) = &self.options.failures else { return Ok((test, whole)) };
        if campaign.factory.keeps_state() || self.comes_late(campaign, place)? {
            return Ok((test, whole));
        }
        let path = folder.join(format!("{}-seed{}.vec", test.name, self.selection.seed));
        let file = path.display().to_string();
        let repeat = campaign.command_line(&["run", &operand(&file)]);
        let short = self.shrink(campaign, &self.generator.text(number), &whole)?;
        let text = format!("# {}\n{short}", repeat.replace(char::is_control, " "));
        let shrunk = self.parse(&file, &text)?;
        // A command that passed would repeat nothing.
        if !fails(campaign, &shrunk)? {
            return Ok((test, whole));
        }
        if let Err(error) = save(&path, &test.name, &text) {
            campaign.progress.say(&format!("warning: {error:#}"));
            return Ok((test, whole));
        }
        let mut record = campaign.run_test(&shrunk)?;
        // Whatever the short test does this time, the long one has failed.
        (record.status, record.repeat) = (Status::Fail, Some(repeat));
        Ok((shrunk, record))
    }

    /// Whether enough failures come before `place`. No other thread or shard has a say in that.
    fn comes_late(&self, campaign: &Campaign<'_>, place: u64) -> anyhow::Result<bool> {
        let (tried, failed) =
            &mut *self.early_failures.lock().unwrap_or_else(PoisonError::into_inner);
        let mut untried = self.numbers().skip(*tried as usize);
        while failed.len() < ENOUGH_FAILURES
            && *tried < first_tests(place)
            && let Some(number) = untried.next()
        {
            let test = self.parse(NO_FILE, &self.generator.text(number))?;
            failed.extend(fails(campaign, &test)?.then_some(*tried));
            *tried += 1;
        }
        Ok(failed.get(ENOUGH_FAILURES - 1).is_some_and(|&last| last < first_tests(place)))
    }

    fn shrink(
        &self,
        campaign: &Campaign<'_>,
        text: &str,
        failure: &TestResult,
    ) -> anyhow::Result<String> {
        let Some((cause, line)) = first_error(failure) else { return Ok(text.into()) };
        let fails_on_control = |test: &Test| -> anyhow::Result<bool> {
            let Some(control) = &self.options.control else { return Ok(false) };
            Ok(control.run(&campaign.runner, test, &campaign.setup(test))?.status == Status::Fail)
        };
        let control_applies = !fails_on_control(&self.parse(NO_FILE, text)?)?;
        shrink(text, line, |shorter| {
            // One with nothing left to do does not parse.
            let Ok(test) = self.parse(NO_FILE, shorter) else { return Ok(Trial::default()) };
            let result = campaign.try_test(&test)?;
            let alike = first_error(&result).filter(|(its_cause, _)| *its_cause == cause);
            let is_unsound = (is_miswritten(&result) && !is_miswritten(failure))
                || (control_applies && alike.is_some() && fails_on_control(&test)?);
            let fails_at = alike.filter(|_| !is_unsound).map(|(_, line)| line);
            Ok(Trial { fails_at, cycles: result.cycles })
        })
    }
}

fn fails(campaign: &Campaign<'_>, test: &Test) -> anyhow::Result<bool> {
    Ok(campaign.try_test(test)?.status == Status::Fail)
}

/// Whether a line could not be carried out, or its fault found no character to be injected into.
fn is_miswritten(result: &TestResult) -> bool {
    result.findings.iter().any(|finding| finding.rule == Check::Vector.id())
}

/// The rule and culprit of a test's first error, and its line.
fn first_error(result: &TestResult) -> Option<((&str, Option<Side>), usize)> {
    let Finding { rule, culprit, source, .. } =
        result.findings.iter().find(|finding| finding.is_error())?;
    Some(((rule, *culprit), source.as_ref().map_or(usize::MAX, |source| source.line)))
}
