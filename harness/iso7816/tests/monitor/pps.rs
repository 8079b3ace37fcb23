//! Protocol and parameter selection.

use crate::support::*;

#[test]
fn every_rate_in_both_conventions_raises_no_alarm() {
    for (rate, ts) in Rate::all().flat_map(|rate| [(rate, 0x3B), (rate, 0x3F)]) {
        let mut wave = negotiated(ts, rate);
        wave.select().terminal("A0B0000004").card("B0 55 00 FF AA 9000");
        shows(&wave, &[], &[SELECT, "A0B0000004 5500FFAA9000"]);
        assert_eq!(Seen::drives(&wave).warnings(), [""; 0], "{rate}");
    }
}

#[test]
fn a_response_without_pps1_keeps_the_default_rate() {
    shows(answered("3B1094").terminal("FF10947B").card("FF00FF").select(), &[], &[SELECT]);
}

#[test]
fn a_faulty_request_and_the_cards_silence_give_one_finding() {
    for (request, rule) in [
        ("FF 10 94 7A", "pps-pck"),
        ("FF 90 94 FB", "pps-format"),
        ("FF 11 94 7A", "pps-format"),
        ("FF 10 96 79", "pps-format"),
        ("FF 10 74 9B", "pps-format"),
        ("FF 10 94", "pps-format"),
        ("FF 00 94 6B", "pps-pck"),
    ] {
        let mut wave = answered("3B1094");
        wave.terminal(request).contact(10_000 * ETU, Event::Rst(false));
        shows(&wave, &[&format!("{rule} by Terminal")], &[]);
    }
}

#[test]
fn a_faulty_response_is_the_cards() {
    for (response, rule) in [
        ("FF 00 FE", "pps-pck"),
        ("FF 80 7F", "pps-format"),
        ("FF 10 11 FE", "pps-response"),
        ("FF 01 FE", "pps-response"),
    ] {
        shows(
            answered("3B1094").terminal("FF10947B").card(response),
            &[&format!("{rule} by Card")],
            &[],
        );
    }
    let mut wave = answered("3B1094");
    shows(
        wave.terminal("FF10947A").card("FF00FF"),
        &["pps-pck by Terminal", "pps-response by Card"],
        &[],
    );
}

#[test]
fn the_response_comes_within_9600_etu() {
    limit("pps-response by Card", most(9600 * ETU), &[SELECT], |wait| {
        answered("3B00").terminal("FF00FF").after(wait).card("FF00FF").select().clone()
    });
}

#[test]
fn a_pps_comes_only_first_after_a_negotiable_atr() {
    let error = ["pps-format by Terminal"];
    shows(
        answered("3B00").select().terminal("FF00FF").card("FF00FF").select(),
        &error,
        &[SELECT; 2],
    );
    shows(answered("3B 80 10 00").terminal("FF00FF").after(99 * ETU).select(), &error, &[SELECT]);
    shows(
        answered("3B00").select().terminal("FFA4000002").card("6E00"),
        &[],
        &[SELECT, "FFA4000002 6E00"],
    );
}
