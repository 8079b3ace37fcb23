//! What `ruim coverage` finds.

use crate::{FORMAT, RunInfo};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashMap};

/// One thing that a suite should exercise.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Point {
    /// [`Point::LINE`], [`Point::BRANCH`], [`Point::TOGGLE`], or the name of a functional group.
    pub group: String,
    /// With the group, file and line, it tells this point from every other.
    pub name: String,
    /// For a point in the RTL, a key of [`Coverage::sources`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// From 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    pub count: u64,
    /// Why the point cannot be reached.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waiver: Option<String>,
}

impl Point {
    pub const LINE: &str = "line";
    pub const BRANCH: &str = "branch";
    pub const TOGGLE: &str = "toggle";

    /// Neither hit nor waived.
    pub fn is_hole(&self) -> bool {
        self.count == 0 && self.waiver.is_none()
    }

    /// Unreached, for a stated reason. A point that was hit counts as hit, waiver or not.
    pub fn is_waived(&self) -> bool {
        self.count == 0 && self.waiver.is_some()
    }

    fn identity(&self) -> (String, String, Option<String>, Option<u32>) {
        (self.group.clone(), self.name.clone(), self.file.clone(), self.line)
    }
}

/// The score of one group of points.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct GroupScore {
    pub group: String,
    pub points: u64,
    pub hit: u64,
    pub waived: u64,
    pub holes: u64,
}

/// How often a run, or a shard of one, reached each point.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Coverage {
    pub format: u32,
    #[serde(flatten)]
    pub run: RunInfo,
    pub passed: u64,
    pub failed: u64,
    pub skipped: u64,
    /// Whether every planned test was run.
    pub complete: bool,
    /// Every point, reached or not.
    pub points: Vec<Point>,
    /// The text of each RTL file, so that a merge on another machine can annotate it.
    pub sources: BTreeMap<String, String>,
}

impl Coverage {
    /// Without points or tests, and not yet complete.
    pub fn new(run: RunInfo) -> Self {
        let (points, sources) = Default::default();
        let (passed, failed, skipped) = (0, 0, 0);
        Self { format: FORMAT, run, passed, failed, skipped, complete: false, points, sources }
    }

    /// Adds counts to the points that are already here, and appends the others.
    pub fn add_points(&mut self, points: impl IntoIterator<Item = Point>) {
        let mut places: HashMap<_, _> = self.points.iter().map(Point::identity).zip(0..).collect();
        for point in points {
            let place = *places.entry(point.identity()).or_insert(self.points.len());
            match self.points.get_mut(place) {
                Some(known) => known.count = known.count.saturating_add(point.count),
                None => self.points.push(point),
            }
        }
    }

    /// Each group's score, in the order of their first points.
    pub fn scores(&self) -> Vec<GroupScore> {
        let mut scores: Vec<GroupScore> = Vec::new();
        for point in &self.points {
            let known = scores.iter().rposition(|score| score.group == point.group);
            let place = known.unwrap_or_else(|| {
                scores.push(GroupScore { group: point.group.clone(), ..GroupScore::default() });
                scores.len() - 1
            });
            let score = &mut scores[place];
            score.points += 1;
            score.hit += u64::from(point.count > 0);
            score.waived += u64::from(point.is_waived());
            score.holes += u64::from(point.is_hole());
        }
        scores
    }
}
