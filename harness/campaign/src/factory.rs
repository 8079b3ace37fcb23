//! What a campaign needs of the thing that it tests.

use ruim_bench::{ModelTarget, Runner, Test};
use ruim_reader::RealCard;
use ruim_results::TestRecord;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// Gives each test a target of one kind: the software card, a simulation or a card in a reader.
pub trait TargetFactory: Sync {
    /// `rtl`, `model` or `pcsc`.
    fn kind(&self) -> &str;

    /// What the user calls the design, if it is theirs.
    fn design(&self) -> Option<String> {
        None
    }

    /// Tells its design from any other, so that shards of different designs do not merge.
    fn digest(&self) -> anyhow::Result<String> {
        Ok(String::new())
    }

    /// The user's files that it is made of.
    fn inputs(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    /// What a run on it does not check.
    fn notes(&self) -> Vec<String>;

    /// Whether its responses are meant to be the reference card's.
    fn has_reference(&self) -> bool {
        true
    }

    /// The commands with which the link suite may store bytes in it and fetch them.
    fn transfer(&self) -> Option<ruim_design::Transfer> {
        None
    }

    /// Whether it can write [`Setup::waves`].
    fn has_waves(&self) -> bool {
        false
    }

    /// What the names of its waveforms end in.
    fn wave_extension(&self) -> &str {
        "vcd"
    }

    /// Whether each test meets what the last one left. Tests then run in order, and only once.
    fn keeps_state(&self) -> bool {
        false
    }

    /// Runs one test on a target. An error, such as [`ruim_bench::Aborted`], ends the campaign.
    fn run(&self, runner: &Runner, test: &Test, setup: &Setup<'_>) -> anyhow::Result<TestRecord>;
}

/// How the target of one test starts.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Setup<'a> {
    /// Decides the registers' values before reset, and injected jitter.
    pub seed: u64,
    /// Where the waveform goes.
    pub waves: Option<&'a Path>,
    /// The cycles that the waveform shows; with none given, all.
    pub windows: &'a [Range<u64>],
}

/// The software card alone.
#[derive(Clone, Copy, Debug, Default)]
pub struct ModelFactory;

impl TargetFactory for ModelFactory {
    fn kind(&self) -> &str {
        "model"
    }

    fn notes(&self) -> Vec<String> {
        vec![
            "The model has no contacts and no RTL: only expected values were put to the test."
                .into(),
        ]
    }

    fn run(&self, runner: &Runner, test: &Test, _: &Setup<'_>) -> anyhow::Result<TestRecord> {
        Ok(runner.execute(test, &mut ModelTarget::new(&test.profile))?.record)
    }
}

/// A card in a reader, which is the target of every test.
pub struct ReaderFactory(Mutex<RealCard>);

impl From<RealCard> for ReaderFactory {
    fn from(card: RealCard) -> Self {
        Self(card.into())
    }
}

impl TargetFactory for ReaderFactory {
    fn kind(&self) -> &str {
        "pcsc"
    }

    fn notes(&self) -> Vec<String> {
        vec![RealCard::NOTE.into()]
    }

    fn keeps_state(&self) -> bool {
        true
    }

    fn run(&self, runner: &Runner, test: &Test, _: &Setup<'_>) -> anyhow::Result<TestRecord> {
        Ok(self.0.lock().unwrap_or_else(PoisonError::into_inner).run(runner, test)?.record)
    }
}
