//! What becomes of a random test that fails.

use super::{NO_FILE, Tests, write};
use crate::design::DesignArgs;
use crate::target::{Bench, Kind, TargetArgs};
use ruim_bench::Test;
use ruim_random::{Trial, shrink};
use ruim_results::{Finding, Side, Status, TestResult};
use std::io::Write;
use std::sync::{Mutex, PoisonError};

const DEFAULT_FOLDER: &str = "ruim-failures";

/// Once so many of a run's first tests have failed, later failures are not shrunk.
const ENOUGH_FAILURES: usize = 5;

/// How many of the run's first tests count as that, for the test at `place`. Each shard runs them
/// again for itself, so they are few beside those that have gone before.
fn first_tests(place: u64) -> u64 {
    (place / 20).clamp(100, 1000).min(place)
}

pub struct Failures<'a> {
    tests: &'a Tests<'a>,
    /// How many of the run's first tests have been tried, and the places of those that failed.
    first: Mutex<(u64, Vec<u64>)>,
}

impl<'a> Failures<'a> {
    pub fn new(tests: &'a Tests<'a>) -> Self {
        Self { tests, first: Mutex::default() }
    }

    /// The failure as it is reported: shrunk into a file, or else with the command that shrinks it.
    pub fn explain(
        &self,
        bench: &Bench,
        place: u64,
        number: u64,
        (test, result): (Test, TestResult),
    ) -> anyhow::Result<(Test, TestResult)> {
        let (args, campaign) = (self.tests.args, &self.tests.args.campaign);
        let words = ["random", "--count", &(number + 1).to_string(), "--filter", &test.name];
        let whole = TestResult { repeat: Some(campaign.command_line(&words)), ..result };
        // A real card does not start each trial afresh.
        if campaign.target.target == Kind::Pcsc || self.comes_late(bench, place)? {
            return Ok((test, whole));
        }
        let name = format!("{}-seed{}.vec", test.name, campaign.selection.seed);
        let path = args.failures.as_deref().unwrap_or(DEFAULT_FOLDER.as_ref()).join(name);
        let file = path.display().to_string();
        let repeat = campaign.command_line(&["run", &file]);
        let short = self.shrink(bench, &self.tests.generator.text(number), &whole)?;
        let text = format!("# {}\n{short}", repeat.replace(char::is_control, " "));
        if let Err(error) = write(&path, &text) {
            let _ = writeln!(std::io::stderr(), "warning: {error:#}");
            return Ok((test, whole));
        }
        let test = self.tests.parse(&file, &text)?;
        let result = TestResult { repeat: Some(repeat), ..bench.run(&test)?.result };
        // Whatever the short test does, the long one has failed.
        Ok((test, TestResult { status: Status::Fail, ..result }))
    }

    /// Whether enough failures come before `place`. No other thread or shard has a say in that.
    fn comes_late(&self, bench: &Bench, place: u64) -> anyhow::Result<bool> {
        let (tried, failed) = &mut *self.first.lock().unwrap_or_else(PoisonError::into_inner);
        let mut untried = self.tests.numbers().skip(*tried as usize);
        while failed.len() < ENOUGH_FAILURES
            && *tried < first_tests(place)
            && let Some(number) = untried.next()
        {
            let test = self.tests.parse(NO_FILE, &self.tests.generator.text(number))?;
            failed.extend(fails(bench, &test)?.then_some(*tried));
            *tried += 1;
        }
        Ok(failed.get(ENOUGH_FAILURES - 1).is_some_and(|&last| last < first_tests(place)))
    }

    fn shrink(&self, bench: &Bench, text: &str, failure: &TestResult) -> anyhow::Result<String> {
        let Some((cause, line)) = first_error(failure) else { return Ok(text.into()) };
        let control = self.control(&self.tests.parse(NO_FILE, text)?)?;
        shrink(text, line, |shorter| {
            // One with nothing left to do does not parse.
            let Ok(test) = self.tests.parse(NO_FILE, shorter) else { return Ok(Trial::default()) };
            let result = bench.run_recording(&test, None)?.result;
            let alike = first_error(&result).filter(|(its_cause, _)| *its_cause == cause);
            let is_unsound = match (&control, alike) {
                _ if is_miswritten(&result) && !is_miswritten(failure) => true,
                (Some(control), Some(_)) => fails(control, &test)?,
                _ => false,
            };
            let fails_at = alike.filter(|_| !is_unsound).map(|(_, line)| line);
            Ok(Trial { fails_at, cycles: result.cycles })
        })
    }

    /// The built-in RTL, if the test passes there. Then each shorter one must too: a test that has
    /// lost a line it needs can break the same rule on any design.
    fn control(&self, test: &Test) -> anyhow::Result<Option<Bench>> {
        let campaign = &self.tests.args.campaign;
        if campaign.target.target != Kind::Rtl {
            return Ok(None);
        }
        let built_in =
            TargetArgs { design: DesignArgs::default(), waves: None, ..campaign.target.clone() };
        let bench = built_in.open(campaign.selection.seed)?;
        Ok((!fails(&bench, test)?).then_some(bench))
    }
}

fn fails(bench: &Bench, test: &Test) -> anyhow::Result<bool> {
    Ok(bench.run_recording(test, None)?.result.status == Status::Fail)
}

/// Whether a line could not be carried out, or its fault found nothing to strike.
fn is_miswritten(result: &TestResult) -> bool {
    result.findings.iter().any(|finding| finding.rule == "vector")
}

/// The rule and culprit of a test's first error, and its line.
fn first_error(result: &TestResult) -> Option<((&str, Option<Side>), usize)> {
    let Finding { rule, culprit, source, .. } =
        result.findings.iter().find(|finding| finding.is_error())?;
    Some(((rule, *culprit), source.as_ref().map_or(usize::MAX, |source| source.line)))
}
