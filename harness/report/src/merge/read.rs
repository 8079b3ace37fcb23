//! Reads a JSON report of any size, holding one test at a time.

use super::MergeError;
use crate::{RunRecord, Totals, output};
use encoding_rs_io::DecodeReaderBytes;
use ruim_results::{Coverage, FORMAT, TestRecord};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};
use std::fmt;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

pub struct Document {
    pub path: PathBuf,
    pub run: RunRecord,
    pub content: Content,
}

pub enum Content {
    Tests(Stretch),
    Coverage(Box<Coverage>),
}

/// The tests of all documents in one temporary file, so that a thousand shards need one handle.
/// Each test is its length, then its JSON.
pub struct Spool {
    file: BufWriter<File>,
    length: u64,
}

/// One document's tests in the [`Spool`].
#[derive(Default)]
pub struct Stretch {
    next: u64,
    end: u64,
    totals: Totals,
    first_index: Option<u64>,
    last_index: Option<u64>,
    /// The least and the greatest step from one index to the next.
    steps: Option<(u64, u64)>,
}

impl Stretch {
    /// Whether the indexes are `first`, `first + step` and so on.
    pub fn indexes_run(&self, first: u64, step: u64) -> bool {
        self.first_index.is_none_or(|index| index == first)
            && self.steps.is_none_or(|steps| steps == (step, step))
    }

    fn count(&mut self, test: &TestRecord) {
        self.totals.add(test);
        self.first_index.get_or_insert(test.index);
        if let Some(last) = self.last_index.replace(test.index) {
            let step = test.index.saturating_sub(last);
            let (least, greatest) = self.steps.unwrap_or((step, step));
            self.steps = Some((least.min(step), greatest.max(step)));
        }
    }
}

impl Spool {
    pub fn new() -> io::Result<Self> {
        Ok(Self { file: BufWriter::new(output::spool()?), length: 0 })
    }

    fn push(&mut self, test: &TestRecord) -> io::Result<()> {
        let json = serde_json::to_vec(test)?;
        let length = json.len().to_le_bytes();
        self.length += (length.len() + json.len()) as u64;
        self.file.write_all(&length).and_then(|()| self.file.write_all(&json))
    }

    /// For use after the last `push`.
    pub fn next(&mut self, stretch: &mut Stretch) -> io::Result<Option<TestRecord>> {
        if stretch.next == stretch.end {
            return Ok(None);
        }
        self.file.seek(SeekFrom::Start(stretch.next))?;
        let mut length = 0_usize.to_le_bytes();
        self.file.get_mut().read_exact(&mut length)?;
        let mut json = vec![0; usize::from_le_bytes(length)];
        self.file.get_mut().read_exact(&mut json)?;
        stretch.next += (length.len() + json.len()) as u64;
        Ok(Some(serde_json::from_slice(&json)?))
    }
}

pub fn document(path: &Path, spool: &mut Spool) -> Result<Document, MergeError> {
    let (run, content) = parse(path, spool).map_err(|cause| MergeError::at(path, cause))?;
    Ok(Document { path: path.into(), run, content })
}

fn parse(
    path: &Path,
    spool: &mut Spool,
) -> Result<(RunRecord, Content), Box<dyn std::error::Error>> {
    let text = BufReader::new(DecodeReaderBytes::new(File::open(path)?));
    let mut json = serde_json::Deserializer::from_reader(text);
    let read = json.deserialize_map(Fields(spool)).and_then(|read| json.end().map(|()| read));
    let (fields, tests) = read.map_err(|error| match error.classify() {
        serde_json::error::Category::Io => error.to_string(),
        serde_json::error::Category::Eof => format!("it is cut short ({error})"),
        _ => format!("it is not a JSON report of ruim's ({error})"),
    })?;
    if !fields.contains_key("format") || (tests.is_none() && !fields.contains_key("points")) {
        return Err("it is not the JSON of `ruim run`, `ruim random` or `ruim coverage`".into());
    }
    let (run, content) = match tests {
        Some(tests) => {
            let run: RunRecord = serde_json::from_value(fields.into())?;
            if run.totals != tests.totals {
                return Err("its totals are not the sums of its tests".into());
            }
            (run, Content::Tests(tests))
        }
        None => {
            let coverage: Coverage = serde_json::from_value(fields.into())?;
            let Coverage { passed, failed, skipped, .. } = coverage;
            passed
                .checked_add(failed)
                .and_then(|n| n.checked_add(skipped))
                .ok_or("too many tests")?;
            (crate::coverage::summary(&coverage).into(), Content::Coverage(Box::new(coverage)))
        }
    };
    match run.info.shard {
        Some(shard) if !(1..=shard.count).contains(&shard.index) => {
            Err(format!("there is no shard {}/{}", shard.index, shard.count).into())
        }
        _ => Ok((run, content)),
    }
}

/// Takes a document's fields, and sends its tests to the spool.
struct Fields<'a>(&'a mut Spool);

impl<'de> Visitor<'de> for Fields<'_> {
    type Value = (Map<String, Value>, Option<Stretch>);

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let (mut fields, mut tests) = (Map::new(), None);
        while let Some(key) = map.next_key::<String>()? {
            if key == "tests" {
                tests = Some(map.next_value_seed(Tests(self.0))?);
                continue;
            }
            let value: Value = map.next_value()?;
            if key == "format" && value != FORMAT {
                return Err(de::Error::custom(format!("its format is {value}, not {FORMAT}")));
            }
            fields.insert(key, value);
        }
        Ok((fields, tests))
    }
}

struct Tests<'a>(&'a mut Spool);

impl<'de> DeserializeSeed<'de> for Tests<'_> {
    type Value = Stretch;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Stretch, D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Tests<'_> {
    type Value = Stretch;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list of tests")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut tests: A) -> Result<Stretch, A::Error> {
        let mut stretch = Stretch { next: self.0.length, ..Stretch::default() };
        while let Some(test) = tests.next_element()? {
            stretch.count(&test);
            self.0.push(&test).map_err(de::Error::custom)?;
        }
        Ok(Stretch { end: self.0.length, ..stretch })
    }
}
