//! Captures that start in mid-traffic.

use crate::support::*;

fn fragments(seen: &Seen) -> Vec<Vec<u8>> {
    let of = |item: &Item| match item {
        Item::Fragment { bytes, .. } => Some(bytes.clone()),
        _ => None,
    };
    seen.items.iter().filter_map(of).collect()
}

#[test]
fn a_start_inside_a_command_gives_a_fragment_at_every_rate() {
    for (index, rate) in Rate::all().enumerate() {
        let mut wave = session([0x3B, 0x3F][index % 2], rate);
        let from = Some(wave.talk(&["A0A4000002"]).mark() + rate.clocks(11));
        wave.talk(&["", "A4", "6F05", "9F0F"]).read_file();
        let has_clock = rate.clocks_per_etu() < 50.0;
        for contacts in [&[IO][..], &[CLK, IO]].into_iter().take(1 + usize::from(has_clock)) {
            println!("{rate} {contacts:?}");
            let file = Recorder { from, ..unnamed(contacts) }.vcd(&wave);
            let seen = analyze(file).shows(&[], &READ_FILE);
            assert_eq!(fragments(&seen), [bytes("A4 6F 05 9F 0F")]);
            assert_eq!(seen.why_unchecked("work-wait-time"), Some("no ATR is on record"));
        }
    }
}

/// Starting anywhere in the first of three like stretches of traffic loses nothing of the others.
fn joins_anywhere(wave: &Waveform, first: std::ops::Range<u64>, all: &[&str]) {
    for from in first.step_by(61) {
        let seen = analyze(Recorder { from: Some(from), ..unnamed(&[IO]) }.vcd(wave));
        let found = seen.exchanges().len().clamp(all.len() * 2 / 3, all.len());
        println!("from {from}");
        seen.shows(&[], &all[all.len() - found..]);
    }
}

#[test]
fn t0_is_joined_at_any_moment() {
    let mut wave = answered("3B 10 95");
    let first = wave.negotiate(FAST).mark() + 12 * 372..wave.read_file().mark();
    joins_anywhere(wave.read_file().read_file(), first, &READ_FILE.repeat(3));
}

#[test]
fn t1_is_joined_at_any_moment() {
    const BLOCKS: [&str; 4] = ["00 00B0000002", "00 3B009000", "40 80F2000C", "40 6A82"];
    let mut wave = answered("3B 90 95 11 01 15");
    let start = wave.mark() + 12 * 372;
    wave.rate = FAST;
    let first = start..wave.blocks(&BLOCKS).mark();
    let all = ["00B0000002 3B009000", "80F2000C 6A82"].repeat(3);
    joins_anywhere(wave.blocks(&BLOCKS).blocks(&BLOCKS), first, &all);
}

#[test]
fn a_start_inside_the_atr_still_follows_the_pps() {
    let mut wave = answered("3B 9F 96 80 1F C7 80 31 E0 73 FE 21 11 63 44 4D 21 83 07 90 00 E2");
    wave.negotiate(FAST).read_file();
    for character in 1..=22 {
        let from = Some(1400 + 372 * (12 * character - 1));
        println!("after {character}");
        analyze(Recorder { from, ..unnamed(&[IO]) }.vcd(&wave)).shows(&[], &READ_FILE);
    }
}

#[test]
fn an_atr_is_known_however_late_the_trigger() {
    for (atr, errors) in [("3B00", 0), ("3B1094", 0), ("3B80800101", 0), ("3B80800102", 1)] {
        // A malformed one needs an idle line before it to be told from data.
        for lead in [1, 4, 20].into_iter().skip(errors) {
            let mut wave = Waveform::activated();
            wave.after(30 * 372).send(Card, &bytes(atr)).read_file();
            let from = Some(400 + (30 - lead) * 372);
            let seen = analyze(Recorder { from, ..unnamed(&[IO]) }.vcd(&wave));
            assert_eq!(seen.shows(&["atr-tck"][..errors], &READ_FILE).atrs(), [atr]);
        }
    }
}

#[test]
fn characters_that_fit_no_protocol_are_no_pass() {
    let mut wave = Waveform::activated();
    wave.send(Card, b"login: root\r\nPassword: \r\n");
    analyze(unnamed(&[IO]).vcd(&wave)).shows(&["atr-ts"], &[]);
}
