//! The page of a run.

use super::Page;
use super::latency::Latencies;
use super::phrasebook::Phrasebook;
use crate::reports::through_records;
use crate::{Describe, Output, Report, RunRecord, Summary};
use ruim_results::{AtrReport, Margin, Status, TestRecord, TestResult};
use serde_json::json;
use std::collections::{BTreeMap, HashMap};
use std::io;

/// Past these sizes tests are listed without their exchanges, so that the page still opens at once.
const BYTES_FOR_FAILURES: usize = 12 << 20;
const BYTES_FOR_OTHERS: usize = 6 << 20;
const MOST_ATRS: usize = 200;

/// The verdict, the failures, every test, the margins, the latencies and the ATRs.
pub struct Html {
    output: Output,
    describe: Describe,
    explain: fn(&[u8]) -> AtrReport,
    atrs: Vec<AtrReport>,
    /// The names of commands by class and instruction, to spare decoding each exchange.
    names: HashMap<Vec<u8>, String>,
    phrasebook: Phrasebook,
    latencies: Latencies,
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
            names: HashMap::new(),
            phrasebook: Phrasebook::default(),
            latencies: Latencies::default(),
            margins: BTreeMap::new(),
            bytes_of_failures: 0,
            bytes_of_others: 0,
        }
    }

    fn measure(&mut self, test: &TestResult) {
        for atr in &test.atrs {
            if self.atrs.len() < MOST_ATRS && self.atrs.iter().all(|known| known.atr != *atr) {
                self.atrs.push((self.explain)(atr));
            }
        }
        for exchange in &test.exchanges {
            let kind = exchange.command.iter().take(2).copied().collect();
            let alone = || (self.describe)(std::slice::from_ref(exchange), None).remove(0).name;
            let name = self.names.entry(kind).or_insert_with(alone);
            self.latencies.add(name, exchange.cycles.unwrap_or(0) as f64);
        }
        // A test that passed with a rule broken broke it on purpose.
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
    fn write_in_full(&mut self, test: &TestResult) -> io::Result<usize> {
        let (mut page, before) = (Page(&mut self.output), self.phrasebook.size);
        let mut exchanges = Vec::new();
        let described = (self.describe)(&test.exchanges, test.edition.as_deref());
        for (exchange, decoded) in test.exchanges.iter().zip(described) {
            let number = self.phrasebook.number(&mut page, exchange, &decoded)?;
            exchanges.push((number, exchange.cycle, exchange.cycles));
        }
        let TestResult {
            name, file, status, cycles, findings, reason, atrs, waves, repeat, ..
        } = test;
        let record = json!({
            "name": name, "file": file, "status": status, "cycles": cycles, "reason": reason,
            "findings": findings, "exchanges": exchanges, "atrs": atrs, "waves": waves, "repeat": repeat,
        });
        Ok(page.record("test", &record)? + self.phrasebook.size - before)
    }

    fn write_briefly(&mut self, test: &TestResult) -> io::Result<()> {
        let TestResult { name, file, status, cycles, .. } = test;
        let mut record = json!({ "name": name, "file": file, "status": status, "cycles": cycles });
        if let Some(reason) = &test.reason {
            record["reason"] = json!(reason);
        }
        if let Some(first) = test.findings.iter().find(|finding| finding.is_error()) {
            let finding = ruim_results::Finding { snippet: None, decoded: None, ..first.clone() };
            record["findings"] = json!([finding]);
            record["repeat"] = json!(test.repeat);
        }
        Page(&mut self.output).record("test", &record).map(drop)
    }
}

impl Report for Html {
    fn begin(&mut self, _: &Summary) -> io::Result<()> {
        Page(&mut self.output).begin()
    }

    through_records!();

    fn add_record(&mut self, test: &TestRecord, _: &RunRecord) -> io::Result<()> {
        self.measure(test);
        match test.status {
            Status::Fail if self.bytes_of_failures < BYTES_FOR_FAILURES => {
                self.bytes_of_failures += self.write_in_full(test)?;
            }
            Status::Pass if self.bytes_of_others < BYTES_FOR_OTHERS => {
                self.bytes_of_others += self.write_in_full(test)?;
            }
            _ => self.write_briefly(test)?,
        }
        Ok(())
    }

    fn finish_record(&mut self, run: &RunRecord) -> io::Result<()> {
        let mut page = Page(&mut self.output);
        self.margins.values().try_for_each(|least| page.record("margin", least).map(drop))?;
        page.record("atrs", &self.atrs)?;
        page.record("latencies", self.latencies.by_command())?;
        // JavaScript's numbers would round a 64-bit seed.
        let seed = run.info.seed.to_string();
        page.record("run", &json!({ "summary": run, "seed": seed, "shortfall": run.shortfall(), "remarks": run.remarks() }))?;
        page.end(include_str!("script/run.js"))
    }
}
