//! Commands and responses as named fields.

use crate::{VERIFY_CHV1, send};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use ruim_card::{COMMANDS, Card, Describer, Edition, Profile, describe};
use ruim_text::hex;

/// What a card says to commands, each followed by any GET RESPONSE that it asks for.
fn transcript(edition: Edition, commands: &[&str]) -> String {
    let (mut card, mut describer) =
        (Card::new(&Profile::built_in(edition)), Describer::new(edition));
    let mut text = String::new();
    for command in commands {
        let mut next = Some(command.to_string());
        while let Some(command) = next.take() {
            let response = hex::parse(&send(&mut card, &command)).unwrap();
            text += &describer.next(&hex::parse(&command).unwrap(), &response).to_string();
            next = match response[..] {
                [0x9F, length] => Some(format!("A0C00000{length:02X}")),
                [0x61, length] => Some(format!("00C00000{length:02X}")),
                _ => None,
            };
        }
    }
    text
}

#[track_caller]
fn has_in_order(text: &str, expected: &str) {
    let mut lines = text.lines().map(str::trim);
    for wanted in expected.split("; ") {
        assert!(lines.any(|line| line.starts_with(wanted)), "no `{wanted}` in its place:\n{text}");
    }
    assert!(!text.contains("malformed"), "{text}");
}

#[test]
fn files_and_cave_in_class_a0() {
    let commands = [
        "A0A4000002 7F25",
        VERIFY_CHV1,
        "A0A4000002 6F28",
        "A0B2010405",
        "A0A4000002 6FFF",
        "A0DC020405 0100020003",
        "A088000011 00 34A2B05F 00 000000 10 EC965AD7000000",
        "A08E000002 3C40",
    ];
    has_in_order(
        &transcript(Edition::Omh, &commands),
        "SELECT: DF_CDMA; GET RESPONSE: of SELECT; type: 2 (DF); tries_left: 3; \
         VERIFY CHV; code: 0x01 (CHV1); value: 1234; SELECT: EF_CDMAHOME; read: 1 (CHV1); \
         record_length: 5; READ RECORD: EF_CDMAHOME; sid: 1000; status: 9404 (file or; \
         UPDATE RECORD: EF_CDMAHOME; record: 2; band_class: 3; \
         RUN CAVE; rand: 0x34A2B05F; process_control: 0x10 (save registers); esn: 0xD75A96EC; \
         signature: 0x366F6; cmea_key: A07B1CD102756914; vpm: 4780CCB8DF",
    );
}

#[test]
fn provisioning_and_ip_authentication() {
    let commands = [
        "A0A4000002 7F25",
        VERIFY_CHV1,
        "A054000001 01",
        "A0E8000004 01 02 35A1",
        "A0EA000004 00 0000 00",
        "A0CE000005 00 03 123456",
        "A0CC000001",
        "A0DE000008 04 EC965AD7000000",
        "8080000006 1A 00 AABBCCDD",
    ];
    has_in_order(
        &transcript(Edition::Omh, &commands),
        "block: 1 (directory number); result: 0x00 (accepted); digits: 1234567890; digits: 501; \
         max_size: 4096; num_sys_recs: 1; spc: 123456; result: 0x0B (invalid SPC); COMMIT; \
         result: 0x00; identity: D75A96EC; changed: 1; function: 0x00 (CHAP); chap_id: 26; \
         authenticator: 491223C8729F5E8A9E8BFF9FD961996E",
    );
}

#[test]
fn a_uicc_by_path_name_and_short_identifier() {
    let commands = [
        "00B082000A",
        "00A4080406 7F10 5F3C 4F22",
        "00A4040407 A0000000871002",
        "0020000100",
        "0020000108 31323334FFFFFFFF",
        "00B084000A",
        "0070000001",
        "01A4000C02 2F05",
    ];
    has_in_order(
        &transcript(Edition::Uicc, &commands),
        "READ BINARY: EF_ICCID; sfi: 2; iccid: 8901234567890123463; SELECT: EF_MMSSMODE; fcp; \
         structure: 0x01 (transparent); size: 1; sfi: 3; SELECT: ADF_USIM; aid: A0000000871002; \
         asks: the tries left; status: 63C3 (tries left: 3); READ BINARY: EF_UST; services: 33, 52; \
         operation: 0x00 (open); SELECT: EF_ELP; channel: 1",
    );
}

#[test]
fn an_imsi_is_shown_whole_once_it_is_programmed() {
    let read = |id| {
        let select = format!("A0A4000002 {id}");
        transcript(Edition::Omh, &["A0A4000002 7F25", VERIFY_CHV1, &select, "A0B000000A"])
    };
    has_in_order(&read("6F22"), "mcc: 001; IMSI: 001017645950470");
    assert!(!read("6F23").contains("IMSI: "));
}

#[test]
fn the_edition_chooses_a_files_layout() {
    let commands = ["A0A4000002 7F25", VERIFY_CHV1, "A0A4000002 6F35", "A0B0000001"];
    has_in_order(&transcript(Edition::Rev0, &commands), "nam_lock: 1 (unlocked)");
    has_in_order(&transcript(Edition::Omh, &commands), "nam_lock: 0 (unlocked)");
}

#[test]
fn broken_data_is_named_and_kept() {
    assert_eq!(
        describe(&[0xA0, 0x82, 0, 0, 2, 0xAB, 0xCD], &[0x67, 3]).to_string(),
        "CONFIRM SSD\n  malformed: at offset 0: authbs: needs 3 bytes, with 2 left\n  data: ABCD\n  \
         status: 6703 (wrong length; it should be 3)\n"
    );
}

/// Exchanges as `command => response`, set apart by semicolons.
fn described(exchanges: &str) -> String {
    let mut describer = Describer::default();
    let describe = |exchange: &str| {
        let (command, response) = exchange.split_once("=>").unwrap();
        describer.next(&hex::parse(command).unwrap(), &hex::parse(response).unwrap()).to_string()
    };
    exchanges.split(';').map(describe).collect()
}

#[test]
fn the_start_of_an_answer_is_not_malformed() {
    for length in 1..=23 {
        has_in_order(&transcript(Edition::Omh, &[&format!("A0F20000{length:02X}")]), "response");
    }
    for (exchanges, expected) in [
        ("A0F2000005 => 0000 0102 3F 9000", "size: 258; part: 3F"),
        ("A0A4000002 6F22 => 9F0F; A0C0000005 => 0000 000A 6F 9000", "size: 10; part: 6F"),
        ("A08A000004 01020304 => 9F04; A0C0000002 => 0102 9000", "part: 0102"),
        ("80F2000003 => 622582 9000", "part: 622582"),
        ("A088000011 => 9804", "data: not sent"),
        (
            "00A4000402 2FE2 => 6106; 00C0000004 => 62048302 6102; 00C0000002 => 2FE2 9000",
            "part: 62048302; GET RESPONSE: of SELECT; fcp; file: 2FE2",
        ),
    ] {
        has_in_order(&described(exchanges), expected);
    }
    let all_that_waited = described("A08A000004 01020304 => 9F02; A0C0000002 => 0102 9000");
    assert!(all_that_waited.contains("malformed"), "{all_that_waited}");
}

#[test]
fn every_command_of_the_card_has_named_parameters() {
    for info in COMMANDS.iter() {
        let described = describe(&[info.class.byte(), info.ins, 0, 0, 0], &[0x90, 0]);
        assert_eq!(described.name, info.name);
        assert!(described.fields.iter().all(|field| field.name != "ins"), "{}", info.name);
    }
}

fn likely_bytes(most: usize) -> impl Strategy<Value = Vec<u8>> {
    let tags = select(&[0x3F, 0x7F, 0x25, 0x6F, 0x62, 0x80, 0x81, 0x84, 0xD0, 0xD1, 0xDB, 0x90]);
    vec(prop_oneof![0..9_u8, tags, any::<u8>()], 0..most)
}

fn exchange() -> impl Strategy<Value = (Vec<u8>, Vec<u8>)> {
    let codes: Vec<_> = COMMANDS.iter().map(|info| vec![info.class.byte(), info.ins]).collect();
    let start = prop_oneof![9 => select(codes), 1 => vec(any::<u8>(), 0..3)];
    (start, likely_bytes(24), likely_bytes(24))
        .prop_map(|(start, rest, response)| ([start, rest].concat(), response))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_exchanges_are_described(session in vec(exchange(), 1..16)) {
        let mut describer = Describer::default();
        for (command, response) in session {
            for response in [[&response[..], &[0x90, 0]].concat(), response] {
                prop_assert!(!describer.next(&command, &response).fields.is_empty() || response.len() < 2);
            }
        }
    }
}
