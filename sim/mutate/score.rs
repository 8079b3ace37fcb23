//! The result of `ruim mutate`, as JSON and as text.

use super::grader::Grade;
use super::netlist::Mutant;
use ruim_report::counted;
use serde::Serialize;
use std::fmt;

/// It prints as text, and serialises as JSON of format 1.
#[derive(Serialize)]
pub struct Score {
    format: u32,
    seed: u64,
    total: usize,
    pub killed: usize,
    pub equivalent: usize,
    pub survived: usize,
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
    grade: Grade,
}

impl Score {
    /// `files` names the sources that mutants' places refer to.
    pub(super) fn new(seed: u64, mutants: &[Mutant], grades: Vec<Grade>, files: &[String]) -> Self {
        let killed = grades.iter().filter(|grade| matches!(grade, Grade::Killed { .. })).count();
        let equivalent = grades.iter().filter(|grade| matches!(grade, Grade::Equivalent)).count();
        let entry = |(mutant, grade): (&Mutant, Grade)| Entry {
            id: mutant.id,
            file: mutant.place.and_then(|(file, _)| files.get(file).cloned()),
            line: mutant.place.map(|(_, line)| line),
            description: mutant.description.clone(),
            grade,
        };
        let (total, mutants) = (grades.len(), mutants.iter().zip(grades).map(entry).collect());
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
        for Entry { id, file, line, description, grade } in by_place {
            if let Grade::Survived { distinguishable } = grade {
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
