//! A design file, run from a Rust test.

use crate::support::repository;
use ruim::Simulation;
use ruim::design::{Design, Variant};
use ruim_campaign::{Campaign, Selection, Suite};
use ruim_report::Reports;

#[test]
fn a_rust_test_runs_a_design_file() -> anyhow::Result<()> {
    let design = Design::from_file(repository("examples/card/tiny_card.toml"))?;
    let (simulation, selection) = (Simulation::new(design, Variant::Fast)?, Selection::default());
    let suite = Suite::read(&[repository("examples/card/tiny_card.vec")], &selection)?;
    let campaign = Campaign::new(&simulation, &selection);
    let run = campaign.run(&suite, Reports::start(campaign.plan(&suite)?, Vec::new())?)?;
    // The example has one planted bug.
    assert_eq!((run.totals.passed, run.totals.failed), (3, 1));
    Ok(())
}
