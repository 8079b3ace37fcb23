//! A monitor that comes in on traffic in progress.

use crate::support::*;
use crate::t1::block;
use ruim_iso7816::monitor::{Config, Contacts};
use ruim_iso7816::t1::Edc;

/// What is seen of `messages`, sent in turn, when the first `missed` characters are lost.
fn joined(messages: &[Vec<u8>], turnaround: u64, missed: usize) -> Seen {
    let mut wave = Waveform::default();
    wave.turnaround = turnaround;
    let sides = [Terminal, Card].into_iter().cycle();
    let characters = messages
        .iter()
        .zip(sides)
        .flat_map(|(bytes, side)| bytes.iter().map(move |&byte| (side, byte)));
    for (side, byte) in characters.skip(missed) {
        wave.send(side, &[byte]);
    }
    let contacts = Contacts { vcc: None, rst: None, clock: None, io: true };
    let mut monitor = Monitor::new(Config { contacts, ..Config::default() });
    monitor.join(0.0, ETU as f64, Convention::Direct);
    Seen::by(monitor, &wave.line(), wave.end())
}

#[test]
fn t0_is_picked_up_from_any_character() {
    let messages = [
        "A0A4000002",
        "A4",
        "6F05",
        "9F0F",
        "A0C000000F",
        "C0 0000 0004 6F05 A0 B0 00 00 02 90 00 B0 B0 9000",
        "A0F2000000",
        "6716",
        "A0B0000004",
        "60 B0 01FFFFFF 9000",
    ]
    .map(bytes);
    let all = [
        "A0A40000026F05 9F0F",
        "A0C000000F 000000046F05A0B00000029000B0B09000",
        "A0F2000000 6716",
        "A0B0000004 01FFFFFF9000",
    ];
    assert_eq!(joined(&messages, 16, 5).fragments(), ["A46F059F0F"]);
    for missed in 0..=40 {
        let lost = [0, 10, 33].iter().filter(|&&start| start < missed).count();
        let seen = joined(&messages, 16, missed);
        assert_eq!(
            (seen.errors(), seen.exchanges()),
            (vec![], all[lost..].iter().map(|text| text.to_string()).collect()),
            "{missed} missed"
        );
    }
}

#[test]
fn t1_is_picked_up_from_any_character() {
    for edc in [Edc::Lrc, Edc::Crc] {
        let messages = [
            "40 00B0000008",
            "40 00000000000000009000",
            "00 80F2000C",
            "00 9000",
            "40 80F2000C",
            "40 6A82",
        ]
        .map(|text| block(text, edc));
        for missed in 1..=messages[0].len() + messages[1].len() {
            joined(&messages, 22, missed).shows(&[], &["80F2000C 9000", "80F2000C 6A82"]);
        }
    }
}
