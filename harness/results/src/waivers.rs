//! Rules whose errors the user accepts.

use crate::{AnalysisRecord, Finding, Severity};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Each waived rule, and how many of its errors were made warnings.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Waivers(BTreeMap<String, u64>);

impl<Rule: Into<String>> FromIterator<Rule> for Waivers {
    fn from_iter<Rules: IntoIterator<Item = Rule>>(rules: Rules) -> Self {
        Self(rules.into_iter().map(|rule| (rule.into(), 0)).collect())
    }
}

impl Waivers {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn rules(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub fn covers(&self, rule: &str) -> bool {
        self.0.contains_key(rule)
    }

    /// Makes an error of a waived rule a warning, and counts it.
    pub fn apply(&mut self, finding: &mut Finding) {
        if let Some(count) = self.0.get_mut(&finding.rule).filter(|_| finding.is_error()) {
            *count += 1;
            finding.severity = Severity::Warning;
        }
    }

    /// Only the rules that met an error.
    pub fn used(mut self) -> Self {
        self.0.retain(|_, count| *count > 0);
        self
    }

    pub fn add(&mut self, other: &Self) {
        for (rule, &count) in &other.0 {
            let sum = self.0.entry(rule.clone()).or_default();
            *sum = sum.saturating_add(count);
        }
    }

    /// What a report says of each, as a sentence.
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|(rule, count)| match count {
            0 => format!("The waiver of `{rule}` met nothing."),
            1 => format!("1 error of `{rule}` was waived."),
            _ => format!("{count} errors of `{rule}` were waived."),
        })
    }
}

impl AnalysisRecord {
    /// Makes warnings of the errors of these rules, and says so in the notes.
    pub fn waive(&mut self, mut waivers: Waivers) {
        self.analysis.findings.iter_mut().for_each(|finding| waivers.apply(finding));
        // Not every finding is listed.
        for total in &mut self.finding_counts {
            if let Some(count) = waivers.0.get_mut(&total.rule) {
                *count = std::mem::take(&mut total.errors);
                total.warnings += *count;
            }
        }
        self.analysis.notes.extend(waivers.remarks());
        self.waived = waivers;
    }
}
