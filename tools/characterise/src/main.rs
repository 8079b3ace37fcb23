//! Measures the built-in RTL, draws plots into the folder that is its argument, and prints a
//! Markdown report. It fails if a measurement falls short of the standard or of the theory.

mod chip;
mod latency;
mod plots;
mod receiver;

use anyhow::{Context, ensure};
use chip::Chip;
use latency::Latencies;
use receiver::Tolerance;
use ruim_iso7816::Rate;
use std::io::{self, Write};
use std::path::PathBuf;

fn main() -> anyhow::Result<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).context("Usage: characterise FOLDER")?);
    std::fs::create_dir_all(&folder)?;

    let measured = Tolerance::measure()?;
    let latencies = Latencies::measure(&mut Chip::new()?)?;

    plots::rate_error(&folder.join("rate-tolerance.svg"), &measured)?;
    plots::jitter(&folder.join("jitter-tolerance.svg"), &measured)?;
    plots::latency(&folder.join("cave-latency.svg"), &latencies)?;
    report(&mut io::stdout().lock(), &measured, &latencies)?;

    for (rate, tolerance) in measured {
        let derived = Tolerance::derived(rate.clocks_per_etu());
        ensure!(tolerance.covers(derived), "at {rate:?}, {tolerance:?} is less than {derived:?}");
        ensure!(tolerance.covers(Tolerance::STANDARD), "at {rate:?}, {tolerance:?} is too little");
    }
    let mut fixed = latencies.random.iter().chain(&latencies.swept).map(|latency| latency.fixed);
    ensure!(fixed.all(|clocks| clocks == latencies.swept[0].fixed), "the fixed latency varies");
    Ok(())
}

fn report(
    out: &mut impl Write,
    measured: &[(Rate, Tolerance)],
    latencies: &Latencies,
) -> io::Result<()> {
    writeln!(out, "## Characterisation\n")?;
    writeln!(out, "| Receiver | Etu too short, % | Etu too long, % | Jitter, etu |")?;
    writeln!(out, "|---|--:|--:|--:|")?;
    let shown = [(372, 1), (512, 8), (512, 32), (512, 64), (372, 64)].map(|(f, d)| Rate { f, d });
    let rows = measured.iter().rev().filter(|(rate, _)| shown.contains(rate));
    let worst = measured.iter().map(|&(_, tolerance)| tolerance).reduce(Tolerance::least);
    let rows = rows
        .map(|(rate, tolerance)| (format!("F={} D={}", rate.f, rate.d), *tolerance))
        .chain(worst.map(|worst| (format!("Worst of {} pairs", measured.len()), worst)))
        .chain([("The standard".into(), Tolerance::STANDARD)]);
    for (name, Tolerance { short, long, jitter }) in rows {
        writeln!(out, "| {name} | {:.2} | {:.2} | ±{jitter:.3} |", short * 100.0, long * 100.0)?;
    }

    let keys = latencies.random.len();
    writeln!(out, "\n| Clocks a signature, {keys} random keys | Least | Mean | Most |")?;
    writeln!(out, "|---|--:|--:|--:|")?;
    let (fast, fixed): (Vec<_>, Vec<_>) =
        latencies.random.iter().map(|latency| (latency.fast, latency.fixed)).unzip();
    for (mode, mut clocks) in [("Fast mode", fast), ("Fixed-latency mode", fixed)] {
        clocks.sort_unstable();
        let mean = clocks.iter().sum::<u64>() as f64 / keys as f64;
        writeln!(out, "| {mode} | {} | {mean:.1} | {} |", clocks[0], clocks[keys - 1])?;
    }
    Ok(())
}
