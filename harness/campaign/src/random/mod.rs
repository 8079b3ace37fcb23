//! Constrained-random tests as a campaign's source.

mod failures;
mod success;

use crate::link::{Survey, probe};
use crate::{Campaign, Selection, TargetFactory, Tests};
use anyhow::{Context, bail};
use failures::EarlyFailures;
use ruim_bench::{Test, VectorFile};
use ruim_card::Profile;
use ruim_random::{Generator, Subject};
use ruim_results::{Status, TestRecord};
use ruim_text::{digest, hex};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use success::Success;

/// What stands for the file of a test that is in none.
const NO_FILE: &str = "random";

/// What is done with random tests. Start from the default, and set the fields that differ.
#[derive(Default)]
#[non_exhaustive]
pub struct RandomOptions {
    /// The folder that takes each test, as a vector file.
    pub save: Option<PathBuf>,
    /// The folder that takes each failure once it has been shrunk. With none, none is shrunk.
    pub failures: Option<PathBuf>,
    /// A design that is known to be sound. If a failing test passes there, so must the shrunk one:
    /// a test that has lost a line it needs can break the same rule on any design.
    pub control: Option<Box<dyn TargetFactory>>,
    /// Those of a simulated design.
    pub capabilities: ruim_bench::Capabilities,
}

/// The random tests of a run, all shards together.
pub struct RandomTests<'a> {
    count: u64,
    options: RandomOptions,
    selection: &'a Selection,
    stop: &'a AtomicBool,
    profile: Profile,
    generator: Generator,
    notes: Vec<String>,
    planned: u64,
    digest: String,
    early_failures: EarlyFailures,
    success: Success,
}

impl<'a> RandomTests<'a> {
    /// Those of the first `count` tests for `subject` that the campaign's selection admits.
    pub fn new(
        campaign: &Campaign<'a>,
        subject: Subject,
        count: u64,
        options: RandomOptions,
    ) -> anyhow::Result<Self> {
        let (selection, profile) = (campaign.selection, campaign.selection.load_profile()?);
        let filter = selection.filter.as_deref().unwrap_or_default();
        let (card, total) = (hex::upper(&profile.digest()), count.to_string());
        // Another version makes other tests from the same seed.
        let parts = [NO_FILE, env!("CARGO_PKG_VERSION"), &card, &total, filter];
        let is_a_whole_card = matches!(subject, Subject::Card { .. });
        let generator =
            Generator::new(&profile, subject, selection.seed).limited_to(options.capabilities);
        let (generator, notes) =
            if is_a_whole_card { fit(generator, campaign)? } else { (generator, Vec::new()) };
        let mut tests = Self {
            count,
            selection,
            stop: campaign.stop,
            generator,
            notes,
            options,
            profile,
            planned: count,
            digest: digest(parts.into_iter().chain(selection.test_for_digest().as_deref())),
            early_failures: EarlyFailures::default(),
            success: Success::default(),
        };
        if !selection.admits_all() {
            tests.planned = tests.numbers().count() as u64;
        }
        match (tests.planned, &selection.test) {
            (0, Some(name)) => bail!("none of the {count} tests is named `{name}`"),
            (0, None) => bail!("none of the {count} tests has `{filter}` in its name"),
            _ => Ok(tests),
        }
    }

    /// The ATR of a card that the bench does not personalise, for its [`Subject`].
    pub fn atr_of(campaign: &Campaign<'_>) -> anyhow::Result<Vec<u8>> {
        let profile = campaign.selection.load_profile()?;
        let record = campaign.try_test(&parse(NO_FILE, "reset", &profile)?)?;
        // A card that is mute now fails each test, which tells more than an error here could.
        Ok(record.atrs.first().map_or(profile.atr(), |atr| atr).to_vec())
    }

    /// How many commands the tests so far have sent, and how many of those succeeded.
    pub fn commands(&self) -> (u64, u64) {
        self.success.counts()
    }

    /// The numbers of those that the selection admits.
    fn numbers(&self) -> impl Iterator<Item = u64> {
        (0..self.count).take_while(|_| !self.stop.load(Ordering::Relaxed)).filter(|&number| {
            self.selection.admits_all()
                || self.selection.admits(&self.generator.name(number), NO_FILE)
        })
    }

    fn parse(&self, file: &str, text: &str) -> anyhow::Result<Test> {
        parse(file, text, &self.profile)
    }
}

impl Tests for RandomTests<'_> {
    /// The test's place in the run, and its number.
    type Item = (u64, u64);

    fn planned(&self) -> u64 {
        self.planned
    }

    fn digest(&self) -> &str {
        &self.digest
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn items(&self) -> impl Iterator<Item = (u64, Self::Item)> {
        self.selection.own(self.numbers()).map(|(place, number)| (place, (place, number)))
    }

    fn run(
        &self,
        campaign: &Campaign<'_>,
        (place, number): Self::Item,
    ) -> anyhow::Result<(Test, TestRecord)> {
        let text = self.generator.text(number);
        let test = self.parse(NO_FILE, &text)?;
        if let Some(folder) = &self.options.save {
            save(&folder.join(format!("{}.vec", test.name)), &test.name, &text)?;
        }
        let record = campaign.run_test(&test)?;
        self.success.count(&record);
        match record.status {
            Status::Fail => {
                campaign.untimed(|| self.explain(campaign, place, number, test, record))
            }
            _ => Ok((test, record)),
        }
    }
}

/// Asks a whole card what it has, and says what its tests will leave out.
fn fit(generator: Generator, campaign: &Campaign<'_>) -> anyhow::Result<(Generator, Vec<String>)> {
    let status = |command| {
        let record = probe(campaign, NO_FILE, command)?;
        anyhow::Ok(record.exchanges.first().map(|exchange| exchange.response.to_vec()))
    };
    let (select_df_cdma, terminal_profile) = ("A0 A4 00 00 02 7F25", "A0 10 00 00 01 00");
    if !campaign.runner.reference && !matches!(status(select_df_cdma)?.as_deref(), Some([0x9F, _]))
    {
        let survey = Survey::of(campaign)?;
        return Ok((generator.with_dialogues(survey.dialogues()), survey.notes()));
    }
    Ok(match status(terminal_profile)?.as_deref() {
        Some([0x6D, 0x00]) => {
            let note = "The toolkit was not tested: the card does not know TERMINAL PROFILE.";
            (generator.without_toolkit(), vec![note.into()])
        }
        _ => (generator, Vec::new()),
    })
}

fn parse(file: &str, text: &str, profile: &Profile) -> anyhow::Result<Test> {
    Ok(VectorFile::new(file, text).tests(profile).next().context("no test")??)
}

/// Writes a test whole or not at all. It replaces only what an earlier run wrote under that name.
fn save(path: &Path, name: &str, text: &str) -> anyhow::Result<()> {
    if path.is_file() {
        let old = ruim_text::decode(&std::fs::read(path).unwrap_or_default());
        let first = old.lines().find(|line| !line.starts_with("# ruim run "));
        if first.is_some_and(|line| line.strip_prefix("test ") != Some(name)) {
            bail!(
                "{} was not written by `ruim random`, and a test would overwrite it",
                path.display()
            );
        }
    }
    let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    folder
        .and_then(|()| {
            ruim_text::write_atomically(path, text.as_bytes()).map_err(|error| error.cause)
        })
        .with_context(|| format!("cannot write {}", path.display()))
}
