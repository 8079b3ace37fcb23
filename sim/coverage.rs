//! The RTL's code coverage under a suite, beside the bench's functional coverage.

use crate::coverage_dat;
use crate::design::{Design, Variant};
use crate::verilated::{Model, Start};
use ruim_bench::{Device, coverage};
use ruim_campaign::coverage::{Waivers, accumulate};
use ruim_campaign::{Campaign, RandomTests, Suite, Tests};
use ruim_design::{DutKind, OWN_PREFIX};
use ruim_iso7816::Atr;
use ruim_results::{Coverage, Point};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// Runs this shard of `suite` on `design`. Source files are named relative to the first of
/// `folders` that holds them.
pub fn measure(
    design: &Design,
    campaign: &Campaign<'_>,
    suite: &Suite,
    waivers: &Waivers,
    folders: &[PathBuf],
) -> anyhow::Result<Coverage> {
    let model = design.model(Variant::Coverage)?;
    let mut total = Coverage::new(campaign.plan(suite)?.summary.info);
    total.run.inputs = ruim_text::digest([suite.digest(), &design.digest()?, &waivers.digest()]);
    let goals = goals(design, campaign)?;
    let names: HashSet<String> = goals.iter().map(|goal| goal.name.clone()).collect();
    let applies = |point: &Point| match design.kind() {
        Some(DutKind::Card) => names.contains(&point.name),
        Some(DutKind::Terminal) => coverage::concerns_a_terminal(point),
        _ => true,
    };
    total.add_points(goals.into_iter().filter(applies));
    let at_time_zero = run_at_time_zero(design, model)?;
    accumulate(campaign, suite, &mut total, |test, seed| {
        let file = tempfile::NamedTempFile::new()?;
        let start = Start { seed, coverage: Some(file.path()), ..Start::default() };
        let outcome = design.execute(model, start, &campaign.runner, test)?.into();
        let mut points = read_points(file.path())?;
        points.extend(at_time_zero.iter().cloned());
        points.extend(coverage::reached(&outcome).into_iter().filter(applies));
        Ok((outcome.result, points))
    })?;
    attach_sources(&mut total, folders)?;
    // A waiver may have Verilator's name for a module, or the user's.
    waivers.apply(&mut total.points);
    if design.kind().is_some() {
        name_as_in_the_sources(&mut total, &design.modules()?);
        waivers.apply(&mut total.points);
    }
    Ok(total)
}

/// The functional points that this design can reach.
fn goals(design: &Design, campaign: &Campaign<'_>) -> anyhow::Result<Vec<Point>> {
    if design.kind() != Some(DutKind::Card) {
        return Ok(coverage::points_of_blocks(design.capabilities()));
    }
    let profile = campaign.selection().load_profile()?;
    let atr = Atr::parse(&RandomTests::atr_of(campaign)?);
    Ok(coverage::points_of_card(&atr, campaign.runner.reference.then_some(&profile)))
}

/// Takes off what the build has added to the names of modules: our prefix, and Verilator's code for
/// their parameters. Points that then have one name become one point.
fn name_as_in_the_sources(coverage: &mut Coverage, modules: &[String]) {
    let mut points = std::mem::take(&mut coverage.points);
    for point in points.iter_mut().filter(|point| point.file.is_some()) {
        let Some((built, what)) = point.name.split_once(": ") else { continue };
        let starts = built.match_indices("__").map(|(at, _)| &built[..at]).chain([built]);
        let module = starts.filter(|start| modules.iter().any(|module| module == start)).last();
        point.name = format!("{}: {what}", module.unwrap_or(built).trim_start_matches(OWN_PREFIX));
    }
    coverage.add_points(points);
}

fn read_points(file: &Path) -> std::io::Result<Vec<Point>> {
    Ok(coverage_dat::points(&ruim_text::decode(&std::fs::read(file)?)).collect())
}

/// A test's counts start after its first reset, and so miss the blocks that Verilator enters only
/// once: `initial`, and the top of an `always_comb`. These are the blocks that every instance has
/// entered before any clock, whatever its registers hold.
fn run_at_time_zero(design: &Design, model: Model) -> anyhow::Result<Vec<Point>> {
    const SEEDS: u64 = 32;
    let file = tempfile::NamedTempFile::new()?;
    let entered = |seed| {
        let start = Start { seed, coverage: Some(file.path()), ..Start::default() };
        design.instance(model, start)?.finish()?;
        let mut points = read_points(file.path())?;
        points.retain(|point| point.group == Point::LINE && point.count > 0);
        points.iter_mut().for_each(|point| point.count = 1);
        anyhow::Ok(points)
    };
    let mut common = entered(0)?;
    for seed in 1..SEEDS {
        let points = entered(seed)?;
        common.retain(|point| points.contains(point));
    }
    Ok(common)
}

/// Names each file relative to its design's folder, so that shards agree wherever they ran, keeps
/// its text, and puts the RTL's points first, in the order of their lines.
fn attach_sources(coverage: &mut Coverage, folders: &[PathBuf]) -> anyhow::Result<()> {
    let folders =
        folders.iter().map(|folder| folder.canonicalize()).collect::<Result<Vec<_>, _>>()?;
    for file in coverage.points.iter_mut().filter_map(|point| point.file.as_mut()) {
        let path = PathBuf::from(&file);
        let within = folders.iter().find_map(|folder| path.strip_prefix(folder).ok());
        *file = within.or(path.file_name().map(Path::new)).unwrap_or(&path).display().to_string();
        if !coverage.sources.contains_key(file) {
            coverage.sources.insert(file.clone(), ruim_text::read_text(&path).unwrap_or_default());
        }
    }
    let rank = |point: &Point| {
        [Point::LINE, Point::BRANCH, Point::TOGGLE]
            .iter()
            .position(|&group| group == point.group)
            .unwrap_or(3)
    };
    coverage.points.sort_by_cached_key(|point| {
        (point.file.is_none(), rank(point), point.file.clone(), point.line)
    });
    Ok(())
}
