//! `ruim random`.

mod failures;
mod success;

use crate::campaign::{CampaignArgs, Plan};
use crate::target::{Kind, TargetArgs};
use crate::{Verdict, interrupt, waves};
use anyhow::{Context, ensure};
use failures::Failures;
use ruim::cache::digest;
use ruim_bench::{Test, VectorFile};
use ruim_card::Profile;
use ruim_random::{Generator, Subject};
use ruim_reader::Risk;
use ruim_results::Status;
use ruim_text::hex;
use std::io::Write;
use std::path::{Path, PathBuf};
use success::Success;

/// What stands for the file of a test that is in none.
const NO_FILE: &str = "random";

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ruim random --count 1000 --seed 7\n  \
    ruim random --count 1000 --profile uicc --filter usim --save tests\n  \
    ruim random --count 100000 --rtl my-rtl --shard 3/8 --json shard3.json")]
pub struct Args {
    /// How many tests to make; --filter and --shard choose among them
    #[arg(long, value_name = "N", default_value_t = 100)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=1_000_000_000_000))]
    count: u64,
    /// Write each test into this folder, as a vector file
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
    /// Where a failure goes once it has been shrunk [default: ruim-failures]
    #[arg(long, value_name = "DIR")]
    failures: Option<PathBuf>,
    #[command(flatten)]
    campaign: CampaignArgs,
}

/// The tests of a run, all shards together.
struct Tests<'a> {
    args: &'a Args,
    profile: Profile,
    generator: Generator,
}

impl Tests<'_> {
    /// The numbers of those that pass the filter.
    fn numbers(&self) -> impl Iterator<Item = u64> {
        let selection = &self.args.campaign.selection;
        (0..self.args.count).take_while(|_| !interrupt::is_requested()).filter(|&number| {
            selection.filter.is_none() || selection.admits(&self.generator.name(number), NO_FILE)
        })
    }

    fn parse(&self, file: &str, text: &str) -> anyhow::Result<Test> {
        Ok(VectorFile::new(file, text).tests(&self.profile).next().context("no test")??)
    }
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let Args { campaign, count, save, .. } = &args;
    let (selection, profile) = (&campaign.selection, campaign.selection.load_profile()?);
    [save, &args.failures].into_iter().flatten().try_for_each(|folder| waves::prepare(folder))?;
    let subject = subject(&campaign.target, &profile, selection.seed)?;
    let generator = Generator::new(&profile, subject, selection.seed);
    let tests = Tests { args: &args, profile, generator };

    let filter = selection.filter.as_deref();
    let planned = filter.map_or(*count, |_| tests.numbers().count() as u64);
    let filter = filter.unwrap_or_default();
    ensure!(planned > 0, "none of the {count} tests has `{filter}` in its name");
    let card = hex::upper(&tests.profile.digest());
    // Another version makes other tests from the same seed.
    let digest = digest([NO_FILE, env!("CARGO_PKG_VERSION"), &card, &count.to_string(), filter]);

    save.as_deref().map(crate::waves::prepare).transpose()?;
    let (failures, success) = (Failures::new(&tests), Success::default());
    let items = selection.own(tests.numbers()).map(|(place, number)| (place, (place, number)));
    let plan = Plan { count: planned, digest: &digest, inputs: &[] };
    let verdict = campaign.run(plan, items, |bench, (place, number)| {
        let text = tests.generator.text(number);
        let test = tests.parse(NO_FILE, &text)?;
        if let Some(folder) = save {
            write(&folder.join(format!("{}.vec", test.name)), &text)?;
        }
        let result = bench.run(&test)?.result;
        success.count(&result);
        match result.status {
            Status::Fail => failures.explain(bench, place, number, (test, result)),
            _ => Ok((test, result)),
        }
    })?;
    if let Some(line) = success.line().filter(|_| !campaign.outputs.takes_stdout()) {
        writeln!(std::io::stdout(), "      {line}")?;
    }
    Ok(verdict)
}

/// What the tests must suit. A card that we do not personalise is asked for its ATR.
fn subject(target: &TargetArgs, profile: &Profile, seed: u64) -> anyhow::Result<Subject> {
    let atr = || -> anyhow::Result<Vec<u8>> {
        let bench = TargetArgs { waves: None, ..target.clone() }.open(seed)?;
        let reset =
            VectorFile::new(NO_FILE, "reset").tests(profile).next().context("no test")??;
        // A card that is mute now fails each test, which tells more than an error here could.
        let atrs = bench.run(&reset)?.result.atrs;
        Ok(atrs.first().map_or(profile.atr(), |atr| atr).to_vec())
    };
    Ok(match target.target {
        Kind::Model => Subject::Model,
        Kind::Pcsc => Subject::Reader { atr: atr()?, verify: target.reader.allows(Risk::Pin) },
        Kind::Rtl => Subject::of(target.design.open()?.capabilities(), atr)?,
    })
}

/// Makes the file's folder too.
fn write(path: &Path, text: &str) -> anyhow::Result<()> {
    let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    let written = folder.and_then(|()| std::fs::write(path, text));
    written.with_context(|| format!("cannot write {}", path.display()))
}
