//! `ruim atr`.

use super::rules;
use crate::support::Scratch;
use serde_json::Value;

fn judged(atr: &str, status: i32) -> Value {
    Scratch::new().ruim(&["atr", atr, "--json", "-"]).exits(status).json()["atrs"][0].take()
}

#[test]
fn atrs_that_have_misled_other_tools() {
    let long = judged("3B 84 80 01 01 11 20 03 36 90 00", 1);
    assert_eq!(rules(&long, "error"), ["atr-length"]);
    let overrun = judged("3F 6A 00 00 00 64 01 50 01 0C 82 01 01 A9", 0);
    assert!(overrun["convention"] == "inverse" && overrun["findings"] == Value::Array(vec![]));
    assert_eq!(overrun["notes"].as_array().unwrap().len(), 1);
    assert_eq!(rules(&judged(&format!("3B{}", "F0".repeat(40)), 1), "error"), ["atr-length"]);
    assert_eq!(judged("3B 80 40 20", 0)["wi"], 32);
    assert_eq!(rules(&judged("3B 80 40 00", 0), "warning"), ["atr-reserved"]);
}

#[test]
fn rates_times_and_verdicts_are_explained() {
    let args = ["atr", "3B", "90", "95", "80", "1F", "C3", "59", "--clock-hz", "4MHz"];
    let text = Scratch::new().ruim(&args).exits(0).stdout;
    // 4 MHz over 32 clocks, and 960 × 10 × 512 clocks.
    for part in ["32 clocks per etu, 125000 bit/s", "4915200 clocks", "B (3 V)", "R-UIM: yes"] {
        assert!(text.contains(part), "{part}: {text}");
    }
}

#[test]
fn a_list_saved_in_any_way_gives_the_same_atrs() {
    let (scratch, list) = (Scratch::new(), "3B 10 96\n3F 00\n3B 80 80 01 01\n");
    let utf16: Vec<u8> = list.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let read = |content: &[u8]| {
        scratch
            .write("list", content)
            .ruim(&["atr", "--file", "list", "--json", "-"])
            .exits(0)
            .json()
    };
    let expected = read(list.as_bytes());
    assert_eq!(expected["atrs"][2]["protocols"], serde_json::json!([0, 1]));
    for form in [
        utf16,
        format!("\u{FEFF}{}", list.replace('\n', "\r\n\r\n")).into(),
        [b"Karten f\xFCr 2024\nATR\n", list.to_lowercase().as_bytes()].concat(),
        list.replace(' ', ":").replace('\n', ";\n").into(),
    ] {
        assert_eq!(read(&form), expected);
    }
    let wrong = scratch.write("list", "3B 00\n3B 1O\n").ruim(&["atr", "--file", "list"]).exits(2);
    assert!(wrong.stderr.contains("list:2:5"), "{}", wrong.stderr);
}

/// The counts are those of pcsc-tools 1.6.2, whose list has 3,803 ATRs without a wildcard.
#[test]
fn the_malformed_atrs_of_the_public_list_are_found() {
    let list = std::fs::read("/usr/share/pcsc/smartcard_list.txt").unwrap_or_default();
    let list = String::from_utf8_lossy(&list);
    let is_atr = |line: &&str| {
        line.starts_with('3') && line.chars().all(|c| c.is_ascii_hexdigit() || c == ' ')
    };
    let atrs: Vec<&str> = list.lines().filter(is_atr).collect();
    if atrs.len() != 3803 {
        let note = b"skipped: the count of malformed ATRs needs pcsc-tools 1.6.2\n";
        return std::io::Write::write_all(&mut std::io::stderr(), note).unwrap();
    }
    let faults =
        |atr: &&str| ruim_iso7816::Atr::parse(&ruim_text::hex::parse(atr).unwrap()).faults();
    let found: Vec<&str> =
        atrs.iter().filter_map(|atr| Some(faults(atr).first()?.0.id())).collect();
    let count = |rule| found.iter().filter(|&&found| found == rule).count();
    assert_eq!((found.len(), count("atr-length"), count("atr-tck")), (92, 75, 17));
    let named = judged("3B 96 95 80 1F C3 D0 07 83 02 54 00 5D", 0);
    assert!(named["names"][0].as_str().unwrap().contains("CDMA2000"));
}
