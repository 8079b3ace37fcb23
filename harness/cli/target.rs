//! What tests are run on.

use crate::design::DesignArgs;
use crate::reader::ReaderArgs;
use crate::waves;
use anyhow::ensure;
use ruim::design::Design;
use ruim::verilate::Variant;
use ruim::verilated::{Model, Start};
use ruim_bench::{ModelTarget, Outcome, Runner, Test};
use ruim_reader::RealCard;
use ruim_results::{Status, TestResult};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Simulated hardware, with every check
    Rtl,
    /// The software card alone
    Model,
    /// A card in a PC/SC reader
    Pcsc,
}

#[derive(clap::Args, Clone, Debug)]
pub struct TargetArgs {
    /// What the tests run on
    #[arg(long, value_enum, default_value_t = Kind::Rtl)]
    pub target: Kind,
    #[command(flatten)]
    pub design: DesignArgs,
    /// Do not compare with the reference card; wire rules and `=>` values still apply
    #[arg(long)]
    pub no_reference: bool,
    /// Write every test's waveform into this folder, as VCD
    #[arg(long, value_name = "DIR")]
    pub waves: Option<PathBuf>,
    #[command(flatten)]
    pub reader: ReaderArgs,
}

enum Backend {
    Model,
    Reader(Box<Mutex<RealCard>>),
    Simulation { design: Box<Design>, model: Model },
}

/// A target that is ready to run tests, on any thread.
pub struct Bench {
    backend: Backend,
    runner: Runner,
    waves: Option<PathBuf>,
    seed: u64,
}

impl TargetArgs {
    pub fn name(&self) -> String {
        format!("{:?}", self.target).to_lowercase()
    }

    pub fn open(&self, seed: u64) -> anyhow::Result<Bench> {
        let simulation_only =
            [("--rtl", &self.design.rtl), ("--dut", &self.design.dut), ("--waves", &self.waves)];
        for (flag, value) in simulation_only {
            ensure!(value.is_none() || self.target == Kind::Rtl, "{flag} needs --target rtl");
        }
        let is_about_a_reader = self.reader != ReaderArgs::default();
        ensure!(
            !is_about_a_reader || self.target == Kind::Pcsc,
            "--reader and --allow need --target pcsc"
        );
        self.waves.as_deref().map(waves::prepare).transpose()?;
        let backend = match self.target {
            Kind::Model => Backend::Model,
            Kind::Pcsc => Backend::Reader(Box::new(self.reader.open()?.into())),
            Kind::Rtl => {
                let design = self.design.open()?;
                let model = design.model(if self.waves.is_some() {
                    Variant::Waves
                } else {
                    Variant::Fast
                })?;
                Backend::Simulation { design: design.into(), model }
            }
        };
        let runner = Runner { reference: !self.no_reference, ..Runner::default() };
        Ok(Bench { backend, runner, waves: self.waves.clone(), seed })
    }

    /// These options again, for the command that repeats a failure.
    pub fn words(&self) -> Vec<String> {
        let mut words = Vec::new();
        if self.target != Kind::Rtl {
            words.extend(["--target".into(), self.name()]);
        }
        for (flag, path) in [("--rtl", &self.design.rtl), ("--dut", &self.design.dut)] {
            words.extend(path.iter().flat_map(|path| [flag.into(), path.display().to_string()]));
        }
        words.extend(self.reader.words());
        words.extend(self.no_reference.then(|| "--no-reference".into()));
        words
    }
}

impl Bench {
    /// Tells this target from any other.
    pub fn digest(&self) -> anyhow::Result<String> {
        let design = match &self.backend {
            Backend::Simulation { design, .. } => design.digest()?,
            _ => String::new(),
        };
        Ok(format!("{design} {}", self.runner.reference))
    }

    /// The user's files that it is made of.
    pub fn inputs(&self) -> Vec<PathBuf> {
        match &self.backend {
            Backend::Simulation { design, .. } => design.inputs(),
            _ => Vec::new(),
        }
    }

    /// What a run on it does not check.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = match &self.backend {
            Backend::Model => vec![
                "The model has no contacts and no RTL: only expected values were put to the test."
                    .into(),
            ],
            Backend::Reader(_) => vec![RealCard::NOTE.into()],
            Backend::Simulation { design, .. } => design.notes(),
        };
        notes.extend(
            (!self.runner.reference)
                .then(|| "Responses were not compared with the reference card.".into()),
        );
        notes
    }

    /// An error means that the run cannot go on. `ruim_bench::Aborted` is one.
    pub fn run(&self, test: &Test) -> anyhow::Result<Outcome> {
        let waves = self.waves.as_ref().map(|folder| waves::path(folder, test));
        let mut outcome = self.run_recording(test, waves.as_deref())?;
        if outcome.result.status != Status::Skip {
            outcome.result.waves = waves.map(|path| path.display().to_string());
        } else if let Some(unused) = waves {
            let _ = std::fs::remove_file(unused);
        }
        Ok(outcome)
    }

    pub fn run_recording(&self, test: &Test, waves: Option<&Path>) -> anyhow::Result<Outcome> {
        Ok(match &self.backend {
            Backend::Reader(card) => {
                card.lock().unwrap_or_else(PoisonError::into_inner).run(&self.runner, test)?
            }
            Backend::Model => self.runner.run(test, &mut ModelTarget::new(&test.profile))?,
            Backend::Simulation { design, model } => {
                let start = Start { seed: test.seed(self.seed), waves, ..Start::default() };
                self.runner.run(test, &mut design.cosim(*model, start, &test.profile)?)?
            }
        })
    }

    /// Runs a failed test again on a build that traces, unless it has waves or cannot have any.
    pub fn rerun_with_waves(
        &self,
        test: &Test,
        failure: &TestResult,
    ) -> anyhow::Result<Option<String>> {
        // That build has more variables, so its registers draw other values from the same seed.
        const SEEDS_TRIED: u64 = 8;
        let (Backend::Simulation { design, .. }, None) = (&self.backend, &self.waves) else {
            return Ok(None);
        };
        let folder = Path::new(waves::RERUN_FOLDER);
        waves::prepare(folder)?;
        let (model, path, windows) =
            (design.model(Variant::Waves)?, waves::path(folder, test), waves::windows(failure));
        let runner = Runner { stop_at_error: true, ..self.runner };
        for attempt in 0..SEEDS_TRIED {
            let seed = test.seed(self.seed).wrapping_add(attempt);
            let start = Start { seed, waves: Some(&path), windows: &windows, ..Start::default() };
            if runner.run(test, &mut design.cosim(model, start, &test.profile)?)?.result.status
                == Status::Fail
            {
                return Ok(Some(path.display().to_string()));
            }
        }
        Ok(Some(format!(
            "{} (of a run that passed: the failure depends on values before reset)",
            path.display()
        )))
    }
}
