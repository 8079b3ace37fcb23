//! Coverage laid over the RTL's source: lcov records and annotated copies.

use crate::Output;
use crate::output::named;
use ruim_results::{Coverage, Point};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

type Lines<'a> = BTreeMap<u32, Vec<&'a Point>>;

fn by_file<'a>(points: impl Iterator<Item = &'a Point>) -> BTreeMap<&'a str, Lines<'a>> {
    let mut files: BTreeMap<_, Lines> = BTreeMap::new();
    for point in points {
        if let (Some(file), Some(line)) = (&point.file, point.line) {
            files.entry(file.as_str()).or_default().entry(line).or_default().push(point);
        }
    }
    files
}

/// A line counts as often as its rarest point, so that one idle bit of a bus still shows.
fn line_count(points: &[&Point]) -> Option<u64> {
    points.iter().filter(|point| !point.is_waived()).map(|point| point.count).min()
}

/// Writes an lcov trace file. Branches and toggles are its branches; waived points are left out.
pub fn lcov(output: &mut Output, coverage: &Coverage) -> io::Result<()> {
    for (file, lines) in by_file(coverage.points.iter().filter(|point| !point.is_waived())) {
        writeln!(output, "TN:\nSF:{}", file.replace(['\n', '\r'], " "))?;
        let (mut branches, mut branches_hit, mut lines_hit) = (0, 0, 0);
        for (line, points) in &lines {
            let count = line_count(points).unwrap_or(0);
            lines_hit += u64::from(count > 0);
            writeln!(output, "DA:{line},{count}")?;
            for (branch, point) in points.iter().filter(|p| p.group != Point::LINE).enumerate() {
                branches += 1;
                branches_hit += u64::from(point.count > 0);
                writeln!(output, "BRDA:{line},0,{branch},{}", point.count)?;
            }
        }
        writeln!(output, "BRF:{branches}\nBRH:{branches_hit}")?;
        writeln!(output, "LF:{}\nLH:{lines_hit}\nend_of_record", lines.len())?;
    }
    output.flush()
}

/// Writes each source under `folder` as `NAME.txt`, with counts beside it and holes named below them.
pub fn annotate(folder: &Path, coverage: &Coverage) -> io::Result<()> {
    let (files, none) = (by_file(coverage.points.iter()), Lines::new());
    for (file, text) in &coverage.sources {
        let copy = format!("{file}.txt");
        let inside = Path::new(&copy).components().filter(|c| matches!(c, Component::Normal(_)));
        let path = folder.join(inside.collect::<PathBuf>());
        let parent = path.parent().unwrap_or(folder);
        std::fs::create_dir_all(parent).map_err(|error| named(parent, error))?;
        annotated(&mut Output::create(&path)?, text, files.get(file.as_str()).unwrap_or(&none))?;
    }
    Ok(())
}

fn annotated(output: &mut Output, text: &str, lines: &Lines) -> io::Result<()> {
    for (number, line) in (1..).zip(text.lines()) {
        let points = lines.get(&number).map_or(&[][..], Vec::as_slice);
        let count = match line_count(points) {
            Some(0) => "#####".into(),
            Some(count) => count.to_string(),
            None if points.is_empty() => String::new(),
            None => "waived".into(),
        };
        writeln!(output, "{count:>12} {number:>5} | {line}")?;
        for Point { group, name, waiver, .. } in points.iter().filter(|point| point.count == 0) {
            match waiver {
                None => writeln!(output, "{:18} ^ hole: {group} {name}", "")?,
                Some(reason) => writeln!(output, "{:18} ^ waived: {group} {name}: {reason}", "")?,
            }
        }
    }
    output.flush()
}
