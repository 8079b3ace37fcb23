//! Vector files as a campaign's source of tests.

use crate::campaign::{operand, option};
use crate::link::Survey;
use crate::{Campaign, Selection, Tests};
use anyhow::{Context, bail, ensure};
use ruim_bench::{Test, VectorFile};
use ruim_card::Profile;
use ruim_results::{Status, TestRecord};
use ruim_text::{digest, hex};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// What is looked for in a folder. A file that is named may have any extension.
const EXTENSIONS: [&str; 2] = ["vec", "scriptor"];

/// Vector files that have all been parsed once without error.
pub struct Suite {
    files: Vec<VectorFile>,
    profile: Profile,
    selection: Selection,
    is_built_in: bool,
    /// For the link suite, what it leaves out.
    link_notes: Option<Vec<String>>,
    planned: u64,
    digest: String,
}

impl Suite {
    /// The tests in these files and folders.
    pub fn read(given: &[PathBuf], selection: &Selection) -> anyhow::Result<Self> {
        let (mut paths, mut seen) = (Vec::new(), HashSet::new());
        for path in given {
            let before = seen.len();
            collect(path, &mut paths, &mut seen)?;
            let empty = path.is_dir()
                && seen.len() > before
                && !paths.last().is_some_and(|last| last.starts_with(path));
            ensure!(!empty, "no vector file (*.vec) in {}", path.display());
        }
        let files = paths.iter().map(|path| VectorFile::read(path)).collect::<Result<_, _>>()?;
        Self::new(files, false, given, selection)
    }

    /// The tests in files that are part of the program, and so need no path to be repeated.
    pub fn built_in(files: Vec<VectorFile>, selection: &Selection) -> anyhow::Result<Self> {
        Self::new(files, true, &[], selection)
    }

    /// The link suite, written for the card of the campaign's target. That card may hold anything,
    /// so the campaign no longer compares it with the reference card.
    pub fn link(campaign: &mut Campaign<'_>) -> anyhow::Result<Self> {
        campaign.runner.reference = false;
        let survey = Survey::of(campaign)?;
        let suite = Self::built_in(survey.files(), campaign.selection)?;
        Ok(Self { link_notes: Some(survey.notes()), ..suite })
    }

    /// A file in a folder may hold no test, since others may include it. One that is `named` must.
    fn new(
        files: Vec<VectorFile>,
        is_built_in: bool,
        named: &[PathBuf],
        selection: &Selection,
    ) -> anyhow::Result<Self> {
        let profile = selection.load_profile()?;
        let mut planned = 0;
        let mut cards = hex::upper(&profile.digest());
        for file in &files {
            if is_built_in {
                // These are known to parse, and their sweeps are long.
                let count = |name: &str| {
                    planned += u64::from(selection.admits(name, &file.name));
                    false
                };
                file.tests_where(&profile, count).try_for_each(|test| test.map(drop))?;
                continue;
            }
            let mut tests = file.tests(&profile).peekable();
            let is_named = || named.iter().any(|path| path == Path::new(&file.name));
            ensure!(tests.peek().is_some() || !is_named(), "no test to run in {}", file.name);
            for test in tests {
                let test = test?;
                planned += u64::from(selection.admits(&test.name, &test.file));
                // A profile file that a vector names is an input too.
                if test.personalised {
                    cards = digest([cards.as_str(), &hex::upper(&test.profile.digest())]);
                }
            }
        }
        match (planned, &selection.test, &selection.filter) {
            (0, Some(name), _) => bail!("no test is named `{name}`"),
            (0, _, Some(text)) => bail!("no test has `{text}` in its name or its file's"),
            (0, ..) => bail!("no test to run"),
            _ => {}
        }
        let included: Vec<String> = files.iter().flat_map(VectorFile::included).collect();
        let texts = files.iter().map(|file| &file.text).chain(&included).chain([&cards]);
        let texts = texts.map(String::as_str);
        let exact = selection.test_for_digest();
        let digest = digest(texts.chain(selection.filter.as_deref()).chain(exact.as_deref()));
        Ok(Self {
            files,
            profile,
            selection: selection.clone(),
            is_built_in,
            link_notes: None,
            planned,
            digest,
        })
    }

    /// The words after `ruim` that run this test and no other.
    fn words_to_repeat(&self, test: &Test) -> Vec<String> {
        // Names differ only within a file.
        let file = match self.is_built_in {
            true if self.link_notes.is_some() => option("--suite", "link"),
            true => option("--filter", &test.file),
            false => vec![operand(&test.file)],
        };
        [vec!["run".into()], file, option("--test", &test.name)].concat()
    }
}

impl Tests for Suite {
    type Item = anyhow::Result<Test>;

    fn planned(&self) -> u64 {
        self.planned
    }

    fn digest(&self) -> &str {
        &self.digest
    }

    fn notes(&self) -> Vec<String> {
        self.link_notes.clone().unwrap_or_default()
    }

    fn items(&self) -> impl Iterator<Item = (u64, Self::Item)> {
        let admitted = self.files.iter().flat_map(|file| {
            file.tests_where(&self.profile, |name| self.selection.admits(name, &file.name))
        });
        self.selection.own(admitted.map(|test| Ok(test?)))
    }

    fn run(&self, campaign: &Campaign<'_>, test: Self::Item) -> anyhow::Result<(Test, TestRecord)> {
        let test = test?;
        let mut record = campaign.run_test(&test)?;
        if record.status == Status::Fail {
            record.repeat = Some(campaign.command_line(&self.words_to_repeat(&test)));
        }
        Ok((test, record))
    }
}

/// Whether a file of this name is run when its folder is.
pub fn has_vector_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| {
        EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
    })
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
    entries.retain(|entry| entry.is_dir() || has_vector_extension(entry));
    entries.sort();
    entries.iter().try_for_each(|entry| collect(entry, files, seen))
}
