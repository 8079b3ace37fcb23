//! `ruim coverage`.

mod waivers;

use crate::design::DesignArgs;
use crate::outputs::CoverageOutputArgs;
use crate::suite::{Selection, Suite};
use crate::{Verdict, interrupt, parallel};
use ruim::cache::{Cache, digest};
use ruim::coverage_dat;
use ruim::design::{self, Design};
use ruim::verilate::Variant;
use ruim::verilated::{Model, Start};
use ruim_bench::{Aborted, Device, Runner, Test, coverage};
use ruim_results::{Coverage, Point, RunInfo, Status};
use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use waivers::Waivers;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ruim coverage --require 100\n  \
    ruim coverage my-vectors/ --rtl my-rtl --annotate annotated --lcov coverage.info")]
pub struct Args {
    /// Vector files, or folders of them [default: the built-in suite]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    design: DesignArgs,
    /// The points that cannot be reached, and why [default: the RTL's waivers.toml]
    #[arg(long, value_name = "FILE")]
    waivers: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    outputs: CoverageOutputArgs,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let Selection { seed, shard, jobs, .. } = args.selection;
    let suite = Suite::load(&args.paths, &args.selection)?;
    let rtl = args.design.rtl.clone().map_or_else(|| design::built_in_rtl(&Cache::open()?), Ok)?;
    let waivers = Waivers::load(args.waivers.as_deref(), &rtl)?;
    let outputs = args.outputs.open(&suite.paths)?;
    let design = args.design.open()?;
    let model = design.model(Variant::Coverage)?;

    let inputs = digest([&suite.digest, &design.digest()?, &waivers.digest()].map(String::as_str));
    let info = RunInfo {
        seed,
        target: "rtl".into(),
        planned: suite.planned,
        inputs,
        shard,
        notes: design.notes(),
    };
    let at_time_zero = run_at_time_zero(&design, model)?;
    let measure = |(_, test): (u64, anyhow::Result<Test>)| {
        let (test, file) = (test?, tempfile::NamedTempFile::new()?);
        let start =
            Start { seed: test.seed(seed), coverage: Some(file.path()), ..Start::default() };
        let outcome =
            Runner::default().run(&test, &mut design.cosim(model, start, &test.profile)?)?;
        let mut points = read_points(file.path())?;
        points.extend(at_time_zero.iter().cloned());
        points.extend(coverage::reached(&outcome));
        anyhow::Ok((outcome.result, points))
    };

    let mut total = Coverage::new(info);
    total.add_points(coverage::points());
    interrupt::catch();
    let own = args.selection.own_count(suite.planned);
    let bar = parallel::progress(own, "tests");
    parallel::in_order(
        parallel::jobs(jobs),
        suite.tests().take_while(|_| !interrupt::is_requested()),
        measure,
        |measured| {
            let (result, mut points) = match measured {
                Err(error) if error.is::<Aborted>() && interrupt::is_requested() => {
                    return Ok(ControlFlow::Break(()));
                }
                measured => measured?,
            };
            match result.status {
                Status::Pass => total.passed += 1,
                Status::Skip => total.skipped += 1,
                Status::Fail => {
                    total.failed += 1;
                    bar.suspend(|| {
                        writeln!(
                            std::io::stderr(),
                            "failed, and not counted: {} ({})",
                            result.name,
                            result.file
                        )
                    })?;
                    points.iter_mut().for_each(|point| point.count = 0);
                }
            }
            total.add_points(points);
            bar.inc(1);
            Ok(ControlFlow::Continue(()))
        },
    )?;
    bar.finish_and_clear();
    total.complete = total.passed + total.failed + total.skipped == own;

    let home =
        args.design.dut.as_deref().and_then(Path::parent).map(|folder| Path::new(".").join(folder));
    attach_sources(&mut total, &[home.unwrap_or_else(|| rtl.clone()), rtl])?;
    waivers.apply(&mut total.points);
    outputs.write(&total)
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
