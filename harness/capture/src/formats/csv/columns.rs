//! What each column of a table holds, by its heading and its first rows.

use super::cells;
use super::preamble::{Preamble, has_settings_beside};
use crate::formats::hierarchy::range_in;
use crate::options::Settings;
use crate::quantity::{Unit, scale_of};
use crate::source::{Channel, Kind, Layout};

/// The columns that each channel has in a Tektronix TDS file: settings, a time and volts.
const TDS_COLUMNS: usize = 6;

#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    Ignored,
    /// A time, or the number of a sample.
    Axis,
    /// Vivado's number of a sample in its window. Time does not run on from window to window.
    Window,
    /// Vivado's mark of a sample that follows a gap.
    Gap,
    Logic {
        signal: usize,
    },
    /// `scale` is the volts in its unit.
    Analog {
        signal: usize,
        scale: f64,
    },
    Bus {
        first: usize,
        width: usize,
        radix: u32,
    },
}

/// How a row's time is found.
#[derive(Clone, Copy)]
pub enum Axis {
    /// Each row is the next sample.
    Rows,
    /// A number in units of `unit` seconds, which is `first` at tick 0.
    Number { first: f64, unit: f64, ticks_per_unit: f64 },
    /// Nanoseconds, as [`cells::date`] counts them.
    Date { first: i128 },
}

#[derive(Clone, Copy, PartialEq)]
pub enum Heading {
    Time,
    Count,
    Other,
}

fn words(heading: &str) -> Vec<String> {
    let words = heading.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

/// The multiple of `unit` that any word of a heading names.
pub fn unit_in(heading: &str, unit: Unit) -> Option<f64> {
    words(heading).iter().find_map(|word| scale_of(word, unit))
}

/// The seconds in the unit that a heading such as `Time [ms]` or `timeUs` names.
pub fn time_unit(heading: &str) -> Option<f64> {
    unit_in(
        &heading.to_lowercase().replacen("timestamp", " ", 1).replacen("time", " ", 1),
        Unit::Second,
    )
}

impl Heading {
    pub fn of(heading: &str) -> Self {
        let words = words(heading);
        let has = |names: &[&str]| words.iter().any(|word| names.contains(&&**word));
        let first = words.first().map_or("", String::as_str);
        let has_unit = time_unit(heading).is_some();
        let is_time = has(&["time", "timestamp"])
            || matches!(first, "t" | "x")
            || has_unit && (first.starts_with("time") || scale_of(heading, Unit::Second).is_some());
        let is_count = has(&["sample", "samples", "ticks", "cycles"])
            || matches!(first, "index" | "idx" | "row" | "no" | "nr" | "sequence" | "unnamed");
        match (is_time, is_count) {
            (true, _) if has_unit || words.len() == 1 || !has(&["samples", "ticks", "cycles"]) => {
                Self::Time
            }
            (_, true) => Self::Count,
            _ => Self::Other,
        }
    }
}

/// The top of a table.
pub struct Preview<'a> {
    pub preamble: Preamble,
    pub headings: Vec<String>,
    pub units: Vec<String>,
    /// The first rows; there is at least one.
    pub rows: Vec<Vec<Vec<u8>>>,
    pub settings: &'a Settings,
}

/// Where a row's time is, if it has one, and whether that is the number of a sample.
type AxisColumn = Option<(usize, Heading)>;

impl Preview<'_> {
    pub fn plan(mut self) -> Result<(Layout, Axis, Vec<Column>), String> {
        let is_tds = has_settings_beside(&self.rows[0]);
        if is_tds {
            self.name_tds_columns();
        }
        let axis_column = self.find_axis()?;
        let (mut layout, axis) = self.axis(axis_column)?;
        let axis_column = axis_column.map(|(column, _)| column);
        self.name_columns(axis_column);
        let column = |column| match column {
            _ if Some(column) == axis_column => Column::Axis,
            _ if is_tds && column % TDS_COLUMNS != 4 => Column::Ignored,
            _ => self.channel(column, &mut layout.channels),
        };
        let columns = (0..self.headings.len()).map(column).collect();
        if layout.channels.iter().any(|channel| channel.kind == Kind::Analog) {
            let even_step = axis_column.and_then(|column| self.even_step(column));
            if let (Axis::Number { ticks_per_unit, .. }, Some(step)) = (axis, even_step) {
                layout.sample = Some(step * ticks_per_unit);
            }
        }
        Ok((layout, axis, columns))
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &[u8]> + Clone {
        let cells = self.rows.iter().filter_map(move |row| row.get(column));
        cells.map(Vec::as_slice).filter(|cell| !cell.is_empty())
    }

    fn steps(&self, column: usize) -> Vec<f64> {
        let numbers: Vec<f64> =
            self.cells(column).filter_map(|cell| cells::measure(cell, Unit::Second, 1.0)).collect();
        numbers.windows(2).map(|pair| pair[1] - pair[0]).collect()
    }

    fn is_rising(&self, column: usize) -> bool {
        let steps = self.steps(column);
        steps.len() > 1 && 10 * steps.iter().filter(|&&step| step > 0.0).count() >= 9 * steps.len()
    }

    fn counts_rows(&self, column: usize) -> bool {
        self.is_rising(column) && self.steps(column).iter().all(|&step| step == 1.0)
    }

    /// The step from row to row, if rounding alone makes it vary.
    fn even_step(&self, column: usize) -> Option<f64> {
        let steps = self.steps(column);
        let mean = steps.iter().sum::<f64>() / steps.len() as f64;
        (mean > 0.0 && steps.iter().all(|step| (0.0..=2.0 * mean).contains(step))).then_some(mean)
    }

    fn sample_hz(&self) -> Option<f64> {
        self.preamble.sample_hz.or(self.settings.sample_hz)
    }

    fn name_tds_columns(&mut self) {
        let source = |column: usize| {
            let row = self.rows.iter().find(|row| {
                row.get(column - 4).is_some_and(|key| key.eq_ignore_ascii_case(b"Source"))
            });
            Some(ruim_text::decode(row?.get(column - 3)?))
        };
        let heading = |column| match column {
            3 => "Time".into(),
            _ if column % TDS_COLUMNS == 4 => {
                source(column).unwrap_or(format!("CH{}", column / TDS_COLUMNS + 1))
            }
            _ => String::new(),
        };
        self.headings = (0..self.rows[0].len()).map(heading).collect();
    }

    fn find_axis(&self) -> Result<AxisColumn, String> {
        let headed =
            |wanted| self.headings.iter().position(|heading| Heading::of(heading) == wanted);
        let fields = self.rows[0].len();
        let counted =
            headed(Heading::Count).filter(|&column| column == 0 || self.is_rising(column));
        if let Some(column) = headed(Heading::Time).or(counted) {
            if column >= fields {
                return Err("the row has no time".into());
            } else if self.headings.len() < fields && self.headings.len() > 1 {
                return Err(format!(
                    "the row has {fields} fields under {} headings; with decimal commas, separate the fields by semicolons",
                    self.headings.len()
                ));
            }
        }
        let has_index = counted == Some(0) || self.counts_rows(0);
        let is_time = |column: usize| {
            self.is_rising(column) && !self.counts_rows(column)
                || self.cells(column).any(|cell| cells::date(cell).is_some())
        };
        Ok(match (headed(Heading::Time), counted) {
            (Some(column), _)
                if self
                    .units
                    .get(column)
                    .is_some_and(|unit| Heading::of(unit) == Heading::Count) =>
            {
                Some((column, Heading::Count))
            }
            (Some(column), _) => Some((column, Heading::Time)),
            _ if has_index && self.sample_hz().is_none() && is_time(1) => Some((1, Heading::Time)),
            (None, Some(column)) => Some((column, Heading::Count)),
            _ if has_index && self.sample_hz().is_some() => Some((0, Heading::Count)),
            _ if has_index || is_time(0) || self.sample_hz().is_none() && self.rows.len() < 64 => {
                Some((0, Heading::Time))
            }
            _ => None,
        })
    }

    /// The axis, and a layout that lacks only its channels.
    fn axis(&self, column: AxisColumn) -> Result<(Layout, Axis), String> {
        let first_cell = column.map_or(&[][..], |(column, _)| &self.rows[0][column]);
        let Some((column, Heading::Time)) = column else {
            let hz = self.sample_hz().ok_or(
                "the rows count samples, but no line above gives the sample rate; give it with --sample-rate",
            )?;
            let (mut layout, first) =
                (Layout::sampled("CSV", Vec::new(), hz), cells::number(first_cell));
            layout.origin = self.preamble.start_s.unwrap_or(0.0) + first.unwrap_or(0.0) / hz;
            let axis = first.map_or(Axis::Rows, |first| Axis::Number {
                first,
                unit: 1.0 / hz,
                ticks_per_unit: 1.0,
            });
            return Ok((layout, axis));
        };
        let mut layout = Layout::timed("CSV", Vec::new(), Layout::FINE_TICK);
        if let Some(first) = cells::date(first_cell) {
            return Ok((layout, Axis::Date { first }));
        }
        let named = |row: &[String]| row.get(column).and_then(|cell| time_unit(cell));
        let stated = named(&self.units).or(named(&self.headings)).or(self.preamble.time_unit);
        let sigrok = self.sigrok_step(column, stated);
        let unit = sigrok.map(|(step, hz)| 1.0 / (step * hz)).or(stated).unwrap_or(1.0);
        let first = cells::measure(first_cell, Unit::Second, unit).unwrap_or(0.0);
        // sigrok gives each sample the time at which it ends.
        layout.origin = (first - sigrok.map_or(0.0, |(step, _)| step.min(first))) * unit;
        layout.sample = sigrok.map(|(_, hz)| 1.0 / (hz * Layout::FINE_TICK));
        Ok((layout, Axis::Number { first, unit, ticks_per_unit: unit / Layout::FINE_TICK }))
    }

    /// What sigrok adds to the time for each sample, and the sample rate. Its unit is the coarsest
    /// that is no longer than a sample, and it rounds the step down to a whole number of those.
    fn sigrok_step(&self, column: usize, stated_unit: Option<f64>) -> Option<(f64, f64)> {
        let hz = self.preamble.sample_hz.filter(|_| self.preamble.is_sigrok)?;
        let per_second =
            [1.0, 1e3, 1e6, 1e9, 1e12].into_iter().find(|&per_second| per_second >= hz)?;
        let exact = stated_unit.map_or(per_second, |unit| (1.0 / unit).round()) / hz;
        let is_multiple = |step: f64| {
            self.cells(column)
                .filter_map(cells::number)
                .all(|time| step >= 1.0 && time % step == 0.0)
        };
        let step = if is_multiple(exact.floor()) { exact.floor() } else { exact };
        (is_multiple(1.0) && step >= 1.0).then_some((step, hz))
    }

    /// Gives every column a heading, if the file does not.
    fn name_columns(&mut self, axis: Option<usize>) {
        let fields = self.rows[0].len();
        let is_headed = axis
            .and_then(|axis| self.headings.get(axis))
            .is_some_and(|heading| Heading::of(heading) != Heading::Other);
        let fits = self.headings.len() == fields || is_headed && self.headings.len() > fields;
        if !fits || self.headings.iter().any(|heading| heading == "logic") {
            let stated = std::mem::take(&mut self.preamble.names)
                .into_iter()
                .filter(|name| !name.is_empty());
            let mut names = stated.chain((0..).map(|number: usize| number.to_string()));
            let mut heading = |column| if Some(column) == axis { None } else { names.next() };
            self.headings = (0..fields).map(|column| heading(column).unwrap_or_default()).collect();
        }
    }

    /// What a column other than the axis holds. Its channels are added to `channels`.
    fn channel(&self, column: usize, channels: &mut Vec<Channel>) -> Column {
        let (heading, signal) = (&self.headings[column], channels.len());
        let unit = self.units.get(column).map_or("", String::as_str);
        let is_vivado = self.headings[0].eq_ignore_ascii_case("Sample in Buffer");
        match &*heading.to_lowercase() {
            "sample in window" => return Column::Window,
            "gap" if is_vivado => return Column::Gap,
            "trigger" if is_vivado => return Column::Ignored,
            _ => {}
        }
        let values = self
            .cells(column)
            .filter(|cell| !cells::is_unknown(cell) && !cells::is_off_scale(cell));
        if let Some((stem, indices)) = range_in(heading) {
            let indices: Vec<i64> = indices.take(65).collect();
            let width = indices.len();
            let is_binary = || {
                values.clone().all(|cell| {
                    cell.len() == width && cell.iter().all(|digit| b"01".contains(digit))
                })
            };
            let radix = match &*unit.to_lowercase() {
                _ if width > 64 => return Column::Ignored,
                "ascii" => return Column::Ignored,
                "binary" => 2,
                "octal" => 8,
                "hex" => 16,
                "unsigned" | "signed" => 10,
                _ if is_binary() => 2,
                _ if is_vivado => 16,
                _ => 10,
            };
            let kind = if width == 1 { Kind::Logic } else { Kind::BusBit };
            let bit = |(signal, index)| Channel::new(format!("{stem}[{index}]"), signal, kind);
            channels.extend((signal..).zip(indices).map(bit));
            return Column::Bus { first: signal, width, radix };
        }

        let (name, own_unit) =
            match heading.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '['])) {
                Some((name, unit)) if scale_of(unit, Unit::Volt).is_some() => (name.trim(), unit),
                _ => (&**heading, unit),
            };
        let stated = unit_in(own_unit, Unit::Volt).or(self.preamble.volt_unit);
        let count = |test: &dyn Fn(&[u8]) -> bool| values.clone().filter(|cell| test(cell)).count();
        let all = values.clone().count();
        let levels = count(&|cell| cells::level(cell).is_some());
        let volts = count(&|cell| cells::measure(cell, Unit::Volt, 1.0).is_some());
        // A line at rest reads 0.000 in volts, and 0 in levels.
        let is_at_rest = count(&|cell| cell.len() > 1 && cells::number(cell) == Some(0.0)) == all;
        let is_analog = stated.is_some()
            || self.settings.threshold_v.is_some() && count(&|cell| cell == b"1") == 0
            || is_at_rest
            || 20 * levels < 19 * all;
        let (kind, column) = match () {
            _ if all == 0 || self.is_rising(column) && levels < all && self.rows.len() > 8 => {
                return Column::Ignored;
            }
            _ if is_analog && 2 * volts > all => {
                (Kind::Analog, Column::Analog { signal, scale: stated.unwrap_or(1.0) })
            }
            _ if 2 * levels > all => (Kind::Logic, Column::Logic { signal }),
            _ => return Column::Ignored,
        };
        channels.push(Channel::new(name, signal, kind));
        column
    }
}
