//! Roaming lists: the three layouts, the CRC and the conversions.

use crate::{bytes, decode, shows};
use ruim_codec::files::{EPRL, MLPL, PRL, PRL_REV0};
use ruim_codec::prl::{self, Format, ListError};

const SMALLEST: &str = "0012 0000 0000 4001 2100 0280 0050 0000 C47A";

#[test]
fn the_crc_has_its_check_value() {
    assert_eq!(prl::crc(b"123456789"), 0xD64E);
}

#[test]
fn each_fault_is_told_apart() {
    let inspect = |hex: &str| prl::inspect(&bytes(hex), Format::Classic);
    assert_eq!(inspect(&format!("{SMALLEST} FFFF")).unwrap().size, 18);
    assert_eq!(inspect("0012 0000"), Err(ListError::Size { declared: 18, present: 4 }));
    let wrong_crc = SMALLEST.replace("C47A", "6EDB");
    assert_eq!(inspect(&wrong_crc), Err(ListError::Crc { stored: 0x6EDB, calculated: 0xC47A }));
    assert_eq!(decode(&PRL, &wrong_crc).wrong_derived_field(), Some(("crc", "0xC47A".into())));
    assert!(matches!(prl::inspect(&bytes(SMALLEST), Format::Extended), Err(ListError::Layout(_))));
    assert_eq!(prl::detect(&bytes(SMALLEST)), Ok(Format::Classic));
}

#[test]
fn a_list_built_by_name_equals_the_known_one() {
    let mut list = PRL.blank(0);
    for (path, text) in [
        ("acquisition[0].pri_sec", "primary"),
        ("system[0].sid", "1"),
        ("system[0].nid_incl", "as given"),
        ("system[0].pri", "1"),
    ] {
        list.set(path, text).unwrap();
    }
    assert_eq!(list.bytes(), bytes(SMALLEST));
}

#[test]
fn revision_0_stores_every_kind_of_record_as_its_diagrams_say() {
    let mut list = PRL.blank(0);
    for (path, text) in [
        ("id", "0x1234"),
        ("acquisition[0].a_b", "B"),
        ("acquisition[1].type", "PCS blocks"),
        ("acquisition[1].block[0]", "B"),
        ("acquisition[1].block[1]", "C"),
        ("acquisition[1].block[2]", "F"),
        ("acquisition[2].type", "6"),
        ("acquisition[2].channel[0]", "1175"),
        ("system[0].sid", "1000"),
        ("system[0].pri", "1"),
        ("system[0].acq_index", "258"),
        ("system[0].roam_ind", "2"),
        ("system[1].nid_incl", "1"),
        ("system[1].nid", "2222"),
        ("system[1].pref_neg", "negative"),
    ] {
        list.set(path, text).unwrap();
    }
    let [.., high, low] = *list.bytes() else { panic!("a list ends in its CRC") };
    let expected = format!(
        "0004 2200 3412 00 00 0200 0300 {low:02X}{high:02X} \
         E803 14 0201 0000 02  0000 01 0000 AE08 00  D2  35 21 05  06 01 9704"
    );
    let stored = prl::to_rev0(list.bytes(), 1024).unwrap();
    assert_eq!(stored, bytes(&expected));
    assert_eq!(prl::from_rev0(&stored).unwrap(), list.bytes());

    let mut edited = PRL_REV0.decode(&stored).unwrap();
    edited.set("id", "7").unwrap();
    shows(&PRL.decode(&prl::from_rev0(edited.bytes()).unwrap()).unwrap(), "id=7");

    list.set("acquisition[2].type", "2 GHz channels").unwrap();
    assert!(matches!(prl::to_rev0(list.bytes(), 1024), Err(ListError::Layout(_))));
}

#[test]
fn extended_records_have_their_own_lengths() {
    let mut list = EPRL.blank(0);
    for (path, text) in [
        ("acquisition[0].type", "HRPD"),
        ("acquisition[0].channel[0].band_class", "1"),
        ("acquisition[0].channel[0].number", "375"),
        ("subnet[0].common", "0080"),
        ("system[0].type", "HRPD"),
        ("system[0].subnet", "ABC0/12"),
        ("system[1].type", "3"),
        ("system[1].mcc", "001"),
        ("system[1].mnc", "01"),
    ] {
        list.set(path, text).unwrap();
    }
    let records = "0B02 0977  02 0080  38C0000CABC000  41C00000101F0000".replace(' ', "");
    assert_eq!(ruim_text::hex::upper(&list.bytes()[11..list.bytes().len() - 2]), records);
    assert_eq!(prl::detect(list.bytes()), Ok(Format::Extended));
}

#[test]
fn a_location_list_may_end_in_a_crc() {
    let body = bytes("000E 01 0001 01 01 03 00101F 01");
    let sealed = [body.clone(), prl::crc(&body).to_be_bytes().into()].concat();
    let mut list = MLPL.decode(&sealed).unwrap();
    shows(&list, "location.mcc=001; location.mnc=01");
    list.set("location.mcc", "310").unwrap();
    assert_eq!(list.bytes()[12..], prl::crc(&list.bytes()[..12]).to_be_bytes());
}

#[test]
fn a_location_tag_counts_its_bits() {
    let hex = "0011 01 0001 01 01 04 01 03 28 03E8 0002 05 01";
    let mut list = decode(&MLPL, hex);
    shows(&list, "location.tag.sid=1000; location.tag.nid_start=2; location.tag.nid_range=5");
    list.set("location.tag.system_type", "LTE").unwrap();
    assert_eq!(list.bytes(), bytes("0010 01 0001 01 01 04 01 07 20 000000 00 01 FF"));
    let error = MLPL.decode(&bytes(&hex.replace("28", "29"))).unwrap_err();
    assert_eq!(error.to_string(), "at offset 10: location[0].tag[0]: tag_bits is 41, not 40");
}
