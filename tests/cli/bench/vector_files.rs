//! Vector files as people save them, and as they get them wrong.

use crate::support::Scratch;
use serde_json::Value;

const PLAIN: &str = "# Caf\u{e9}\ntest one\npps 512 32\nA0 A4 00 00 02 7F25 => 9F ??\n\
                     fault jitter etu=0.1\nA0 20 00 01 08 31323334FFFFFFFF => 9000\n";

fn tests_of(file: impl AsRef<[u8]>) -> Value {
    let scratch = Scratch::new();
    scratch.write("a.vec", file).ruim(&["run", "a.vec", "--json", "-"]).exits(0).json()["tests"]
        .take()
}

#[test]
fn every_way_of_saving_gives_the_same_result() {
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("{mark}{PLAIN}").encode_utf16().flat_map(bytes).collect()
    };
    let forms: [Vec<u8>; 16] = [
        PLAIN.replace('\n', "\r\n").into(),
        PLAIN.replace('\n', "\r").into(),
        format!("\u{feff}{PLAIN}").into(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        PLAIN.chars().map(|latin1| latin1 as u8).collect(),
        PLAIN.to_lowercase().into(),
        PLAIN.to_uppercase().replace("ONE", "one").into(),
        PLAIN.replace('\n', "  \n\n \t").replace(' ', " \t ").into(),
        PLAIN.replace(' ', "\u{a0}").into(),
        PLAIN.trim_end().into(),
        PLAIN.replace("A0 A4 00 00 02 7F25", "0xA0,0xA4, 00:00:02 \\\n 7F25").into(),
        PLAIN.replace("A0 A4 00 00 02 7F25", "A0;A4;00;00;02;7F25").into(),
        PLAIN.replace("A0 A4 00 00 02 7F25 => ", "A0A40000027F25=>").into(),
        PLAIN.replace("0.1", "0,1").into(),
    ];
    let plain = tests_of(PLAIN);
    assert_eq!(plain[0]["exchanges"][1]["response"], "9000");
    for form in forms {
        assert_eq!(tests_of(&form), plain, "{:?}", String::from_utf8_lossy(&form));
    }
}

#[test]
fn a_malformed_line_is_named_and_no_test_runs() {
    let long = "00".repeat(600_000);
    let cases = [
        ("A0 A4 00 0G 02 7F25", "b.vec:3:11", "hex digit"),
        ("A0 A4 00 00 02 7F2", "b.vec:3:16", "two hex digits"),
        ("A0 A4 00 00 03 7F25", "b.vec:3:1", "P3=03"),
        ("A0 A4", "b.vec:3:1", "four bytes"),
        ("A0 F2 00 00 07 =>", "b.vec:3:", "bytes in hex"),
        ("rest", "b.vec:3:1", "reset"),
        ("pps 500 1", "b.vec:3:5", "512"),
        ("wait -1", "b.vec:3:6", "number"),
        ("wait 5 => 00", "b.vec:3:11", "no `=>`"),
        ("fault parity", "b.vec:3:1", "before the line"),
        ("fault parity chr=2\nreset", "b.vec:3:14", "char"),
        ("expect gaurd-time\nreset", "b.vec:3:8", "guard-time"),
        ("cave rounds=5 regs=00 lfsr=00 off1=00 off2=00", "b.vec:3:", "16 bytes"),
        ("set secrets.chv1 1234", "b.vec:3:1", "before the card"),
        ("test two\nset secrets.chv3 1234", "b.vec:4:5", "chv"),
        ("test two\nprofile missing.toml", "b.vec:4:9", "missing.toml"),
        ("test one\nreset", "b.vec:3:6", "earlier test"),
        ("test idle", "b.vec:3:6", "do something"),
        (long.as_str(), "b.vec:3:1", "at most"),
    ];
    let scratch = Scratch::new();
    scratch.write("a.vec", "reset");
    for (line, place, cause) in cases {
        scratch.write("b.vec", format!("test one\nreset\n{line}\n"));
        let refused = scratch.ruim(&["run", "a.vec", "b.vec"]).exits(2);
        assert!(refused.stderr.contains(place), "no {place} in {}", refused.stderr);
        assert!(refused.stderr.contains(cause), "no {cause} in {}", refused.stderr);
        assert_eq!(refused.stdout, "");
    }
}

#[test]
fn running_no_test_is_an_error() {
    let scratch = Scratch::new();
    scratch.write("empty.vec", "# nothing yet\n").write("folder/notes.txt", "reset");
    scratch.write("pins.vec", "fault refuse\nreset");
    let runs: [&[&str]; 5] = [
        &["empty.vec"],
        &["folder"],
        &["missing.vec"],
        &["--filter", "no such test"],
        &["pins.vec", "--target", "model"],
    ];
    for args in runs {
        assert_ne!(scratch.ruim(&[&["run"], args].concat()).exits(2).stderr, "", "{args:?}");
    }
}
