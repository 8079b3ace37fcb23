//! What `ruim run` and `ruim random` find.

use crate::{Bytes, Exchange, Finding, Margin};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Pass,
    #[default]
    Fail,
    Skip,
}

/// How many comparisons each check made, so that an empty run cannot look like a pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Comparisons {
    pub wire: u64,
    pub blocks: u64,
    pub card: u64,
    pub standard: u64,
}

impl std::ops::AddAssign for Comparisons {
    fn add_assign(&mut self, other: Self) {
        self.wire += other.wire;
        self.blocks += other.blocks;
        self.card += other.card;
        self.standard += other.standard;
    }
}

/// The outcome of one test.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TestResult {
    pub name: String,
    pub file: String,
    pub status: Status,
    /// Rising clock edges that the RTL evaluated.
    pub cycles: u64,
    pub exchanges: Vec<Exchange>,
    pub findings: Vec<Finding>,
    /// The test's place in the whole run, from 0, before any split into shards.
    #[serde(default)]
    pub index: u64,
    /// Why the test was skipped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(default)]
    pub comparisons: Comparisons,
    /// Runs of the CAVE core that were compared round by round.
    #[serde(default)]
    pub cave_runs: u64,
    /// Each answer to reset, in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub atrs: Vec<Bytes>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub margins: Vec<Margin>,
    /// `rev0` for a card of revision 0, some of whose files decode differently.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edition: Option<String>,
    /// The path of its waveform.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waves: Option<String>,
    /// The path of a waveform made by running it again. Only a run's first few failures get one,
    /// so it is not stored: a stored result never depends on other tests.
    #[serde(skip)]
    pub rerun_waves: Option<String>,
    /// For a failure, the shell command that repeats it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeat: Option<String>,
}

/// Part `index` of `count`, from 1. It holds the tests whose own index is `index - 1` modulo `count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub fn holds(self, test_index: u64) -> bool {
        test_index % self.count == self.index - 1
    }
}

impl std::str::FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text
            .split_once('/')
            .and_then(|(k, n)| Some((k.trim().parse().ok()?, n.trim().parse().ok()?)));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Self { index, count }),
            _ => Err("expected K/N, with K from 1 to N"),
        }
    }
}

/// What is known of a run before its first test.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct RunInfo {
    pub seed: u64,
    /// `rtl`, `model` or `pcsc`.
    pub target: String,
    /// Tests in the whole run, all shards together.
    pub planned: u64,
    /// A digest of the tests, profile, design and options: shards of one run share it.
    pub inputs: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// What this run did not check, such as pin timing through a reader.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}
