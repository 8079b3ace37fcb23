//! What stands above a table's first row: settings, the headings, and a row of units.

use super::cells::{self, DELIMITERS};
use super::columns::{Heading, unit_in};
use crate::error::InputError;
use crate::lines::Lines;
use crate::quantity::{Unit, quantity, scale_of, signed_quantity};
use std::io::Read;

/// The most lines of title and comment above the first row.
const MAX_LINES: u64 = 1000;

#[derive(Default)]
pub struct Preamble {
    /// The last line that is no setting, and the one before it.
    last: [String; 2],
    pub sample_hz: Option<f64>,
    /// The time of sample 0.
    pub start_s: Option<f64>,
    /// The seconds and the volts in a unit of a column that names none.
    pub time_unit: Option<f64>,
    pub volt_unit: Option<f64>,
    /// sigrok lists the names in a comment, and heads every column `logic`.
    pub names: Vec<String>,
    pub is_sigrok: bool,
}

/// Whether a line is the first of a Tektronix TDS file, which has settings beside its rows.
pub fn has_settings_beside(row: &[impl AsRef<[u8]>]) -> bool {
    let [key, _, _, time, volts, ..] = row else { return false };
    key.as_ref().eq_ignore_ascii_case(b"Record Length")
        && [time, volts].iter().all(|cell| cells::number(cell.as_ref()).is_some())
}

/// The delimiter with which a line reads as a row of values.
fn delimiter_of(line: &[u8], may_be_single: bool) -> Option<u8> {
    let is_time = |cell: &[u8]| {
        cells::measure(cell, Unit::Second, 1.0).is_some() || cells::date(cell).is_some()
    };
    let is_value = |cell: &[u8]| {
        is_time(cell)
            || cells::level(cell).is_some()
            || cells::is_unknown(cell)
            || cells::is_off_scale(cell)
            || cells::measure(cell, Unit::Volt, 1.0).is_some()
    };
    let reads = |&delimiter: &u8| {
        let row = cells::row(line, delimiter);
        let is_heading = |cell: &&[u8]| {
            !is_value(cell) && Heading::of(&ruim_text::decode(cell)) != Heading::Other
        };
        // Columns of remarks, or empty ones, may stand among the others.
        let has_remarks = delimiter != b' '
            && row.iter().find(|cell| !cell.is_empty()).is_some_and(|cell| is_time(cell))
            && row.iter().filter(|cell| is_value(cell)).count() > 1
            && !row.iter().any(is_heading);
        let is_plain = row.len() > 1 && row.iter().all(|cell| is_value(cell));
        has_remarks || is_plain || has_settings_beside(&row)
    };
    let is_single = may_be_single && matches!(cells::row(line, b',')[..], [cell] if is_value(cell));
    DELIMITERS.into_iter().find(reads).or(is_single.then_some(b','))
}

impl Preamble {
    /// Reads up to the first row, and gives its delimiter; `None` if there is no row.
    pub fn read(
        &mut self,
        lines: &mut Lines<impl Read>,
        knows_rate: bool,
    ) -> Result<Option<u8>, InputError> {
        while lines.advance()? && lines.number <= MAX_LINES {
            // sigrok's channels are often named by numbers, so its heading may look like a row.
            if !self.names.is_empty() && self.names.join(",").as_bytes() == lines.line {
                self.last[0] = std::mem::take(&mut self.names).join(",");
                continue;
            }
            if let Some(delimiter) =
                delimiter_of(&lines.line, knows_rate || self.sample_hz.is_some())
            {
                return Ok(Some(delimiter));
            }
            let line = ruim_text::decode(&lines.line);
            self.is_sigrok |= line.to_lowercase().contains("libsigrok");
            // A row that has a time and no sample yet is no heading.
            let is_row = DELIMITERS.iter().any(|&delimiter| {
                matches!(cells::row(&lines.line, delimiter)[..], [cell] if cells::number(cell).is_some())
            });
            if !self.take_setting(&line) && !is_row && line.contains(char::is_alphanumeric) {
                self.last =
                    [line.trim_start_matches("# ").into(), std::mem::take(&mut self.last[0])];
            }
        }
        Ok(None)
    }

    /// Takes a line such as `; Samplerate: 1 MHz` or `Horizontal Units,ms`, and tells whether it is one.
    fn take_setting(&mut self, line: &str) -> bool {
        let line = line.replace('"', "");
        let line = line.trim_start_matches([';', '#', ' ']);
        let marked = line.split_once([':', '=']);
        let Some((key, value)) = marked.or(line.split_once([',', ';', '\t'])) else { return false };
        let (key, value) =
            (key.to_lowercase().replace([' ', '_'], ""), value.trim_matches([',', ';', '\t', ' ']));
        let is = |names: &[&str]| names.iter().any(|name| key.ends_with(name));
        let (setting, found) = if is(&["samplerate", "samplingrate"]) {
            (&mut self.sample_hz, quantity(value, Unit::Hertz))
        } else if is(&["sampleinterval", "sampleperiod", "samplingperiod"]) {
            (&mut self.sample_hz, quantity(value, Unit::Second).map(f64::recip))
        } else if is(&["horizontalunits", "timeunit", "timeunits", "xunits"]) {
            (&mut self.time_unit, unit_in(value, Unit::Second))
        } else if is(&["verticalunits", "yunits"]) {
            (&mut self.volt_unit, unit_in(value, Unit::Volt))
        } else if key.starts_with("channels(") {
            self.names = value.split(',').map(|name| name.trim().into()).collect();
            return true;
        } else {
            return false;
        };
        *setting = found.or(*setting);
        found.is_some()
    }

    /// The headings, and the row of units or of radixes under them, which is empty if there is none.
    pub fn headings(&mut self, delimiter: u8) -> (Vec<String>, Vec<String>) {
        let cells_of = |line: &String| -> Vec<String> {
            cells::row(line.as_bytes(), delimiter).into_iter().map(ruim_text::decode).collect()
        };
        let [last, before] = self.last.each_ref().map(cells_of);
        let is_unit = |cell: &String| {
            let cell = cell.trim_matches(['(', ')', '[', ']']).to_lowercase();
            [Unit::Second, Unit::Volt].into_iter().any(|unit| scale_of(&cell, unit).is_some())
                || cell == "sequence"
                || cell.starts_with("radix")
        };
        let has_axis = before.iter().any(|heading| Heading::of(heading) != Heading::Other);
        let has_units = has_axis
            && last.len() <= before.len()
            && last
                .iter()
                .find(|cell| !cell.is_empty() && cells::number(cell.as_bytes()).is_none())
                .is_some_and(is_unit);
        let (headings, units) = if has_units { (before, last) } else { (last, Vec::new()) };

        // Rigol gives the time of the first sample and the interval under these headings.
        let under = |name: &str| {
            let column = headings.iter().position(|heading| heading.eq_ignore_ascii_case(name))?;
            signed_quantity(units.get(column)?, Unit::Second)
        };
        if let Some(interval) =
            under("Increment").filter(|interval| interval.is_normal() && *interval > 0.0)
        {
            (self.sample_hz, self.start_s) = (Some(1.0 / interval), under("Start"));
        }
        (headings, units)
    }

    /// Whether the last line heads a column of times.
    pub fn has_heading(&self) -> bool {
        let mut headings = self.last[0].split([';', '\t', '|', ',']);
        headings.clone().count() > 1
            && headings.any(|heading| Heading::of(heading) == Heading::Time)
    }
}
