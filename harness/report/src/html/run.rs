//! The page of a run.

use super::latency::Latencies;
use super::phrasebook::Phrasebook;
use super::{Page, waves};
use crate::reports::through_records;
use crate::{Describe, Output, Report, RunRecord, Summary, wording};
use ruim_results::{AtrReport, Bytes, Exchange, Field, Finding, Margin, Status, TestRecord};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::hash::BuildHasher;
use std::io::{self, Write};

/// Past these sizes tests are listed without their exchanges, so that the page still opens at once.
const BYTES_FOR_FAILURES: usize = 24 << 20;
const BYTES_FOR_OTHERS: usize = 6 << 20;
const MOST_ATRS: usize = 200;

/// The verdict, the failures, every test, the margins, the latencies and the ATRs.
pub struct Html {
    output: Output,
    describe: Describe,
    explain: fn(&[u8]) -> AtrReport,
    atrs: Vec<AtrReport>,
    /// A hash of each distinct ATR, explained or not.
    atrs_seen: HashSet<u64>,
    phrasebook: Phrasebook,
    latencies: Latencies,
    /// Whose the margins are.
    side: Option<ruim_results::Side>,
    /// The least margin of each rule and unit, and its test.
    margins: BTreeMap<(String, String), (Margin, String)>,
    bytes_of_failures: usize,
    bytes_of_others: usize,
}

impl Html {
    pub fn new(output: Output, describe: Describe, explain: fn(&[u8]) -> AtrReport) -> Self {
        Self {
            output,
            describe,
            explain,
            atrs: Vec::new(),
            atrs_seen: HashSet::new(),
            phrasebook: Phrasebook::default(),
            latencies: Latencies::default(),
            side: None,
            margins: BTreeMap::new(),
            bytes_of_failures: 0,
            bytes_of_others: 0,
        }
    }

    fn measure(&mut self, test: &TestRecord, described: &[Field]) {
        for atr in &test.atrs {
            let is_new = self.atrs_seen.insert(self.atrs_seen.hasher().hash_one(atr));
            if is_new && self.atrs.len() < MOST_ATRS {
                self.atrs.push((self.explain)(atr));
            }
        }
        for (exchange, decoded) in test.exchanges.iter().zip(described) {
            self.latencies.add(&decoded.name, exchange.cycles.unwrap_or(0) as f64);
        }
        self.side = self.side.or(test.margins_of);
        // A test that passed with a rule broken had it waived, or broke it on purpose.
        for margin in test.margins.iter().filter(|m| m.margin >= 0.0 || test.status == Status::Fail)
        {
            let here = |checks| (Margin { checks, ..margin.clone() }, test.name.clone());
            let key = (margin.rule.clone(), margin.unit.clone());
            let least = self.margins.entry(key).or_insert_with(|| here(0));
            least.0.checks = least.0.checks.saturating_add(margin.checks);
            if margin.margin < least.0.margin {
                *least = here(least.0.checks);
            }
        }
    }

    /// Returns how much the page grew.
    fn write_in_full(&mut self, test: &TestRecord, described: &[Field]) -> io::Result<usize> {
        let (mut page, before) = (Page(&mut self.output), self.phrasebook.size);
        let mut exchanges = Vec::new();
        for (exchange, decoded) in test.exchanges.iter().zip(described) {
            let number = self.phrasebook.number(&mut page, exchange, decoded)?;
            exchanges.push((number, exchange.cycle, exchange.cycles));
        }
        let contacts = test.outline.iter().chain(&test.stretches);
        let contacts: Vec<_> = contacts.map(|kept| waves::stored(kept, kept.atrs.iter())).collect();
        let more =
            json!({ "findings": test.findings, "exchanges": exchanges, "contacts": contacts });
        Ok(page.record("test", &test_record(test, more))? + self.phrasebook.size - before)
    }

    /// Of the exchanges it keeps only what a search needs: each kind of command, with its status.
    fn write_briefly(&mut self, test: &TestRecord, described: Vec<Field>) -> io::Result<()> {
        let (mut page, mut kinds) = (Page(&mut self.output), BTreeSet::new());
        for (Exchange { command, response, .. }, mut decoded) in
            test.exchanges.iter().zip(described)
        {
            let command = Bytes::from(&command[..command.len().min(2)]);
            let response = Bytes::from(&response[response.len().saturating_sub(2)..]);
            // The status is the last field.
            decoded.fields =
                decoded.fields.pop().filter(|_| response.len() == 2).into_iter().collect();
            let kind = Exchange { command, response, ..Exchange::default() };
            kinds.insert(self.phrasebook.number(&mut page, &kind, &decoded)?);
        }
        let cause = wording::cause(test).map(|first| [Finding { decoded: None, ..first.clone() }]);
        let kinds = (!test.exchanges.is_empty()).then_some(kinds);
        page.record("test", &test_record(test, json!({ "findings": cause, "kinds": kinds })))
            .map(drop)
    }

    fn write_heading(&mut self, run: &RunRecord) -> io::Result<()> {
        let info = &run.info;
        let target = run.design.as_deref().unwrap_or(match info.target.as_str() {
            "model" => "the software card",
            "pcsc" => "a card in a reader",
            other => other,
        });
        let shard = info.shard.map(|shard| format!(" · shard {}/{}", shard.index, shard.count));
        let subject = format!("{target} · seed {}{}", info.seed, shard.unwrap_or_default());
        Page(&mut self.output)
            .record("heading", &json!({ "subject": subject, "due": run.due() }))?;
        self.output.flush()
    }
}

/// What every test has on the page, added to the members of `more`. What is absent is left out.
fn test_record(test: &TestRecord, mut more: Value) -> Value {
    let atrs: Vec<_> = test.atrs_with_places().collect();
    let mut record = json!({
        "index": test.index, "name": test.name, "file": test.file, "status": test.status,
        "cycles": test.cycles, "reason": test.reason, "atrs": atrs, "repeat": test.repeat,
        "untested": (!test.untested.is_empty()).then_some(&test.untested),
        "waves": test.waves.as_ref().or(test.rerun_waves.as_ref()),
    });
    if let (Some(members), Some(more)) = (record.as_object_mut(), more.as_object_mut()) {
        members.append(more);
        members.retain(|_, value| !value.is_null());
    }
    record
}

impl Report for Html {
    fn begin(&mut self, _: &Summary) -> io::Result<()> {
        Page(&mut self.output).begin()
    }

    through_records!();

    fn add_record(&mut self, test: &TestRecord, run: &RunRecord) -> io::Result<()> {
        if run.totals.tests() == 1 {
            self.write_heading(run)?;
        }
        let described = (self.describe)(&test.exchanges, test.edition.as_deref());
        self.measure(test, &described);
        match test.status {
            Status::Fail if self.bytes_of_failures < BYTES_FOR_FAILURES => {
                self.bytes_of_failures += self.write_in_full(test, &described)?;
            }
            Status::Pass if self.bytes_of_others < BYTES_FOR_OTHERS => {
                self.bytes_of_others += self.write_in_full(test, &described)?;
            }
            _ => self.write_briefly(test, described)?,
        }
        // A run that is killed leaves the tests so far.
        self.output.flush()
    }

    fn finish_record(&mut self, run: &RunRecord) -> io::Result<()> {
        if run.totals.tests() == 0 {
            self.write_heading(run)?;
        }
        let mut page = Page(&mut self.output);
        for (margin, test) in self.margins.values() {
            let mut shown = json!(margin);
            (shown["test"], shown["broken"]) = (json!(test), json!(margin.margin < 0.0));
            shown["side"] = json!(self.side);
            page.record("margin", &shown)?;
        }
        page.record("latencies", self.latencies.by_command())?;
        let end = json!({
            "summary": run, "shortfall": run.shortfall(), "remarks": run.remarks(),
            "atrs": self.atrs, "distinct_atrs": self.atrs_seen.len(),
        });
        page.record("run", &end)?;
        page.end()
    }
}
