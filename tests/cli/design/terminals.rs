//! `kind = "terminal"`: the two examples, sound and with flaws.

use super::edit;
use crate::support::Scratch;
use serde_json::Value;

const HANDSET: &str = "handset/handset.toml";
const READER: &str = "reader/reader.toml";

/// The examples, with the tutorial's bug mended.
fn examples() -> Scratch {
    let scratch = Scratch::new();
    scratch.ruim(&["export", "examples", "."]).exits(0);
    let mended = "(warm_reset_i)      {state_q, count_q} <= {Reset, 9'd0}";
    edit(&scratch, "reader/reader_power.sv", "(warm_reset_i)      state_q <= Reset", mended);
    scratch
}

fn run(scratch: &Scratch, design: &str, args: &[&str]) -> Value {
    scratch.ruim(&[args, &["--dut", design, "--json", "-"]].concat()).json()
}

fn run_vector(scratch: &Scratch, design: &str, vector: &str) -> Value {
    run(scratch.write("a.vec", vector), design, &["run", "a.vec"])["tests"][0].take()
}

fn tests(run: &Value) -> &[Value] {
    run["tests"].as_array().unwrap()
}

#[track_caller]
fn assert_quiet(run: &Value) {
    for test in tests(run) {
        assert_eq!(test["findings"], Value::Array(vec![]), "{}", test["name"]);
    }
}

/// Gives a design an input `flaw`, so that one build serves for all of `edits`. Then checks that
/// each value of it, from 1, fails that test of the suite under that rule.
fn check_flaws(design: &str, edits: &[(&str, &str, &str)], flaws: &[(&str, &str)]) {
    let scratch = examples();
    edits.iter().for_each(|(file, old, new)| edit(&scratch, file, old, new));
    let file = scratch.read(design);
    for (flaw, (test, rule)) in (1..).zip(flaws) {
        scratch.write(design, format!("{file}flaw = {flaw}\n"));
        let result = run(&scratch, design, &["run", "--test", test]);
        let finding = &result["tests"][0]["findings"][0];
        let seen = [&result["tests"][0]["status"], &finding["rule"], &finding["culprit"]];
        assert_eq!(seen, ["fail", rule, "terminal"], "flaw {flaw}: {finding:#}");
    }
}

#[test]
fn the_handset_passes_its_suite_with_no_finding() {
    let result = run(&examples(), HANDSET, &["run"]);
    assert_quiet(&result);
    assert!(result["passed"].as_u64() > Some(150));
    let skipped = tests(&result).iter().filter(|test| test["status"] == "skip");
    assert_eq!(skipped.map(|test| &test["name"]).collect::<Vec<_>>(), ["t1-crc"]);
}

#[test]
fn each_wrong_reaction_has_its_rule() {
    let top = "handset/handset.sv";
    let edits = [
        (top, "  input  logic reset,", "  input  logic reset,\n  input  logic [7:0] flaw,"),
        (top, "Off: if (clocks_q == OffClocks)", "Off: if (clocks_q == OffClocks && flaw != 1)"),
        (top, "runs = 1'b1;", "runs = flaw != 2 || state_q != Command;"),
        (
            top,
            "silence_q > work_wait_q + Slack",
            "flaw != 4 && silence_q > work_wait_q - (flaw == 3 ? 9 : -64)",
        ),
        (
            "handset/handset_atr.sv",
            "(check_q != data_i)",
            "(check_q != data_i && handset.flaw != 5)",
        ),
        (
            "reader/reader_line.sv",
            "(copy_q == LastCopy) gave_up_o <= 1'b1;",
            "(copy_q == LastCopy) {gave_up_o, copy_q} <= handset.flaw == 6 ? 4'b0100 : 4'b1000;",
        ),
        (top, "if (protocol > 4'd1", "if (flaw == 7 && inverse || protocol > 4'd1"),
        (
            top,
            "[t0_count[4:0]] <= rx_data",
            "[t0_count[4:0]] <= rx_data ^ 8'(flaw == 8 && inverse)",
        ),
        (
            top,
            "etus > 16'd11 + (16'd1 << cwi)",
            "etus > (flaw == 9 ? 16'd0 : 16'd11) + (16'd1 << cwi)",
        ),
        (
            top,
            "!(state_q inside {Off, Finished})",
            "!(state_q inside {Off, Finished} || flaw == 10 && state_q == DropReset)",
        ),
    ];
    let flaws = [
        ("activation", "no-activation"),
        ("atr-shortest", "terminal-stalled"),
        ("latest-procedure-byte", "gave-up-early"),
        ("no-procedure-byte", "no-reaction"),
        ("atr-with-a-bad-tck", "fault-ignored"),
        ("refused-for-ever-inverse-fast", "endless-retry"),
        ("atr-inverse", "card-rejected"),
        ("atr-inverse", "unexpected-action"),
        ("t1-latest-character-bwi-0", "gave-up-early"),
        ("atr-shortest", "activation-order"),
    ];
    check_flaws(HANDSET, &edits, &flaws);
}

#[test]
fn each_flaw_behind_a_driver_has_its_rule() {
    let (top, power, line) =
        ("reader/reader.sv", "reader/reader_power.sv", "reader/reader_line.sv");
    let edits = [
        (
            top,
            "  input  logic        HSEL,",
            "  input  logic        HSEL,\n  input  logic [7:0]  flaw,",
        ),
        (power, "if (activate_i) ", "if (activate_i && reader.flaw != 1) "),
        (power, "= divider_q[1];", "= divider_q[1] && (reader.flaw != 2 || divider_q[0]);"),
        (power, "runs = !stop_i ||", "runs = !stop_i && reader.flaw != 3 ||"),
        (top, "{rx_bad, rx_data}", "{rx_bad && flaw != 4, rx_data}"),
        (
            top,
            ".tx_data_i(tx_data_q)",
            ".tx_data_i(flaw == 5 && tx_data_q == 8'h3C ? 8'h3D : tx_data_q)",
        ),
        (line, "half == 17'd1 && line", "half == 17'd1 && line && reader.flaw != 6"),
        (line, "if (!repeats_i || line) ", "if (!repeats_i || line || reader.flaw == 7) "),
        (
            line,
            "repeats_i && !parity_ok",
            "repeats_i && (!parity_ok || reader.flaw == 8 && heard == 8'hAA)",
        ),
        (
            power,
            "= state_q != Off;",
            "= state_q != Off && (reader.flaw != 9 || state_q != DropIo);",
        ),
        (power, "|| state_q == DropIo;", "|| state_q == DropIo && reader.flaw != 9;"),
    ];
    let flaws = [
        ("activation", "no-activation"),
        ("activation", "clock-duty"),
        ("activation", "terminal-stalled"),
        ("t1-bad-parity-first-direct", "uart-rx"),
        ("every-byte-t0-direct", "uart-tx"),
        ("glitch-before-the-atr", "uart-rx"),
        ("earliest-error-signal-default", "repeat-delay"),
        ("extra-guard-time", "false-error-signal"),
        ("activation-after-deactivation", "activation-order"),
    ];
    check_flaws(READER, &edits, &flaws);
}

#[test]
fn a_vector_says_what_the_handset_must_do() {
    let scratch = examples();
    let start = "set atr 3B 10 94\nreset => 3B 10 94\n";
    let sound = format!("{start}pps 512 8\nA0 A4 00 00 02 2FE2 => 9F0F\nlisten 200000\npower-loss");
    let test = run_vector(&scratch, HANDSET, &sound);
    assert_eq!((&test["status"], test["exchanges"].as_array().unwrap().len()), (&"pass".into(), 5));

    for (rest, rule) in [
        ("A0 A4 00 00 02 2FE2", "unexpected-action"),
        ("pps 512 16", "unexpected-action"),
        ("pps 512 8\nA0 A4 00 00 02 3F00", "unexpected-action"),
        ("pps 512 8\nA0 A4 00 00 02 2FE2 => 9000", "expected-value"),
        ("wait 100000", "unexpected-action"),
        ("listen 200000\nreset", "terminal-stalled"),
        ("fault card tck\nlisten 200000", "vector"),
    ] {
        let test = run_vector(&scratch, HANDSET, &format!("{start}{rest}"));
        assert_eq!(test["findings"][0]["rule"], rule, "{rest}");
    }

    edit(&scratch, HANDSET, "8MHz", "12MHz");
    assert_eq!(run_vector(&scratch, HANDSET, start)["findings"][0]["rule"], "clock-frequency");
}

#[test]
fn the_cards_faults_are_on_the_wire_and_count_against_nobody() {
    let scratch = examples();
    let select = "A0 A4 00 00 02 3F00";
    let (t0, t1) = ("set atr 3B 90 94 C0 01 01 C4\n", "set atr 3B 90 94 81 31 20 05 91\n");
    let cases = [
        (t0, "no-atr", "reset", "atr-late"),
        (t0, "short-atr", "reset", "atr-char-gap"),
        (t0, "ts", "reset", "atr-ts"),
        (t0, "tck", "reset", "atr-tck"),
        (t0, "pps answer=other-rate", "pps 512 8", "pps-response"),
        (t0, "pps answer=bad-pck", "pps 512 8", "pps-pck"),
        (t0, "parity char=2", select, "char-parity"),
        (t0, "rate percent=6", select, "char-edge"),
        (t0, "jitter etu=0.3", select, "char-edge"),
        (t0, "glitch clocks=300", select, "char-edge"),
        (t0, "gap char=3 etu=11", select, "guard-time"),
        (t0, "refuse start=11.5", select, "error-signal-start"),
        (t0, "collide bit=6", select, "io-contention"),
        (t0, "procedure", select, "t0-procedure-byte"),
        (t0, "silence percent=100.1", select, "work-wait-time"),
        (t0, "mute char=2", select, "work-wait-time"),
        (t1, "edc", select, "t1-edc"),
        (t1, "pcb", select, "t1-format"),
        (t1, "sequence", select, "t1-sequence"),
        (t1, "lose", select, "t1-bwt"),
        (t1, "wtx percent=100.1", select, "t1-bwt"),
        (t1, "silence char=2 percent=105", select, "t1-cwt"),
    ];
    let mut vectors = String::new();
    for (number, (atr, fault, line, rule)) in cases.iter().enumerate() {
        for (name, expect) in [("plain", String::new()), ("expected", format!("expect {rule}\n"))] {
            vectors += &format!("test {name}-{number}\n{atr}fault card {fault}\n{expect}{line}\n");
        }
    }
    let result = run(scratch.write("a.vec", vectors), READER, &["run", "a.vec"]);
    for test in tests(&result) {
        assert_eq!(test["status"], "pass", "{}: {:#}", test["name"], test["findings"]);
    }
    let on_a_card = scratch.ruim(&["run", "a.vec", "--json", "-"]).json();
    assert_eq!(on_a_card["skipped"], 2 * cases.len());
}

#[test]
fn a_cards_vectors_run_through_the_reader() {
    let scratch = examples();
    scratch.ruim(&["export", "vectors"]).exits(0);
    let files = ["run", "vectors/line/t0.vec", "vectors/line/t1.vec", "vectors/chv/verify.vec"];
    let result = run(&scratch, READER, &files);
    assert_quiet(&result);
    assert!(
        result["passed"].as_u64() > Some(20) && result["comparisons"]["card"].as_u64() > Some(100)
    );
}

#[test]
fn random_tests_pass_on_both() {
    let scratch = examples();
    for design in [HANDSET, READER] {
        let result = run(&scratch, design, &["random", "--count", "25"]);
        assert_eq!(result["failed"], 0, "{design}");
        assert!(result["passed"].as_u64() > Some(10), "{design}");
    }
}
