//! `ruim coverage`.

use crate::Verdict;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> anyhow::Result<Verdict> {
    anyhow::bail!("`ruim coverage` is not built yet")
}
