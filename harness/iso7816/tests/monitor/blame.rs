//! A fault has one account, under the rule that names its cause, against the side that caused it.

use crate::support::*;
use ruim_iso7816::monitor::{Config, Contacts};

#[test]
fn a_character_started_on_a_low_line_is_contention() {
    for (signal_etus, errors) in [(2, &[][..]), (6, &["io-contention by Card"])] {
        let mut wave = answered("3B00");
        wave.terminal("A0F2000016").card("67").pulse(Terminal, 21 * ETU / 2, signal_etus * ETU);
        wave.after(13 * ETU).card("6717");
        let mut found = Seen::drives(&wave).errors();
        found.retain(|error| error != "error-signal-length by Terminal");
        assert_eq!(found, errors);
    }
}

#[test]
fn a_line_held_low_is_no_silence() {
    for (side, delay) in [(Card, 1000), (Terminal, 1000)] {
        let mut wave = Waveform::activated();
        wave.pulse(side, delay, 90_000);
        let seen = Seen::by(Monitor::default(), &wave.drives()[..4], 60_000);
        seen.shows(&[&format!("char-edge by {side:?}")], &[]);
    }
    let mut never_released = vec![(0, Event::Drive { side: Terminal, low: true })];
    never_released.extend(Waveform::activated().drives());
    let seen = Seen::by(Monitor::default(), &never_released, 60_000);
    seen.shows(&["char-edge by Terminal"], &[]);
    assert!(seen.findings().all(|finding| finding.message.contains("held low")));
}

#[test]
fn a_wrong_procedure_byte_is_seen_though_the_terminal_stops_at_its_parity_bit() {
    let mut wave = answered("3B00");
    let end = wave.terminal("A0A4000002").card("A7").mark() + 19 * ETU / 2;
    let events: Vec<_> = wave.drives().into_iter().filter(|event| event.0 <= end).collect();
    Seen::by(Monitor::default(), &events, end).shows(&["t0-procedure-byte by Card"], &[]);
}

#[test]
fn a_receiver_need_not_refuse_a_misshapen_character() {
    let mut wave = answered("3B00");
    wave.rate = Rate { f: 394, d: 1 };
    wave.terminal("A0");
    Seen::drives(&wave).shows(&["char-edge by Terminal", "char-parity by Terminal"], &[]);
}

#[test]
fn the_limit_on_findings_can_be_renewed() {
    let mut monitor = Monitor::new(Config { findings_per_rule: 2, ..Config::default() });
    Waveform::activated().drives().into_iter().for_each(|(at, event)| monitor.observe(at, event));
    for line in 1..4 {
        monitor.renew_finding_limit();
        for at in (0..5).map(|glitch| 5000 * line + 500 * glitch) {
            monitor.observe(at, Event::Drive { side: Terminal, low: true });
            monitor.observe(at + 2, Event::Drive { side: Terminal, low: false });
        }
        monitor.advance(5000 * line + 4000);
        assert_eq!(monitor.drain().count(), 2);
    }
}

#[test]
fn each_side_has_its_own_margins_without_injected_faults() {
    let mut wave = Waveform::activated();
    wave.card("3B").after(14 * ETU).card("00").terminal("A0").after(11 * ETU + ETU / 2);
    let injected = wave.terminal("F2000016").card("67").mark();
    wave.card("17");
    let mut monitor = Monitor::default();
    for (at, event) in wave.drives() {
        monitor.count_margins(at < injected);
        monitor.observe(at, event);
    }
    monitor.finish(wave.end());
    let guard_time = |side| {
        let margins = monitor.margins_of(side);
        margins.iter().find(|margin| margin.rule == "guard-time").map(|margin| margin.margin)
    };
    assert_eq!([Card, Terminal].map(guard_time), [Some(2.0), Some(-0.5)]);
}

#[test]
fn nothing_is_blamed_on_a_gap_in_the_record() {
    let mut wave = answered("3B00");
    let from = wave.select().terminal("A0A400").mark() + 3 * ETU;
    let to = wave.terminal("0002").card("A4").terminal("3F00").mark() + 11 * ETU;
    wave.card("9F16").select();
    let (before, after): (Vec<_>, Vec<_>) =
        wave.line().into_iter().partition(|event| event.0 < from);
    let (mut monitor, on) = (Monitor::default(), Some(true));
    before.into_iter().for_each(|(at, event)| monitor.observe(at, event));
    monitor.skip_gap((from as f64, to as f64), Contacts { vcc: on, rst: on, clock: on, io: true });
    let after: Vec<_> = after.into_iter().filter(|event| event.0 > to).collect();
    let seen = Seen::by(monitor, &after, wave.end());
    assert_eq!(seen.shows(&[], &[SELECT; 2]).fragments(), ["A0A4", "9F16"]);
}

#[test]
fn the_data_of_get_status_goes_to_the_card() {
    let mut wave = answered("3B00");
    wave.terminal("80F2400002").card("F2").terminal("4F00").card("610B");
    wave.terminal("80F2000002").card("F2 6200 9000");
    shows(&wave, &[], &["80F24000024F00 610B", "80F2000002 62009000"]);
}

#[test]
fn details_give_each_character_and_the_interval_that_a_finding_measured() {
    let mut wave = Waveform::activated();
    wave.card("3B").after(11 * ETU + 300).card("00");
    let mut monitor = Monitor::default();
    monitor.keep_details(true);
    let details = Seen::by(monitor, &wave.drives(), wave.end()).monitor.take_details();
    let characters: Vec<_> = details.characters.iter().map(|c| (c.time, c.etu, c.byte)).collect();
    assert_eq!(characters, [(1400.0, 372.0, 0x3B), (5792.0, 372.0, 0)]);
    let [limit] = &details.limits[..] else { panic!("{:?}", details.limits) };
    assert_eq!((limit.from, limit.to, limit.limit, limit.is_least), (1400.0, 5792.0, 4464.0, true));
}
