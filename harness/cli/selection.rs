//! The options that choose and seed tests, for every command that runs them.

use crate::builtin;
use crate::design::DesignArgs;
use ruim_bench::VectorFile;
use ruim_campaign::{Selection, Suite, has_vector_extension};
use ruim_results::Shard;
use std::path::PathBuf;

#[derive(clap::Args, Clone, Debug)]
pub struct SelectionArgs {
    /// The card: rev0, omh, uicc, csim, or a profile or card image
    #[arg(long, value_name = "NAME|FILE", default_value = Selection::DEFAULT_PROFILE)]
    pub profile: String,
    /// Decides the registers' values before reset, injected jitter and random tests
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// How many tests run at once [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Only the tests whose name or file contains this text
    #[arg(long, value_name = "TEXT")]
    pub filter: Option<String>,
    /// Only the test of exactly this name
    #[arg(long, value_name = "NAME")]
    pub test: Option<String>,
    /// Only part K of N, counted from 1
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Shard>,
}

impl SelectionArgs {
    pub fn selection(&self) -> Selection {
        let (Self { profile, seed, jobs, filter, test, shard }, mut chosen) =
            (self.clone(), Selection::default());
        (chosen.profile, chosen.seed, chosen.jobs) = (profile, seed, jobs);
        (chosen.filter, chosen.test, chosen.shard) = (filter, test, shard);
        chosen
    }

    /// The tests in these files and folders, or with none the built-in suite for that design.
    pub fn suite(&self, paths: &[PathBuf], design: &DesignArgs) -> anyhow::Result<Suite> {
        match paths {
            [] => Suite::built_in(built_in(design.terminal_suite()?), &self.selection()),
            _ => Suite::read(paths, &self.selection()),
        }
    }
}

/// The files in one folder of `vectors/terminal`, or else those for cards.
fn built_in(terminal_suite: Option<&str>) -> Vec<VectorFile> {
    let files = builtin::files(&builtin::VECTORS).into_iter();
    files
        .filter(|file| has_vector_extension(file.path()))
        .filter(|file| match file.path().strip_prefix("terminal") {
            Ok(path) => terminal_suite.is_some_and(|folder| path.starts_with(folder)),
            Err(_) => terminal_suite.is_none(),
        })
        .map(|file| {
            let name = format!("vectors/{}", file.path().display());
            VectorFile::new(name, &ruim_text::decode(file.contents()))
        })
        .collect()
}
