//! The guard, the reading of a card and the virtual reader, each against the reference card.

use ruim_card::{BuiltIn, Card, Edition, FromSeed, Profile};
use ruim_reader::{Codes, Guard, Link, LinkError, Risk, read_card, vpcd};
use ruim_text::hex;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;

const VERIFY_CHV1: &str = "A0 20 00 01 08 31323334FFFFFFFF";
const DOWNLOAD: &str = "A0 C2 00 00 06 D1 04 82028381";
/// A received text message whose display mode marks it as a UTK PRL update.
const STORED_UPDATE: &str = "A0 DC 01 04 11 03 0F 00 00021002 0808 0003100010 0F01D0";

struct Model {
    card: Card,
    heard: Vec<String>,
}

fn model(base: impl Into<BuiltIn>, settings: &[(&str, &str)]) -> Model {
    let mut profile = base.into().profile();
    for (key, value) in settings {
        profile.set(key, value, Path::new(".")).unwrap();
    }
    Model { card: Card::new(&profile), heard: Vec::new() }
}

impl Link for Model {
    fn reset(&mut self, warm: bool) -> Result<Vec<u8>, LinkError> {
        self.heard.push(if warm { "warm" } else { "cold" }.into());
        self.card.reset();
        Ok(self.card.atr().into())
    }

    fn transmit(&mut self, command: &[u8]) -> Result<Vec<u8>, LinkError> {
        self.heard.push(hex::upper(command));
        Ok(self.card.execute(command, &mut ruim_cave::Software, &mut FromSeed).ok().unwrap())
    }
}

fn refusal(guard: &Guard, command: &str, card: &mut Model) -> Option<String> {
    let verdict = guard.admits(&hex::parse(command).unwrap(), card).unwrap();
    verdict.err().map(|refusal| refusal.to_string())
}

#[test]
fn each_risk_needs_its_own_permission() {
    let card = &mut model(Edition::Omh, &[]);
    for (command, needed) in [
        ("A0 D6 00 00 01 FF", "write"),
        (VERIFY_CHV1, "pin"),
        ("A0 26 00 01 08 31323334FFFFFFFF", "pin,write"),
        ("A0 82 00 00 03 000000", "keys"),
        ("A0 E4 00 00 02 6F22", "unknown"),
        ("80 82 00 01 03 000000", "keys"),
        ("00 88 00 80 01 00", "keys"),
        ("A0 E6 00 00 01 00", "unknown,write"),
        ("A0 E8 00 00 02 0000", "unknown,write"),
        ("A0 C2 00 00 09 D3 07 82020181 900101", "write"),
        (DOWNLOAD, "pin,write"),
        (STORED_UPDATE, "pin,write"),
    ] {
        let refused = refusal(&Guard::default(), command, card).unwrap();
        assert!(refused.ends_with(&format!("needs --allow {needed}")), "{refused}");
        let (allowed, others) = Risk::ALL.iter().partition(|risk| needed.contains(risk.name()));
        assert_eq!(refusal(&Guard { allowed, last_try: false }, command, card), None);
        assert!(refusal(&Guard { allowed: others, last_try: true }, command, card).is_some());
    }
    assert_eq!(refusal(&Guard::default(), "A0 B0 00 00 01", card), None);
}

#[test]
fn nothing_that_the_guard_permits_by_default_changes_the_card() {
    let mut card = model(Edition::Uicc, &[("chv1_enabled", "false")]);
    let before = card.card.clone();
    let mut sent = 0;
    for cla in [0x00, 0x80, 0xA0] {
        for (ins, p3) in (0..=0xFF).flat_map(|ins| (0..=20).map(move |p3| (ins, p3))) {
            for p2 in 0..3 {
                let command = [&[cla, ins, 0, p2, p3][..], &vec![0; p3.into()]].concat();
                if Guard::default().permits(&command).is_ok() {
                    card.transmit(&hex::parse("A0A4000002 7F25").unwrap()).unwrap();
                    card.transmit(&hex::parse("A0A4000002 6F21").unwrap()).unwrap();
                    card.transmit(&command).unwrap();
                    assert_eq!(card.card.differences(&before), [""; 0], "{command:02X?}");
                    sent += 1;
                }
            }
        }
    }
    assert!(sent > 500);
}

#[test]
fn the_last_try_of_each_code_needs_the_second_permission() {
    let careful = Guard { allowed: Risk::ALL.into(), last_try: false };
    let bold = Guard { last_try: true, ..careful.clone() };
    let eight = "3030303030303030";
    for (code, command) in [
        ("chv1", format!("A0 20 00 01 08 {eight}")),
        ("chv1", format!("A0 26 00 01 08 {eight}")),
        ("chv2", format!("A0 24 00 02 10 {eight} {eight}")),
        ("unblock1", format!("A0 2C 00 00 10 {eight} {eight}")),
        ("unblock2", format!("A0 2C 00 02 10 {eight} {eight}")),
        ("chv2", DOWNLOAD.into()),
        ("unblock1", DOWNLOAD.replacen("A0", "80", 1)),
        ("chv1", format!("00 20 00 01 08 {eight}")),
        ("unblock1", format!("00 2C 00 01 10 {eight} {eight}")),
    ] {
        let with = |tries| model(Edition::Uicc, &[(&format!("tries.{code}"), tries)]);
        assert_eq!(refusal(&careful, &command, &mut with("2")), None, "{command}");
        let refused = refusal(&careful, &command, &mut with("1")).unwrap();
        assert!(refused.ends_with("would use the code's last try, which needs --allow-last-try"));
        assert_eq!(refusal(&bold, &command, &mut with("1")), None);
    }
    // No card tells the counter of an issuer's code.
    let adm = refusal(&careful, &format!("A0 20 00 0A 08 {eight}"), &mut model(Edition::Omh, &[]));
    assert!(adm.unwrap().contains("does not say how many are left"));
}

fn pin(digits: &str) -> Codes {
    Codes { chv1: Some(digits.into()), ..Codes::default() }
}

#[test]
fn a_card_is_read_into_an_equal_profile_without_being_changed() {
    let mut card = model(
        Edition::Omh,
        &[
            ("atr", "3B 10 94"),
            ("secrets.chv1", "4321"),
            ("tries.chv2", "2"),
            ("IMSI_M", "01 0203 040506 07 80 0809"),
            ("PRL.size", "700"),
            ("3F00/7F25/6F21", "false"),
            ("3F00/7F10/6F3A", "{ records = 3, 2 = '414243', update = 'CHV2' }"),
            ("3F00/7F99", "{ structure = 'directory' }"),
            ("3F00/7F99/6F01", "{ structure = 'cyclic', record_length = 2, content = '01020304' }"),
        ],
    );
    let before = card.card.clone();
    let reading = read_card(&mut card, Profile::built_in(Edition::Omh), &pin("4321")).unwrap();
    assert_eq!(reading.profile.differences(before.profile()), [""; 0]);
    assert_eq!(reading.profile.atr(), [0x3B, 0x10, 0x94]);
    assert_eq!(card.card.differences(&before), [""; 0]);
    assert!(reading.files_read > 40);
}

/// A UICC that does not speak class A0.
struct UiccOnly(Model);

impl Link for UiccOnly {
    fn reset(&mut self, warm: bool) -> Result<Vec<u8>, LinkError> {
        self.0.reset(warm)
    }

    fn transmit(&mut self, command: &[u8]) -> Result<Vec<u8>, LinkError> {
        if command[0] == 0xA0 { Ok(vec![0x6E, 0x00]) } else { self.0.transmit(command) }
    }
}

#[test]
fn applications_are_read_with_their_short_identifiers_and_links() {
    let settings = [
        ("ADF_CSIM/TERM", "{ link = false, content = '01', update = 'CHV2' }"),
        ("ADF_USIM/IMSI", "08 0910101032540636"),
        ("ADF_USIM/LOCI.sfi", "29"),
        ("tries.unblock1", "9"),
    ];
    let card = || model(BuiltIn::Csim, &settings);
    let cards: [&mut dyn Link; 2] = [&mut card(), &mut UiccOnly(card())];
    for (link, base) in cards.into_iter().zip([BuiltIn::Uicc, BuiltIn::Csim]) {
        let reading = read_card(link, base.profile(), &pin("1234")).unwrap();
        assert_eq!(reading.profile.differences(card().card.profile()), [""; 0]);
        assert!(reading.gaps.iter().all(|gap| gap.contains("SPC: not read")), "{:?}", reading.gaps);
    }
    let reading = read_card(&mut model(Edition::Uicc, &[]), BuiltIn::Csim.profile(), &pin("1234"));
    assert_eq!(reading.unwrap().profile.differences(&BuiltIn::Uicc.profile()), [""; 0]);
}

#[test]
fn files_that_stay_shut_are_listed() {
    let reading = read_card(
        &mut model(Edition::Rev0, &[]),
        Profile::built_in(Edition::Omh),
        &Codes::default(),
    );
    let gap = "3F00/7F25/6F22 IMSI_M: not read: status 9804, and reading needs CHV1";
    assert!(reading.unwrap().gaps.iter().any(|listed| listed == gap));
}

#[test]
fn reading_stops_at_a_wrong_code_and_keeps_the_last_try() {
    let card = &mut model(Edition::Omh, &[("tries.chv1", "2")]);
    let mut error = |digits| {
        read_card(card, Profile::built_in(Edition::Omh), &pin(digits)).err().unwrap().to_string()
    };
    assert_eq!(error("12"), "CHV1 must be 4 to 8 digits");
    assert!(error("0000").starts_with("the card refused CHV1 with status 9804"));
    assert!(error("1234").ends_with("needs --allow-last-try"));
}

/// Plays the reader's messages, and returns the replies and what reached the card.
fn through_vpcd(messages: &[&str]) -> (Vec<String>, Vec<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let socket = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let (mut reader, _) = listener.accept().unwrap();
    for message in messages.iter().map(|message| hex::parse(message).unwrap()) {
        reader.write_all(&[&(message.len() as u16).to_be_bytes()[..], &message].concat()).unwrap();
    }
    reader.shutdown(std::net::Shutdown::Write).unwrap();
    let mut card = model(Edition::Omh, &[("atr", "3B 00")]);
    vpcd::serve(socket, &mut card).unwrap();
    let (mut replies, mut length) = (Vec::new(), [0; 2]);
    while reader.read_exact(&mut length).is_ok() {
        let mut reply = vec![0; u16::from_be_bytes(length).into()];
        reader.read_exact(&mut reply).unwrap();
        replies.push(hex::upper(&reply));
    }
    (replies, card.heard)
}

#[test]
fn the_presence_poll_never_resets_the_card() {
    let (replies, heard) = through_vpcd(&["04", "00", "04", "01", "04", "02", "00", "02", ""]);
    assert_eq!(replies, ["3B00"; 3]);
    assert_eq!(heard, ["cold", "cold", "warm", "cold"]);
}

#[test]
fn each_apdu_case_is_mapped_to_t0() {
    let malformed =
        ["07", "A0A4", "A0A4000002", "A0A4000002 3F", "A0A4000002 3F00 0000", "A0B00000 000100"];
    let (replies, heard) =
        through_vpcd(&[&["A0FA0000", "A0A4000002 3F00 00"][..], &malformed].concat());
    assert_eq!(heard, ["cold", "A0FA000000", "A0A40000023F00"]);
    assert_eq!(replies, ["9000", "9F17", "6700", "6700", "6700", "6700", "6700", "6700"]);
}

#[test]
fn p1_sets_the_direction_of_authenticate_in_blocks() {
    let (_, heard) = through_vpcd(&["0089A08617", "0089808602 7300"]);
    assert_eq!(heard, ["cold", "0089A08617", "00898086027300"]);
}
