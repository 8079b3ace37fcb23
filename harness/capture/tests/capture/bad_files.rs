//! Files that are damaged, are no captures, or pass a limit.

use crate::support::*;

const METADATA: &[u8] = b"capturefile=logic-1\nsamplerate=1 MHz\nprobe1=IO\nunitsize=1\n";
const VCD: &str = "$timescale 1ns $end\n$var wire 1 ! IO $end\n$enddefinitions $end\n";

#[test]
fn what_is_no_capture_is_refused() {
    refused("", "is empty");
    refused("Dear colleague,\nhere is the capture.\n", "is not a capture");
    refused(b"\x7FELF\0\0\0\0\x01\x02", "is not a capture");
    refused(b"\x1F\x8B\x08", "unpack it first");
    refused(zip(&[("digital-0.bin", b"")]), "no sigrok session");
    refused(b"GHDLwave\n\x10\0\x01", "GHW file, which is not read; run GHDL with --vcd");
    refused(b"\x7F\x01\x05\x01\x09Data save2\x01", ".logicdata file of Saleae Logic 1");
}

#[test]
fn a_capture_without_traffic_is_no_pass() {
    analyze(format!("{VCD}#0 1!\n#1000000\n")).shows(&["atr-ts"], &[]);
    refused(format!("{}#0 1!\n", VCD.replace("IO", "led")), "name it with --io");
}

#[test]
fn part_of_an_atr_is_no_pass() {
    analyze(unnamed(&[IO]).vcd(&answered("3B 9F 96 80 1F"))).shows(&["atr-ts"], &[]);
}

#[test]
fn a_damaged_vcd_is_named_with_its_line() {
    refused(&VCD[..30], "cut off in its header");
    refused(format!("{VCD}#5 1!\n#4 0!\n"), ":5: expected a time of 5 or later");
    refused(format!("{VCD}#5 1!\nhello\n?\n"), "expected a time or a value change");
}

#[test]
fn a_damaged_session_is_refused() {
    let mut file = sigrok(&unnamed(&[IO, CLK]), &session(0x3B, FAST));
    refused(&file[..file.len() / 2], "damaged or unfinished zip");
    let middle = file.len() / 2;
    file[middle] ^= 0x10;
    refused(file, "its member logic-1-1 is damaged");
    refused(zip(&[("metadata", METADATA)]), "logic-1-1 is missing");
    refused(zip(&[("metadata", b"unitsize=1")]), "expected a samplerate");
}

#[test]
fn chunks_are_joined_in_numeric_order_up_to_a_missing_one() {
    // The ATR 3B 00, a chunk for each bit.
    let levels = "1111 0110111001 11 0000000000 1111".replace(' ', "");
    let chunks: Vec<(String, Vec<u8>)> = (levels.bytes().zip(1..))
        .map(|(level, number)| (format!("logic-1-{number}"), vec![level & 1; 100]))
        .collect();
    let without = |missing: &str| {
        let chunks = chunks.iter().rev().map(|(name, samples)| (&**name, &**samples));
        let members = chunks.filter(|chunk| chunk.0 != missing).chain([("metadata", METADATA)]);
        analyze(zip(&members.collect::<Vec<_>>()))
    };
    assert!(without("").atrs() == ["3B00"] && !without("").is_cut());
    assert!(without("logic-1-20").atrs().is_empty() && without("logic-1-20").is_cut());
}

#[test]
fn an_archive_that_expands_without_end_is_refused() {
    let mut file = zip(&[("metadata", METADATA), ("logic-1-1", &[1; 100_000])]);
    let entry = file.windows(4).rposition(|mark| mark == b"PK\x01\x02").unwrap();
    let mut state = |size: u32| {
        file[entry + 24..entry + 28].copy_from_slice(&size.to_le_bytes());
        file.clone()
    };
    refused(state(4_000_000_000), "expands to more than 1100 times its size");
    refused(state(10), "its member logic-1-1 is damaged");
    refused(zip(&[("metadata", &vec![b' '; 2 << 20])]), "its metadata is larger than the limit");
}

#[test]
fn lines_and_scopes_have_limits() {
    refused(format!("{VCD}{}", "1".repeat(17 << 20)), ":4: the line is longer than the limit");
    refused("$scope module deep $end\n".repeat(1000), "longer than the limit of 4096 bytes");
}
