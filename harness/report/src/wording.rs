//! Numbers and findings as a person reads them.

use ruim_results::{Finding, Severity, Side, TestResult};

/// `1,234,567`.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 test`, `1,200 tests`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// Text without the control characters that would steer a terminal or spoil XML.
pub fn printable(text: &str) -> String {
    let unfit = |c: char| {
        (c.is_control() && !matches!(c, '\n' | '\t')) || matches!(c, '\u{FFFE}' | '\u{FFFF}')
    };
    text.replace(unfit, "\u{FFFD}")
}

pub fn indented(text: &str, spaces: usize) -> String {
    text.lines().map(|line| format!("{:spaces$}{line}\n", "")).collect()
}

/// `error[guard-time] at cycle 1,234, by the card: ...`.
pub fn headline(finding: &Finding) -> String {
    let severity = match finding.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    };
    let moment = match (finding.cycle, finding.time_s) {
        (Some(cycle), _) => format!(" at cycle {}", grouped(cycle)),
        (None, Some(seconds)) => format!(" at {seconds:.6} s"),
        (None, None) => String::new(),
    };
    let culprit = match finding.culprit {
        Some(Side::Card) => ", by the card",
        Some(Side::Terminal) => ", by the terminal",
        None => "",
    };
    format!("{severity}[{}]{moment}{culprit}: {}", finding.rule, finding.message)
}

/// The first error of a test. Every report groups failures by its rule.
pub fn cause(test: &TestResult) -> Option<&Finding> {
    test.findings.iter().find(|finding| finding.is_error())
}

/// All that a designer needs to find a failure again, errors first.
pub fn failure(test: &TestResult) -> String {
    /// Later findings mostly follow from the first.
    const SHOWN: usize = 5;
    let (errors, warnings): (Vec<_>, Vec<_>) = test.findings.iter().partition(|f| f.is_error());
    let mut text = String::new();
    let mut place = None;
    for finding in errors.into_iter().chain(warnings).take(SHOWN) {
        text += &headline(finding).replace('\n', "\n    ");
        text.push('\n');
        let context = (&finding.source, &finding.decoded);
        if place.replace(context) == Some(context) {
            continue;
        }
        if let Some(source) = &finding.source {
            let quoted = source.text.trim().replace('\n', "\n      ");
            text += &format!("  --> {}:{}\n      {quoted}\n", test.file, source.line);
        }
        if let Some(decoded) = &finding.decoded {
            text += &indented(&decoded.to_string(), 6);
        }
    }
    if let Some(more @ 1..) = test.findings.len().checked_sub(SHOWN) {
        text += &format!("and {}\n", counted(more as u64, "more finding"));
    }
    for (label, value) in [("waveform", &test.waves), ("repeat", &test.repeat)] {
        text.extend(value.iter().map(|value| format!("{label}: {value}\n")));
    }
    text
}
