//! `ruim cave`. Expected values are those of S.S0053 section 3.1 and of separate implementations.

use crate::support::{Outcome, Scratch, outside_data};
use serde_json::Value;

const SUBSCRIBER: &str = "--ssd-a CC3812949F4DCD0D --esn D75A96EC";

fn cave(line: &str) -> Outcome {
    Scratch::new().ruim(&Vec::from_iter(["cave"].into_iter().chain(line.split_whitespace())))
}

#[test]
fn an_a_key_is_checked_as_it_is_typed() {
    let right = cave("a-key --esn 0xd75a96ec 1414 2135 6237 3095 0488 086500").exits(0);
    assert_eq!(
        right.stdout,
        "a_key: C442F56BE9E17158\ncheck_digits: 086500\nentry: 14142135623730950488086500\nvalid: true\n"
    );
    let wrong = cave("a-key --esn D75A96EC 14142135623730950488086501 --json -").exits(1).json();
    assert_eq!((&wrong["valid"], &wrong["check_digits"]), (&false.into(), &"086500".into()));
}

#[test]
fn an_meid_stands_for_its_pseudo_esn() {
    let entry = |esn| cave(&format!("a-key --a-key C442F56BE9E17158 --esn {esn}")).exits(0).stdout;
    assert_eq!(entry("AF0123450ABCDE"), entry("8016B128"));
}

#[test]
fn each_kind_of_challenge_is_signed() {
    // IMSI_S2 is 28D and IMSI_S1 792971.
    for (inputs, signature) in [
        ("--rand 34A2B05F --imsi 001017645950470", "0366F6"),
        ("--rand 34A2B05F --auth-data 792971 --dialled 1-800-555-1203", "01D99A"),
        ("--randu ABCDEF --imsi 001017645950470", "032E82"),
        ("--rand 0BADCAFE --auth-data 792971 --otapa C442F56BE9E17158", "0182BC"),
    ] {
        let signed = cave(&format!("signature {SUBSCRIBER} {inputs} --json -")).exits(0).json();
        assert_eq!(signed["signature"], signature, "{inputs}");
    }
}

#[test]
fn a_trace_is_a_vector() {
    let line =
        format!("keys {SUBSCRIBER} --ssd-b 31050234580E63B4 --rand 34A2B05F --auth-data 792971");
    let text = cave(&format!("{line} --trace")).exits(0).stdout;
    assert!(text.contains(
        "# round 7  regs=43A808CE190A609D227F4A732983F186 lfsr=05C96CFA off1=58 off2=69 probes=35\n"
    ));
    assert!(text.contains("cmea_key: A07B1CD102756914\n"));
    let runs: Vec<_> = text.lines().filter(|line| line.starts_with("cave ")).collect();
    let official =
        std::fs::read_to_string(crate::support::repository("vectors/cave/core.vec")).unwrap();
    assert_eq!(runs.len(), 15);
    assert!(runs.iter().all(|run| official.contains(run)));
}

#[test]
fn a_bad_value_is_named() {
    for (line, cause) in [
        ("a-key --esn D75A96 123456", "expected 8 hex digits, found 6"),
        ("a-key --esn D75A96EC 12345", "6 to 26 digits, not 5"),
        ("core --regs 00 --lfsr 00000000", "expected 32 hex digits, found 2"),
        ("cmea --key A07B1CD102756914 B6G", "expected a hex digit"),
        (
            "signature --ssd-a CC3812949F4DCD0D --esn D75A96EC --randu ABCDEF --auth-data 792971",
            "cannot be used",
        ),
    ] {
        let refusal = cave(line).exits(2).stderr;
        assert!(refusal.contains(cause), "{line}: {refusal}");
    }
}

/// Runs a procedure with options from the keys of `inputs`, and compares the keys of `outputs`.
fn reproduces(procedure: &str, case: &Value, inputs: &[&str], outputs: &[&str]) -> Value {
    let option = |key: &&str| {
        let name = key.trim_end_matches("_challenge").replace('_', "-");
        format!(" --{name} {}", case[key].as_str().unwrap())
    };
    let options: String = inputs.iter().map(option).collect();
    let result = cave(&format!("{procedure}{options} --trace --json -")).exits(0).json();
    outputs.iter().for_each(|key| assert_eq!(result[key], case[key], "{key} of {case}"));
    result
}

#[test]
fn every_outside_value_is_reproduced() {
    let Some(path) = outside_data("facts/cave-vectors.json") else { return };
    let all: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let each = |pointer: &str| all.pointer(pointer).unwrap().as_array().unwrap().clone();
    let subscriber = &all["official"]["subscriber"];

    for case in [each("/derived/a_key"), each("/third_party/a_key")].concat() {
        reproduces(&format!("a-key {}", case["entry"].as_str().unwrap()), &case, &["esn"], &[]);
    }
    for case in each("/derived/ssd").iter().chain([subscriber]) {
        reproduces("ssd", case, &["a_key", "randssd", "esn"], &["ssd_a", "ssd_b"]);
    }
    let mut official = each("/official/vectors");
    for case in &mut official {
        case.as_object_mut().unwrap().extend(subscriber.as_object().unwrap().clone());
        let [key, plain] = ["cmea_key", "cmea_plaintext"].map(|name| case[name].as_str().unwrap());
        let result = reproduces(&format!("cmea --key {key} {plain}"), case, &[], &[]);
        assert_eq!(result["message"], case["cmea_ciphertext"]);
    }
    let inputs = ["ssd_a", "ssd_b", "rand_challenge", "auth_data", "esn"];
    let cases = [official, each("/derived/signature_and_keys")].concat();
    let results: Vec<_> =
        cases.iter().map(|case| reproduces("keys", case, &inputs, &["cmea_key", "vpm"])).collect();
    for (case, result) in cases.iter().zip(&results) {
        assert_eq!(result["signature"].as_str().unwrap()[1..], case["auth_signature"]);
    }

    let trace = &all["vector_1_trace"];
    let key_runs = trace["key_vpm_generation"].as_array().unwrap();
    let expected = [&trace["auth_signature"]].into_iter().chain(key_runs);
    for (expected, run) in expected.zip(results[0]["runs"].as_array().unwrap()) {
        assert_eq!(run["start"], expected["start"]);
        for (index, round) in expected["rounds"].as_array().unwrap().iter().enumerate() {
            for key in ["round", "regs", "lfsr", "off1", "off2", "probes"] {
                assert_eq!(run["rounds"][index][key], round[key]);
            }
        }
    }
    for case in each("/derived/core") {
        let (line, state) =
            (format!("core --rounds {}", case["rounds"]), ["regs", "lfsr", "off1", "off2"]);
        let result = reproduces(&line, &case["start"], &state, &[]);
        state.iter().for_each(|key| assert_eq!(result[key], case["end"][key]));
    }
}
