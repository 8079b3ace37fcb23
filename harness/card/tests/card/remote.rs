//! Remote file management against altered packets, and the profile's `[toolkit]` table.

use crate::{VERIFY_CHV1, changed, send};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use ruim_card::{Card, Edition, Profile, paths};
use ruim_text::hex;
use ruim_toolkit::Envelope;
use ruim_toolkit::secured::{CommandPacket, FILE_MANAGEMENT_TAR, Header, KeyId, Spi};
use ruim_toolkit::sms::{Address, Part, Teleservice, Tpdu, UserData};
use std::path::Path;

fn sealed(profile: &Profile, spi: u8, key: u8, data: Vec<u8>) -> Vec<u8> {
    let (spi, key) = (Spi([spi, 0x09]), KeyId(key));
    let header = Header { spi, kic: key, kid: key, tar: FILE_MANAGEMENT_TAR };
    CommandPacket { header, counter: 1, data }.seal(profile.packet_keys(1, 1)).unwrap()
}

/// What the card stores after it has been sent the packet.
fn after(profile: &Profile, packet: &[u8]) -> Profile {
    let mut card = Card::new(profile);
    deliver(&mut card, packet);
    card.profile().clone()
}

fn deliver(card: &mut Card, packet: &[u8]) {
    for part in Part::split(packet, 1).unwrap() {
        let data = UserData::octets(&part.encode());
        let message = Tpdu::deliver(Teleservice::TOOLKIT, Address::new("1").unwrap(), 1, data);
        let envelope = Envelope::download(message.with_header()).encode().unwrap();
        send(card, &format!("A0C20000{:02X}{}", envelope.len(), hex::upper(&envelope)));
    }
}

#[test]
fn a_code_that_a_script_blocks_is_withdrawn_from_the_terminal() {
    let mut card = Card::new(&Profile::built_in(Edition::Omh));
    for command in [VERIFY_CHV1, "A0A4000002 7F25", "A0A4000002 6F2D"] {
        send(&mut card, command);
    }
    for (counter, expected) in [(1, "079000"), (2, "079000"), (3, "9804")] {
        let (spi, key) = (Spi([0x12, 0x00]), KeyId(0x12));
        let header = Header { spi, kic: key, kid: key, tar: FILE_MANAGEMENT_TAR };
        let data = hex::parse("A020000108 0000000000000000").unwrap();
        let packet = CommandPacket { header, counter, data }.seal(card.profile().packet_keys(1, 1));
        deliver(&mut card, &packet.unwrap());
        assert_eq!(send(&mut card, "A0B0000001"), expected);
    }
}

fn prl_script() -> Vec<u8> {
    hex::parse(&format!("A0A40000027F25 A0A40000026F30 A0D6000090 {}", "5A".repeat(0x90))).unwrap()
}

#[test]
fn no_single_flipped_bit_lets_a_packet_change_anything() {
    let profile = Profile::built_in(Edition::Omh);
    let script = hex::parse("A0A40000022FE2 A0D600000100").unwrap();
    for (spi, key) in [(0x12, 0x15), (0x16, 0x12)] {
        let packet = sealed(&profile, spi, key, script.clone());
        assert_eq!(after(&profile, &packet).file(paths::ICCID).unwrap().content[0], 0);
        for bit in 0..8 * packet.len() {
            let mut altered = packet.clone();
            altered[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(after(&profile, &altered).differences(&profile), [""; 0], "bit {bit}");
        }
    }
}

#[test]
fn a_script_can_update_every_ef() {
    let profile = Profile::built_in(Edition::Uicc);
    // The card derives EF_SPCS from EF_SPC, so the two cannot be set apart.
    for file in profile.files().filter(|file| !file.is_directory() && file.path != paths::SPCS) {
        let record = if file.structure.record_length().is_some() { ".1" } else { "" };
        let wanted = changed(Edition::Uicc, &[(&format!("{}{record}", file.path), "A5")]);
        let script = profile.script_to(&wanted).unwrap();
        let differences =
            after(&profile, &sealed(&profile, 0x12, 0x12, script)).differences(&wanted);
        assert_eq!(differences, ["secrets.counter.1: present against absent"], "{file:?}");
    }
}

#[test]
fn a_script_is_refused_for_what_is_no_file_content() {
    let wanted = changed(Edition::Omh, &[("secrets.chv1", "0000")]);
    let error = Profile::built_in(Edition::Omh).script_to(&wanted).unwrap_err();
    assert!(error.to_string().starts_with("a script cannot change secrets.chv1"), "{error}");
}

#[test]
fn a_script_is_refused_for_a_file_beyond_a_uiccs_offsets() {
    let large = ("ADF_USIM/MMSICP.size", "40000");
    let wanted = changed(Edition::Uicc, &[large, ("ADF_USIM/MMSICP", "00")]);
    let error = changed(Edition::Uicc, &[large]).script_to(&wanted).unwrap_err();
    assert!(error.to_string().starts_with("a script cannot change 3F00/7FF0/6FD0"), "{error}");
}

#[test]
fn the_toolkit_table_survives_an_export() {
    let settings = [
        ("toolkit.title", "菜单"),
        ("toolkit.item.2", "false"),
        ("toolkit.item.9.help", "display-text text=\"a; b\""),
        ("toolkit.event.MT_call", "['more-time', 'polling-off']"),
        ("toolkit.timer", "false"),
        ("toolkit.barred", "['1-900', 976]"),
        ("toolkit.redirect.*611", "+1 555 0100"),
        ("toolkit.tars", "['B00000', 'B00011']"),
        ("toolkit.minimum_security", "16"),
        ("toolkit.after_script", "refresh reset"),
    ];
    let profile = changed(Edition::Omh, &settings);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("card.toml"), profile.to_toml()).unwrap();
    assert_eq!(Profile::load("card.toml", folder.path()).unwrap(), profile);
}

#[test]
fn a_mistake_in_the_toolkit_table_is_explained() {
    let long = "x".repeat(250);
    for (key, value, expected) in [
        ("toolkit.titel", "A", "did you mean `title`?"),
        ("toolkit.item.0.label", "A", "from 1 to 255"),
        ("toolkit.item.1.lable", "A", "did you mean `label`?"),
        ("toolkit.item.1.label", &long, "does not fit one SET UP MENU"),
        ("toolkit.event.user-activty", "more-time", "did you mean `user-activity`?"),
        ("toolkit.timer.9", "more-time", "from 1 to 8"),
        ("toolkit.start", "display-text", "`Text` (0D) is missing"),
        ("toolkit.barred", "1x", "cannot be dialled"),
        ("toolkit.tars", "B000", "expected 3 bytes"),
    ] {
        let error = Profile::built_in(Edition::Omh).set(key, value, Path::new(".")).unwrap_err();
        assert!(error.to_string().contains(expected), "{key}: {error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_altered_packet_of_several_messages_changes_anything(
        spi in select(vec![0x12, 0x16]),
        key in select(vec![0x12, 0x15]),
        at: Index,
        removed in 0..20usize,
        inserted in vec(any::<u8>(), 0..20),
    ) {
        let profile = Profile::built_in(Edition::Omh);
        let packet = sealed(&profile, spi, key, prl_script());
        let mut altered = packet.clone();
        let at = at.index(packet.len());
        altered.splice(at..packet.len().min(at + removed), inserted);
        // With CPL put right, the checksum alone must catch it.
        let length = altered.len() as u16 - 2;
        altered[..2].copy_from_slice(&length.to_be_bytes());
        prop_assert_eq!(after(&profile, &altered) == profile, altered != packet);
    }
}
