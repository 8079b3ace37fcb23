//! Edges, parity, error signals and repetition.

use crate::support::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// READ BINARY of two bytes, up to the first of them.
fn reading(first: &str) -> Waveform {
    answered("3B00").terminal("A0B0000002").card("B0").card(first).clone()
}

const READ: [&str; 1] = ["A0B0000002 01029000"];

#[test]
fn each_edge_lies_within_a_fifth_of_an_etu() {
    // The third edge of a data byte 01 falls at 2 etu; 0.2 etu is 74.4 clocks.
    let draw = |fall: u64| {
        let mut wave = reading("");
        wave.contact(12 * ETU, Event::Rst(true)).pulse(Card, 0, ETU).pulse(
            Card,
            fall,
            9 * ETU - fall,
        );
        wave.after(12 * ETU).card("02 9000").clone()
    };
    limit("char-edge by Card", most(2 * ETU + 74), &READ, draw);
    limit("char-edge by Card", least(2 * ETU - 74), &READ, draw);
}

#[test]
fn a_low_parity_bit_ends_on_time() {
    limit("char-edge by Card", most(10 * ETU + 74), &["A0B0000002 00029000"], |rise| {
        let mut wave = reading("");
        wave.contact(12 * ETU, Event::Rst(true))
            .pulse(Card, 0, rise)
            .after(12 * ETU)
            .card("02 9000")
            .clone()
    });
}

#[test]
fn an_off_rate_character_gives_one_finding() {
    for f in [360, 384] {
        let mut wave = answered("3B00");
        wave.rate = Rate { f, d: 1 };
        wave.terminal("A0").rate = Rate::DEFAULT;
        wave.after(13 * ETU).terminal("F2000000").card("6700");
        shows(&wave, &["char-edge by Terminal"], &["A0F2000000 6700"]);
    }
}

#[test]
fn a_glitch_is_no_character() {
    for (delay, width) in [(20 * ETU, 1), (20 * ETU, 185), (12 * ETU + 5, 40)] {
        let mut wave = answered("3B00");
        wave.pulse(Terminal, delay, width).after(30 * ETU).select();
        Seen::drives(&wave).shows(&["char-edge by Terminal"], &[SELECT]);
        Seen::line(&wave).shows(&["char-edge"], &[SELECT]);
    }
}

#[test]
fn a_line_stuck_low_is_reported() {
    let mut wave = reading("");
    wave.pulse(Card, 12 * ETU, 100 * ETU);
    Seen::drives(&wave).shows(&["char-edge by Card"], &[]);
}

#[test]
fn bad_parity_is_refused_and_repeated() {
    let mut wave = answered("3B00");
    wave.terminal("A0").bad_parity(Terminal, 0xA4).pulse(Card, 3906, ETU).after(13 * ETU);
    wave.terminal("A4000002").card("A4").terminal("3F00").card("9F16");
    shows(&wave, &["char-parity by Terminal"], &[SELECT]);
}

#[test]
fn bad_parity_must_get_an_error_signal_except_from_the_terminal_in_the_atr() {
    let mut wave = reading("");
    wave.bad_parity(Card, 1).card("02 9000");
    shows(&wave, &["char-parity by Card", "error-signal-missing by Terminal"], &READ);
    let mut wave = answered("3B");
    shows(wave.bad_parity(Card, 0).select(), &["char-parity by Card"], &[SELECT]);
    let mut wave = answered("3B00");
    wave.bad_parity(Terminal, 0xFF).terminal("00FF");
    shows(&wave, &["char-parity by Terminal", "error-signal-missing by Card"], &[]);
}

fn refused(start: u64, length: u64, repeat: u64) -> Waveform {
    reading("01").pulse(Terminal, start, length).after(repeat).card("01 02 9000").clone()
}

#[test]
fn an_error_signal_starts_and_ends_in_its_windows() {
    let (start, length) = ("error-signal-start by Terminal", "error-signal-length by Terminal");
    limit(start, least(3832), &READ, |start| refused(start, ETU, 13 * ETU));
    limit(start, most(3980), &READ, |start| refused(start, ETU, 13 * ETU));
    limit(length, least(ETU), &READ, |length| refused(3906, length, 13 * ETU));
    limit(length, most(2 * ETU), &READ, |length| refused(3906, length, 13 * ETU));
}

#[test]
fn a_badly_timed_error_signal_may_be_heeded_or_missed() {
    let (start, length) = (["error-signal-start by Terminal"], ["error-signal-length by Terminal"]);
    for (tenths, lasts, error) in
        [(92, 15, start), (100, 10, start), (110, 10, start), (115, 15, start), (105, 3, length)]
    {
        let (from, lasts) = (tenths * ETU / 10, lasts * ETU / 10);
        Seen::drives(&refused(from, lasts, 13 * ETU)).shows(&error, &READ);
        let mut missed = reading("01");
        missed.pulse(Terminal, from, lasts).card("02 9000");
        Seen::drives(&missed).shows(&error, &READ);
    }
    Seen::drives(&refused(3906, 3 * ETU, 14 * ETU)).shows(&length, &READ);
}

#[test]
fn a_missed_error_signal_on_the_last_character_leaves_the_exchange_whole() {
    let mut wave = reading("01 02 9000");
    wave.pulse(Terminal, 11 * ETU + 150, ETU + 150).after(30 * ETU).select();
    Seen::drives(&wave).shows(&["error-signal-start by Terminal"], &[READ[0], SELECT]);
}

#[test]
fn a_refused_character_comes_again_after_12_8_etu() {
    limit("repeat-delay by Card", least(4762), &READ, |repeat| refused(3906, ETU, repeat));
    let mut ignored = reading("01");
    shows(
        ignored.pulse(Terminal, 3906, ETU).after(13 * ETU).card("02 9000"),
        &["repeat-delay by Card"],
        &READ,
    );
}

#[test]
fn refusals_raise_no_alarm_at_the_fastest_rate() {
    let rate = Rate::new(372, 64).unwrap();
    let mut wave = negotiated(0x3F, rate);
    wave.terminal("A0B0000002").card("B0 01");
    for _ in 0..3 {
        wave.pulse(Terminal, rate.tenths(105), rate.clocks(1)).after(rate.clocks(13)).card("01");
    }
    shows(wave.card("02 9000"), &[], &READ);
}

#[test]
fn sending_over_the_other_side_is_contention() {
    let mut wave = reading("01");
    wave.pulse(Terminal, 3 * ETU, ETU).pulse(Terminal, 6 * ETU, ETU).card("02 9000");
    Seen::drives(&wave).shows(&["io-contention by Terminal"], &READ);
    Seen::drives(answered("3B00").select().card("60").select())
        .shows(&["io-contention by Card"], &[SELECT; 2]);
}

#[test]
fn a_finding_shows_its_measurement_limit_and_waveform() {
    let mut wave = reading("01");
    let start = wave.mark() as f64;
    let seen = Seen::drives(wave.after(11 * ETU + 186).card("02 9000"));
    let finding = seen.findings().next().unwrap();
    assert_eq!(
        finding.message,
        "the delay since the previous character is 11.5 etu (4278 clocks); the least allowed is 12 etu (4464 clocks)"
    );
    let snippet = finding.snippet.as_ref().unwrap();
    let io = snippet.signals.iter().find(|signal| signal.name == "IO").unwrap();
    assert_eq!(io.starts_high, io.edges.iter().position(|&edge| edge == start).unwrap() % 2 == 0);
    let texts: Vec<&str> = snippet.labels.iter().map(|label| &*label.text).collect();
    assert_eq!(texts, ["B0", "01", "02", "11.5 etu"]);
}

fn any_event() -> impl Strategy<Value = Event> {
    let drive = |side| any::<bool>().prop_map(move |low| Event::Drive { side, low });
    prop_oneof![
        40 => drive(Card),
        40 => drive(Terminal),
        1 => any::<bool>().prop_map(Event::Rst),
        1 => Just(Event::ClockStart),
        1 => any::<bool>().prop_map(|high| Event::ClockStop { high }),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7816), cases: 200, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_reset_ends_any_confusion(
        atr in prop::sample::select(&["", "3B00", "3B800181"][..]),
        talk in prop::collection::vec((any::<bool>(), prop::sample::select(&[0u8, 0xFF, 0x60, 0x90, 0x01, 0xC1, 0xA4, 0x5B][..]), 11..40u64), 0..80),
        noise in prop::collection::vec((0..3 * ETU, any_event()), 0..100),
    ) {
        let mut wave = Waveform::activated();
        wave.card(atr);
        for (by_card, byte, delay) in talk {
            wave.after(delay * ETU).send(if by_card { Card } else { Terminal }, &[byte]);
        }
        for (delay, event) in noise {
            wave.contact(delay, event);
        }
        wave.contact(20 * ETU, Event::Rst(false)).contact(0, Event::ClockStart);
        wave.pulse(Card, 0, 1).pulse(Terminal, 0, 1).contact(400, Event::Rst(true)).card("3B00").select();
        for seen in [Seen::drives(&wave), Seen::line(&wave)] {
            prop_assert_eq!(seen.exchanges().pop(), Some(SELECT.into()));
        }
    }
}
