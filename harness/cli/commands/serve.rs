//! `ruim serve`.

use crate::Verdict;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> anyhow::Result<Verdict> {
    anyhow::bail!("`ruim serve` is not built yet")
}
