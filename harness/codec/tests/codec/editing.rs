//! Changing fields by name.

use crate::{bytes, decode, shows};
use ruim_codec::files::*;

#[test]
fn lengths_and_counts_follow_an_edit() {
    let mut profiles = SIPUPP.blank(8);
    profiles.set("profile[0].nai", "a@b").unwrap();
    profiles.set("Profile[0].Algorithm", "chap").unwrap();
    assert_eq!(profiles.bytes(), bytes("06 10 03 61 40 62 10 FF"));

    let mut entry = DIALLING_NUMBER.blank(18);
    entry.set("name", "Al").unwrap();
    entry.set("number", "555-12#").unwrap();
    assert_eq!(entry.bytes(), bytes("416CFFFF 04 81 5515B2FFFFFFFFFFFFFF FFFF"));
}

#[test]
fn objects_are_added_in_their_declared_order_and_removed() {
    let mut bookmarks = BROWSERBM.blank(12);
    bookmarks.set("bookmark[0].name", "b").unwrap();
    bookmarks.set("bookmark[0].url", "a").unwrap();
    assert_eq!(bookmarks.bytes(), bytes("AD06 800161 810162 FFFFFFFF"));
    bookmarks.set("bookmark[1].url", "c").unwrap();
    bookmarks.remove("bookmark[0]").unwrap();
    assert_eq!(bookmarks.bytes(), bytes("AD03 800163 FFFFFFFFFFFFFF"));
    assert_eq!(bookmarks.remove("bookmark.url").unwrap_err().0, "bookmark.url cannot be left out");
}

#[test]
fn an_edit_keeps_reserved_bits_and_unknown_objects() {
    let mut term = decode(&TERM, "F8");
    term.set("mob_term_home", "1").unwrap();
    assert_eq!(term.bytes(), [0xFC]);
    let mut address = decode(&NAFKCA, "C101AA 800161");
    address.set("address", "bc").unwrap();
    assert_eq!(address.bytes(), bytes("C101AA 80026263"));
}

#[test]
fn text_follows_the_encoding_field() {
    let mut name = SPN.blank(35);
    assert!(name.set("name", "中").is_err());
    name.set("encoding", "UCS-2").unwrap();
    name.set("name", "中").unwrap();
    assert_eq!(name.bytes()[..6], bytes("00 04 00 4E2D FF"));
    name.set("name", "hex:0007").unwrap();
    assert!(name.text("name").unwrap().starts_with("hex:0007FF"));
}

#[test]
fn a_refusal_names_the_field_and_changes_nothing() {
    let before = "0012 0000 0000 4001 2100 0280 0050 0000 C47A";
    let mut list = decode(&PRL, before);
    for (path, text, refusal) in [
        ("id", "65536", "id can be at most 65535, not 65536"),
        ("id", "x", "id: expected a decimal number, or hex after 0x, not \"x\""),
        ("crc", "0", "crc follows from the other fields"),
        ("sytem.sid", "1", "there is no field `sytem`; did you mean `system`?"),
        ("system[2].sid", "1", "the next entry of system is system[1]"),
        ("system", "1", "system is a group: name one of its fields"),
        ("system[1].nid", "1", "system[1].nid is left out, given the fields before it"),
        ("id[1]", "1", "id is not a list"),
        ("id.x", "1", "id has no fields of its own"),
        ("acquisition.type", "12", "type 12 (0x0C) has no known layout"),
        ("system[", "1", "expected a field such as `system[3].sid`, not `system[`"),
    ] {
        assert_eq!(list.set(path, text).unwrap_err().0, refusal);
        assert_eq!(list.bytes(), bytes(before));
    }
    list.set("system[1].nid_incl", "as given").unwrap();
    list.set("system[1].nid", "0xFFFF").unwrap();
    shows(&list, "system[1].nid=65535; num_sys_recs=2; size=25");
}
