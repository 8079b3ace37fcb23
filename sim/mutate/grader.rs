//! Finds out of each mutant whether it is killed, equivalent to the original, or survives.
//!
//! The cheapest means come first: the suite's first tests, then a short proof, then the rest of the
//! suite, and last a long proof. Each stage builds only the mutants that are left, which is faster.

use super::netlist::{Mutant, Proof};
use super::{FailsUnmutated, Mutation, Planter};
use crate::cache::Cache;
use crate::design::Variant;
use crate::verilated::{Model, Start};
use anyhow::ensure;
use ruim_bench::{Check, Runner, Test};
use ruim_campaign::{Suite, Tests, parallel};
use ruim_report::counted;
use ruim_results::{Status, TestResult};
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::ops::ControlFlow;
use std::sync::Mutex;

/// Each mutant in a build adds logic that every cycle evaluates.
const MUTANTS_A_BUILD: usize = 128;
/// The cycles of the tests that every mutant meets, and of those that come next.
const STAGE_CYCLES: [u64; 2] = [1_000_000, 10_000_000];
/// Most equivalent mutants are proved within this, and the rest of the suite kills most others sooner.
const QUICK_PROOF_SECONDS: u32 = 1;

#[derive(Clone, Debug, serde::Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Grade {
    Killed {
        test: String,
        test_file: String,
        rule: String,
    },
    Equivalent,
    /// `distinguishable` if the prover found inputs that show it, so the suite has a hole for sure.
    Survived {
        distinguishable: bool,
    },
}

type TestAndCycles = (Test, u64);

pub struct Grader<'a> {
    mutation: &'a Mutation<'a>,
    /// The tests that pass, in the order in which they are tried.
    tests: Vec<TestAndCycles>,
}

impl<'a> Grader<'a> {
    /// Runs the suite with no bug planted.
    pub fn new(mutation: &'a Mutation<'a>, suite: &Suite) -> anyhow::Result<Self> {
        let mut grader = Self { mutation, tests: Vec::new() };
        let model = mutation.design.model(Variant::Fast)?;
        let tests = suite.items().map(|(_, test)| test).collect::<anyhow::Result<Vec<_>>>()?;
        let results = grader.each("Tests with no bug planted", &tests, |test| {
            grader.try_test(model, 0, test, None)
        })?;
        if let Some(failure) = results.iter().find(|result| result.status == Status::Fail) {
            return Err(
                FailsUnmutated { test: failure.name.clone(), file: failure.file.clone() }.into()
            );
        }
        let passing =
            tests.into_iter().zip(results).filter(|(_, result)| result.status == Status::Pass);
        grader.tests =
            varied_and_cheap_first(passing.map(|(test, result)| (test, result.cycles)).collect());
        ensure!(!grader.tests.is_empty(), "every test was skipped");
        Ok(grader)
    }

    pub fn run(
        &self,
        cache: &Cache,
        planter: &dyn Planter,
        mutants: &[Mutant],
    ) -> anyhow::Result<Vec<Grade>> {
        let proof_seconds = self.mutation.proof_seconds;
        let (first, rest) = split_after(&self.tests, STAGE_CYCLES[0]);
        let (second, rest) = split_after(rest, STAGE_CYCLES[1]);
        let mut grades: BTreeMap<u16, Grade> = mutants
            .iter()
            .map(|mutant| (mutant.id, Grade::Survived { distinguishable: false }))
            .collect();
        let alive = |grades: &BTreeMap<u16, Grade>| -> Vec<&Mutant> {
            mutants
                .iter()
                .filter(|mutant| matches!(grades[&mutant.id], Grade::Survived { .. }))
                .collect()
        };

        grades.extend(self.kills(cache, planter, &alive(&grades), first)?);
        let quick = proof_seconds.min(QUICK_PROOF_SECONDS);
        grades.extend(self.proofs(planter, &alive(&grades), quick)?);
        grades.extend(self.kills(cache, planter, &alive(&grades), second)?);
        grades.extend(self.kills(cache, planter, &alive(&grades), rest)?);
        if proof_seconds > quick {
            let mut undecided = alive(&grades);
            undecided.retain(|mutant| {
                matches!(grades[&mutant.id], Grade::Survived { distinguishable: false })
            });
            grades.extend(self.proofs(planter, &undecided, proof_seconds)?);
        }
        Ok(grades.into_values().collect())
    }

    fn proofs(
        &self,
        planter: &dyn Planter,
        mutants: &[&Mutant],
        seconds: u32,
    ) -> anyhow::Result<Vec<(u16, Grade)>> {
        if mutants.is_empty() || seconds == 0 {
            return Ok(Vec::new());
        }
        let Some(miters) = planter.miters(mutants).transpose()? else { return Ok(Vec::new()) };
        self.each(&format!("Proofs of equivalence, up to {seconds} s each"), mutants, |mutant| {
            let grade = match miters.prove(mutant, seconds)? {
                Proof::Equivalent => Grade::Equivalent,
                proof => Grade::Survived { distinguishable: proof == Proof::Different },
            };
            Ok((mutant.id, grade))
        })
    }

    /// The mutants that one of these tests kills.
    fn kills(
        &self,
        cache: &Cache,
        planter: &dyn Planter,
        mutants: &[&Mutant],
        tests: &[TestAndCycles],
    ) -> anyhow::Result<Vec<(u16, Grade)>> {
        if mutants.is_empty() || tests.is_empty() {
            return Ok(Vec::new());
        }
        let batches = batches(mutants);
        let models = self.each("Builds", &batches, |batch| {
            Ok(cache.model(&planter.with(batch)?, Variant::Fast, || ())?)
        })?;
        let confirmed = Mutex::new(HashSet::new());
        let numbered: Vec<_> = (0..)
            .zip(&batches)
            .flat_map(|(build, batch)| batch.iter().map(move |mutant| (build, mutant.id)))
            .collect();
        let kills = self.each(
            &format!("Mutants against {}", counted(tests.len() as u64, "test")),
            &numbered,
            |&(build, id): &(usize, u16)| {
                let Some((index, grade)) = self.killer(models[build], id, tests)? else {
                    return Ok(None);
                };
                // The test must pass on this build with no mutant selected, or the kill is false.
                if confirmed.lock().is_ok_and(|mut confirmed| confirmed.insert((build, index))) {
                    let (test, _) = &tests[index];
                    ensure!(
                        self.try_test(models[build], 0, test, None)?.status == Status::Pass,
                        "{} passes on the RTL, and fails on the build for mutants with none selected",
                        test.name
                    );
                }
                Ok(Some((id, grade)))
            },
        )?;
        Ok(kills.into_iter().flatten().collect())
    }

    /// The first test that kills the mutant. A test that hangs would use up its whole budget, so it
    /// is stopped at twice its usual cycles, and run to its end only if no other test kills.
    fn killer(
        &self,
        model: Model,
        mutant: u16,
        tests: &[TestAndCycles],
    ) -> anyhow::Result<Option<(usize, Grade)>> {
        let mut queue: VecDeque<_> = (0..)
            .zip(tests)
            .map(|(index, (test, cycles))| (index, test, Some(2 * cycles)))
            .collect();
        while let Some((index, test, budget)) = queue.pop_front() {
            let TestResult { name, file, findings, .. } =
                self.try_test(model, mutant, test, budget)?;
            let Some(error) = findings.into_iter().find(|finding| finding.is_error()) else {
                continue;
            };
            if budget.is_none() || error.rule != Check::CycleBudget.id() {
                return Ok(Some((
                    index,
                    Grade::Killed { test: name, test_file: file, rule: error.rule },
                )));
            }
            queue.push_back((index, test, None));
        }
        Ok(None)
    }

    fn try_test(
        &self,
        model: Model,
        mutant: u16,
        test: &Test,
        budget: Option<u64>,
    ) -> anyhow::Result<TestResult> {
        let start = Start { seed: test.seed(self.mutation.seed), mutant, ..Start::default() };
        let mut runner =
            Runner { stop_at_error: true, reference: self.mutation.reference, ..Runner::default() };
        runner.budget = budget.unwrap_or(runner.budget);
        Ok(self.mutation.design.execute(model, start, &runner, test)?.record.result)
    }

    /// One stage, with its progress.
    fn each<Item: Sync, Done: Send>(
        &self,
        stage: &str,
        items: &[Item],
        work: impl Fn(&Item) -> anyhow::Result<Done> + Sync,
    ) -> anyhow::Result<Vec<Done>> {
        let (progress, mut done) = (self.mutation.progress, Vec::new());
        progress.say(&format!("{stage}: {}", items.len()));
        progress.begin(items.len() as u64, "done");
        parallel::in_order(
            self.mutation.jobs,
            items.iter(),
            |item| work(item).inspect(|_| progress.advance()),
            |result| {
                done.push(result?);
                Ok(ControlFlow::Continue(()))
            },
        )?;
        progress.end();
        Ok(done)
    }
}

/// The tests that begin within so many cycles, and the others.
fn split_after(tests: &[TestAndCycles], cycles: u64) -> (&[TestAndCycles], &[TestAndCycles]) {
    let mut used = 0;
    let within = tests.iter().take_while(|(_, cost)| {
        used += cost;
        used - cost < cycles
    });
    tests.split_at(within.count())
}

/// Mutants of one source file share a build, so that the other files run at their own speed.
fn batches<'a>(mutants: &[&'a Mutant]) -> Vec<Vec<&'a Mutant>> {
    let file = |mutant: &Mutant| mutant.place.map(|(file, _)| file);
    let mut sorted = mutants.to_vec();
    sorted.sort_by_key(|mutant| file(mutant));
    let of_one_file = sorted.chunk_by(|one, other| file(one) == file(other));
    of_one_file.flat_map(|all| all.chunks(MUTANTS_A_BUILD)).map(Vec::from).collect()
}

/// Tests of one folder tend to kill the same mutants, so the folders, and the files within each,
/// take turns by the cycles that they have used.
fn varied_and_cheap_first(mut tests: Vec<TestAndCycles>) -> Vec<TestAndCycles> {
    let by_cycles_used = |tests: &mut Vec<TestAndCycles>, group: fn(&str) -> &str| {
        let mut used: HashMap<String, u64> = HashMap::new();
        tests.sort_by_cached_key(|(test, cycles)| {
            let used = used.entry(group(&test.file).into()).or_default();
            *used += cycles;
            *used
        });
    };
    tests.sort_by_key(|(_, cycles)| *cycles);
    by_cycles_used(&mut tests, |file| file);
    by_cycles_used(&mut tests, |file| file.rsplit_once('/').map_or("", |(folder, _)| folder));
    tests
}
