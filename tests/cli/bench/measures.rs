//! `ruim coverage` and `ruim mutate` find the holes in a weak suite.

use crate::support::Scratch;
use serde_json::Value;

/// Uses the UART, and never the CAVE core.
const WEAK: &str = "pps 512 32\nA0 A4 00 00 02 7F25 => 9F ??";

fn json(scratch: &Scratch, name: &str) -> Value {
    serde_json::from_str(&scratch.read(name)).unwrap()
}

fn count(coverage: &Value, name: &str) -> u64 {
    let mut points = coverage["points"].as_array().unwrap().iter();
    points.find(|point| point["name"] == name).unwrap()["count"].as_u64().unwrap()
}

#[test]
fn coverage_counts_what_ran_and_nothing_else() {
    let scratch = Scratch::new();
    scratch.write("weak.vec", WEAK);
    let reports = ["--json", "c.json", "--lcov", "c.info", "--annotate", "source"];
    scratch.ruim(&[&["coverage", "weak.vec", "--require", "100"], &reports[..]].concat()).exits(1);

    let coverage = json(&scratch, "c.json");
    // The ATR, the PPS response and three bytes of SELECT; the PPS request and seven of SELECT.
    assert_eq!(count(&coverage, "uart_line: idle_to_send"), 10 + 4 + 3);
    assert_eq!(count(&coverage, "uart_line: idle_to_receive"), 4 + 7);
    assert_eq!(count(&coverage, "cave_core: idle_to_low"), 0);
    assert_eq!(count(&coverage, "cave_core: step_q[1]"), 0);
    assert_eq!(count(&coverage, "F=512 D=32 direct T=0"), 1);
    assert_eq!(count(&coverage, "F=512 D=32 inverse T=0"), 0);
    let core = scratch.read("source/cave/cave_core.sv.txt");
    let is_hole = |code| core.lines().find(|line| line.contains(code)).unwrap().contains("#####");
    assert_eq!(
        (is_hole("always_comb begin"), is_hole("if (round_q == '0)")),
        (false, true),
        "{core}"
    );
    assert!(scratch.read("c.info").contains("uart_line.sv\n"));
}

#[test]
fn a_failing_test_covers_nothing() {
    let scratch = Scratch::new();
    scratch.write("wrong.vec", WEAK.replace("9F ??", "9000"));
    scratch.ruim(&["coverage", "wrong.vec", "--json", "c.json"]).exits(1);
    assert_eq!(count(&json(&scratch, "c.json"), "uart_line: idle_to_send"), 0);
}

#[test]
fn a_waiver_needs_a_reason() {
    let scratch = Scratch::new();
    scratch.write("w.toml", "[[waiver]]\npoints = [\"a\"]\nreason = \" \"\n");
    let refused = scratch.ruim(&["coverage", "--waivers", "w.toml"]).exits(2);
    assert!(refused.stderr.contains("w.toml:3:"), "{}", refused.stderr);
}

#[test]
fn mutants_survive_where_a_suite_does_not_look() {
    let scratch = Scratch::new();
    scratch.write("weak.vec", WEAK);
    let options = ["--count", "12", "--proof-seconds", "1", "--require", "98", "--json", "m.json"];
    let shown = scratch.ruim(&[&["mutate", "weak.vec"], &options[..]].concat()).exits(1).stdout;
    assert!(shown.contains("survived  cave/"), "{shown}");

    let score = json(&scratch, "m.json");
    let counts = ["killed", "equivalent", "survived"].map(|fate| score[fate].as_u64().unwrap());
    assert_eq!(counts.iter().sum::<u64>(), 12);
    assert!(counts[0] > 0 && counts[2] > 0, "{shown}");

    let mutants = score["mutants"].as_array().unwrap();
    let killed = mutants.iter().find(|mutant| mutant["status"] == "killed").unwrap();
    assert!(killed["file"].as_str().unwrap().ends_with(".sv"), "{killed}");
    assert_eq!(killed["test_file"], "weak.vec");
}

#[test]
fn a_suite_that_fails_anyway_gets_no_mutation_score() {
    let scratch = Scratch::new();
    scratch.write("wrong.vec", WEAK.replace("9F ??", "9000"));
    let refused = scratch.ruim(&["mutate", "wrong.vec"]).exits(1);
    assert!(refused.stderr.contains("fails with no bug planted"), "{}", refused.stderr);
}
