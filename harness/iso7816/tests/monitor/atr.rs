//! The answer to reset.

use crate::support::*;

#[test]
fn ts_starts_400_to_40000_clocks_after_rst() {
    let draw = |delay| Waveform::activated().after(delay).card("3B00").select().clone();
    limit("atr-early by Card", least(400), &[SELECT], draw);
    limit("atr-late by Card", most(40_000), &[SELECT], draw);
}

#[test]
fn a_mute_card_is_reported_once_when_its_time_is_up() {
    let mut monitor = Monitor::default();
    Waveform::activated()
        .drives()
        .into_iter()
        .for_each(|(cycle, event)| monitor.observe(cycle, event));
    let counts = [40_400, 40_401, 90_000].map(|cycle| {
        monitor.advance(cycle);
        monitor.drain().count()
    });
    assert_eq!(counts, [0, 1, 0]);
}

#[test]
fn characters_are_at_most_9600_etu_apart() {
    limit("atr-char-gap by Card", most(9600 * ETU), &[SELECT], |gap| {
        answered("3B").after(gap).card("00").select().clone()
    });
}

#[test]
fn ts_is_3b_direct_or_3f_inverse() {
    shows(answered("3F00").select(), &[], &[SELECT]);
    for ts in ["3C00", "3F00", "0000"] {
        shows(Waveform::activated().card(ts).select(), &["atr-ts by Card"], &[SELECT]);
    }
}

#[test]
fn tck_is_checked() {
    shows(answered("3B 80 80 01 01").select(), &[], &[SELECT]);
    shows(answered("3B 80 80 01 02").select(), &["atr-tck by Card"], &[SELECT]);
}

#[test]
fn extra_bytes_are_the_cards_and_decoding_goes_on() {
    for extra in ["00", "9000", "FF", "112233", "11223344"] {
        let mut wave = answered("3B 02 14 50");
        shows(wave.card(extra).after(100 * ETU).select(), &["atr-length by Card"], &[SELECT]);
    }
    let endless = answered(&format!("3B{}", "F0".repeat(40)));
    shows(&endless, &["atr-length by Card"], &[]);
}

#[test]
fn a_missing_tck_is_not_taken_from_the_terminal() {
    let mut wave = answered("3B 80 80 01");
    wave.after(100 * ETU).terminal("FF00FF").card("FF00FF").select();
    shows(&wave, &["atr-length by Card"], &[SELECT]);
}

#[test]
fn an_atr_that_dries_up_is_short() {
    let mut wave = answered("3B 04 60 89");
    wave.contact(9601 * ETU, Event::Rst(false));
    shows(&wave, &["atr-char-gap by Card", "atr-length by Card"], &[]);
}

#[test]
fn the_terminal_may_start_at_the_atrs_own_pace() {
    let mut wave = answered("3B 10 94");
    wave.after(12 * ETU).terminal("FF10947B").card("FF10947B").rate = Rate::new(512, 8).unwrap();
    shows(wave.select(), &[], &[SELECT]);
    shows(answered("3B00").after(12 * ETU).select(), &[], &[SELECT]);
}

#[test]
fn specific_mode_applies_ta1_at_once() {
    let mut wave = answered("3B 90 95 10 00");
    wave.rate = Rate::new(512, 16).unwrap();
    shows(wave.select(), &[], &[SELECT]);
}
