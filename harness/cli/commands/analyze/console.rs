//! What `ruim analyze` prints.

use ruim_capture::{FilePath, Item};
use ruim_iso7816::t1::Pcb;
use ruim_iso7816::{Pps, Side};
use ruim_report::{Output, counted, headline};
use ruim_results::{Analysis, AnalysisRecord, Exchange, Field, Finding, Margin};
use ruim_text::hex;
use std::io::{self, Write};

/// The width of the column of times, with the space after it.
const INDENT: usize = 15;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Apdus,
    Brief,
    Verbose,
}

pub struct Console {
    out: Output,
    style: Style,
}

impl Console {
    pub fn new(style: Style) -> Self {
        Self { out: Output::stdout(), style }
    }

    /// `path` is the file that a log says an exchange is on.
    pub fn item(&mut self, item: &Item, path: Option<&FilePath>) -> io::Result<()> {
        match item {
            Item::Exchange(exchange) if self.style == Style::Apdus => self.apdu(exchange),
            _ if self.style == Style::Apdus => Ok(()),
            Item::Exchange(exchange) => self.exchange(exchange, path),
            Item::Atr { time_s, bytes, .. } => {
                self.row(*time_s, &format!("ATR {}", hex::spaced(bytes)))
            }
            Item::Pps { time_s, request, response } => {
                let outcome = match Pps::parse(response)
                    .ok()
                    .and_then(|pps| Some((pps.protocol, pps.rate()?)))
                {
                    Some((protocol, rate)) => {
                        format!("T={protocol}, {rate}, {:.4} clocks per etu", rate.clocks_per_etu())
                            .replace(".0000", "")
                    }
                    None => "failed".into(),
                };
                self.row(
                    *time_s,
                    &format!(
                        "PPS {} => {}: {outcome}",
                        hex::spaced(request),
                        hex::spaced(response)
                    ),
                )
            }
            Item::Block { block, .. }
                if self.style == Style::Brief && matches!(block.pcb, Pcb::I { .. }) =>
            {
                Ok(())
            }
            Item::Block { time_s, sender, block } => {
                let sender = if *sender == Side::Card { "card" } else { "terminal" };
                self.row(
                    *time_s,
                    format!("{sender}: {} {}", block.pcb, hex::upper(&block.inf)).trim_end(),
                )
            }
            Item::Fragment { time_s, bytes } => {
                self.row(*time_s, &format!("fragment {}", hex::spaced(bytes)))
            }
        }
    }

    pub fn finish(mut self, analysis: &AnalysisRecord) -> io::Result<()> {
        if self.style == Style::Apdus {
            self.out.flush()?;
            // Scripts read standard output, but the status should not go unexplained.
            let mut told = analysis
                .findings
                .iter()
                .filter(|finding| finding.is_error() || finding.rule.starts_with("capture-"));
            return told
                .try_for_each(|finding| writeln!(io::stderr(), "{}", timed_headline(finding)));
        }
        for atr in analysis.atrs.iter().filter(|_| self.style == Style::Verbose) {
            writeln!(self.out)?;
            crate::commands::atr::print(&mut self.out, atr)?;
        }
        self.section(
            "Capture",
            analysis.capture.iter().map(|field| format!("{}: {}", field.name, field.value)),
        )?;
        self.section("Worst margins", margins(analysis))?;
        self.section("Not checked", unchecked(analysis))?;
        self.section("Notes", analysis.notes.iter().cloned())?;
        self.section("Findings", analysis.findings.iter().map(timed_headline))?;
        let errors = analysis.findings.iter().filter(|finding| finding.is_error()).count() as u64;
        let counts = [
            (analysis.exchange_count, "exchange"),
            (analysis.characters, "character"),
            (analysis.clock_stops, "clock stop"),
            (analysis.checks, "check"),
        ];
        let seen = counts.into_iter().filter(|&(count, noun)| count > 0 || noun == "exchange");
        let seen: Vec<String> = seen.map(|(count, noun)| counted(count, noun)).collect();
        let warnings = counted(analysis.findings.len() as u64 - errors, "warning");
        writeln!(self.out, "\n{}: {}, {warnings}", seen.join(", "), counted(errors, "error"))?;
        self.out.flush()
    }

    fn row(&mut self, time_s: f64, text: &str) -> io::Result<()> {
        writeln!(self.out, "{time_s:11.6} s  {text}")
    }

    fn section(&mut self, title: &str, lines: impl IntoIterator<Item = String>) -> io::Result<()> {
        let mut lines = lines.into_iter().peekable();
        if lines.peek().is_some() {
            writeln!(self.out, "\n{title}")?;
        }
        lines.try_for_each(|line| writeln!(self.out, "  {line}"))
    }

    fn apdu(&mut self, exchange: &Exchange) -> io::Result<()> {
        let (header, sent) = exchange.command.split_at(exchange.command.len().min(5));
        let (returned, status) =
            exchange.response.split_at(exchange.response.len().saturating_sub(2));
        let column = |bytes: &[u8]| {
            if bytes.is_empty() { "-".into() } else { hex::upper(bytes).to_lowercase() }
        };
        writeln!(
            self.out,
            "{} {} {}",
            column(header),
            column(&[sent, returned].concat()),
            column(status)
        )
    }

    fn exchange(&mut self, exchange: &Exchange, path: Option<&FilePath>) -> io::Result<()> {
        let undecoded = Field::default();
        let decoded = exchange.decoded.as_ref().unwrap_or(&undecoded);
        let status = decoded
            .fields
            .iter()
            .find(|field| field.name == "status")
            .map_or("", |field| &field.value);
        let path = path.map(|path| format!(" ({path})")).unwrap_or_default();
        let title = format!("{} {}", decoded.name, decoded.value).trim_end().to_owned() + &path;
        self.row(
            exchange.time_s.unwrap_or(0.0),
            &format!("{title}: {status}").replace(char::is_control, " "),
        )?;
        writeln!(self.out, "{:INDENT$}  {} => {}", "", exchange.command, exchange.response)?;
        for field in decoded
            .fields
            .iter()
            .filter(|field| self.style == Style::Verbose && field.name != "status")
        {
            for line in field.to_string().lines() {
                writeln!(self.out, "{:INDENT$}  {}", "", line.replace(char::is_control, " "))?;
            }
        }
        Ok(())
    }
}

/// In a capture, a finding is looked up by its time rather than its cycle.
fn timed_headline(finding: &Finding) -> String {
    headline(&Finding { cycle: None, ..finding.clone() })
}

fn margins(analysis: &AnalysisRecord) -> Vec<String> {
    let row = |[rule, side]: [&str; 2],
               [measured, limit, margin]: [String; 3],
               unit: &str,
               checks: String| {
        format!("{rule:<20}{side:<9}{measured:>12}{limit:>12}{margin:>12} {unit:<7}{checks:>9}")
    };
    let heading = row(
        ["rule", "of the"],
        ["measured", "limit", "margin"].map(String::from),
        "",
        "checks".into(),
    );
    let sides = [
        ("card", &analysis.margins_by_side.card),
        ("terminal", &analysis.margins_by_side.terminal),
    ];
    let mut worst: Vec<(&str, &Margin)> = Vec::new();
    for overall in &analysis.margins {
        let start = worst.len();
        for (side, margins) in sides {
            worst.extend(
                margins
                    .iter()
                    .find(|margin| margin.rule == overall.rule)
                    .map(|margin| (side, margin)),
            );
        }
        // The protocol does not always tell who sent a character.
        if worst[start..].iter().all(|(_, margin)| margin.margin > overall.margin) {
            worst.push(("either", overall));
        }
    }
    let rows = worst.into_iter().map(|(side, worst)| {
        let numbers =
            [worst.measured, worst.limit, worst.margin].map(|value| format!("{value:.2}"));
        let is_excused = worst.margin < 0.0
            && !analysis.waived.covers(&worst.rule)
            && analysis
                .findings
                .iter()
                .all(|finding| finding.rule != worst.rule || !finding.is_error());
        let excuse = if is_excused { "  within the capture's resolution" } else { "" };
        row([&worst.rule, side], numbers, &worst.unit, worst.checks.to_string()) + excuse
    });
    (!analysis.margins.is_empty()).then_some(heading).into_iter().chain(rows).collect()
}

fn unchecked(analysis: &Analysis) -> Vec<String> {
    let mut reasons: Vec<(&str, Vec<&str>)> = Vec::new();
    for rule in &analysis.unchecked {
        match reasons.iter_mut().find(|(reason, _)| *reason == rule.reason) {
            Some((_, rules)) => rules.push(rule.rule),
            None => reasons.push((rule.reason, vec![rule.rule])),
        }
    }
    reasons.into_iter().map(|(reason, rules)| format!("{reason}: {}", rules.join(", "))).collect()
}
