//! Results to report, and a folder to report them in.

use ruim_report::{Json, Output, Report, Reports, Summary};
use ruim_results::*;
use std::path::PathBuf;

/// Text that would be markup in XML or HTML, or steer a terminal.
pub const AWKWARD: &str = "</script><img src=x onerror=alert(1)><!-- ]]> &amp; \"é\" \u{1B}[2J";

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn output(&self, name: &str) -> Output {
        Output::create(&self.path(name)).unwrap()
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn write_json(
        &self,
        name: &str,
        info: RunInfo,
        tests: impl IntoIterator<Item = TestResult>,
    ) -> PathBuf {
        report(Json::new(self.output(name)), info, tests);
        self.path(name)
    }
}

pub fn report(
    report: impl Report + 'static,
    info: RunInfo,
    tests: impl IntoIterator<Item = TestResult>,
) -> Summary {
    let mut reports = Reports::new(info, vec![Box::new(report)]).unwrap();
    tests.into_iter().for_each(|test| reports.add(test).unwrap());
    reports.finish(0.5, true).unwrap()
}

pub fn info(planned: u64) -> RunInfo {
    RunInfo {
        seed: u64::MAX,
        target: "rtl".into(),
        planned,
        inputs: "D1".into(),
        ..RunInfo::default()
    }
}

pub fn describe(exchanges: &[Exchange], _: Option<&str>) -> Vec<Field> {
    exchanges.iter().map(|exchange| decoded(&exchange.command, &exchange.response)).collect()
}

fn decoded(command: &[u8], response: &[u8]) -> Field {
    let name = if command[1] == 0xA4 { "SELECT" } else { "READ BINARY" };
    Field::group(name, vec![Field::new("response", Bytes::from(response))])
}

pub fn explain(atr: &[u8]) -> AtrReport {
    let explanation = vec![Field::group("Bytes", vec![Field::new("TS", "direct convention")])];
    AtrReport { atr: atr.into(), explanation, ..AtrReport::default() }
}

pub fn exchanges() -> Vec<Exchange> {
    let exchange = |command: &[u8], response: &[u8], cycle, cycles| Exchange {
        command: command.into(),
        response: response.into(),
        cycle: Some(cycle),
        cycles: Some(cycles),
        ..Exchange::default()
    };
    vec![
        exchange(b"\xA0\xA4\0\0\x02\x2F\xE2", b"\x9F\x0F", 50_000, 46_000),
        exchange(b"\xA0\xB0\0\0\x02", b"\x98\x10\x90\0", 100_000, 52_000),
    ]
}

pub fn margin(margin: f64) -> Margin {
    let (rule, unit) = ("guard-time".into(), "etu".into());
    Margin { rule, unit, measured: 12.0 + margin, limit: 12.0, margin, checks: 7 }
}

pub fn passing(index: u64) -> TestResult {
    TestResult {
        name: format!("read-{index}"),
        file: "files/read.vec".into(),
        status: Status::Pass,
        cycles: 160_000,
        exchanges: exchanges(),
        index,
        comparisons: Comparisons { wire: 40, blocks: 22, card: 3, standard: 2 },
        margins: vec![margin(1.0 / (index + 3) as f64)],
        ..TestResult::default()
    }
}

pub fn finding() -> Finding {
    let io = Signal {
        name: "IO".into(),
        starts_high: true,
        edges: vec![140_100.0, 140_472.0, 144_300.0],
    };
    let label = Label { from: 140_100.0, to: 143_820.0, text: "FF".into() };
    Finding {
        culprit: Some(Side::Card),
        source: Some(SourceLine { line: 7, text: "A0 B0 00 00 02 => 9811 9000".into() }),
        decoded: Some(decoded(b"\xA0\xB0", b"\x98\x10\x90\0")),
        snippet: Some(Snippet {
            from: 139_000.0,
            to: 147_000.0,
            signals: vec![io],
            labels: vec![label],
        }),
        ..Finding::error("expected-response", "byte 2 is 10, expected 11").at_cycle(144_300)
    }
}

pub fn failing(index: u64) -> TestResult {
    TestResult {
        status: Status::Fail,
        findings: vec![Finding::warning("atr-reserved", "TA3 is reserved"), finding()],
        waves: Some("waves/read.fst".into()),
        repeat: Some(format!("ruim run files/read.vec --filter read-{index}")),
        ..passing(index)
    }
}

pub fn skipped(index: u64) -> TestResult {
    let (name, file) = ("glitch".into(), "line/faults.vec".into());
    let reason = Some("it needs the pins".into());
    TestResult { name, file, status: Status::Skip, reason, index, ..TestResult::default() }
}

pub fn awkward(index: u64) -> TestResult {
    let findings = vec![Finding::error(AWKWARD, AWKWARD)];
    TestResult { name: AWKWARD.into(), file: AWKWARD.into(), findings, ..failing(index) }
}

/// Two lines hit, a toggle hit and one not, a waived branch, and a functional point.
pub fn coverage(run: RunInfo, scale: u64) -> Coverage {
    let point = |group: &str, name: &str, line: Option<u32>, count: u64| Point {
        group: group.into(),
        name: name.into(),
        file: line.map(|_| "uart/rx.sv".into()),
        line,
        count: count * scale,
        waiver: (name == "else").then(|| "the state is one-hot".into()),
    };
    let mut coverage = Coverage { passed: scale, complete: true, ..Coverage::new(run) };
    coverage.add_points([
        point(Point::LINE, "block", Some(2), 9),
        point(Point::LINE, "case", Some(3), 4),
        point(Point::BRANCH, "else", Some(4), 0),
        point(Point::TOGGLE, "data[0]", Some(1), 5),
        point(Point::TOGGLE, "data[1]", Some(1), 0),
        point("rate", "372/1 direct", None, 1),
    ]);
    let source = "logic [1:0] data;\nalways_comb\n  if (a < b) x = 1;\n  else x = 0;\n";
    coverage.sources.insert("uart/rx.sv".into(), source.into());
    coverage
}
