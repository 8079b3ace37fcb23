//! Tables that logic analysers export: a row for each transition, or for each sample.

use super::UNKNOWN_FORMAT;
use crate::error::InputError;
use crate::lines::{Lines, Text, quoted};
use crate::source::{Channel, Ending, Layout, Sink, Source, quantity};
use std::fs::File;
use std::io::Read;
use std::ops::RangeInclusive;

/// The most lines of title and comment above the first row.
const MAX_PREAMBLE: u64 = 1000;
/// Finer than any analyser, and coarse enough for a day's times to stay exact.
const TICK: f64 = 1e-10;
const TICKS_IN_A_YEAR: f64 = 365.0 * 86_400.0 / TICK;

pub struct Table {
    text: Text,
    layout: Layout,
    delimiter: u8,
    first_row: u64,
    /// How many fields a row may have; remarks at its end may be left out.
    columns: RangeInclusive<usize>,
    /// The column of times, and the seconds in its unit. Without one, each row is a sample.
    time: Option<(usize, f64)>,
}

/// The fields of a line without quotes, spaces, or the empty fields at its end.
fn fields(line: &[u8], delimiter: u8) -> impl Iterator<Item = &[u8]> {
    let end = line.iter().rposition(|&byte| byte != delimiter && !byte.is_ascii_whitespace());
    let mut is_quoted = false;
    let splits = move |&byte: &u8| {
        is_quoted ^= byte == b'"';
        byte == delimiter && !is_quoted
    };
    let fields = line[..end.map_or(0, |end| end + 1)].split(splits).map(|field| {
        let field = field.trim_ascii();
        field
            .strip_prefix(b"\"")
            .and_then(|inner| inner.strip_suffix(b"\""))
            .unwrap_or(field)
            .trim_ascii()
    });
    fields.filter(move |field| !field.is_empty() || delimiter != b' ' && end.is_some())
}

fn number(field: &[u8]) -> Option<f64> {
    let text = str::from_utf8(field).ok()?;
    let parsed =
        text.parse().or_else(|_| text.replacen(',', ".", 1).replace('−', "-").parse::<f64>());
    parsed.ok().filter(|value| value.is_finite())
}

fn level(field: &[u8]) -> Option<bool> {
    let is =
        |words: [&str; 4]| words.iter().any(|word| field.eq_ignore_ascii_case(word.as_bytes()));
    if is(["0", "l", "low", "false"]) {
        Some(false)
    } else if is(["1", "h", "high", "true"]) {
        Some(true)
    } else {
        number(field).filter(|&value| value == 0.0 || value == 1.0).map(|value| value == 1.0)
    }
}

/// The delimiter with which a line reads as a row of numbers and levels.
fn delimiter_of(line: &[u8], may_be_single: bool) -> Option<u8> {
    let reads = |&delimiter: &u8| {
        let all = || fields(line, delimiter);
        let is_value = |field: &[u8]| number(field).is_some() || level(field).is_some();
        let is_heading = |field| time_unit(&ruim_text::decode(field), None) != Ok(None);
        // Columns of remarks, or empty ones, may stand among the others.
        let has_remarks = delimiter != b' '
            && all().find(|field| !field.is_empty()).and_then(number).is_some()
            && all().filter(|field| is_value(field)).skip(1).any(|field| level(field).is_some())
            && !all().any(is_heading);
        has_remarks
            || (all().count() > 1 || may_be_single && line.trim_ascii().len() == 1)
                && all().all(is_value)
    };
    b";\t|, ".iter().copied().find(reads)
}

/// The seconds in a unit of the column with this heading, if it holds times.
fn time_unit(heading: &str, sample_rate: Option<f64>) -> Result<Option<f64>, String> {
    let heading = heading.to_lowercase();
    let mut words = heading.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let unit = |word: &str| match word {
        "sec" | "seconds" => Some(1.0),
        "milliseconds" => Some(1e-3),
        "microseconds" => Some(1e-6),
        "nanoseconds" => Some(1e-9),
        _ => quantity(&format!("1{word}"), "s").filter(|_| word.ends_with('s')),
    };
    Ok(match words.next() {
        Some("sample" | "samples") => Some(
            1.0 / sample_rate
                .ok_or("the rows count samples, but no line above gives the sample rate")?,
        ),
        Some("time" | "timestamp" | "t") => Some(words.find_map(unit).unwrap_or(1.0)),
        Some(word) if word.ends_with("seconds") => unit(word),
        _ => None,
    })
}

/// What stands above the first row.
#[derive(Default)]
struct Preamble {
    heading: Vec<u8>,
    sample_rate: Option<f64>,
    /// sigrok lists the names in a comment, and heads every column `logic`.
    names: Vec<String>,
}

impl Preamble {
    /// Reads up to the first row, and gives its delimiter.
    fn read(&mut self, lines: &mut Lines<impl Read>) -> Result<u8, InputError> {
        while lines.advance()? && lines.number <= MAX_PREAMBLE {
            if let Some(delimiter) = delimiter_of(&lines.line, self.sample_rate.is_some()) {
                return Ok(delimiter);
            }
            let line = ruim_text::decode(&lines.line);
            let (key, value) = line.split_once([':', '=']).unwrap_or_default();
            let key = key.to_lowercase().replace(' ', "");
            if key.ends_with("samplerate") {
                self.sample_rate = quantity(value.trim_end_matches([',', ';', '\t', '"']), "hz");
            } else if key.starts_with(";channels(") {
                self.names = value.split(',').map(|name| name.trim().into()).collect();
            } else if line.contains(char::is_alphanumeric) {
                self.heading = line.trim_start_matches(['#', ' ']).into();
            }
        }
        let mut headings = self.heading.split(|byte| b";\t|,".contains(byte));
        if headings.any(|heading| time_unit(&ruim_text::decode(heading), None) != Ok(None)) {
            return Err(format!(
                "{UNKNOWN_FORMAT}; it has a heading, but no row of a time and levels of 0 or 1"
            )
            .into());
        }
        Err(UNKNOWN_FORMAT.into())
    }
}

impl Table {
    pub fn open(file: File, head: &[u8]) -> Result<Self, InputError> {
        let text = Text::new(file, head);
        let (mut lines, mut preamble) = (text.lines()?, Preamble::default());
        let delimiter = preamble.read(&mut lines)?;
        let row: Vec<&[u8]> = fields(&lines.line, delimiter).collect();
        let mut headings: Vec<String> =
            fields(&preamble.heading, delimiter).map(ruim_text::decode).collect();
        let mut time = None;
        for (column, heading) in headings.iter().enumerate().rev() {
            let unit =
                time_unit(heading, preamble.sample_rate).map_err(|cause| lines.error(cause))?;
            time = unit.map(|unit| (column, unit)).or(time);
        }
        let widest = headings.len().max(row.len());
        if time.is_some_and(|(column, _)| column >= row.len()) {
            return Err(lines.error("the row has no time"));
        } else if time.is_some() && headings.len() >= row.len() {
            headings.truncate(row.len());
        } else if time.is_some() {
            let (headings, fields) = (headings.len(), row.len());
            return Err(lines.error(format!(
                "the row has {fields} fields under {headings} headings; with decimal commas, separate the fields by semicolons"
            )));
        }
        if time.is_none() && (preamble.sample_rate.is_none() || level(row[0]).is_none()) {
            time = Some((0, 1.0));
        }
        if headings.len() != row.len() || headings.iter().any(|heading| heading == "logic") {
            let numbers = (0..row.len()).map(|number| number.to_string());
            let names = preamble.names.into_iter().filter(|name| !name.is_empty()).chain(numbers);
            headings = names.take(row.len() - usize::from(time.is_some())).collect();
            time.inspect(|&(column, _)| headings.insert(column, String::new()));
        }
        let is_channel = |(column, _): &(usize, String)| {
            time.is_none_or(|time| time.0 != *column) && level(row[*column]).is_some()
        };
        let channel = |(signal, name)| Channel { scope: "".into(), name, signal };
        let layout = Layout {
            format: "CSV",
            channels: headings.into_iter().enumerate().filter(is_channel).map(channel).collect(),
            tick: preamble.sample_rate.filter(|_| time.is_none()).map_or(TICK, f64::recip),
            origin: time
                .and_then(|(column, unit)| Some(number(row[column])? * unit))
                .unwrap_or(0.0),
            is_sampled: time.is_none(),
        };
        let narrowest = layout.signals().max(time.map_or(0, |(column, _)| column + 1));
        let (first_row, columns) = (lines.number, narrowest..=widest);
        drop(lines);
        Ok(Self { text, layout, delimiter, first_row, columns, time })
    }

    /// The time of a row, and in `levels` each watched channel's level.
    fn read_row(
        &self,
        line: &[u8],
        earliest: u64,
        sink: &dyn Sink,
        levels: &mut Vec<(usize, bool)>,
    ) -> Result<u64, String> {
        let (mut time, mut count) = (earliest + 1, 0);
        levels.clear();
        for (column, field) in fields(line, self.delimiter).enumerate() {
            count += 1;
            if let Some((_, unit)) = self.time.filter(|time| time.0 == column) {
                let seconds = number(field)
                    .ok_or_else(|| format!("expected a time, found {}", quoted(field)))?;
                let ticks = ((seconds * unit - self.layout.origin) / TICK).round();
                if ticks < earliest as f64 {
                    return Err(format!(
                        "the time {} is earlier than the one above it",
                        quoted(field)
                    ));
                }
                if !(..=TICKS_IN_A_YEAR).contains(&ticks) {
                    return Err(format!(
                        "the time {} is over a year after the first",
                        quoted(field)
                    ));
                }
                time = ticks as u64;
            } else if sink.watches(column) {
                levels.push((
                    column,
                    level(field)
                        .ok_or_else(|| format!("expected 0 or 1, found {}", quoted(field)))?,
                ));
            }
        }
        if self.columns.contains(&count) {
            Ok(time)
        } else {
            Err(format!("expected {} fields, found {count}", self.columns.end()))
        }
    }
}

impl Source for Table {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn scan(&mut self, sink: &mut dyn Sink) -> Result<Ending, InputError> {
        let mut lines = self.text.lines()?;
        let (mut ending, mut levels) = (Ending::default(), Vec::new());
        while lines.advance()? {
            let is_blank = fields(&lines.line, self.delimiter).all(<[u8]>::is_empty);
            if lines.number < self.first_row || is_blank || lines.line.starts_with(b"#") {
                continue;
            }
            match self.read_row(&lines.line, ending.time, sink, &mut levels) {
                Ok(time) => ending.time = time,
                Err(_) if !lines.is_whole => {
                    return Ok(Ending { cut: Some(lines.cut()), ..ending });
                }
                Err(cause) => return Err(lines.error(cause)),
            }
            if levels
                .iter()
                .any(|&(signal, high)| sink.change(ending.time, signal, high).is_break())
            {
                break;
            }
        }
        Ok(ending)
    }
}
