//! The page of a capture.

use super::latency::Latencies;
use super::phrasebook::Phrasebook;
use super::{Page, waves};
use crate::{Describe, Output};
use ruim_results::{Analysis, AnalysisRecord};
use serde_json::json;
use std::io;

/// As [`capture_page`], with no edges but those of the findings.
pub fn analysis_page(
    output: &mut Output,
    title: &str,
    analysis: &Analysis,
    describe: Describe,
) -> io::Result<()> {
    capture_page(output, title, &analysis.clone().into(), describe)
}

/// The verdict, the timeline, the findings, the exchanges, the margins, the latencies and the ATRs.
pub fn capture_page(
    output: &mut Output,
    title: &str,
    analysis: &AnalysisRecord,
    describe: Describe,
) -> io::Result<()> {
    let mut page = Page(output);
    page.begin()?;
    let (mut phrasebook, mut latencies) = (Phrasebook::default(), Latencies::default());
    for (exchange, decoded) in analysis.exchanges.iter().zip(describe(&analysis.exchanges, None)) {
        // A log may know more of an exchange than its bytes tell.
        let decoded = exchange.decoded.as_ref().unwrap_or(&decoded);
        let number = phrasebook.number(&mut page, exchange, decoded)?;
        page.record("exchange", &(number, exchange.time_s, exchange.duration_s))?;
        latencies.add(&decoded.name, exchange.duration_s.unwrap_or(0.0));
    }
    page.record("latencies", latencies.by_command())?;
    let atrs = analysis.atrs.iter().map(|report| &report.atr);
    page.record("waves", &waves::stored(&analysis.waves, atrs))?;
    page.record("capture", &json!({ "title": title, "analysis": analysis }))?;
    page.end()
}
