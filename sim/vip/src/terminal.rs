//! The terminal: takes jobs, and runs them on the host's card with the usual bench.

use crate::events::{Events, Kind, Level};
use crate::host::{Answer, Drive, Host, Order};
use crate::options::Options;
use anyhow::{Context, Result, bail, ensure};
use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, CoroutineResult};
use ruim_bench::{Cosim, Dialogue, Hardware, Runner, Test, VectorFile};
use ruim_campaign::{Selection, Suite, Tests};
use ruim_card::Profile;
use ruim_report::{Reports, failure};
use ruim_results::{Finding, RunInfo, Status};
use ruim_text::{digest, hex};
use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

const STACK_BYTES: usize = 8 << 20;
/// Between lines the card is watched in stretches of so many clocks.
const IDLE_CLOCKS: u64 = 372;

pub enum Job {
    Run(PathBuf, Box<Options>),
    Lines(String),
}

/// What the host and the coroutine share.
#[derive(Default)]
struct Agenda {
    next: RefCell<Option<Job>>,
    /// What is in progress, in words.
    doing: RefCell<Option<String>>,
    has_had_a_job: Cell<bool>,
}

pub struct Terminal {
    bench: Coroutine<Answer, (Drive, Order), ()>,
    agenda: Rc<Agenda>,
    events: Events,
    order: Order,
}

impl Terminal {
    pub fn new(options: &Options, events: Events) -> Result<Self> {
        let (selection, sees_drive) = (options.selection.clone(), options.sees_drive);
        let runner = Runner { reference: options.reference, ..Runner::default() };
        let (memory, agenda) = (selection.load_profile()?, Rc::<Agenda>::default());
        let shared = (Rc::clone(&agenda), events.clone());
        let bench = Coroutine::with_stack(DefaultStack::new(STACK_BYTES)?, move |yielder, _| {
            // SAFETY: the bench keeps the host to itself, and ends with this closure.
            let (host, (agenda, events)) = (unsafe { Host::new(yielder, sees_drive) }, shared);
            Bench { host, agenda, events, selection, runner, memory }.serve()
        });
        Ok(Self { bench, agenda, events, order: Order::Rest })
    }

    pub fn post(&mut self, job: Job) -> Result<()> {
        if let Some(doing) = &*self.agenda.doing.borrow() {
            bail!("the terminal is still busy with {doing}");
        }
        self.agenda.doing.replace(Some(match &job {
            Job::Run(path, _) => path.display().to_string(),
            Job::Lines(lines) => format!("`{}`", lines.trim()),
        }));
        self.agenda.next.replace(Some(job));
        self.agenda.has_had_a_job.set(true);
        Ok(())
    }

    pub fn step(&mut self, cycles: u64, io: Level) -> Result<(Drive, Order)> {
        let (least, most) = match self.order {
            Order::Clock { cycles, .. } => (1, cycles),
            _ => (0, 0),
        };
        ensure!((least..=most).contains(&cycles), "{cycles} cycles ran, not {least} to {most}");
        match (!self.bench.done()).then(|| self.bench.resume((cycles, io))) {
            Some(CoroutineResult::Yield((drive, order))) => {
                self.order = order;
                Ok((drive, order))
            }
            _ => bail!("the terminal has failed inside, and cannot go on"),
        }
    }

    /// Dropping the coroutine ends the reports of a run as incomplete.
    pub fn finish(self) {
        if let Some(doing) = self.agenda.doing.take() {
            let message = format!("the simulation ended in the middle of {doing}");
            self.events.shortfall(Kind::Error, message);
        } else if !self.agenda.has_had_a_job.get() {
            self.events.shortfall(Kind::Warning, "the terminal was given nothing to do");
        }
    }
}

struct Bench {
    host: Host,
    agenda: Rc<Agenda>,
    events: Events,
    selection: Selection,
    runner: Runner,
    /// What the card should hold by now. Unlike a design of `ruim run`, it is not made anew.
    memory: Profile,
}

impl Bench {
    fn serve(mut self) {
        loop {
            match self.agenda.next.take() {
                None => self.host.rest(),
                Some(Job::Run(path, options)) => {
                    let outcome = self.run(&path, &options);
                    self.end_job(outcome);
                }
                Some(Job::Lines(lines)) => match self.parse(&lines) {
                    Ok(lines) => self.converse(lines),
                    Err(error) => self.end_job(Err(error)),
                },
            }
        }
    }

    fn end_job(&self, outcome: Result<(Kind, String)>) {
        let (kind, text) = outcome.unwrap_or_else(|error| (Kind::Unable, format!("{error:#}")));
        self.agenda.doing.take();
        self.events.add(kind, text);
    }

    fn cosim(&self, test: &Test) -> Cosim {
        static NEVER: AtomicBool = AtomicBool::new(false);
        let (device, seed) = (Box::new(self.host.clone()), test.seed(self.selection.seed));
        Cosim::new(device, Hardware::WholeCard, &test.profile, seed, &NEVER)
    }

    fn run(&mut self, path: &Path, options: &Options) -> Result<(Kind, String)> {
        let (reports, started, mut selection) =
            (options.reports()?, Instant::now(), self.selection.clone());
        selection.filter.clone_from(&options.selection.filter);
        selection.shard = options.selection.shard;
        let suite = Suite::read(&[path.into()], &selection)?;
        let mut reports = Reports::new(self.plan(&suite, &selection), reports)?;
        let mut failures = String::new();
        for (index, test) in suite.items() {
            let mut test = test?;
            if !test.personalised {
                test.profile = self.memory.clone();
            }
            let title = format!("{} ({})", test.name, test.file);
            self.agenda.doing.replace(Some(format!("the test {title}")));
            let mut execution = self.runner.execute(&test, &mut self.cosim(&test))?;
            self.host.power_down();
            if !test.personalised {
                self.memory = execution.memory;
            }
            execution.record.index = index;
            let (record, details) = (&execution.record, failure(&execution.record));
            reports.add_record(record)?;
            let (word, reason) = match record.status {
                Status::Pass => ("ok  ", String::new()),
                Status::Fail => ("FAIL", String::new()),
                Status::Skip => ("skip", format!(": {}", record.reason.as_deref().unwrap_or(""))),
            };
            self.events.add(Kind::Note, format!("{word}  {title}{reason}"));
            if record.status == Status::Fail {
                failures += &format!("\nFAIL  {title}\n{}", details.trim_end());
            } else if !details.is_empty() {
                self.events.add(Kind::Warning, details.trim_end());
            }
        }
        let run = reports.finish(started.elapsed().as_secs_f64(), true)?;
        if let Some(shortfall) = run.shortfall() {
            bail!("{}: {shortfall}", path.display());
        }
        let (passed, failed, skipped) = (run.totals.passed, run.totals.failed, run.totals.skipped);
        let totals =
            format!("{}: {passed} passed, {failed} failed, {skipped} skipped", path.display());
        if failed > 0 {
            return Ok((Kind::Failed, totals + &failures));
        }
        self.events.add(Kind::Note, totals);
        Ok((Kind::Held, String::new()))
    }

    fn plan(&self, suite: &Suite, selection: &Selection) -> RunInfo {
        let reference = self.runner.reference;
        let notes = [
            Some("The card ran in another simulator, and was not made anew for each test."),
            (!self.host.sees_drive()).then_some(
                "A pull of the card's on I/O was not seen during one of the terminal's.",
            ),
            (!reference).then_some("Responses were not compared with the reference card."),
        ];
        RunInfo {
            seed: selection.seed,
            target: "rtl".into(),
            planned: suite.planned(),
            inputs: digest([suite.digest(), &format!("vip {reference}")]),
            shard: selection.shard,
            notes: notes.into_iter().flatten().map(Into::into).collect(),
        }
    }

    fn parse(&self, lines: &str) -> Result<Test> {
        let file = VectorFile::new("lines", lines);
        let mut tests = file.tests(&self.memory).collect::<Result<Vec<_>, _>>()?;
        ensure!(tests.len() < 2, "several tests need a vector file");
        tests.pop().context("the lines do nothing")
    }

    /// Performs lines, and watches the card between them, until a vector file is to be run.
    fn converse(&mut self, first: Test) {
        let (test, mut cosim) = (first.clone(), self.cosim(&first));
        self.memory = self.runner.converse(&test, &mut cosim, |dialogue| {
            self.end_job(self.perform(dialogue, first));
            loop {
                match self.agenda.next.take() {
                    Some(Job::Lines(lines)) => {
                        let lines = self.parse(&lines);
                        self.end_job(lines.and_then(|lines| self.perform(dialogue, lines)));
                    }
                    Some(run) => break drop(self.agenda.next.replace(Some(run))),
                    None => match dialogue.idle(IDLE_CLOCKS) {
                        Ok(Some(findings)) => findings.iter().for_each(|f| self.events.finding(f)),
                        Ok(None) => self.host.rest(),
                        Err(aborted) => break self.events.shortfall(Kind::Error, aborted.0),
                    },
                }
            }
        });
        self.host.power_down();
    }

    fn perform(&self, dialogue: &mut Dialogue<'_>, lines: Test) -> Result<(Kind, String)> {
        let result = dialogue.perform(lines)?;
        result.atrs.iter().for_each(|atr| self.events.add(Kind::Atr, hex::upper(atr)));
        result.exchanges.iter().for_each(|exchange| self.events.exchange(exchange));
        if result.findings.iter().any(Finding::is_error) {
            return Ok((Kind::Failed, failure(&result).trim_end().into()));
        }
        result.findings.iter().for_each(|warning| self.events.finding(warning));
        if let Some(reason) = result.reason {
            bail!("the lines cannot be judged on this card: {reason}");
        }
        let reply = result.exchanges.last().map(|last| &last.response).or(result.atrs.last());
        Ok((Kind::Held, reply.map(|bytes| hex::upper(bytes)).unwrap_or_default()))
    }
}
