//! Which tests a run has: the files, the profile, the filter and the shard.

use crate::builtin;
use anyhow::{Context, bail, ensure};
use ruim::cache::digest;
use ruim_bench::{Test, VectorFile};
use ruim_card::Profile;
use ruim_results::Shard;
use ruim_text::hex;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// What is looked for in a folder. A file that is named may have any extension.
const EXTENSIONS: [&str; 2] = ["vec", "scriptor"];

/// The options that choose and seed tests, for every command that runs them.
#[derive(clap::Args, Clone, Debug)]
pub struct Selection {
    /// The card: rev0, omh, uicc, or a profile or card image
    #[arg(long, value_name = "NAME|FILE", default_value = Selection::DEFAULT_PROFILE)]
    pub profile: String,
    /// Decides the registers' values before reset, injected jitter and random tests
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// How many tests run at once [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Only the tests whose name or file contains this text
    #[arg(long, value_name = "TEXT")]
    pub filter: Option<String>,
    /// Only part K of N, counted from 1
    #[arg(long, value_name = "K/N", value_parser = shard)]
    pub shard: Option<Shard>,
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers = text
        .split_once('/')
        .and_then(|(k, n)| Some((k.trim().parse().ok()?, n.trim().parse().ok()?)));
    match numbers {
        Some((index, count)) if (1..=count).contains(&index) => Ok(Shard { index, count }),
        _ => Err("expected K/N, with K from 1 to N"),
    }
}

impl Selection {
    pub const DEFAULT_PROFILE: &str = "omh";

    pub fn load_profile(&self) -> anyhow::Result<Profile> {
        Ok(Profile::load(&self.profile, Path::new(""))?)
    }

    pub fn admits(&self, name: &str, file: &str) -> bool {
        self.filter.as_deref().is_none_or(|text| name.contains(text) || file.contains(text))
    }

    /// Numbers a run's tests, and keeps this shard's.
    pub fn own<T>(&self, tests: impl Iterator<Item = T>) -> impl Iterator<Item = (u64, T)> {
        (0..).zip(tests).filter(|(index, _)| self.shard.is_none_or(|shard| shard.holds(*index)))
    }

    /// How many of a run's tests are this shard's.
    pub fn own_count(&self, planned: u64) -> u64 {
        self.shard.map_or(planned, |Shard { index, count }| {
            planned / count + u64::from(index <= planned % count)
        })
    }
}

/// Vector files that have all been parsed once without error.
pub struct Suite {
    files: Vec<VectorFile>,
    profile: Profile,
    selection: Selection,
    /// The files that were read from disk.
    pub paths: Vec<PathBuf>,
    /// How many tests pass the filter.
    pub planned: u64,
    /// Tells these tests from any others.
    pub digest: String,
}

impl Suite {
    /// The tests in these files and folders, or with none the built-in suite.
    pub fn load(given: &[PathBuf], selection: &Selection) -> anyhow::Result<Self> {
        let (mut paths, mut seen) = (Vec::new(), HashSet::new());
        for path in given {
            let before = seen.len();
            collect(path, &mut paths, &mut seen)?;
            let empty = path.is_dir()
                && seen.len() > before
                && !paths.last().is_some_and(|last| last.starts_with(path));
            ensure!(!empty, "no vector file (*.vec) in {}", path.display());
        }
        let files = match given {
            [] => built_in(),
            _ => paths.iter().map(|path| VectorFile::read(path)).collect::<Result<_, _>>()?,
        };
        let profile = selection.load_profile()?;
        let mut planned = 0;
        let mut cards = hex::upper(&profile.digest());
        for file in &files {
            for test in file.tests(&profile) {
                let test = test?;
                planned += u64::from(selection.admits(&test.name, &test.file));
                // A profile file that a vector names is an input too.
                if test.personalised && !paths.is_empty() {
                    cards = digest([cards.as_str(), &hex::upper(&test.profile.digest())]);
                }
            }
        }
        match (planned, &selection.filter) {
            (0, Some(text)) => bail!("no test has `{text}` in its name or its file's"),
            (0, None) => bail!("no test to run"),
            _ => {}
        }
        let texts = files.iter().map(|file| file.text.as_str()).chain([cards.as_str()]);
        let digest = digest(texts.chain(selection.filter.as_deref()));
        Ok(Self { files, profile, selection: selection.clone(), paths, planned, digest })
    }

    /// This shard's tests, each with its place in the whole run.
    pub fn tests(&self) -> impl Iterator<Item = (u64, anyhow::Result<Test>)> {
        let all = self.files.iter().flat_map(|file| file.tests(&self.profile));
        let admitted = all.filter(|test| {
            test.as_ref().map_or(true, |test| self.selection.admits(&test.name, &test.file))
        });
        self.selection.own(admitted.map(|test| Ok(test?)))
    }
}

fn is_vector_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| {
        EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
    })
}

pub fn built_in() -> Vec<VectorFile> {
    let files =
        builtin::files(&builtin::VECTORS).into_iter().filter(|file| is_vector_file(file.path()));
    files
        .map(|file| {
            VectorFile::new(
                format!("vectors/{}", file.path().display()),
                &ruim_text::decode(file.contents()),
            )
        })
        .collect()
}

/// Adds a file, or a folder's vector files in the order of their names. `seen` stops a file from
/// running twice, and a link from leading in a circle.
fn collect(
    path: &Path,
    files: &mut Vec<PathBuf>,
    seen: &mut HashSet<PathBuf>,
) -> anyhow::Result<()> {
    if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.into())) {
        return Ok(());
    }
    if !path.is_dir() {
        files.push(path.into());
        return Ok(());
    }
    let entries = std::fs::read_dir(path)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<PathBuf> =
        entries.with_context(|| format!("cannot read {}", path.display()))?;
    // Hidden files are editors' and archivers' leavings.
    entries.retain(|entry| {
        !entry.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    });
    entries.retain(|entry| entry.is_dir() || is_vector_file(entry));
    entries.sort();
    entries.iter().try_for_each(|entry| collect(entry, files, seen))
}
