//! A coarse capture raises no false alarm, and a fine one hides no fault.

use crate::support::*;

#[test]
fn every_rate_is_followed_in_both_conventions_from_io_alone() {
    for (rate, ts) in Rate::all().flat_map(|rate| [(rate, 0x3B), (rate, 0x3F)]) {
        println!("{rate} {ts:02X}");
        analyze(unnamed(&[IO]).vcd(&session(ts, rate))).shows(&[], &READ_FILE);
    }
}

#[test]
fn traffic_on_its_limits_passes_at_any_sample_rate() {
    let mut wave = answered("3B 10 95");
    wave.turnaround = 12;
    wave.negotiate(FAST).read_file().read_file();
    // From 5 samples an etu up; most of these are too slow for the clock.
    for sample_hz in [0.5e6, 1e6, 2e6, 3e6, 4e6, 6.25e6, 8e6, 10e6, 12e6, 16e6, 24e6] {
        for contacts in [&[IO][..], &[IO, CLK, RST]] {
            let recorder = Recorder { sample_hz, ..unnamed(contacts) };
            for file in [sigrok(&recorder, &wave), recorder.vcd(&wave).into()] {
                println!("{sample_hz} {contacts:?} {}", char::from(file[0]));
                analyze(file).shows(&[], &READ_FILE.repeat(2));
            }
        }
    }
}

#[test]
fn a_fault_larger_than_the_sample_period_is_found() {
    for (sample_hz, short_by) in [(1e6, 12), (4e6, 4), (25e6, 2)] {
        let mut wave = session(0x3B, FAST);
        wave.talk(&["A0F2000016", "67"]).after(12 * 32 - short_by).send(Card, &[0x17]);
        for contacts in [&[IO][..], &[IO, CLK]] {
            println!("{sample_hz} {contacts:?}");
            let seen = analyze(sigrok(&Recorder { sample_hz, ..unnamed(contacts) }, &wave));
            assert_eq!(seen.errors(), ["guard-time"]);
            let finding = &seen.analysis.findings[0];
            assert!(finding.culprit == Some(Card) && finding.snippet.is_some());
            let worst = seen.analysis.margins.iter().find(|worst| worst.rule == "guard-time");
            assert!((worst.unwrap().margin + short_by as f64 / 32.0).abs() < 0.12);
        }
    }
}

#[test]
fn a_refused_character_is_counted_once() {
    let mut wave = session(0x3B, FAST);
    let damaged = wave.convention.levels(0xA0) ^ 1 << 9;
    wave.send_levels(Terminal, damaged).pulse(Card, 336, 48).after(13 * 32).read_file();
    for contacts in [&[IO][..], &[IO, CLK]] {
        analyze(sigrok(&unnamed(contacts), &wave)).shows(&["char-parity"], &READ_FILE.repeat(2));
    }
}

#[test]
fn without_clk_a_reply_may_be_a_clock_early() {
    for (short_by, errors) in [(1, 0), (2, 1)] {
        let mut wave = session(0x3B, FAST);
        wave.talk(&["A0F2000016"]).after(12 * 32 - short_by).send(Card, &[0x67, 0x17]);
        assert_eq!(analyze(unnamed(&[IO]).vcd(&wave)).errors(), ["turnaround"][..errors]);
    }
}
