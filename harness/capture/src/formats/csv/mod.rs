//! Tables that logic analysers and oscilloscopes export: a row for each transition, or for each
//! sample.

pub mod cells;
pub mod columns;
mod preamble;

use super::{Input, Opened, UNKNOWN_FORMAT, waveform};
use crate::error::InputError;
use crate::lines::{Text, quoted};
use crate::quantity::Unit;
use crate::source::{Ending, Layout, Sink, Source};
use columns::{Axis, Column, Preview};
use preamble::Preamble;
use std::ops::{ControlFlow, RangeInclusive};

/// The most rows and bytes that are looked at to tell what the columns hold.
const PREVIEW: (usize, usize) = (1000, 1 << 18);
const MAX_COLUMNS: usize = 4096;
const YEAR: f64 = 365.0 * 86_400.0;
/// In a table of volts, this many sample periods without a row are a gap.
const GAP_SAMPLES: f64 = 8.0;

struct Table {
    text: Text,
    layout: Layout,
    delimiter: u8,
    first_row: u64,
    axis: Axis,
    columns: Vec<Column>,
    /// How many fields a row may have; remarks and samples at its end may be left out.
    fields: RangeInclusive<usize>,
    has_volts: bool,
}

pub fn open(input: &Input) -> Opened {
    let text = input.text()?;
    let (mut lines, mut preamble) = (text.lines()?, Preamble::default());
    let Some(delimiter) = preamble.read(&mut lines, input.settings.sample_hz.is_some())? else {
        let cause =
            format!("{UNKNOWN_FORMAT}; it has a heading, but no row of a time and levels or volts");
        return if preamble.has_heading() { Err(cause.into()) } else { Ok(None) };
    };
    let (first_row, mut rows, mut bytes) = (lines.number, Vec::new(), 0);
    loop {
        let row = cells::row(&lines.line, delimiter);
        bytes += lines.line.len() + 1;
        if !row.is_empty() && (rows.is_empty() || lines.is_whole) {
            rows.push(row.into_iter().take(MAX_COLUMNS).map(Vec::from).collect::<Vec<_>>());
        }
        if rows.len() == PREVIEW.0 || bytes > PREVIEW.1 || !lines.advance()? {
            break;
        }
    }
    drop(lines);
    let (mut headings, units) = preamble.headings(delimiter);
    headings.truncate(MAX_COLUMNS);
    let widest = headings.len().max(rows[0].len());
    let preview = Preview { preamble, headings, units, rows, settings: input.settings };
    let (layout, axis, columns) =
        preview.plan().map_err(|cause| InputError { line: Some(first_row), cause })?;
    let has_volts = columns.iter().any(|column| matches!(column, Column::Analog { .. }));
    let is_needed = |column: &Column| {
        if has_volts { *column == Column::Axis } else { *column != Column::Ignored }
    };
    let fields = columns.iter().rposition(is_needed).map_or(0, |last| last + 1)..=widest;
    waveform(Table { text, layout, delimiter, first_row, axis, columns, fields, has_volts })
}

/// What a cell says of a signal.
#[derive(Clone, Copy)]
enum Value {
    Level(bool),
    Volts(f32),
    Unknown,
}

/// The row that has just been read.
#[derive(Default)]
struct Row {
    /// `None` before the first.
    time: Option<u64>,
    follows_gap: bool,
    values: Vec<(usize, Value)>,
}

impl Table {
    /// Reads a line into `row`, and tells whether it is one. `columns` are those that are wanted.
    #[inline]
    fn read_row(&self, line: &[u8], columns: &[Column], row: &mut Row) -> Result<bool, String> {
        let expected = |what: &str, cell: &[u8]| format!("expected {what}, found {}", quoted(cell));
        let (mut time, mut fields) = (None, 0);
        let mut empty_level = None;
        row.values.clear();
        row.follows_gap = false;
        for (index, cell) in cells::split(line, self.delimiter).enumerate() {
            let column = columns.get(index).unwrap_or(&Column::Ignored);
            if cell.is_empty() {
                empty_level = empty_level.or((*column != Column::Ignored).then_some(index));
                continue;
            }
            fields = index + 1;
            match *column {
                Column::Ignored => {}
                Column::Axis => time = Some(self.read_time(cell, row.time.unwrap_or(0))?),
                Column::Logic { signal } => match cells::level(cell) {
                    Some(high) => row.values.push((signal, Value::Level(high))),
                    None if cells::is_unknown(cell) => row.values.push((signal, Value::Unknown)),
                    None => {
                        return Err(expected("0 or 1", cell)
                            + "; if the column is in volts, give --threshold");
                    }
                },
                Column::Analog { signal, scale } => match cells::measure(cell, Unit::Volt, scale) {
                    Some(volts) => row.values.push((signal, Value::Volts((volts * scale) as f32))),
                    None if cells::is_unknown(cell) => row.values.push((signal, Value::Unknown)),
                    None if cells::is_off_scale(cell) => {}
                    None => return Err(expected("volts", cell)),
                },
                Column::Bus { first, width, radix } => {
                    let bits = bus_value(cell, radix)
                        .ok_or_else(|| expected(&format!("a number in base {radix}"), cell))?;
                    let value = |bit| {
                        bits.map_or(Value::Unknown, |bits| Value::Level(bits >> bit & 1 == 1))
                    };
                    row.values.extend((0..width).map(|bit| (first + bit, value(bit))));
                }
                Column::Window => row.follows_gap |= cell == b"0",
                Column::Gap => row.follows_gap |= cell == b"1",
            }
        }
        if fields == 0 {
            return Ok(false);
        } else if !self.fields.contains(&fields) {
            return Err(format!("expected {} fields, found {fields}", self.fields.end()));
        } else if let Some(index) = empty_level.filter(|_| !self.has_volts) {
            return Err(format!("field {} is empty", index + 1));
        }
        row.time = match self.axis {
            Axis::Rows => Some(row.time.map_or(0, |time| time + 1)),
            _ => Some(time.ok_or("the row has no time")?),
        };
        Ok(true)
    }

    #[inline]
    fn read_time(&self, cell: &[u8], earliest: u64) -> Result<u64, String> {
        let ticks = match self.axis {
            Axis::Number { first, unit, ticks_per_unit } => {
                cells::measure(cell, Unit::Second, unit).map(|time| (time - first) * ticks_per_unit)
            }
            Axis::Date { first } => {
                cells::date(cell).map(|time| (time - first) as f64 * 1e-9 / self.layout.tick)
            }
            Axis::Rows => None,
        };
        let ticks = ticks.ok_or_else(|| format!("expected a time, found {}", quoted(cell)))? + 0.5;
        if ticks < 0.0 || (ticks as u64) < earliest {
            Err(format!("the time {} is earlier than the one above it", quoted(cell)))
        } else if ticks * self.layout.tick <= YEAR {
            Ok(ticks as u64)
        } else {
            Err(format!("the time {} is over a year after the first", quoted(cell)))
        }
    }
}

/// The bits of a cell, or no bits if it is marked unknown.
fn bus_value(cell: &[u8], radix: u32) -> Option<Option<i128>> {
    let (digits, radix) = match cell {
        _ if cell.iter().all(|digit| cells::is_unknown(&[*digit])) => return Some(None),
        [b'0', b'x' | b'X', digits @ ..] => (digits, 16),
        _ => (cell, radix),
    };
    i128::from_str_radix(str::from_utf8(digits).ok()?, radix).ok().map(Some)
}

/// Passes on what a row changes. `known` is each signal's last value.
#[inline]
fn pass_on(time: u64, row: &Row, known: &mut [Value], sink: &mut dyn Sink) -> ControlFlow<()> {
    for &(signal, value) in &row.values {
        match (std::mem::replace(&mut known[signal], value), value) {
            (Value::Level(before), Value::Level(high)) if before == high => {}
            (Value::Unknown, Value::Unknown) => {}
            (_, Value::Level(high)) => sink.change(time, signal, high)?,
            (_, Value::Volts(volts)) => sink.sample(time, signal, volts)?,
            (_, Value::Unknown) => sink.pause(time, Some(signal)),
        }
    }
    ControlFlow::Continue(())
}

impl Source for Table {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn scan(&mut self, sink: &mut dyn Sink) -> Result<Ending, InputError> {
        let watched = self.layout.watched_by(sink);
        let wanted = |&column: &Column| match column {
            Column::Logic { signal } | Column::Analog { signal, .. } if !watched[signal] => {
                Column::Ignored
            }
            Column::Bus { first, width, .. } if !watched[first..first + width].contains(&true) => {
                Column::Ignored
            }
            _ => column,
        };
        let columns: Vec<Column> = self.columns.iter().map(wanted).collect();
        let longest_step = self
            .layout
            .sample
            .filter(|_| self.has_volts)
            .map_or(u64::MAX, |sample| (GAP_SAMPLES * sample) as u64);
        let (mut lines, mut row) = (self.text.lines()?, Row::default());
        let (mut known, mut cut) = (vec![Value::Unknown; watched.len()], None);
        while lines.advance()? {
            if lines.number < self.first_row || matches!(lines.line[..], [b'#' | b'`', ..]) {
                continue;
            }
            let before = row.time;
            match self.read_row(&lines.line, &columns, &mut row) {
                Ok(true) => {}
                Ok(false) => continue,
                Err(_) if !lines.is_whole => {
                    cut = Some(lines.cut());
                    break;
                }
                Err(cause) => return Err(lines.error(cause)),
            }
            let time = row.time.unwrap_or(0);
            if let Some(before) =
                before.filter(|before| row.follows_gap || time - before > longest_step)
            {
                sink.pause(before, None);
                sink.resume(time);
            }
            if pass_on(time, &row, &mut known, sink).is_break() {
                break;
            }
        }
        Ok(Ending { time: row.time.unwrap_or(0), cut })
    }
}
