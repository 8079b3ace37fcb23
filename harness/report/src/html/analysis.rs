//! The page of a capture.

use super::Page;
use super::latency::Latencies;
use super::phrasebook::Phrasebook;
use crate::{Describe, Output};
use ruim_results::Analysis;
use serde_json::json;
use std::io;

/// The verdict, the findings, the exchanges, the margins, the latencies and the ATRs.
pub fn analysis_page(
    output: &mut Output,
    title: &str,
    analysis: &Analysis,
    describe: Describe,
) -> io::Result<()> {
    let mut page = Page(output);
    page.begin()?;
    let (mut phrasebook, mut latencies) = (Phrasebook::default(), Latencies::default());
    for (exchange, decoded) in analysis.exchanges.iter().zip(describe(&analysis.exchanges, None)) {
        let number = phrasebook.number(&mut page, exchange, &decoded)?;
        page.record("exchange", &(number, exchange.time_s, exchange.duration_s))?;
        latencies.add(&decoded.name, exchange.duration_s.unwrap_or(0.0));
    }
    page.record("latencies", latencies.by_command())?;
    page.record("analysis", &json!({ "title": title, "analysis": analysis }))?;
    page.end(include_str!("script/analysis.js"))
}
