//! The characters that Saleae's serial analyser found: its own export, or Logic 2's data table.

use crate::decode::CharacterFeed;
use crate::error::InputError;
use crate::formats::csv::cells::{self, DELIMITERS};
use crate::formats::csv::columns::time_unit;
use crate::formats::{Input, Opened, decoded};
use crate::lines::{Text, quoted};
use crate::options::Options;
use crate::quantity::Unit;
use crate::transcript::Transcript;
use ruim_results::Field;

/// The most lines of title above the heading.
const MAX_PREAMBLE: u64 = 50;
/// The rows that show how the analyser was set.
const PREVIEW: usize = 256;

struct Table {
    text: Text,
    heading_line: u64,
    delimiter: u8,
    headings: Vec<String>,
    time: usize,
    value: usize,
}

struct Row {
    analyser: Vec<u8>,
    time_s: f64,
    value: Vec<u8>,
    has_parity_error: bool,
}

pub fn open(input: &Input) -> Opened {
    let Some(table) = Table::find(input.text()?)? else { return Ok(None) };
    decoded(move |options, transcript| table.read(options, transcript))
}

impl Table {
    fn find(text: Text) -> Result<Option<Self>, InputError> {
        let mut lines = text.lines()?;
        while lines.advance()? && lines.number <= MAX_PREAMBLE {
            for delimiter in DELIMITERS {
                let headings = cells::split(&lines.line, delimiter);
                let headings: Vec<_> =
                    headings.map(|cell| ruim_text::decode(cell).to_lowercase()).collect();
                let column = |name: &str| headings.iter().position(|heading| heading == name);
                let exported = column("framing error").or(column("parity error")).and_then(|_| {
                    headings
                        .iter()
                        .position(|heading| heading.starts_with("time"))
                        .zip(column("value"))
                });
                if let Some((time, value)) = exported.or(column("start_time").zip(column("data"))) {
                    let heading_line = lines.number;
                    drop(lines);
                    return Ok(Some(Self { text, heading_line, delimiter, headings, time, value }));
                }
            }
        }
        Ok(None)
    }

    /// Calls `each` on every character's row until it says no more, and tells how the file is cut.
    fn rows(
        &self,
        mut each: impl FnMut(Row) -> Result<bool, String>,
    ) -> Result<Option<String>, InputError> {
        let column = |name: &str| self.headings.iter().position(|heading| heading == name);
        let [analyser, kind, parity, error] = ["name", "type", "parity error", "error"].map(column);
        let mut unit = time_unit(&self.headings[self.time]).unwrap_or(1.0);
        let (mut lines, mut first_date) = (self.text.lines()?, None);
        while lines.advance()? {
            let cells: Vec<_> = cells::split(&lines.line, self.delimiter).collect();
            let cell = |column: Option<usize>| {
                column.and_then(|column| cells.get(column).copied()).unwrap_or_default()
            };
            if lines.number <= self.heading_line
                || cells.iter().all(|cell| cell.is_empty())
                || kind.is_some() && !cell(kind).eq_ignore_ascii_case(b"data")
            {
                continue;
            }
            let time = cell(Some(self.time));
            if let Some(stated) = time_unit(&ruim_text::decode(time)).filter(|_| {
                lines.number == self.heading_line + 1 && !time.iter().any(u8::is_ascii_digit)
            }) {
                unit = stated;
                continue;
            }
            let since_first = |date: i128| (date - *first_date.get_or_insert(date)) as f64 / 1e9;
            let time_s = cells::measure(time, Unit::Second, unit)
                .map(|number| number * unit)
                .or(cells::date(time).map(since_first));
            let outcome = time_s
                .ok_or_else(|| format!("expected a time, found {}", quoted(time)))
                .and_then(|time_s| {
                    let has_parity_error = cell(parity).eq_ignore_ascii_case(b"error")
                        || cell(error).eq_ignore_ascii_case(b"parity");
                    let (analyser, value) = (cell(analyser).into(), cell(Some(self.value)).into());
                    each(Row { analyser, time_s, value, has_parity_error })
                });
            match outcome {
                Ok(true) => {}
                Ok(false) => break,
                Err(_) if !lines.is_whole => return Ok(Some(lines.cut())),
                Err(cause) => return Err(lines.error(cause)),
            }
        }
        Ok(None)
    }

    fn read(self, options: &Options, transcript: &mut Transcript) -> Result<(), InputError> {
        let mut preview = Vec::new();
        self.rows(|row| {
            preview.push(row);
            Ok(preview.len() < PREVIEW)
        })?;
        let analyser = choose_analyser(&preview, options.io.as_deref())?;
        transcript.analysis.capture.push(Field::new("format", "a serial analyser's table"));
        if preview.iter().any(|row| row.analyser != analyser) {
            transcript.note(format!(
                "only the analyser {} is read; --io names another",
                quoted(&analyser)
            ));
        }
        preview.retain(|row| row.analyser == analyser);
        // With the wrong parity or convention set, the analyser marks sound characters too.
        let trusts_parity =
            4 * preview.iter().filter(|row| row.has_parity_error).count() < preview.len();
        let is_ascii = is_ascii(&preview);

        let (mut feed, mut damaged) = (CharacterFeed::new(options, transcript), 0);
        let cut = self.rows(|row| {
            if row.analyser == analyser && row.has_parity_error && trusts_parity {
                damaged += 1;
            } else if row.analyser == analyser {
                let unknown =
                    || format!("expected a character's value, found {}", quoted(&row.value));
                feed.push(row.time_s, byte_of(&row.value, is_ascii).ok_or_else(unknown)?);
            }
            Ok(!feed.has_failed())
        })?;
        let end = feed.finish();
        if damaged > 0 {
            transcript
                .leave_out(format!("characters with a parity error are left out: {damaged}"), end);
        }
        cut.into_iter().for_each(|cut| transcript.cut(cut, end));
        Ok(())
    }
}

/// The one that is named, or else the first that starts with TS, or else the first.
fn choose_analyser(rows: &[Row], named: Option<&str>) -> Result<Vec<u8>, String> {
    let first = rows.first().ok_or("is a serial analyser's table without a character")?;
    if let Some(name) = named.filter(|_| !first.analyser.is_empty()) {
        let row = rows.iter().find(|row| row.analyser.eq_ignore_ascii_case(name.as_bytes()));
        return row
            .map(|row| row.analyser.clone())
            .ok_or(format!("has no analyser {name:?} in its first rows"));
    }
    let opens = |&(index, row): &(usize, &Row)| {
        rows[..index].iter().all(|earlier| earlier.analyser != row.analyser)
            && matches!(byte_of(&row.value, false), Some(0x3B | 0x3F | 0x03))
    };
    Ok(rows.iter().enumerate().find(opens).map_or(first, |(_, row)| row).analyser.clone())
}

/// Whether values are shown as characters, so that `5` is 35 in hex.
fn is_ascii(rows: &[Row]) -> bool {
    rows.iter().any(|row| matches!(row.value[..], [b'\'' | b'\\', ..] | [..b'0' | b':'..]))
}

/// A value in any radix that Logic shows.
fn byte_of(value: &[u8], is_ascii: bool) -> Option<u8> {
    let number = |digits: &[u8], radix| {
        u8::from_str_radix(&str::from_utf8(digits).ok()?.replace(' ', ""), radix).ok()
    };
    match value {
        [b'0' | b'\\', b'x' | b'X', digits @ ..] => number(digits, 16),
        [b'0', b'b' | b'B', digits @ ..] => number(digits, 2),
        // ASCII and hex together.
        [.., b'(', b'0', b'x' | b'X', high, low, b')'] => number(&[*high, *low], 16),
        [] | b"' '" if is_ascii => Some(b' '),
        b"COMMA" => Some(b','),
        br"\0" => Some(0),
        br"\t" => Some(b'\t'),
        br"\n" => Some(b'\n'),
        br"\r" => Some(b'\r'),
        [b'\'', digits @ .., b'\''] => number(digits, 10),
        &[character] if is_ascii || !character.is_ascii_digit() => Some(character),
        digits => number(digits, 10),
    }
}
