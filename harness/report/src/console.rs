//! A run as it goes by: a line for each file, failures in full, and the totals.

use crate::reports::through_records;
use crate::wording::{self, counted, grouped, indented, printable};
use crate::{Describe, Output, Report, RunRecord, Summary, Totals};
use anstyle::{AnsiColor, Style};
use ruim_results::{Comparisons, Status, TestRecord, TestResult};
use ruim_text::hex;
use std::collections::BTreeMap;
use std::io::{self, Write};

/// Failures past this many get one line each.
const FAILURES_IN_FULL: u64 = 20;
/// The most kinds of skip or warning that the end of a run lists.
const KINDS_LISTED: usize = 12;

const GOOD: Style = AnsiColor::Green.on_default().bold();
const BAD: Style = AnsiColor::Red.on_default().bold();
const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();

/// The report for a terminal or a CI log.
pub struct Console {
    output: Output,
    colour: bool,
    transcript: Option<Describe>,
    /// The file whose tests are arriving.
    file: Option<(String, Totals)>,
    skips: Tally,
    warnings: Tally,
}

impl Console {
    /// With `transcript`, lists every test and its exchanges.
    pub fn new(output: Output, colour: bool, transcript: Option<Describe>) -> Self {
        let (skips, warnings) = Default::default();
        Self { output, colour, transcript, file: None, skips, warnings }
    }

    fn line(&mut self, style: Style, word: &str, rest: &str) -> io::Result<()> {
        let style = if self.colour { style } else { Style::new() };
        writeln!(self.output, "{style}{word:<4}{style:#}  {}", printable(rest))
    }

    fn block(&mut self, text: &str) -> io::Result<()> {
        self.output.write_all(printable(&indented(text, 6)).as_bytes())
    }

    /// Which failures were run again for their waves depends on the shard, so no file tells of it.
    fn details(&mut self, test: &TestResult) -> io::Result<()> {
        let waves = test.waves.clone().or_else(|| test.rerun_waves.clone());
        self.block(&wording::failure(&TestResult { waves, ..test.clone() }))
    }

    fn end_file(&mut self) -> io::Result<()> {
        let Some((file, totals)) = self.file.take() else { return Ok(()) };
        let (style, word) = match totals {
            Totals { failed: 1.., .. } => (BAD, "FAIL"),
            Totals { passed: 1.., .. } => (GOOD, "ok"),
            _ => (DOUBTFUL, "skip"),
        };
        let parts = [
            (totals.passed, "passed"),
            (totals.failed, "failed"),
            (totals.skipped, "skipped"),
            (totals.cycles, "cycles"),
        ];
        let parts: Vec<_> = (parts.iter().filter(|(count, _)| *count > 0))
            .map(|(count, what)| format!("{} {what}", grouped(*count)))
            .collect();
        self.line(style, word, &format!("{file:<36} {}", parts.join(", ")))
    }

    fn list(&mut self, test: &TestRecord, describe: Describe) -> io::Result<()> {
        let title = format!("{} ({})", test.name, test.file);
        match test.status {
            Status::Pass => self.line(GOOD, "ok", &title)?,
            Status::Fail => self.line(BAD, "FAIL", &title)?,
            Status::Skip => self.line(DOUBTFUL, "skip", &title)?,
        }
        self.block(test.reason.as_deref().unwrap_or_default())?;
        let described = describe(&test.exchanges, test.edition.as_deref());
        let mut atrs = test.atrs_with_places().peekable();
        let atr_line = |atr: &[u8]| format!("{:<32} {}", "ATR", hex::spaced(atr));
        for (index, (exchange, decoded)) in test.exchanges.iter().zip(described).enumerate() {
            while let Some((_, atr)) = atrs.next_if(|(place, _)| *place <= index) {
                self.block(&atr_line(atr))?;
            }
            let name = format!("{} {}", decoded.name, decoded.value);
            self.block(&format!("{name:<32} {} => {}", exchange.command, exchange.response))?;
        }
        atrs.try_for_each(|(_, atr)| self.block(&atr_line(atr)))?;
        self.details(test)
    }

    fn fail(&mut self, test: &TestResult, in_full: bool) -> io::Result<()> {
        let title = format!("{} ({})", test.name, test.file);
        if in_full {
            self.line(BAD, "FAIL", &title)?;
            self.details(test)?;
            return writeln!(self.output);
        }
        let first = wording::cause(test);
        let cause = first.map(wording::headline).unwrap_or_default();
        self.line(BAD, "FAIL", &format!("{title}: {}", cause.lines().next().unwrap_or_default()))
    }
}

impl Report for Console {
    fn begin(&mut self, run: &Summary) -> io::Result<()> {
        let info = &run.info;
        let tests = counted(run.due(), "test");
        write!(self.output, "{tests} on {}, seed {}", printable(&info.target), info.seed)?;
        if let Some(shard) = info.shard {
            write!(self.output, ", shard {}/{}", shard.index, shard.count)?;
        }
        writeln!(self.output)?;
        self.output.flush()
    }

    through_records!();

    fn add_record(&mut self, test: &TestRecord, run: &RunRecord) -> io::Result<()> {
        if test.status == Status::Skip {
            self.skips.count(test.reason.as_deref().unwrap_or("no reason given"), test);
        }
        for warning in test.findings.iter().filter(|finding| !finding.is_error()) {
            self.warnings.count(&warning.rule, test);
        }
        if let Some(describe) = self.transcript {
            self.list(test, describe)?;
        } else {
            if self.file.as_ref().is_some_and(|(file, _)| *file != test.file) {
                self.end_file()?;
            }
            self.file.get_or_insert_with(|| (test.file.clone(), Totals::default())).1.add(test);
            if test.status == Status::Fail {
                self.fail(test, run.totals.failed <= FAILURES_IN_FULL)?;
            }
        }
        self.output.flush()
    }

    fn finish_record(&mut self, run: &RunRecord) -> io::Result<()> {
        self.end_file()?;
        writeln!(self.output)?;
        let mut causes: Vec<_> = run.causes.iter().collect();
        causes.sort_by_key(|(_, tests)| std::cmp::Reverse(**tests));
        let causes = (causes.into_iter().filter(|_| run.totals.failed > 1))
            .map(|(rule, &tests)| format!("first cause: {rule} ({})", counted(tests, "test")));
        let remarks =
            (causes.chain(self.skips.lines("skipped")).chain(self.warnings.lines("warning")))
                .chain(run.remarks().into_iter().map(|note| format!("note: {note}")));
        for remark in remarks {
            writeln!(self.output, "{}", printable(&remark))?;
        }
        let totals = run.totals;
        let (style, word) = match (run.complete, totals.failed, totals.passed) {
            (false, ..) => (DOUBTFUL, "INCOMPLETE"),
            (true, 1.., _) => (BAD, "FAIL"),
            (true, 0, 0) => (DOUBTFUL, "NOTHING RAN"),
            (true, 0, 1..) => (GOOD, "PASS"),
        };
        self.line(style, word, &tests_line(run))?;
        self.block(&comparisons_line(&totals))?;
        self.block(&speed_line(run))?;
        self.output.flush()
    }
}

fn tests_line(run: &Summary) -> String {
    let Totals { passed, failed, skipped, .. } = run.totals;
    let [passed, failed, skipped] = [passed, failed, skipped].map(grouped);
    let tests = counted(run.due(), "test");
    let line = format!("{tests}: {passed} passed, {failed} failed, {skipped} skipped");
    match run.due().saturating_sub(run.totals.tests()) {
        0 => line,
        missing => format!("{line}, {} not run", grouped(missing)),
    }
}

fn comparisons_line(totals: &Totals) -> String {
    let Comparisons { wire, blocks, card, standard } = totals.comparisons;
    let checks = [wire, blocks, card, standard];
    let all = counted(checks.into_iter().fold(0, u64::saturating_add), "comparison");
    let [wire, blocks, card, standard] = checks.map(grouped);
    let line = format!("{all}: wire {wire}, blocks {blocks}, card {card}, standard {standard}");
    match totals.cave_runs {
        0 => line,
        runs => format!("{line}; {}", counted(runs, "CAVE run")),
    }
}

fn speed_line(run: &Summary) -> String {
    let (cycles, seconds) = (run.totals.cycles, run.seconds);
    let line = format!("{} in {seconds:.2} s", counted(cycles, "cycle"));
    if cycles == 0 || seconds <= 0.0 {
        return line;
    }
    format!("{line}: {:.1} million cycles a second", cycles as f64 / seconds / 1e6)
}

/// How often each of a few kinds of thing happened, and in which test first.
#[derive(Default)]
struct Tally {
    kinds: BTreeMap<String, (u64, String)>,
    others: u64,
}

impl Tally {
    fn count(&mut self, kind: &str, test: &TestResult) {
        if let Some((count, _)) = self.kinds.get_mut(kind) {
            *count += 1;
        } else if self.kinds.len() < KINDS_LISTED {
            self.kinds.insert(kind.into(), (1, test.name.clone()));
        } else {
            self.others += 1;
        }
    }

    fn lines(&self, label: &str) -> impl Iterator<Item = String> {
        let kinds = self.kinds.iter().map(move |(kind, (count, first))| match count {
            1 => format!("{label}: {kind} (in {first})"),
            _ => format!("{label}: {kind} ({} times, first in {first})", grouped(*count)),
        });
        let others = (self.others > 0)
            .then(|| format!("{label}: {} more, which --verbose lists", grouped(self.others)));
        kinds.chain(others)
    }
}
