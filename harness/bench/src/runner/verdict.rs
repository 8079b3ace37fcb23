//! Decides whether a test that has run passes, fails or counts as skipped.

use crate::checks::Check;
use ruim_results::{Finding, Severity, Status, TestResult};

/// `skipped` says why it cannot pass, and `xfail` why it must fail.
pub fn decide(result: &mut TestResult, skipped: Option<String>, xfail: Option<&str>) {
    let unspecified =
        result.findings.iter().find(|finding| finding.rule == Check::Unspecified.id());
    let is_empty = result.comparisons == Default::default();
    let skipped = skipped
        .or(unspecified.map(|finding| finding.message.clone()))
        .or(is_empty.then(|| "nothing in it is checked on this target".into()));
    let has_failed = result.findings.iter().any(Finding::is_error);
    (result.status, result.reason) = match (has_failed, skipped, xfail) {
        (true, _, None) => (Status::Fail, None),
        (true, _, Some(reason)) => {
            result.findings.iter_mut().for_each(|finding| finding.severity = Severity::Warning);
            (Status::Skip, Some(format!("it fails, as `xfail` says: {reason}")))
        }
        (false, Some(reason), _) => (Status::Skip, Some(reason)),
        (false, None, None) => (Status::Pass, None),
        (false, None, Some(reason)) => {
            let message =
                format!("the test passes, and its `xfail` says that it must fail: {reason}");
            result.findings.push(Check::ExpectedFinding.error(message));
            (Status::Fail, None)
        }
    };
}
