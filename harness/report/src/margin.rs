//! The reports of `ruim margin`: a table, JSON, and a page of shmoo plots.

use ruim_results::{Band, FORMAT, Tolerance, Tolerances};
use std::fmt::Write as _;
use std::io::{self, Write};

/// Pixels of a plot: the labels on its left, its bars, and each row.
const LABELS: f64 = 110.0;
const WIDTH: f64 = 760.0;
const ROW: f64 = 14.0;

const HEAD: &str = include_str!("../page/head.html");
const STYLE: &str = "
:root { color-scheme: light dark; font: 15px/1.4 system-ui, sans-serif }
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
svg { width: 100%; font-size: 11px; fill: currentColor }
pre { overflow-x: auto }
.works { fill: #0072b2 } .fails { fill: #e69f00 }
.standard, .required { stroke: currentColor; stroke-width: 1.5 } .required { stroke-dasharray: 3 2 }";

/// Three decimals, and none that is not needed.
fn number(value: f64) -> String {
    format!("{}", (value * 1000.0).round() / 1000.0 + 0.0)
}

fn band([from, to]: Band) -> String {
    if from == to { number(from) } else { format!("{} to {}", number(from), number(to)) }
}

fn row(tolerance: &Tolerance) -> [String; 7] {
    let Tolerance { vary, f, d, unit, tried, standard, required, holes, .. } = tolerance;
    let end = |value: Option<f64>, limit: f64, sign: &str| match value {
        None => "-".into(),
        Some(value) if value == limit && value != 0.0 => format!("{sign}{}", number(value)),
        Some(value) => number(value),
    };
    let short = standard
        .filter(|&limits| !tolerance.covers(limits))
        .map(|_| "less than the standard".into());
    let unmet = required
        .filter(|_| !tolerance.is_enough())
        .map(|limits| format!("FAIL: {} is required", band(limits)));
    let holes = holes.iter().map(|&hole| format!("a hole at {}", band(hole)));
    [
        vary.clone(),
        format!("{f}/{d}"),
        end(tolerance.low, tried[0], "<="),
        end(tolerance.high, tried[1], ">="),
        unit.clone(),
        standard.map_or("-".into(), band),
        unmet.into_iter().chain(short).chain(holes).collect::<Vec<_>>().join("; "),
    ]
}

fn table_text(found: &Tolerances) -> String {
    let heading = ["Vary", "F/D", "Low", "High", "Unit", "ISO/IEC 7816-3", ""].map(String::from);
    let rows: Vec<_> = [heading].into_iter().chain(found.margins.iter().map(row)).collect();
    let mut text = String::new();
    for cells in &rows {
        let padded = cells.iter().enumerate().map(|(column, cell)| {
            let width = rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
            if matches!(column, 2 | 3) {
                format!("{cell:>width$}")
            } else {
                format!("{cell:width$}")
            }
        });
        let _ = writeln!(text, "{}", padded.collect::<Vec<_>>().join("  ").trim_end());
    }
    if rows.iter().any(|row| row[2].starts_with('<') || row[3].starts_with('>')) {
        text += "With <= or >=, the design still worked at the end of the range that was tried.\n";
    }
    found.notes.iter().fold(text, |text, note| text + note + "\n") + &verdict(found)
}

fn verdict(found: &Tolerances) -> String {
    let required = found.margins.iter().filter(|margin| margin.required.is_some()).count();
    match found.margins.iter().filter(|margin| !margin.is_enough()).count() {
        _ if required == 0 => String::new(),
        0 => format!("PASS  {required} of {required} required margins are met\n"),
        unmet => format!("FAIL  {} of {required} required margins are met\n", required - unmet),
    }
}

pub fn table(output: &mut dyn Write, found: &Tolerances) -> io::Result<()> {
    output.write_all(table_text(found).as_bytes())?;
    output.flush()
}

pub fn json(output: &mut dyn Write, found: &Tolerances) -> io::Result<()> {
    #[derive(serde::Serialize)]
    struct Document<'a> {
        format: u32,
        #[serde(flatten)]
        found: &'a Tolerances,
    }
    serde_json::to_writer(&mut *output, &Document { format: FORMAT, found })?;
    writeln!(output)?;
    output.flush()
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// A self-contained page, with a plot for each quantity: its values across, and the rates down.
pub fn page(output: &mut dyn Write, design: &str, found: &Tolerances) -> io::Result<()> {
    let title = escaped(&format!("Margins of {design}"));
    writeln!(output, "{HEAD}<style>{STYLE}</style>")?;
    writeln!(
        output,
        "<h1>{title}</h1><p>The design works where a bar is blue, and fails where it is orange. \
         Solid lines are the standard's limits, and dashed ones what is required.</p>"
    )?;
    for rows in found.margins.chunk_by(|a, b| a.vary == b.vary) {
        writeln!(output, "<h2>{}, in {}</h2>{}", rows[0].vary, rows[0].unit, shmoo(rows))?;
    }
    writeln!(output, "<h2>Table</h2><pre>{}</pre></html>", escaped(&table_text(found)))?;
    output.flush()
}

fn shmoo(rows: &[Tolerance]) -> String {
    let values = || rows.iter().flat_map(|row| &row.trials).map(|trial| trial.value);
    let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
    let x = |value: f64| LABELS + (value - least) / (most - least) * WIDTH;
    let bottom = ROW * rows.len() as f64;
    let mut svg = format!(
        r#"<svg role="img" aria-label="Shmoo plot of {}" viewBox="0 0 {} {}">"#,
        rows[0].vary,
        LABELS + WIDTH + 20.0,
        bottom + 20.0
    );
    for (index, row) in rows.iter().enumerate() {
        let y = ROW * index as f64;
        let _ = write!(svg, r#"<text y="{}">F={} D={}</text>"#, y + 11.0, row.f, row.d);
        let runs: Vec<_> = row.trials.chunk_by(|a, b| a.failure == b.failure).collect();
        for (number, run) in runs.iter().enumerate() {
            let (first, last) = (&run[0], &run[run.len() - 1]);
            // Two runs meet halfway between their trials.
            let before = number.checked_sub(1).and_then(|before| runs[before].last());
            let from = before.map_or(first.value, |before| before.value.midpoint(first.value));
            let to =
                runs.get(number + 1).map_or(last.value, |next| next[0].value.midpoint(last.value));
            let class = if first.failure.is_some() { "fails" } else { "works" };
            let _ = write!(
                svg,
                r#"<rect class="{class}" x="{:.1}" y="{y}" width="{:.1}" height="{}"><title>{}: {}</title></rect>"#,
                x(from),
                (x(to) - x(from)).max(1.0),
                ROW - 1.0,
                band([first.value, last.value]),
                escaped(first.failure.as_deref().unwrap_or(class)),
            );
        }
        for (class, limits) in [("standard", row.standard), ("required", row.required)] {
            for at in limits.into_iter().flatten().filter(|&limit| limit >= least).map(x) {
                let _ = write!(svg, r#"<path class="{class}" d="M{at:.1} {y}v{ROW}"/>"#);
            }
        }
    }
    let steps = [0.1, 0.2, 0.5, 1.0, 2.0, 10.0, 50.0];
    let step = steps.into_iter().find(|step| (most - least) / step <= 10.0).unwrap_or(100.0);
    for tick in ((least / step).ceil() as i64..=(most / step).floor() as i64)
        .map(|count| count as f64 * step)
    {
        let (at, label) = (x(tick), number(tick));
        let _ = write!(
            svg,
            r#"<text x="{at:.1}" y="{}" text-anchor="middle">{label}</text>"#,
            bottom + 14.0
        );
    }
    svg + "</svg>"
}
