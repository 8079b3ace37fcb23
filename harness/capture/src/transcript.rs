//! Hands each item on as it is found, and keeps a summary of bounded size.

use crate::atr::{RESERVED, explain_atr};
use crate::entry::{Entry, Item};
use ruim_iso7816::{WIRE_RULES, WireRule};
use ruim_results::{AnalysisRecord, Exchange, Finding, FindingCount, PpsExchange, Unchecked};
use std::collections::BTreeMap;
use std::io;

/// How many exchanges an analysis keeps for a page to show.
pub const MAX_EXCHANGES: usize = 10_000;
const MAX_ATRS: usize = 1000;
const MAX_NOTES: usize = 100;
const MAX_ERRORS_PER_RULE: u64 = 1000;
const MAX_WARNINGS_PER_RULE: u64 = 5;
/// A card that never ends its ATR.
const MAX_ATR_BYTES: usize = 256;

pub struct Transcript<'a> {
    pub analysis: AnalysisRecord,
    each: &'a mut dyn FnMut(Entry) -> io::Result<()>,
    failure: Option<io::Error>,
    /// The last ATR and its clock frequency, held until it is sure to have ended.
    atr: Option<(Item, Option<f64>)>,
    atr_count: u64,
    fragments: u64,
    /// How many findings there were, by rule and by whether they are errors.
    counts: BTreeMap<(String, bool), u64>,
}

fn most_findings(is_error: bool) -> u64 {
    if is_error { MAX_ERRORS_PER_RULE } else { MAX_WARNINGS_PER_RULE }
}

impl<'a> Transcript<'a> {
    pub fn new(each: &'a mut dyn FnMut(Entry) -> io::Result<()>) -> Self {
        let (analysis, counts) = Default::default();
        Self { analysis, each, failure: None, atr: None, atr_count: 0, fragments: 0, counts }
    }

    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    pub fn entry(&mut self, entry: Entry) {
        self.release_atr();
        if self.failure.is_none() {
            self.failure = (self.each)(entry).err();
        }
    }

    pub fn item(&mut self, item: Item) {
        if let Item::Pps { time_s, request, response } = &item
            && self.analysis.waves.pps.len() < MAX_ATRS
        {
            let mut pps = PpsExchange::default();
            (pps.time, pps.request, pps.response) =
                (*time_s, request.clone().into(), response.clone().into());
            self.analysis.waves.pps.push(pps);
        }
        self.entry(Entry::Item(item));
    }

    pub fn atr(&mut self, time_s: f64, bytes: &[u8], is_warm: bool, clock_hz: Option<f64>) {
        self.release_atr();
        self.atr = Some((Item::Atr { time_s, bytes: bytes.into(), is_warm }, clock_hz));
    }

    pub fn extend_atr(&mut self, byte: u8) {
        if let Some((Item::Atr { bytes, .. }, _)) = &mut self.atr {
            bytes.extend(Some(byte).filter(|_| bytes.len() < MAX_ATR_BYTES));
        }
    }

    pub fn exchange(&mut self, exchange: Exchange) {
        self.analysis.exchange_count += 1;
        if self.analysis.exchanges.len() < MAX_EXCHANGES {
            self.analysis.exchanges.push(exchange.clone());
        }
        self.item(Item::Exchange(exchange));
    }

    pub fn fragment(&mut self, time_s: f64, bytes: Vec<u8>) {
        self.fragments += 1;
        if self.fragments <= 3 {
            let shown = ruim_text::hex::spaced(&bytes[..bytes.len().min(16)]);
            let more = if bytes.len() > 16 {
                format!(" and {} more bytes", bytes.len() - 16)
            } else {
                String::new()
            };
            self.note(format!(
                "a fragment at {time_s:.6} s belongs to no whole exchange: {shown}{more}"
            ));
        }
        self.item(Item::Fragment { time_s, bytes });
    }

    /// Notes that the direction of an instruction's data is a guess.
    pub fn guess(&mut self, cla: u8, ins: u8, from_card: bool) {
        let way = if from_card { "come from" } else { "go to" };
        self.note(format!(
            "CLA {cla:02X} INS {ins:02X} is unknown; its data is taken to {way} the card"
        ));
    }

    pub fn finding(&mut self, finding: Finding) {
        let count = self.counts.entry((finding.rule.clone(), finding.is_error())).or_default();
        *count += 1;
        if *count <= most_findings(finding.is_error()) {
            self.analysis.findings.push(finding);
        }
    }

    /// Reports that the file ends before it should.
    pub fn cut(&mut self, how: String, time_s: f64) {
        self.leave_out(format!("{how}; what comes before is decoded"), time_s);
    }

    /// Warns of a part of the file that is not decoded.
    pub fn leave_out(&mut self, message: String, time_s: f64) {
        self.finding(Finding { time_s: Some(time_s), ..Finding::warning("capture-cut", message) });
    }

    /// Noise, the wrong signal or a mere scrap of traffic must not look like a pass.
    pub fn require_traffic(&mut self, why_not: &str, time_s: f64) {
        self.release_atr();
        if self.atr_count == 0 && self.analysis.exchange_count == 0 && !self.analysis.has_errors() {
            let finding = Finding::error(WireRule::AtrTs.id(), why_not);
            self.finding(Finding { time_s: Some(time_s), ..finding });
        }
    }

    /// Lists every rule but those in `checked` as unchecked, for one reason.
    pub fn leave_unchecked(&mut self, reason: &'static str, checked: &[WireRule]) {
        let rules = WIRE_RULES.iter().filter(|info| !checked.contains(&info.rule));
        self.analysis.unchecked = rules.map(|info| Unchecked { rule: info.id, reason }).collect();
    }

    pub fn note(&mut self, note: String) {
        if self.analysis.notes.len() < MAX_NOTES && !self.analysis.notes.contains(&note) {
            self.analysis.notes.push(note);
        }
    }

    pub fn finish(mut self) -> io::Result<AnalysisRecord> {
        self.release_atr();
        let Self { mut analysis, failure, counts, atr_count, fragments, .. } = self;
        for ((rule, is_error), &count) in &counts {
            if analysis.finding_counts.last().is_none_or(|last| last.rule != *rule) {
                analysis.finding_counts.push(FindingCount::default());
            }
            if let Some(total) = analysis.finding_counts.last_mut() {
                total.rule.clone_from(rule);
                *(if *is_error { &mut total.errors } else { &mut total.warnings }) = count;
            }
        }
        for ((rule, is_error), count) in
            counts.into_iter().filter(|((_, is_error), count)| *count > most_findings(*is_error))
        {
            let kind = if is_error { "errors" } else { "warnings" };
            analysis.notes.push(format!(
                "{rule}: the first {} of {count} {kind} are listed",
                most_findings(is_error)
            ));
        }
        if atr_count > MAX_ATRS as u64 {
            analysis.notes.push(format!("the first {MAX_ATRS} of {atr_count} ATRs are explained"));
        }
        if fragments > 3 {
            analysis.notes.push(format!("there are {fragments} fragments in all"));
        }
        let time = |finding: &Finding| finding.time_s.unwrap_or(0.0);
        analysis.findings.sort_by(|a, b| time(a).total_cmp(&time(b)));
        failure.map_or(Ok(analysis), Err)
    }

    fn release_atr(&mut self) {
        let Some((item, clock_hz)) = self.atr.take() else { return };
        self.atr_count += 1;
        if let Item::Atr { time_s, bytes, .. } = &item
            && self.analysis.atrs.len() < MAX_ATRS
        {
            let mut report = explain_atr(bytes, clock_hz);
            report.findings.iter_mut().for_each(|finding| finding.time_s = Some(*time_s));
            for reserved in report.findings.iter().filter(|finding| finding.rule == RESERVED) {
                self.finding(reserved.clone());
            }
            self.analysis.atrs.push(report);
            self.analysis.waves.atr_times.push(*time_s);
        }
        self.item(item);
    }
}
