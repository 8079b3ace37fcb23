//! Mutation testing: plants small bugs in the RTL, and counts those that a suite notices.

mod cell_source;
mod grader;
mod netlist;
mod score;
mod source;

pub use score::Score;

use crate::cache::{Cache, Sources};
use crate::design::{Design, rtl_files};
use anyhow::{bail, ensure};
use grader::Grader;
use netlist::{Miters, Mutant, Netlist};
use ruim_campaign::{Progress, Selection, Silent, Suite, parallel};
use source::Source;
use std::io;

/// A test fails on the design as it is, so that it would seem to kill every mutant.
#[derive(Debug, thiserror::Error)]
#[error("{test} ({file}) fails with no bug planted, so a kill would mean nothing")]
#[non_exhaustive]
pub struct FailsUnmutated {
    pub test: String,
    pub file: String,
}

/// A way of planting bugs in a design.
trait Planter: Sync {
    /// A design that holds all of these mutants, each selected by its id.
    fn with(&self, mutants: &[&Mutant]) -> io::Result<Sources>;

    /// Prepares the proofs that these mutants change nothing, if it can prove that.
    fn miters(&self, mutants: &[&Mutant]) -> Option<io::Result<Miters>>;
}

/// A mutation campaign. Start from [`new`](Self::new), and set the fields that differ.
pub struct Mutation<'a> {
    /// How many mutants to draw.
    pub count: u16,
    /// If not empty, only these of the mutants drawn are tried. Their ids start at 1.
    pub only: Vec<u16>,
    /// Processor time in which to prove that a surviving mutant changes nothing.
    pub proof_seconds: u32,
    /// Whether responses are compared with the reference card's.
    pub reference: bool,
    pub progress: &'a dyn Progress,
    design: &'a Design,
    seed: u64,
    jobs: usize,
}

impl<'a> Mutation<'a> {
    /// The selection's seed also decides which mutants are drawn.
    pub fn new(design: &'a Design, selection: &Selection) -> Self {
        Self {
            count: 500,
            only: Vec::new(),
            proof_seconds: 20,
            reference: design.reference(),
            progress: &Silent,
            design,
            seed: selection.seed,
            jobs: parallel::jobs(selection.jobs),
        }
    }

    /// One of its errors is [`FailsUnmutated`].
    pub fn run(&self, suite: &Suite) -> anyhow::Result<Score> {
        let cache = Cache::open()?;
        if let Some(sources) = self.design.own_sources() {
            let source = Source::draw(&cache, sources, self.count, self.seed)?;
            ensure!(!source.mutants.is_empty(), "the design has no statement to plant a bug in");
            return self.grade(suite, &cache, &source, source.mutants.clone(), &source.files);
        }
        let folder = self.design.rtl_folder(&cache)?;
        let files = rtl_files(&folder)?;
        let netlist = Netlist::read(&cache, &folder, &files)?;
        let names = files.iter().map(|file| file.strip_prefix(&folder).unwrap_or(file));
        let names: Vec<String> = names.map(|name| name.display().to_string()).collect();
        self.grade(suite, &cache, &netlist, netlist.draw(self.count, self.seed)?, &names)
    }

    fn grade(
        &self,
        suite: &Suite,
        cache: &Cache,
        planter: &dyn Planter,
        mut mutants: Vec<Mutant>,
        files: &[String],
    ) -> anyhow::Result<Score> {
        if let Some(id) = self.only.iter().find(|&&id| mutants.iter().all(|mutant| mutant.id != id))
        {
            bail!("--only names mutant {id}, and those drawn are 1 to {}", mutants.len());
        }
        mutants.retain(|mutant| self.only.is_empty() || self.only.contains(&mutant.id));
        let grades = Grader::new(self, suite)?.run(cache, planter, &mutants)?;
        Ok(Score::new(self.seed, &mutants, grades, files))
    }
}
