//! Runs tests on several threads, and reports them in order.

use crate::stopwatch::Stopwatch;
use crate::{Progress, Selection, Setup, Silent, TargetFactory, parallel, prepare_folder, waves};
use ruim_bench::{Aborted, Runner, Test};
use ruim_report::{Reports, RunRecord};
use ruim_results::{RunInfo, Status, TestRecord, Waivers};
use ruim_text::digest;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// Where a campaign's tests come from.
pub trait Tests: Sync {
    /// A test that has yet to be run.
    type Item: Send;

    /// How many there are, all shards together.
    fn planned(&self) -> u64;

    /// Tells these tests from any others.
    fn digest(&self) -> &str;

    /// What these tests leave out for this target.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// This shard's, each with its place in the whole run.
    fn items(&self) -> impl Iterator<Item = (u64, Self::Item)>;

    /// Runs one, on any thread. Gives the test that the record is of.
    fn run(&self, campaign: &Campaign<'_>, item: Self::Item) -> anyhow::Result<(Test, TestRecord)>;
}

/// How tests are run. Start from [`new`](Self::new), and set the fields that differ.
pub struct Campaign<'a> {
    pub runner: Runner,
    /// The rules whose errors count as warnings.
    pub waivers: Waivers,
    /// The folder that takes every test's waveform.
    pub waves: Option<PathBuf>,
    /// Without `waves`, so many failures are run again for a waveform in `ruim-waves`.
    pub reruns: usize,
    /// The options of `ruim` that choose this target, for the command that repeats a failure.
    pub target_options: Vec<String>,
    /// Once this is set no further test starts, and the run is incomplete.
    pub stop: &'a AtomicBool,
    pub progress: &'a dyn Progress,
    pub(crate) factory: &'a dyn TargetFactory,
    pub(crate) selection: &'a Selection,
    stopwatch: Stopwatch,
}

impl<'a> Campaign<'a> {
    pub fn new(factory: &'a dyn TargetFactory, selection: &'a Selection) -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self {
            runner: Runner { reference: factory.has_reference(), ..Runner::default() },
            waivers: Waivers::default(),
            waves: None,
            reruns: 0,
            target_options: Vec::new(),
            stop: &NEVER,
            progress: &Silent,
            factory,
            selection,
            stopwatch: Stopwatch::default(),
        }
    }

    pub fn factory(&self) -> &'a dyn TargetFactory {
        self.factory
    }

    pub fn selection(&self) -> &'a Selection {
        self.selection
    }

    /// What is known of the run before its first test, for [`Reports::start`].
    pub fn plan(&self, tests: &impl Tests) -> anyhow::Result<RunRecord> {
        let reference = self.runner.reference;
        let mut notes = [self.factory.notes(), tests.notes()].concat();
        notes.extend(
            (!reference).then(|| "Responses were not compared with the reference card.".into()),
        );
        let target = format!("{} {reference}", self.factory.digest()?);
        let mut plan = RunRecord::new(RunInfo {
            seed: self.selection.seed,
            target: self.factory.kind().into(),
            planned: tests.planned(),
            inputs: digest([tests.digest(), &target].into_iter().chain(self.waivers.rules())),
            shard: self.selection.shard,
            notes,
        });
        (plan.design, plan.waived) = (self.factory.design(), self.waivers.clone());
        Ok(plan)
    }

    /// Runs this shard's tests, and ends the reports.
    pub fn run(&self, tests: &impl Tests, mut reports: Reports) -> anyhow::Result<RunRecord> {
        let started = Instant::now();
        let (mut complete, mut reruns, mut file) = (true, self.reruns, String::new());
        let work = |(index, item)| {
            let (test, mut record) = self.stopwatch.counted(|| tests.run(self, item))?;
            record.index = index;
            anyhow::Ok((test, record))
        };
        self.each(tests.planned(), tests.items(), work, |done| {
            let (test, mut record) = match done.map_err(anyhow::Error::downcast::<Aborted>) {
                Ok(done) => done,
                Err(Err(error)) => return Err(error),
                Err(Ok(Aborted(reason))) => {
                    self.progress.say(&format!("error: {reason}"));
                    reports.note(&reason);
                    complete = false;
                    return Ok(ControlFlow::Break(()));
                }
            };
            let failed = record.status == Status::Fail;
            if failed && reruns > 0 && self.waves.is_none() && self.factory.has_waves() {
                reruns -= 1;
                record.rerun_waves =
                    self.stopwatch.paused(|| self.waves_of_failure(&test, &record));
            }
            // Only failures and the ends of files print, and redrawing for each test would be slow.
            if failed || record.file != file {
                file.clone_from(&record.file);
                let mut added = Ok(());
                self.progress.suspend(&mut || added = reports.add_record(&record));
                added?;
            } else {
                reports.add_record(&record)?;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(reports.finish_record(self.stopwatch.seconds_since(started), complete)?)
    }

    /// Runs one test with its own seed, and writes its waveform if there is a folder for that.
    pub fn run_test(&self, test: &Test) -> anyhow::Result<TestRecord> {
        let waves = self.waves.as_ref().map(|folder| self.wave_path(folder, test));
        let setup = Setup { waves: waves.as_deref(), ..self.setup(test) };
        let mut record = self.run_on_target(&self.runner, test, &setup)?;
        if record.status != Status::Skip {
            record.waves = waves.map(|path| path.display().to_string());
        } else if let Some(unused) = waves {
            let _ = std::fs::remove_file(unused);
        }
        Ok(record)
    }

    /// Runs one test with its own seed, and writes no waveform.
    pub fn try_test(&self, test: &Test) -> anyhow::Result<TestRecord> {
        self.run_on_target(&self.runner, test, &self.setup(test))
    }

    pub(crate) fn run_on_target(
        &self,
        runner: &Runner,
        test: &Test,
        setup: &Setup<'_>,
    ) -> anyhow::Result<TestRecord> {
        if self.waivers.is_empty() {
            return self.factory.run(runner, test, setup);
        }
        let mut test = test.clone();
        test.waive(self.waivers.clone());
        self.factory.run(runner, &test, setup)
    }

    fn wave_path(&self, folder: &Path, test: &Test) -> PathBuf {
        waves::path(folder, &test.file, &test.name).with_extension(self.factory.wave_extension())
    }

    pub(crate) fn setup(&self, test: &Test) -> Setup<'static> {
        Setup { seed: test.seed(self.selection.seed), ..Setup::default() }
    }

    /// Works on this shard's `items` of a run of `planned`, with progress, until told to stop.
    pub(crate) fn each<Item: Send, Done: Send>(
        &self,
        planned: u64,
        items: impl Iterator<Item = Item>,
        work: impl Fn(Item) -> Done + Sync,
        mut take: impl FnMut(Done) -> anyhow::Result<ControlFlow<()>>,
    ) -> anyhow::Result<()> {
        self.progress.begin(self.selection.own_count(planned), "tests");
        let items = items.take_while(|_| !self.is_stopped());
        let outcome = parallel::in_order(self.jobs(), items, work, |done| {
            take(done).inspect(|_| self.progress.advance())
        });
        self.progress.end();
        outcome
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    fn jobs(&self) -> usize {
        if self.factory.keeps_state() { 1 } else { parallel::jobs(self.selection.jobs) }
    }

    /// Does work that is no part of the run's tests, and keeps it out of the run's speed.
    pub(crate) fn untimed<T>(&self, work: impl FnOnce() -> T) -> T {
        self.stopwatch.excluded(self.jobs(), work)
    }

    /// `ruim`, these words, and the options that decide a test's result, quoted for a shell.
    pub(crate) fn command_line(&self, words: &[impl AsRef<str>]) -> String {
        let Selection { profile, seed, .. } = self.selection;
        let mut options = self.target_options.clone();
        if profile != Selection::DEFAULT_PROFILE {
            options.extend(option("--profile", profile));
        }
        options.extend(self.waivers.rules().flat_map(|rule| option("--waive", rule)));
        options.extend(option("--seed", &seed.to_string()));
        let all = ["ruim"].into_iter().chain(words.iter().map(AsRef::as_ref));
        let all = all.chain(options.iter().map(String::as_str));
        shlex::Quoter::new().allow_nul(true).join(all).unwrap_or_default()
    }

    fn waves_of_failure(&self, test: &Test, failure: &TestRecord) -> Option<String> {
        let mut outcome = Ok(String::new());
        // A build may announce itself.
        self.progress.suspend(&mut || outcome = self.rerun_with_waves(test, failure));
        let warn = |error| format!("warning: no waveform for {}: {error:#}", test.name);
        outcome.map_err(|error| self.progress.say(&warn(error))).ok()
    }

    fn rerun_with_waves(&self, test: &Test, failure: &TestRecord) -> anyhow::Result<String> {
        // A build that traces has more variables, so its registers draw other values from a seed.
        const SEEDS_TRIED: u64 = 8;
        let folder = Path::new(waves::RERUN_FOLDER);
        prepare_folder(folder)?;
        let (path, windows) = (self.wave_path(folder, test), waves::windows(failure));
        let runner = Runner { stop_at_error: true, ..self.runner };
        let first = Setup { waves: Some(&path), windows: &windows, ..self.setup(test) };
        for attempt in 0..SEEDS_TRIED {
            let setup = Setup { seed: first.seed.wrapping_add(attempt), ..first };
            if self.run_on_target(&runner, test, &setup)?.status == Status::Fail {
                return Ok(path.display().to_string());
            }
        }
        let remark = "of a run that passed: the failure depends on values before reset";
        Ok(format!("{} ({remark})", path.display()))
    }
}

/// An option and its value, joined if the value could be taken for an option.
pub fn option(name: &str, value: &str) -> Vec<String> {
    if value.starts_with('-') {
        vec![format!("{name}={value}")]
    } else {
        vec![name.into(), value.into()]
    }
}

/// A path that cannot be taken for an option.
pub(crate) fn operand(path: &str) -> String {
    if path.starts_with('-') { format!("./{path}") } else { path.into() }
}
