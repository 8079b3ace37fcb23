//! Holds the test plan in vectors/plan to the `covers` lines of the vectors.

use crate::support::repository;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// Standards that vectors may cite, though they are not planned clause by clause.
const UNPLANNED: [&str; 4] = ["GSM-11.11", "TS-102.221", "ISO-7816-3", "S.S0053"];
const PLANNED: [&str; 5] = ["C.S0023-0", "CDG-166", "C.S0035", "C.S0074-A", "TS-31.102"];

type Clauses = BTreeMap<String, String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Plan {
    format: u32,
    document: String,
    title: String,
    card: Clauses,
    #[serde(default)]
    handset: Clauses,
    #[serde(default)]
    informative: Clauses,
}

impl Plan {
    /// Each clause with its side and its text, in the document's order.
    fn clauses(&self) -> Vec<(&str, &str, &str)> {
        let sides =
            [("card", &self.card), ("handset", &self.handset), ("informative", &self.informative)];
        let mut all: Vec<_> = (sides.into_iter())
            .flat_map(|(side, clauses)| {
                clauses.iter().map(move |(clause, text)| (&**clause, side, &**text))
            })
            .collect();
        let numbers = |clause: &str| {
            clause.split('.').map(|n| n.parse().unwrap_or(u32::MAX)).collect::<Vec<_>>()
        };
        all.sort_by_key(|(clause, ..)| numbers(clause));
        all
    }
}

/// The tests that name each document and clause.
#[derive(Default)]
struct Claims(BTreeMap<(String, String), Vec<String>>);

impl Claims {
    /// A test counts only if it states an answer: the reference card cannot vouch for itself.
    fn read(&mut self, file: &str, text: &str) {
        for test in format!("\n{text}").split("\ntest ").skip(1) {
            let lines = || test.lines().filter(|line| !line.starts_with('#'));
            let name = format!("{file}:{}", lines().next().unwrap_or_default());
            let checks = lines().any(|line| line.contains("=>"));
            for claim in lines().filter_map(|line| line.strip_prefix("covers ")) {
                let (document, clause) = claim.split_once(' ').unwrap_or((claim, ""));
                let tests = self.0.entry((document.into(), clause.trim().into())).or_default();
                tests.extend(checks.then(|| name.clone()));
            }
        }
    }

    fn tests(&self, plan: &Plan, clause: &str) -> &[String] {
        self.0.get(&(plan.document.clone(), clause.into())).map_or(&[], Vec::as_slice)
    }
}

fn faults(plans: &[Plan], claims: &Claims) -> Vec<String> {
    let mut faults = Vec::new();
    for plan in plans {
        let bare = plan.card.keys().filter(|clause| claims.tests(plan, clause).is_empty());
        faults.extend(bare.map(|clause| format!("{} {clause} has no vector", plan.document)));
    }
    for ((document, clause), tests) in &claims.0 {
        let lists = |plan: &Plan| {
            plan.document == *document && plan.clauses().iter().any(|c| c.0 == clause)
        };
        if !UNPLANNED.contains(&document.as_str()) && !plans.iter().any(lists) {
            faults.push(format!(
                "{document} {clause} is in no plan, yet {} covers it",
                tests.join(", ")
            ));
        }
    }
    faults
}

fn files_under(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            files.extend(files_under(&path, extension));
        } else if path.extension().is_some_and(|found| found == extension) {
            files.push(path);
        }
    }
    files.sort();
    files
}

#[test]
fn every_requirement_has_a_vector() {
    let root = repository("vectors");
    let read = |path: &PathBuf| fs::read_to_string(path).unwrap();
    let parse =
        |path| toml::from_str(&read(path)).unwrap_or_else(|error| panic!("{path:?}: {error}"));
    let plans: Vec<Plan> = files_under(&root.join("plan"), "toml").iter().map(parse).collect();
    let mut claims = Claims::default();
    for path in files_under(&root, "vec") {
        claims.read(&path.strip_prefix(&root).unwrap().to_string_lossy(), &read(&path));
    }
    // `make plan` shows this.
    for plan in &plans {
        assert_eq!(plan.format, 1);
        println!("\n{}: {}", plan.document, plan.title);
        for (clause, side, text) in plan.clauses() {
            println!("  {clause:<9} {side:<11} {text}");
            claims.tests(plan, clause).iter().for_each(|test| println!("{:26}{test}", ""));
        }
    }
    assert_eq!(faults(&plans, &claims), [""; 0]);
    for document in PLANNED {
        assert!(plans.iter().any(|plan| plan.document == document), "{document} has no plan");
    }
}

#[test]
fn a_gap_and_a_stray_claim_are_both_found() {
    let plan =
        "format = 1\ndocument = 'D'\ntitle = ''\ncard = { 1 = '', 2 = '', 3 = '' }\nhandset.4 = ''";
    let mut claims = Claims::default();
    claims.read(
        "a.vec",
        "test sound\ncovers D 1\ncovers D 5\ncovers E 1\ncovers S.S0053 9\n00 => 9000",
    );
    claims.read("b.vec", "test states-no-answer\ncovers D 3\n# =>\n00");
    assert_eq!(
        faults(&[toml::from_str(plan).unwrap()], &claims),
        [
            "D 2 has no vector",
            "D 3 has no vector",
            "D 5 is in no plan, yet a.vec:sound covers it",
            "E 1 is in no plan, yet a.vec:sound covers it",
        ]
    );
}
