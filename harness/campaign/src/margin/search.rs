//! Finds where trials begin to fail, with a grid first and then by bisection.

use ruim_results::{Band, Trial};
use std::collections::BTreeMap;

/// Tries `points` of the sorted `values`, evenly spread, and each of `landmarks`. Between two
/// neighbours with different outcomes it goes on until no value is left.
pub fn scan<E>(
    values: &[f64],
    landmarks: &[f64],
    points: usize,
    mut failure_at: impl FnMut(f64) -> Result<Option<String>, E>,
) -> Result<Vec<Trial>, E> {
    let last = values.len() - 1;
    let grid = (0..points).map(|point| point * last / (points - 1).max(1));
    let marked =
        landmarks.iter().map(|mark| values.partition_point(|value| value < mark).min(last));
    let mut wanted: Vec<usize> = grid.chain(marked).collect();
    let mut failures = BTreeMap::new();
    while !wanted.is_empty() {
        for index in wanted {
            if let std::collections::btree_map::Entry::Vacant(untried) = failures.entry(index) {
                untried.insert(failure_at(values[index])?);
            }
        }
        let neighbours = failures.iter().zip(failures.iter().skip(1));
        wanted = neighbours
            .filter(|((low, below), (high, above))| {
                *high - *low > 1 && below.is_some() != above.is_some()
            })
            .map(|((low, _), (high, _))| low.midpoint(*high))
            .collect();
    }
    Ok(failures.into_iter().map(|(index, failure)| Trial::new(values[index], failure)).collect())
}

/// The run of passing trials that holds `nominal`, and each run of failures between two that pass.
pub fn range_and_holes(trials: &[Trial], nominal: f64) -> (Option<Band>, Vec<Band>) {
    let runs = trials.chunk_by(|a, b| a.failure.is_some() == b.failure.is_some());
    let runs: Vec<_> = runs
        .map(|run| (run[0].failure.is_none(), [run[0].value, run[run.len() - 1].value]))
        .collect();
    let around =
        runs.iter().find(|(passes, [from, to])| *passes && (*from..=*to).contains(&nominal));
    let inner = runs.get(1..runs.len().saturating_sub(1)).unwrap_or_default();
    let holes = inner.iter().filter(|(passes, _)| !passes).map(|(_, band)| *band);
    (around.map(|(_, band)| *band), holes.collect())
}

#[test]
fn both_ends_and_a_hole_are_found_to_the_value() {
    let values: Vec<f64> = (-500..=500).map(f64::from).collect();
    let works = |value| (-123.0..=377.0).contains(&value) && !(190.0..=231.0).contains(&value);
    let failure_at = |value| Ok::<_, ()>((!works(value)).then(String::new));
    let trials = scan(&values, &[0.0], 33, failure_at).unwrap();
    assert!(trials.len() < 60);
    assert_eq!(range_and_holes(&trials, 0.0), (Some([-123.0, 189.0]), vec![[190.0, 231.0]]));
    assert_eq!(range_and_holes(&trials, 200.0).0, None);
}
