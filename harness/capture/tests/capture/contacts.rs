//! Finding the contacts, and following resets and clock stops with any of them missing.

use crate::support::*;

const PROBES: [&[usize]; 6] =
    [&[IO], &[CLK, IO], &[RST, IO], &[RST, IO, CLK], &[VCC, CLK, RST, IO], &[IO, VCC]];

#[test]
fn unnamed_contacts_are_found_by_behaviour() {
    for contacts in PROBES {
        let seen = analyze(sigrok(&unnamed(contacts), &session(0x3B, FAST))).shows(&[], &READ_FILE);
        for (contact, name) in [(IO, "I/O"), (CLK, "CLK"), (RST, "RST")] {
            let channel = contacts.iter().position(|&probed| probed == contact);
            let expected = channel.map(|channel| format!("\"D{channel}\", by behaviour"));
            assert_eq!(seen.summary(name), expected.as_deref(), "{contacts:?}");
        }
    }
}

#[test]
fn swapped_names_do_not_mislead() {
    let probes = vec![(CLK, "IO"), (IO, "CLK"), (RST, "RST")];
    let seen = analyze(sigrok(&Recorder { probes, ..Recorder::default() }, &session(0x3B, FAST)));
    assert_eq!(seen.shows(&[], &READ_FILE).summary("CLK"), Some("\"IO\", by behaviour"));
}

#[test]
fn a_name_that_is_given_is_used_or_refused() {
    let file = unnamed(&[RST, IO]).vcd(&session(0x3B, FAST));
    let with_io =
        |io: &str| analyze_with(&file, Options { io: Some(io.into()), ..Options::default() });
    assert_eq!(with_io("d1").unwrap().shows(&[], &READ_FILE).atrs(), ["3B1095"]);
    assert!(with_io("D0").unwrap().analysis.has_errors());
    assert!(with_io("D7").err().unwrap().contains("\"analyser.D0\", \"analyser.D1\""));
}

#[test]
fn resets_restore_the_default_rate_whether_seen_or_not() {
    let mut wave = session(0x3B, FAST);
    wave.contact(5000, Event::Rst(false)).contact(400, Event::Rst(true)).rate = Rate::DEFAULT;
    wave.send(Card, &bytes("3B00")).read_file();
    wave.contact(9000, Event::Rst(false)).contact(9, Event::ClockStop { high: false });
    wave.contact(0, Event::Vcc(false)).contact(9000, Event::Vcc(true));
    wave.contact(0, Event::ClockStart).contact(4000, Event::Rst(true));
    wave.convention = Convention::Inverse;
    wave.send(Card, &bytes("3F1095")).negotiate(FAST).read_file();
    for contacts in PROBES {
        println!("{contacts:?}");
        let seen = analyze(sigrok(&unnamed(contacts), &wave)).shows(&[], &READ_FILE.repeat(3));
        assert_eq!(seen.atrs(), ["3B1095", "3B00", "3F1095"]);
    }
}

#[test]
fn clock_stops_are_counted_and_judged() {
    let stopped = |idle: u64, high, resume| {
        // The ATR allows a stop at the low level.
        let mut wave = answered("3B 90 95 80 1F 41 DB");
        wave.negotiate(FAST).read_file().contact(12 * 32 + idle, Event::ClockStop { high });
        wave.contact(0, Event::ClockStart).after(resume).read_file();
        analyze(sigrok(&unnamed(&[IO, CLK]), &wave))
    };
    let twice = READ_FILE.repeat(2);
    assert_eq!(stopped(1860, false, 744).shows(&[], &twice).analysis.clock_stops, 1);
    stopped(1790, false, 744).shows(&["clock-stop-early"], &twice);
    stopped(1860, true, 744).shows(&["clock-stop-level"], &twice);
    stopped(1860, false, 695).shows(&["clock-restart"], &twice);
}

#[test]
fn the_clocks_frequency_is_checked() {
    for (clock_hz, errors) in [(0.9e6, 1), (1e6, 0), (5e6, 0), (5.2e6, 1)] {
        let file = sigrok(&Recorder { clock_hz, ..Recorder::default() }, &session(0x3B, FAST));
        analyze(file).shows(&["clock-frequency"][..errors], &READ_FILE);
    }
}

#[test]
fn rules_that_need_a_missing_contact_are_listed() {
    let seen = analyze(unnamed(&[IO]).vcd(&session(0x3B, FAST)));
    assert_eq!(seen.why_unchecked("atr-early"), Some("RST is not on record"));
    assert_eq!(seen.why_unchecked("clock-restart"), Some("CLK is not on record"));
    assert_eq!(seen.why_unchecked("guard-time"), None);
}

#[test]
fn a_mute_card_is_at_fault() {
    let mut wave = Waveform::activated();
    wave.contact(45_000, Event::Rst(false));
    analyze(sigrok(&Recorder::default(), &wave)).shows(&["atr-late"], &[]);
}

#[test]
fn a_prompt_reset_is_seen_on_io_alone() {
    const ATR: &str = "3B03414243";
    for interrupted in [&[][..], &["FF109600"], &["A0D6000010", "D6", "0102"]] {
        let mut wave = answered(ATR);
        wave.talk(interrupted).contact(12 * 372, Event::Rst(false)).contact(400, Event::Rst(true));
        wave.send(Card, &bytes(ATR)).read_file();
        let seen = analyze(unnamed(&[IO]).vcd(&wave));
        let errors = &["pps-pck"][..usize::from(interrupted.len() == 1)];
        assert_eq!(seen.shows(errors, &READ_FILE).atrs(), [ATR; 2]);
    }
    let seen = analyze(unnamed(&[IO]).vcd(&answered(ATR)));
    assert_eq!(seen.why_unchecked("work-wait-time"), Some("nothing on record is subject to it"));
}
