//! What simulators write: vectors, gaps, several clocks, and no unit of time.

use crate::support::*;
use std::fmt::Write;

/// The changes of a wave's contacts in cycles, each as `row` writes it, with I/O in bit 0 and RST in bit 1.
fn dump(head: &str, wave: &Waveform, row: impl Fn(u64, u8) -> String) -> String {
    let (mut text, mut levels) = (format!("{head}\n{}", row(0, 1)), 1);
    for (cycle, event) in wave.line().into_iter().chain([(wave.end(), Event::Line { high: true })])
    {
        levels = match event {
            Event::Line { high } => levels & 2 | u8::from(high),
            Event::Rst(high) => levels & 1 | u8::from(high) << 1,
            _ => continue,
        };
        text += &row(cycle, levels);
    }
    text
}

const NETS: &str = "$var wire 1 i io $end $var wire 1 r rst $end";

#[test]
fn a_contact_may_be_a_bit_of_a_vector() {
    for (range, io, rst) in [("[3:0]", "pads[0]", "pads[1]"), ("[4:7]", "pads[7]", "pads[6]")] {
        let head =
            format!("$timescale 1ns $end $var wire 4 p pads {range} $end $enddefinitions $end");
        let vcd = dump(&head, &session(0x3B, FAST), |cycle, levels| {
            format!("#{}\nb{levels:b} p\n", 250 * cycle)
        });
        let seen = analyze(&vcd).shows(&[], &READ_FILE);
        assert!(
            seen.summary("I/O").unwrap().contains(io) && seen.summary("RST").unwrap().contains(rst)
        );
        let named = Options { io: Some(io.into()), rst: Some(rst.into()), ..Options::default() };
        analyze_with(&vcd, named).unwrap().shows(&[], &READ_FILE);
    }
}

#[test]
fn migen_gives_no_unit_and_may_not_end_its_header() {
    for head in [format!("{NETS} $enddefinitions $end"), format!("{NETS}\n$dumpvars 1i 0r $end")] {
        let row = |cycle, levels: u8| {
            format!("#{:.1}\n{} i\n{}r\n", cycle as f64 / 2.0, levels & 1, levels >> 1)
        };
        let seen = analyze(dump(&head, &session(0x3B, FAST), row)).shows(&[], &READ_FILE);
        assert_eq!(
            (seen.analysis.clock_hz, seen.why_unchecked("clock-frequency")),
            (None, Some("the file gives no unit of time"))
        );
        assert_eq!(seen.why_unchecked("atr-early"), None);
    }
}

#[test]
fn nothing_is_judged_across_dumpoff() {
    let mut wave = session(0x3B, FAST);
    let (start, end) = (wave.mark() + 400, wave.read_file().mark());
    wave.read_file();
    let head = format!("$timescale 1ns $end {NETS} $enddefinitions $end");
    let vcd = dump(&head, &wave, |cycle, levels| {
        format!("#{} {}i {}r\n", 250 * cycle, levels & 1, levels >> 1)
    });
    let time = |line: &&str| line[1..].split(' ').next().unwrap().parse::<u64>().unwrap_or(0) / 250;
    for (from, to) in (0..20).map(|step| (start + 37 * step, end - 211 * step)) {
        let before: Vec<_> = vcd.lines().filter(|line| time(line) < from).collect();
        let levels = vcd.lines().rfind(|line| time(line) <= to).unwrap().split_once(' ').unwrap().1;
        let after: Vec<_> = vcd.lines().filter(|line| time(line) > to).collect();
        let gap =
            format!("#{} $dumpoff xi xr $end #{} $dumpon {levels} $end", 250 * from, 250 * to);
        println!("{from} {to}");
        let seen = analyze(format!("{}\n{gap}\n{}\n", before.join("\n"), after.join("\n")));
        let seen = seen.shows(&[], &READ_FILE.repeat(2));
        assert_eq!(
            (seen.notes_with("nothing is on record"), seen.notes_with("has no ATR before it")),
            (1, 0)
        );
    }
}

#[test]
fn the_clock_is_the_one_that_belongs_with_the_other_contacts() {
    let mut wave = answered("3B00");
    wave.talk(&["A0F2000016", "6717"]);
    let recorder = Recorder {
        probes: vec![(IO, "sim_io"), (CLK, "sim_clk"), (RST, "sim_rst")],
        ..Recorder::default()
    };
    // The system's clock has the card's frequency, and its reset is high from the start.
    let mut vcd = String::new();
    for line in recorder.vcd(&wave).lines() {
        let clock = ["0\"", "1\""]
            .into_iter()
            .find(|change| line.starts_with('#') && line.contains(change));
        writeln!(
            vcd,
            "{line} {}",
            clock.map_or(String::new(), |change| change.replace('"', "c 1r"))
        )
        .unwrap();
    }
    let vcd = vcd.replacen("$var", "$var wire 1 c clk $end $var wire 1 r rst $end $var", 1);
    let seen = analyze(vcd).shows(&[], &["A0F2000016 6717"]);
    let contacts = ["CLK", "RST"].map(|contact| seen.summary(contact).unwrap());
    assert_eq!(contacts, ["\"analyser.sim_clk\", by name", "\"analyser.sim_rst\", by name"]);
}

#[test]
fn a_page_gets_the_edges_and_characters_in_seconds() {
    let mut wave = answered("3B00");
    wave.talk(&["A0F2000016", "67"]).after(11 * 372 + 186).send(Card, &[0x17]);
    let head = format!("$timescale 1ns $end {NETS} $enddefinitions $end");
    let vcd = dump(&head, &wave, |cycle, levels| {
        format!("#{} {}i {}r\n", 250 * cycle, levels & 1, levels >> 1)
    });
    let record = analyze_set(vcd, |set| set.keeps_waves = true).analysis;
    let waves = &record.waves;
    assert_eq!(
        waves.signals.iter().map(|signal| (&*signal.name, signal.edges[0])).collect::<Vec<_>>(),
        [("RST", 100e-6), ("IO", 350e-6)]
    );
    assert_eq!(
        waves.characters.iter().map(|character| character.byte).collect::<Vec<_>>(),
        bytes("3B00A0F20000166717")
    );
    let limit = &waves.limits[0];
    let in_us = [waves.characters[0].etu, limit.to - limit.from, limit.limit]
        .map(|seconds| (seconds * 1e7).round() / 10.0);
    assert_eq!((in_us, waves.is_whole), ([93.0, 1069.5, 1116.0], true));
    assert!(
        record.finding_counts[0].errors == 1
            && record.margins_by_side.terminal.iter().all(|worst| worst.margin > -0.01)
    );
}
