//! Whole cards that behave and misbehave. All are one build, with another memory file each.

use crate::support::{Outcome, Scratch, outcome, repository};
use serde_json::Value;
use std::path::{Path, PathBuf};

const MUTE: &str = "0000";
const HOLD_LOW: &str = "0400";
const DRIVE_HIGH: &str = "0500";
const PRINT: &str = "0600";
const FINISH: &str = "0700";
const ASSERT: &str = "0800";
const FATAL: &str = "0900";
const LOOP: &str = "0A00";
const OSCILLATE: &str = "0B00";
const FAIL_AT_TIME_ZERO: &str = "FFFF";
const SEND_PARAMETER_MACRO_AND_STRAPS: &str = "0200 0201 0202";
const SEND_WHAT_HAS_NO_RESET: &str = "0203";
const SEND_COUNT_OF_RESETS: &str = "0204";

fn send(bytes: &str) -> String {
    ruim_text::hex::parse(bytes).unwrap().iter().map(|byte| format!("01{byte:02X} ")).collect()
}

fn receive(count: u8) -> String {
    format!("03{count:02X}")
}

/// Writes a design file with this `memory_files`. They share a folder, as its name is in the build.
fn design(memory_files: &str) -> tempfile::TempPath {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("scripted");
    std::fs::create_dir_all(&folder).unwrap();
    let sources: [PathBuf; 2] =
        ["examples/card/tiny_serial.v", "tests/cli/design/scripted_card.sv"].map(repository);
    let text = format!(
        r#"kind = "card"
        top = "scripted_card"
        sources = {sources:?}
        defines = ["MACRO=8'hB2"]
        memory_files = {memory_files}
        parameters = {{ Parameter = 0xA1, Script = "script.hex" }}
        ports = {{ rst_n = "!reset", io_in = "rx", io_out = "tx", io_oe = "!tx_off" }}
        tie_offs = {{ straps = "8'hC3", por_n = "por_n" }}"#
    );
    let path = tempfile::NamedTempFile::new_in(folder).unwrap().into_temp_path();
    std::fs::write(&path, text).unwrap();
    path
}

fn run_in(scratch: &Scratch, script: &[&str], vectors: &str, options: &[&str]) -> Outcome {
    scratch.write("script.hex", format!("{} {MUTE}", script.join(" "))).write("t.vec", vectors);
    let design = design(&format!("[{:?}]", scratch.path("script.hex")));
    scratch.ruim(&[&["run", "t.vec", "--dut", design.to_str().unwrap()], options].concat())
}

fn run(script: &[&str], vectors: &str) -> Outcome {
    run_in(&Scratch::new(), script, vectors, &["--json", "-"])
}

fn message<'a>(test: &'a Value, rule: &str) -> &'a str {
    let found = test["findings"].as_array().unwrap().iter().find(|found| found["rule"] == rule);
    found.unwrap_or_else(|| panic!("no {rule} in {test:#}"))["message"].as_str().unwrap()
}

#[test]
fn a_card_that_misbehaves_gets_a_finding_and_the_run_goes_on() {
    let vectors = "test provoked\nA0 FA 00 00 00 => 9000\ntest next\nreset => 3B 00";
    for (operation, status, rule, words) in [
        (MUTE, "fail", "work-wait-time", ""),
        (HOLD_LOW, "fail", "no-response", ""),
        (PRINT, "pass", "rtl-output", "to the console\nto standard output"),
        (FINISH, "fail", "rtl-stopped", ": $finish"),
        (ASSERT, "fail", "rtl-stopped", "the argument is 0"),
        (FATAL, "fail", "rtl-stopped", "beyond repair"),
        (LOOP, "fail", "rtl-stopped", "a loop in the design never ends"),
        (OSCILLATE, "fail", "rtl-stopped", "converge"),
    ] {
        let script = [&send("3B 00"), &receive(5), operation, &send("9000")];
        let report = run(&script, vectors).exits((status == "fail").into()).json();
        let [provoked, next] = [&report["tests"][0], &report["tests"][1]];
        assert_eq!([&provoked["status"], &next["status"]], [status, "pass"], "{report:#}");
        assert!(message(provoked, rule).contains(words), "{provoked:#}");
    }
}

/// Verilator's private names change from release to release, which this script imitates.
const RENAMING_VERILATOR: &str = r#"#!/bin/sh
"$REAL_VERILATOR" "$@" || exit
while [ $# -gt 1 ]; do
    [ "$1" != --Mdir ] || sed -i 's/___024root___eval(/___024root___renamed(/' "$2"/*.cpp
    shift
done
"#;

#[test]
fn the_public_eval_checks_the_same_and_is_announced() {
    let scratch = Scratch::new();
    scratch.write("verilator", RENAMING_VERILATOR).write("t.vec", "A0 FA 00 00 00 => 9000");
    outcome(scratch.program("chmod").args(["+x", "verilator"])).exits(0);
    let design = design(&format!("[{:?}]", scratch.path("script.hex")));
    let real = std::env::var("VERILATOR").unwrap_or("verilator".into());
    for (operation, status) in [("", 0), (ASSERT, 1), (LOOP, 1), (OSCILLATE, 1)] {
        let script = [&send("3B 00"), &receive(5), operation, &send("9000"), MUTE];
        scratch.write("script.hex", script.join(" "));
        let mut command = scratch.command();
        command.args(["run", "t.vec", "--json", "-", "--dut"]).arg(&design);
        command.env("REAL_VERILATOR", &real).env("VERILATOR", "./verilator");
        let run = outcome(&mut command).exits(status);
        assert!(run.stderr.contains("the public eval()"), "{}", run.stderr);
        assert_eq!(run.stdout.contains("rtl-stopped"), status == 1, "{}", run.stdout);
    }
}

#[test]
fn a_card_with_no_answer_to_reset_fails() {
    for (operation, rule) in
        [(MUTE, "atr-late"), (HOLD_LOW, "char-edge"), (FAIL_AT_TIME_ZERO, "rtl-stopped")]
    {
        message(&run(&[operation], "reset").exits(1).json()["tests"][0], rule);
    }
}

#[test]
fn a_card_that_drives_high_against_the_terminal_fails() {
    let report = run(&[&send("3B 00"), DRIVE_HIGH], "send A0").exits(1).json();
    assert!(message(&report["tests"][0], "io-contention").contains("drives I/O high"));
}

#[test]
fn parameters_defines_and_tie_offs_reach_the_design() {
    let script = [&send("3B 04"), SEND_PARAMETER_MACRO_AND_STRAPS, SEND_COUNT_OF_RESETS];
    let vectors = "reset      => 3B 04 A1 B2 C3 01
                   reset warm => 3B 04 A1 B2 C3 02
                   reset      => 3B 04 A1 B2 C3 01";
    run(&script, vectors).exits(0);
}

#[test]
fn a_missing_reset_shows_the_same_way_each_time_and_has_waves() {
    let (scratch, script) = (Scratch::new(), [&send("3B 01"), SEND_WHAT_HAS_NO_RESET]);
    let tests = |options: &[&str]| {
        let vectors = "test a\nreset => 3B 01 00\ntest b\nreset => 3B 01 00";
        run_in(&scratch, &script, vectors, &[&["--json", "r.json"], options].concat()).exits(1);
        serde_json::from_str::<Value>(&scratch.read("r.json")).unwrap()["tests"].take()
    };
    let atrs = |tests: Value| [0, 1].map(|at| message(&tests[at], "expected-value").to_owned());
    let first = atrs(tests(&["--jobs", "1"]));
    assert_ne!(first[0], first[1]);
    assert_eq!(atrs(tests(&["--jobs", "2"])), first);
    assert_ne!(atrs(tests(&["--seed", "2"])), first);

    let waves = scratch.path("ruim-waves").read_dir().unwrap().next().unwrap().unwrap();
    assert!(std::fs::read_to_string(waves.path()).unwrap().contains(" never_reset "));
}

#[test]
fn the_reference_takes_over_a_cards_random_number() {
    const VECTORS: &str = "A0 20 00 01 08 31323334FFFFFFFF => 9000
        A0 8A 00 00 04 11223344
        A0 C0 00 00 04
        A0 84 00 00 0F 4D18EEAA05895C 00 EC965AD7000000
        A0 82 00 00 03";
    // As in vectors/cave/commands-ssd.vec, where the seed is the number.
    let (randbs, authbs) = ("DEADBEEF", "02AC59");
    let exchange = |ins: &str, length, status: &str| {
        format!("{} {} {} {}", receive(5), send(ins), receive(length), send(status))
    };
    let status_of = |randbs: &str| {
        let script = [
            &send("3B 00"),
            &exchange("20", 8, "9000"),
            &exchange("8A", 4, "9F04"),
            &receive(5),
            &send(&format!("C0 {randbs} 9000")),
            &exchange("84", 15, "9000"),
            &exchange("82", 3, "9000"),
        ];
        run(&script.map(String::as_str), &format!("{VECTORS} {authbs}")).json()["tests"][0].take()
    };
    assert_eq!(status_of(randbs)["status"], "pass", "{:#}", status_of(randbs));
    assert!(message(&status_of("DEADBEEE"), "card-response").contains("9804"));
}

#[test]
fn set_is_skipped_and_no_reference_leaves_the_expected_values() {
    let (scratch, script) = (Scratch::new(), [&send("3B 00"), &receive(5), &send("6A81")]);
    let vectors = "test personal\nset secrets.chv1 9999\nreset
        test unstated\nA0 FA 00 00 00
        test stated\nA0 FA 00 00 00 => 9000";
    let statuses = |options: &[&str]| {
        let report = run_in(&scratch, &script.map(String::as_str), vectors, options).json();
        [0, 1, 2].map(|at| report["tests"][at]["status"].clone())
    };
    assert_eq!(statuses(&["--json", "-"]), ["skip", "fail", "fail"]);
    assert_eq!(statuses(&["--json", "-", "--no-reference"]), ["skip", "pass", "fail"]);
}

#[test]
fn a_card_need_not_offer_what_ours_does() {
    // F=512 D=8 under T=0, and a clock stop at low alone.
    let script = [&send("3B 90 94 80 1F 41 DA"), &receive(4), &send("FF 10 94 7B")];
    let vectors = "test plain\npps 512 32
        test stated\npps 512 32 => FF 10 96 79
        test protocol\npps 372 1 1
        test stop\nclock-stop level=high
        test late-fault\nfault refuse char=8\nreset";
    let report = run(&script.map(String::as_str), vectors).exits(0).json();
    assert_eq!([&report["passed"], &report["skipped"]], [1, 4], "{report:#}");
    assert!(message(&report["tests"][0], "pps-declined").contains("its own rate was used"));
}

#[test]
fn a_bad_memory_file_stops_the_run_before_any_test() {
    let scratch = Scratch::new();
    scratch.write("t.vec", "reset").write("script.hex", "0000").write("empty.hex", "\n");
    scratch.write("bad.hex", "0000\n01G0\n");
    let (script, [empty, bad]) =
        (scratch.path("script.hex"), ["empty.hex", "bad.hex"].map(|name| scratch.path(name)));
    for (memory_files, words) in [
        ("[]".into(), "there is no file `script.hex`"),
        (format!("{{ 'script.hex' = {empty:?} }}"), "empty.hex is empty"),
        (format!("{{ 'script.hex' = {bad:?} }}"), "script.hex:2"),
        (format!("[{script:?}, {bad:?}]"), "`bad.hex`, and the design reads no such file"),
    ] {
        let design = design(&memory_files);
        let error = scratch.ruim(&["run", "t.vec", "--dut", design.to_str().unwrap()]).exits(2);
        assert!(error.stderr.contains(words), "{}", error.stderr);
    }
}
