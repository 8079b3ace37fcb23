//! The result of `ruim mutate`, as JSON and as text.

use super::hunt::Fate;
use ruim::mutants::Mutant;
use ruim_report::counted;
use serde::Serialize;
use std::fmt;

#[derive(Serialize)]
pub struct Score {
    format: u32,
    seed: u64,
    total: usize,
    killed: usize,
    equivalent: usize,
    survived: usize,
    /// The share killed of those not proved equivalent.
    pub percent: f64,
    mutants: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    id: u16,
    file: Option<String>,
    line: Option<u32>,
    description: String,
    #[serde(flatten)]
    fate: Fate,
}

impl Score {
    /// `files` names the sources that mutants' places refer to.
    pub fn new(seed: u64, mutants: &[Mutant], fates: Vec<Fate>, files: &[String]) -> Self {
        let killed = fates.iter().filter(|fate| matches!(fate, Fate::Killed { .. })).count();
        let equivalent = fates.iter().filter(|fate| matches!(fate, Fate::Equivalent)).count();
        let entry = |(mutant, fate): (&Mutant, Fate)| Entry {
            id: mutant.id,
            file: mutant.place.and_then(|(file, _)| files.get(file).cloned()),
            line: mutant.place.map(|(_, line)| line),
            description: mutant.description.clone(),
            fate,
        };
        let (total, mutants) = (fates.len(), mutants.iter().zip(fates).map(entry).collect());
        let percent = share(killed, total - equivalent);
        Self {
            format: ruim_results::FORMAT,
            seed,
            total,
            killed,
            equivalent,
            survived: total - killed - equivalent,
            percent,
            mutants,
        }
    }
}

/// Rounded down, so that a goal is never met by rounding.
fn share(part: usize, whole: usize) -> f64 {
    (10_000 * part).checked_div(whole).unwrap_or(0) as f64 / 100.0
}

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut by_place: Vec<&Entry> = self.mutants.iter().collect();
        by_place.sort_by_key(|entry| (&entry.file, entry.line));
        for Entry { id, file, line, description, fate } in by_place {
            if let Fate::Survived { distinguishable } = fate {
                let place = file
                    .as_ref()
                    .zip(*line)
                    .map_or("no source line".into(), |(file, line)| format!("{file}:{line}"));
                writeln!(
                    f,
                    "survived  {place}: mutant {id}, {description}{}",
                    if *distinguishable { "; a test can tell it" } else { "" }
                )?;
            }
        }
        let Self { seed, total, killed, equivalent, survived, percent, .. } = self;
        writeln!(
            f,
            "{} from seed {seed}: {killed} killed, {equivalent} proved equivalent, {survived} survived",
            counted(*total as u64, "mutant")
        )?;
        writeln!(
            f,
            "killed: {percent}% of those not proved equivalent, {}% of all",
            share(*killed, *total)
        )
    }
}
