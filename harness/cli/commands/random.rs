//! `ruim random`.

use crate::Verdict;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> anyhow::Result<Verdict> {
    anyhow::bail!("`ruim random` is not built yet")
}
