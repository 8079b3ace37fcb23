//! Joins the shards of a run, or of a coverage run, into what a single run would have given.

mod read;

use crate::wording::counted;
use crate::{RunRecord, Summary};
use read::{Content, Document, Spool, Stretch};
use ruim_results::{Coverage, RunInfo, Shard, TestRecord, TestResult};
use std::io;
use std::path::{Path, PathBuf};

/// How many missing shards a message names.
const MISSING_NAMED: usize = 10;

/// Why the files cannot be joined.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct MergeError(String);

impl MergeError {
    fn at(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self(format!("{}: {cause}", path.display()))
    }
}

/// What the shards add up to.
pub enum Merged {
    Run(MergedRun),
    Coverage(Coverage),
}

/// A whole run. Its tests wait in a temporary file, and it yields them in order.
pub struct MergedRun {
    pub info: RunInfo,
    /// The shards' times, added.
    pub seconds: f64,
    /// False only for a lone file, of an unsharded run that was interrupted.
    pub complete: bool,
    start: Box<RunRecord>,
    spool: Spool,
    shards: Vec<Stretch>,
    turn: usize,
}

impl MergedRun {
    /// The run before its first test, for [`Reports::start`](crate::Reports::start).
    pub fn plan(&self) -> RunRecord {
        self.start.restarted(self.info.clone())
    }

    /// The next test, with all that is known of it.
    pub fn next_record(&mut self) -> io::Result<Option<TestRecord>> {
        let shard = self.turn % self.shards.len();
        self.turn += 1;
        self.spool.next(&mut self.shards[shard])
    }
}

impl Iterator for MergedRun {
    type Item = io::Result<TestResult>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next_record().transpose()?.map(|record| record.result))
    }
}

/// Reads and checks every file. They may come in any order.
pub fn merge(paths: &[PathBuf]) -> Result<Merged, MergeError> {
    let mut spool = Spool::new().map_err(|error| MergeError(error.to_string()))?;
    let mut documents = (paths.iter().map(|path| read::document(path, &mut spool)))
        .collect::<Result<Vec<_>, _>>()?;
    documents.sort_by_key(|document| shard(document).index);
    let first = documents.first().ok_or_else(|| MergeError("there is no file to merge".into()))?;
    // Such a file knows too little of its run to be compared with the others.
    if let Some(void) = documents.iter().find(|d| !d.run.complete && d.run.info.planned == 0) {
        let cause = "it is incomplete, since its run stopped before the first test: run it again";
        return Err(MergeError::at(&void.path, cause));
    }
    documents.iter().try_for_each(|document| same_run(first, document))?;
    each_shard_once(&documents)?;
    documents.iter().try_for_each(whole)?;

    let mut info = RunInfo { shard: None, notes: Vec::new(), ..first.run.info.clone() };
    for note in documents.iter().flat_map(|document| &document.run.info.notes) {
        if !info.notes.contains(note) {
            info.notes.push(note.clone());
        }
    }
    let (seconds, complete) = (documents.iter().map(|d| d.run.seconds).sum(), first.run.complete);
    let start = Box::new(first.run.clone());
    let (mut shards, mut coverage) = (Vec::new(), None);
    for document in documents {
        match document.content {
            Content::Tests(stretch) => shards.push(stretch),
            Content::Coverage(part) => {
                let empty = || Coverage { complete, ..Coverage::new(info.clone()) };
                add_coverage(coverage.get_or_insert_with(empty), *part);
            }
        }
    }
    let run = MergedRun { info, seconds, complete, start, spool, shards, turn: 0 };
    Ok(coverage.map_or(Merged::Run(run), Merged::Coverage))
}

/// Whether the file is the whole result of a run, or of one shard of it.
pub fn is_complete(path: &Path) -> bool {
    let document = Spool::new().ok().and_then(|mut spool| read::document(path, &mut spool).ok());
    document.is_some_and(|document| document.run.complete && whole(&document).is_ok())
}

fn add_coverage(sum: &mut Coverage, part: Coverage) {
    sum.passed += part.passed;
    sum.failed += part.failed;
    sum.skipped += part.skipped;
    sum.add_points(part.points);
    sum.sources.extend(part.sources);
}

fn shard(document: &Document) -> Shard {
    document.run.info.shard.unwrap_or(Shard { index: 1, count: 1 })
}

fn same_run(first: &Document, other: &Document) -> Result<(), MergeError> {
    let traits = |document: &Document| {
        let info = &document.run.info;
        let kind = if matches!(document.content, Content::Tests(_)) { "tests" } else { "coverage" };
        [
            ("kind of result", kind.into()),
            ("seed", info.seed.to_string()),
            ("target", info.target.clone()),
            ("number of shards", shard(document).count.to_string()),
            ("number of tests", info.planned.to_string()),
            ("digest of vectors, profile, design and options", info.inputs.clone()),
        ]
    };
    match traits(first).into_iter().zip(traits(other)).find(|(a, b)| a != b) {
        None => Ok(()),
        Some(((what, a), (_, b))) => Err(MergeError(format!(
            "{} and {} are not shards of one run: the {what} differs ({a} and {b})",
            first.path.display(),
            other.path.display()
        ))),
    }
}

/// `documents` is sorted by shard.
fn each_shard_once(documents: &[Document]) -> Result<(), MergeError> {
    let count = shard(&documents[0]).count;
    if let Some([a, b]) = documents.windows(2).find(|pair| shard(&pair[0]) == shard(&pair[1])) {
        let (index, a, b) = (shard(a).index, a.path.display(), b.path.display());
        return Err(MergeError(format!("shard {index}/{count} is repeated: {a} and {b}")));
    }
    let absent = |index: &u64| documents.binary_search_by_key(index, |d| shard(d).index).is_err();
    let named: Vec<_> =
        (1..=count).filter(absent).take(MISSING_NAMED).map(|k| format!("{k}/{count}")).collect();
    let (missing, list) = (count - documents.len() as u64, named.join(", "));
    let more = if missing > named.len() as u64 { ", ..." } else { "" };
    match missing {
        0 => Ok(()),
        1 => Err(MergeError(format!("shard {list} is missing"))),
        _ => Err(MergeError(format!("{missing} shards are missing: {list}{more}"))),
    }
}

/// The document holds each test of its shard, and no other.
fn whole(document: &Document) -> Result<(), MergeError> {
    let Document { path, run, content } = document;
    let (Shard { index, count }, held) = (shard(document), run.totals.tests());
    let refuse = |cause: String| Err(MergeError::at(path, cause));
    let Summary { complete, info, .. } = &run.summary;
    if held > run.due() || (held < run.due() && *complete) {
        return refuse(format!("it holds {}, not {}", counted(held, "test"), run.due()));
    }
    if !complete && info.shard.is_some() {
        let due = counted(run.due(), "test");
        return refuse(format!(
            "shard {index}/{count} is incomplete, with {held} of {due}: run it again"
        ));
    }
    match content {
        Content::Tests(tests) if *complete && !tests.indexes_run(index - 1, count) => {
            refuse(format!("its tests are not those of shard {index}/{count}, in order"))
        }
        _ => Ok(()),
    }
}
