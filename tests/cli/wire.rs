//! `ruim atr` and `ruim analyze`.

mod atr;
mod own_waves;
mod recordings;

use crate::support::{Scratch, outcome, repository};
use ruim_iso7816::WIRE_RULES;
use serde_json::Value;

/// The rules of a document's findings of one severity.
fn rules<'a>(document: &'a Value, severity: &str) -> Vec<&'a str> {
    let findings = document["findings"].as_array().unwrap().iter();
    let chosen = findings.filter(|finding| finding["severity"] == severity);
    chosen.map(|finding| finding["rule"].as_str().unwrap()).collect()
}

fn exchanges(document: &Value) -> Vec<String> {
    let text = |exchange: &Value| format!("{} {}", exchange["command"], exchange["response"]);
    document["exchanges"].as_array().unwrap().iter().map(text).collect()
}

/// With `a.fst`, a simulator's waves of the ATR 3B 00 and one SELECT.
fn with_capture() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("a.fst", include_bytes!("../../fuzz/inputs/capture/icarus.fst"));
    scratch
}

#[test]
fn a_capture_goes_to_every_report() {
    let scratch = with_capture();
    let files = ["--json", "a.json", "--html", "a.html", "--pcap", "a.pcap", "--vectors", "a.vec"];
    let console = scratch.ruim(&[&["analyze", "a.fst"], &files[..]].concat()).exits(0).stdout;
    for part in ["ATR 3B 00", "SELECT MF", "guard-time", "Not checked", "0 errors"] {
        assert!(console.contains(part), "{part}: {console}");
    }
    let json: Value = serde_json::from_str(&scratch.read("a.json")).unwrap();
    assert!(json["format"] == 1 && json["clock_hz"] == 3_571_429.0 && json["atrs"][0]["fi"] == 372);
    assert!(scratch.read("a.html").contains("A0A40000023F00"));
    assert!(scratch.read("a.vec").ends_with("reset => 3B 00\nA0 A4 00 00 02 3F00 => 9F16\n"));
    let apdus = scratch.ruim(&["analyze", "a.pcap", "--apdus"]).exits(0).stdout;
    assert_eq!(apdus, "a0a4000002 3f00 9f16\n");
}

#[test]
fn a_modems_log_names_its_file_and_becomes_a_test_that_passes() {
    let scratch = Scratch::new();
    scratch.write("at.log", "AT+CRSM=176,12258,0,0,1,,\"3F00\"\r\n+CRSM: 144,0,\"98\"\r\n");
    let console = scratch
        .ruim(&["analyze", "at.log", "--vectors", "a.vec", "--html", "a.html"])
        .exits(0)
        .stdout;
    assert!(console.contains("READ BINARY EF_ICCID (3F00/2FE2): 9000"), "{console}");
    assert!(scratch.read("a.html").contains("EF_ICCID"));
    scratch.ruim(&["run", "a.vec"]).exits(0);
}

#[test]
fn get_status_is_not_status() {
    let scratch = Scratch::new();
    scratch.write("a.log", "80f2400002 4f00 610b\n80f2000c00 - 9000\n");
    let json = scratch.ruim(&["analyze", "a.log", "--json", "-"]).exits(0).json();
    assert_eq!(
        [0, 1].map(|index| &json["exchanges"][index]["decoded"]["name"]),
        ["GET STATUS", "STATUS"]
    );
    assert_eq!(json["exchanges"][0]["command"], "80F24000024F00");
}

#[test]
fn an_fst_keeps_its_vectors_and_its_gaps() {
    let scratch = Scratch::new();
    scratch.write("a.fst", include_bytes!("../../fuzz/inputs/capture/vector.fst"));
    let console = scratch.ruim(&["analyze", "a.fst"]).exits(0).stdout;
    for part in
        ["ATR 3B 00", "I/O: \"tb.pads[0]\"", "nothing is on record from 0.003000 s to 0.004000 s"]
    {
        assert!(console.contains(part), "{part}: {console}");
    }
}

#[test]
fn an_oscilloscopes_levels_and_traces_are_in_the_reports() {
    let scratch = Scratch::new();
    let spike = include_str!("../../fuzz/inputs/capture/volts.csv").replace("\n9,3.0,", "\n9,0.4,");
    scratch.write("a.csv", spike);
    let args = ["analyze", "a.csv", "--threshold", "1200mV", "--json", "-", "--html", "a.html"];
    let json = scratch.ruim(&args).exits(0).json();
    assert_eq!(rules(&json, "warning"), ["capture-glitch"]);
    assert!(json["measurements"][0]["low_v"] == 0.1 && json["traces"][0]["threshold_v"] == 1.2);
    assert!(scratch.read("a.html").contains("threshold_v"));
}

#[test]
fn wireshark_dissects_the_packets() {
    let scratch = with_capture();
    scratch.ruim(&["analyze", "a.fst", "--pcap", "a.pcap"]).exits(0);
    let fields = ["iso7816.atr.t0", "gsm_sim.apdu.ins", "gsm_sim.file_id", "gsm_sim.apdu.sw"];
    let mut tshark = scratch.program("tshark");
    tshark
        .args(["-n", "-r", "a.pcap", "-T", "fields"])
        .args(fields.map(|name| format!("-e{name}")));
    assert_eq!(outcome(&mut tshark).exits(0).stdout, "0x00\t\t\t\n\t0xa4\t0x3f00\t0x9f16\n");
}

#[test]
fn a_capture_with_nothing_to_repeat_says_so_and_its_vectors_cannot_pass() {
    let scratch = with_capture();
    scratch.write("b.pcap", include_bytes!("../../fuzz/inputs/capture/unrepeatable.pcap"));
    let warning =
        |capture| scratch.ruim(&["analyze", capture, "--vectors", "a.vec"]).exits(0).stderr;
    assert_eq!(warning("a.fst"), "");
    assert!(warning("b.pcap").contains("nothing in the capture can be repeated"));
    scratch.ruim(&["run", "a.vec"]).exits(2);
}

#[test]
fn what_cannot_be_read_or_written_is_named() {
    let scratch = with_capture();
    for (args, cause) in [
        (&["absent.sr"][..], "absent.sr: No such file"),
        (&["."], "not a regular file"),
        (&["a.fst", "--io", "dio"], "has no signal \"dio\""),
        (&["a.fst", "--clock-hz", "0"], "expected 1 kHz to 10 GHz"),
        (&["a.fst", "--glitch", "200"], "with its unit"),
        (&["a.fst", "--threshold", "high"], "expected volts"),
        (&["a.fst", "--vectors", "a.fst"], "would overwrite"),
        (&["a.fst", "--json", "/dev/full"], "No space left"),
        (&["a.fst", "--json", "-", "--apdus"], "two reports"),
    ] {
        let stderr = scratch.ruim(&[&["analyze"], args].concat()).exits(2).stderr;
        assert!(stderr.contains(cause), "{args:?}: {stderr}");
    }
}

#[test]
fn the_manual_lists_the_rules_of_the_code() {
    let row = |rule: &ruim_iso7816::WireRuleInfo| {
        let culprit = format!("{:?}", rule.culprit).to_lowercase();
        let (id, limit, needs, clause) = (rule.id, rule.limit, rule.needs.name(), rule.source);
        format!("| `{id}` | {culprit} | {limit} | {needs} | {clause} |\n")
    };
    let table: String = WIRE_RULES.iter().map(row).collect();
    let page = std::fs::read_to_string(repository("docs/wire-rules.md")).unwrap();
    assert!(page.contains(&format!("|---|\n{table}\n")), "the table should be:\n{table}");
}
