//! CSV as analysers export it and as people save it again.

use crate::support::*;

fn plain() -> String {
    let probes = vec![(IO, "I/O"), (RST, "RST")];
    Recorder { probes, ..Recorder::default() }.csv(&session(0x3B, FAST))
}

/// The table under another heading, with each row rewritten from its time and its levels.
fn rewritten(heading: &str, row: impl Fn(f64, &str) -> String) -> String {
    let plain = plain();
    let rows = plain.lines().skip(1).map(|line| line.split_once(',').unwrap());
    let rows = rows.map(|(time, levels)| row(time.parse().unwrap(), levels) + "\n");
    format!("{heading}\n{}", rows.collect::<String>())
}

#[test]
fn a_table_saved_in_any_way_gives_the_same_result() {
    let csv = plain();
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let forms: [Vec<u8>; 17] = [
        csv.replace('\n', "\r\n").into(),
        csv.replace('\n', "\r").into(),
        csv.trim_end().into(),
        format!("\u{FEFF}{csv}").into(),
        utf16(&format!("\u{FEFF}{csv}")),
        utf16(&csv.replace(',', "\t")),
        [b"Ger\xE4t 7, Messung 2\n\n", csv.as_bytes()].concat(),
        csv.to_uppercase().into(),
        csv.replace('\n', ",remark\n").into(),
        csv.replace("RST\n", "RST,Notes\n").replacen(",1,1\n", ",1,1,out of reset\n", 1).into(),
        csv.replace(',', ",,").into(),
        csv.replace('\n', "\n\n,,\n").into(),
        csv.replace(',', " , ").replace('\n', "  \n").into(),
        csv.replace('\n', ",\n").into(),
        format!("sep=;\n{}", csv.replace(',', ";").replace('.', ",")).into(),
        format!("\"{}\"", csv.trim().replace(',', "\",\"").replace('\n', "\"\n\"")).into(),
        csv.replace(",0", ",FALSE").replace(",1", ",TRUE").into(),
    ];
    let expected = analyze(&csv).shows(&[], &READ_FILE).analysis;
    for (index, form) in forms.into_iter().enumerate() {
        assert!(analyze(form).analysis == expected, "form {index}");
    }
}

#[test]
fn times_may_be_in_any_unit_and_start_before_the_trigger() {
    let forms = [
        rewritten("Time [µs],IO,RST", |time, levels| format!("{:.3},{levels}", time * 1e6)),
        rewritten("Time(ms),IO,RST", |time, levels| format!("{:.6},{levels}", time * 1e3 - 5.0)),
        rewritten("nanoseconds,IO,RST", |time, levels| format!("{:.0},{levels}", time * 1e9)),
        rewritten("IO,RST,Time", |time, levels| format!("{levels},{time:.8E}")),
        rewritten("; Sample rate: 25 MHz\nSample,IO,RST", |time, levels| {
            format!("{:.0},{levels}", time * 25e6)
        }),
        rewritten("", |time, levels| format!("{time},{levels}")),
    ];
    for form in forms {
        let hz = analyze(form).shows(&[], &READ_FILE).analysis.clock_hz.unwrap();
        assert!((hz / 3.25e6 - 1.0).abs() < 1e-3, "{hz}");
    }
}

#[test]
fn what_is_ambiguous_or_wrong_is_named_with_its_line() {
    let csv = plain();
    refused(csv.replace('.', ","), ":2: the row has 4 fields under 3 headings");
    refused(csv.replace("Time [s]", "Sample"), "no line above gives the sample rate");
    refused("Time [s],IO\n", "it has a heading, but no row");
    let with_row = |row: &str| {
        let mut lines: Vec<&str> = csv.lines().collect();
        lines.insert(9, row);
        lines.join("\n")
    };
    refused(with_row("0,1,1"), ":10: the time \"0\" is earlier");
    refused(with_row("1e30,1,1"), ":10: the time \"1e30\" is over a year");
    refused(with_row("soon,1,1"), ":10: expected a time, found \"soon\"");
    refused(with_row("1,3.3,1"), ":10: expected 0 or 1, found \"3.3\"");
    refused(with_row("1,1"), ":10: expected 3 fields, found 2");
}
