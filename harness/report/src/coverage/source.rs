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
    lcov_with_paths(output, coverage, |source| Ok(source.into()))
}

/// As [`lcov`], where `locate` gives the path at which genhtml will find each source.
pub fn lcov_with_paths(
    output: &mut Output,
    coverage: &Coverage,
    locate: impl Fn(&str) -> io::Result<PathBuf>,
) -> io::Result<()> {
    for (file, lines) in by_file(coverage.points.iter().filter(|point| !point.is_waived())) {
        let path = locate(file)?.display().to_string();
        writeln!(output, "TN:\nSF:{}", path.replace(['\n', '\r'], " "))?;
        let (mut branches, mut branches_hit, mut lines_hit) = (0, 0, 0);
        for (line, points) in &lines {
            // lcov 2 requires that a line with branches is hit if, and only if, one of them is.
            let is_branch = |point: &Point| point.group != Point::LINE;
            let taken = points.iter().filter(|point| is_branch(point) && point.count > 0);
            let taken = taken.map(|point| point.count).min();
            let count = taken.or(line_count(points)).unwrap_or(0);
            lines_hit += u64::from(count > 0);
            writeln!(output, "DA:{line},{count}")?;
            // A block that was missed on such a line then shows as a branch.
            let shown = points.iter().filter(|p| is_branch(p) || (p.count == 0 && count > 0));
            for (branch, point) in shown.enumerate() {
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
        let path = annotated_path(folder, file);
        let parent = path.parent().unwrap_or(folder);
        std::fs::create_dir_all(parent).map_err(|error| named(parent, error))?;
        annotated(&mut Output::create(&path)?, text, files.get(file.as_str()).unwrap_or(&none))?;
    }
    Ok(())
}

/// Where [`annotate`] writes the copy of one of [`Coverage::sources`].
pub fn annotated_path(folder: &Path, source: &str) -> PathBuf {
    let copy = format!("{source}.txt");
    let inside = Path::new(&copy).components().filter(|c| matches!(c, Component::Normal(_)));
    folder.join(inside.collect::<PathBuf>())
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
