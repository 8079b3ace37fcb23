//! The three plots, as SVG.

use crate::latency::{Latencies, Latency};
use crate::receiver::Tolerance;
use plotters::prelude::*;
use ruim_iso7816::Rate;
use std::ops::Range;
use std::path::Path;

const SIZE: (u32, u32) = (760, 420);
const TITLE: (&str, u32) = ("sans-serif", 20);
const LABEL: (&str, u32) = ("sans-serif", 15);
const MEASURED: RGBColor = RGBColor(0, 114, 178);
const DERIVED: RGBColor = RGBColor(110, 110, 110);
const STANDARD: RGBColor = RGBColor(213, 94, 0);
const GRID: RGBColor = RGBColor(230, 230, 230);

pub fn rate_error(file: &Path, measured: &[(Rate, Tolerance)]) -> anyhow::Result<()> {
    let titles = ["Rate error that the receiver tolerates", "Error in the terminal's etu, %"];
    tolerance(file, measured, titles, -6.0..6.0, |t| [-100.0 * t.short, 100.0 * t.long])
}

pub fn jitter(file: &Path, measured: &[(Rate, Tolerance)]) -> anyhow::Result<()> {
    let titles = ["Jitter that the receiver tolerates", "Shift of any edge, etu"];
    tolerance(file, measured, titles, -0.55..0.55, |t| [-t.jitter, t.jitter])
}

/// Plots the lower and the upper limit that `limits` takes from a tolerance.
fn tolerance(
    file: &Path,
    measured: &[(Rate, Tolerance)],
    [title, y_title]: [&str; 2],
    y_range: Range<f64>,
    limits: fn(Tolerance) -> [f64; 2],
) -> anyhow::Result<()> {
    let page = SVGBackend::new(file, SIZE).into_drawing_area();
    page.fill(&WHITE)?;
    let powers_of_two = (3..=11).map(|power| f64::from(1 << power)).collect();
    let mut chart = ChartBuilder::on(&page)
        .caption(title, TITLE)
        .margin(12)
        .x_label_area_size(45)
        .y_label_area_size(55)
        .build_cartesian_2d((5.0..2400.0).log_scale().with_key_points(powers_of_two), y_range)?;
    chart
        .configure_mesh()
        .x_desc("Clocks an etu (F/D)")
        .y_desc(y_title)
        .x_label_formatter(&|clocks| format!("{clocks:.0}"))
        .y_label_formatter(&|y| format!("{y:.1}").replace("-0.0", "0.0"))
        .label_style(LABEL)
        .bold_line_style(GRID)
        .light_line_style(TRANSPARENT)
        .draw()?;

    let derived: fn(f64) -> Tolerance = Tolerance::derived;
    let curves = [
        ("Derived: the least that the design promises", DERIVED, derived),
        ("ISO/IEC 7816-3: edges within ±0.2 etu", STANDARD, |_| Tolerance::STANDARD),
    ];
    for (name, colour, at) in curves {
        let curve = |side: usize| {
            let etus = measured.iter().map(|(rate, _)| rate.clocks_per_etu());
            LineSeries::new(etus.map(|x| (x, limits(at(x))[side])), colour.stroke_width(2))
        };
        chart
            .draw_series(curve(0).chain(curve(1)))?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2)));
    }
    let points = measured.iter().flat_map(|&(rate, tolerance)| {
        limits(tolerance).map(|y| Circle::new((rate.clocks_per_etu(), y), 2, MEASURED.filled()))
    });
    chart
        .draw_series(points)?
        .label("Measured, at each F/D pair")
        .legend(|(x, y)| Circle::new((x + 10, y), 3, MEASURED.filled()));
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::MiddleRight)
        .label_font(LABEL)
        .background_style(WHITE)
        .draw()?;
    Ok(page.present()?)
}

pub fn latency(file: &Path, latencies: &Latencies) -> anyhow::Result<()> {
    // Both panels have the same scale.
    const HALF_SPAN: u64 = 20;
    let page = SVGBackend::new(file, SIZE).into_drawing_area();
    page.fill(&WHITE)?;
    let (fast, fixed): (Vec<_>, Vec<_>) =
        latencies.swept.iter().map(|&Latency { fast, fixed }| (fast, fixed)).unzip();
    let modes = [("Fast mode", fast), ("Fixed-latency mode", fixed)];
    for (panel, (title, clocks)) in page.split_evenly((1, 2)).iter().zip(modes) {
        let mean = clocks.iter().sum::<u64>() / clocks.len() as u64;
        let mut chart = ChartBuilder::on(panel)
            .caption(title, TITLE)
            .margin(12)
            .x_label_area_size(45)
            .y_label_area_size(60)
            .build_cartesian_2d(0..256, mean - HALF_SPAN..mean + HALF_SPAN)?;
        chart
            .configure_mesh()
            .x_desc("First byte of SSD_A")
            .y_desc("Clocks to sign one challenge")
            .x_labels(6)
            .label_style(LABEL)
            .bold_line_style(GRID)
            .light_line_style(TRANSPARENT)
            .draw()?;
        chart.draw_series((0..).zip(clocks).map(|at| Circle::new(at, 2, MEASURED.filled())))?;
    }
    Ok(page.present()?)
}
