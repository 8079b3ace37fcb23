//! Messages coded by hand from the standards, and the fields that they must show.

use crate::bytes;
use ruim_results::Field;
use ruim_toolkit::sms::{Address, Part, Teleservice, Tpdu, UserData};
use ruim_toolkit::values::{Device, Event, GeneralResult};
use ruim_toolkit::*;

#[track_caller]
fn assert_shows(field: Field, lines: &[&str]) {
    let text = field.to_string();
    for line in lines {
        assert!(text.lines().any(|shown| shown.trim() == *line), "no `{line}` in\n{text}");
    }
}

#[test]
fn a_location_is_read_low_byte_first() {
    let response = bytes("8103012600 82028281 830100 930F D100 00 0410 FFFF 3412 80CA08 80BB6F");
    let decoded = TerminalResponse::decode(&response).unwrap();
    // 576,128 and -1,066,112 quarter seconds.
    let lines = [
        "Qualifier: location (00)",
        "MCC: 209",
        "SID: 4100",
        "BASE_ID: 4660",
        "BASE_LAT: 40.00889 degrees",
        "BASE_LONG: -74.03556 degrees",
    ];
    assert_shows(decoded.describe(), &lines);
    assert_eq!(decoded.encode().unwrap(), response);
}

#[test]
fn results_times_and_texts_are_named() {
    let response = "8103012603 82028281 83022004 A607 20507041807148 8D0600B69B6AB402 A503003095";
    let lines = [
        "Result: terminal currently unable (20): no service (04)",
        "Date and time: 02-05-07 14:08:17, UTC-01:00",
        "Text: \"67*#+\"",
        "Timer value: 00:03:59",
    ];
    assert_shows(TerminalResponse::decode(&bytes(response)).unwrap().describe(), &lines);
}

#[test]
fn a_channel_has_cdma_bearer_parameters() {
    let command = "D022 8103014001 82028182 B505080102ABCD B9020578 BC03012328 BE0521C0000201 0500";
    let lines = [
        "Bearer: CDMA packet data (08)",
        "PPP compression option: 1",
        "QoS BLOB: ABCD",
        "Buffer size: 1400",
        "Transport: UDP (01), port 9000",
        "IP address: 192.0.2.1",
        "Alpha: empty",
    ];
    assert_shows(ProactiveCommand::decode(&bytes(command)).unwrap().describe(), &lines);
}

#[test]
fn a_terminal_profile_lists_its_facilities() {
    let profile = TerminalProfile::new(&bytes("03 00 81 04 00 00 00 00 00 00 05"));
    let lines = [
        "Byte 1: profile download, SMS-PP download",
        "Byte 3: DISPLAY TEXT, REFRESH",
        "Byte 4: other bits 04",
        "Byte 11: soft keys 5",
    ];
    assert_shows(profile.describe(), &lines);
}

#[test]
fn a_download_is_decoded_down_to_its_script() {
    let packet = bytes("0015 0D 0801 0000 B00010 0000000007 00 A0A40000023F00");
    let data = UserData::octets(&Part::split(&packet, 0).unwrap()[0].encode());
    let message = Tpdu::deliver(Teleservice::TOOLKIT, Address::new("+1555").unwrap(), 9, data);
    let envelope = Envelope::download(message.with_header()).encode().unwrap();
    let lines = [
        "Teleservice: CATPT (4103)",
        "Originating address: +1555",
        "Header: 027000",
        "TAR: B00010",
        "Counter: 7",
        "SELECT: A0A40000023F00",
    ];
    assert_shows(Envelope::decode(&envelope).unwrap().describe(), &lines);
}

#[test]
fn replies_to_an_envelope_are_told_apart() {
    let reply = |hex| describe_envelope_reply(&bytes(hex));
    assert_shows(reply("027100 000B 0A B00010 0000000000 00 02"), &["Status: counter low (02)"]);
    let lines = ["Commands run: 1", "Last status word: 6132"];
    assert_shows(reply("027100 000E 0A B00011 0000000000 00 00 016132"), &lines);
    let lines = ["Call control: allowed with changes (02)", "Address: 611"];
    assert_shows(reply("02 05 8603 8116F1"), &lines);
    assert_shows(reply("CAFE"), &["Acknowledgement: CAFE"]);
}

#[test]
fn typed_messages_encode_as_the_standard_lays_them_out() {
    let details = Details { number: 1, command: CommandType::SELECT_ITEM, qualifier: 0 };
    let response = TerminalResponse::new(details, GeneralResult::PERFORMED, [Object::ItemId(2)]);
    assert_eq!(response.encode().unwrap(), bytes("8103012400 82028281 830100 900102"));
    for (envelope, expected) in [
        (Envelope::menu_selection(2, true), "D309 82020181 900102 1500"),
        (Envelope::event(Event::IDLE_SCREEN, Device::DISPLAY, []), "D607 990105 82020281"),
        (Envelope::timer_expiration(1, [0, 0, 10]), "D70C 82028281 A40101 A503000001"),
        (Envelope::call_control(Object::address("611")), "D409 82028281 86038116F1"),
    ] {
        assert_eq!(envelope.encode().unwrap(), bytes(expected));
    }
}

#[test]
fn an_error_names_its_place_and_cause() {
    let error = |hex| ProactiveCommand::decode(&bytes(hex)).unwrap_err().to_string();
    assert_eq!(
        error("D009 8103012100 82028102"),
        "at offset 11: the object `Text` (0D) is missing"
    );
    assert_eq!(error("D008 8103012100 820181"), "at offset 7: Devices (02) has length 1, not 2");
    assert_eq!(
        error("D00F 8103011300 82028183 C804 00 000210"),
        "at offset 14: parameter 00 is cut short"
    );
}
