//! Traffic that has misled other decoders, seen on I/O alone.

use crate::support::*;
use ruim_text::hex;

fn on_io(wave: &Waveform) -> Seen {
    analyze(unnamed(&[IO]).vcd(wave))
}

#[test]
fn bytes_after_a_right_tck_are_the_only_fault() {
    for extra in ["90", "9000", "FF00", "3B0000"] {
        let atr = format!("3B8480010111200336{extra}");
        let seen = on_io(answered(&atr).after(40_000).read_file());
        assert_eq!(seen.shows(&["atr-length"], &READ_FILE).atrs(), [atr]);
    }
}

#[test]
fn historical_bytes_that_overrun_are_only_a_note() {
    let seen = on_io(answered("3F 6A 00 00 00 64 01 50 01 0C 82 01 01 A9").read_file());
    assert_eq!(seen.shows(&[], &READ_FILE).analysis.atrs[0].notes.len(), 1);
}

#[test]
fn an_atr_without_end_is_too_long() {
    for (byte, count) in [("F0", 40), ("80", 33), ("FF", 400)] {
        on_io(&answered(&format!("3B{}", byte.repeat(count)))).shows(&["atr-length"], &[]);
    }
}

#[test]
fn all_eight_bits_of_wi_set_the_waiting_time() {
    for wi in [1_u8, 0x20, 0xFF] {
        let limit = 960 * 372 * u64::from(wi);
        for (delay, errors) in [(limit, 0), (limit + limit / 100, 1)] {
            let mut wave = answered(&format!("3B8040{wi:02X}"));
            wave.talk(&["A0F2000016"]).after(delay).send(Card, &[0x67, 0x17]);
            on_io(&wave).shows(&["work-wait-time"][..errors], &["A0F2000016 6717"]);
        }
    }
    let reserved = on_io(answered("3B 80 40 00").read_file()).shows(&[], &READ_FILE);
    assert_eq!(reserved.analysis.findings[0].rule, "atr-reserved");
}

#[test]
fn a_pps_straight_after_the_atr_is_no_tck() {
    // The third has a TCK of FF, and the fourth would be right with one.
    for atr in ["3B1094", "3F1094", "3B9194801FC7A2FF", "3B11947A"] {
        for rate in [Rate { f: 512, d: 8 }, Rate::DEFAULT] {
            let seen = on_io(answered(atr).after(12 * 372).negotiate(rate).read_file());
            assert_eq!(seen.shows(&[], &READ_FILE).atrs(), [atr]);
        }
    }
}

#[test]
fn data_that_looks_like_an_atr_a_pps_or_a_status_is_data() {
    for data in ["3B00", "3B1095FF10957AFF10957A", "6060900061B0", "3F00"] {
        let header = format!("A0B00000{:02X}", data.len() / 2);
        let mut wave = answered("3B00");
        wave.talk(&[&header, "B0"]).after(100 * 372).send(Card, &bytes(&format!("{data}9000")));
        on_io(&wave).shows(&[], &[&format!("{header} {data}9000")]);
    }
}

#[test]
fn sequence_numbers_that_never_agree_are_reported() {
    let command = hex::upper(&[0x00, 0x80, 0xF2, 0x00, 0x0C]);
    for stubborn in [["40 9000", "82"], ["92", &command.replacen("00", "40", 1)]] {
        let mut wave = answered("3B 80 01 81");
        let blocks: Vec<&str> = [&*command].into_iter().chain(stubborn.repeat(20)).collect();
        let seen = on_io(wave.blocks(&blocks));
        assert!(seen.errors().iter().all(|&rule| rule == "t1-sequence"), "{:?}", seen.errors());
        assert!(seen.analysis.has_errors());
    }
}

#[test]
fn a_command_that_no_vector_can_say_becomes_a_comment() {
    let mut wave = answered("3B00");
    wave.talk(&["A0D6000003", "29", "01", "9240", "A0F2000016", "6717"]);
    let mut vectors = ruim_capture::VectorWriter::new(Vec::new(), "a b").unwrap();
    on_io(&wave).items.iter().for_each(|item| vectors.write(item).unwrap());
    let text = String::from_utf8(vectors.finish().unwrap()).unwrap();
    let end = "# cannot be repeated: A0 D6 00 00 03 01 => 9240\nA0 F2 00 00 16 => 6717\n";
    assert!(text.contains("test a-b\nset atr 3B 00\n") && text.ends_with(end), "{text}");
}
