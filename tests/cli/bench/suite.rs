//! `ruim run` on the built-in suite, and what a failure shows.

use crate::support::Scratch;
use serde_json::Value;

fn results(args: &[&str]) -> Value {
    let mut json = Scratch::new().ruim(&[&["run", "--json", "-"], args].concat()).exits(0).json();
    json["seconds"].take();
    json
}

#[test]
fn the_suite_passes_on_the_rtl_with_nothing_skipped_or_noted() {
    let json = results(&[]);
    assert_eq!((&json["failed"], &json["skipped"]), (&0.into(), &0.into()));
    let tests = json["tests"].as_array().unwrap();
    assert!(tests.len() > 500);
    for test in tests {
        assert_eq!(test["findings"], Value::Array(vec![]), "{}", test["name"]);
        assert!(test["cycles"].as_u64() > Some(0));
    }
}

#[test]
fn the_model_passes_the_commands_and_skips_the_pins() {
    let json = results(&["--target", "model"]);
    assert_eq!((&json["failed"], &json["cycles"]), (&0.into(), &0.into()));
    let status = |name: &str| {
        let mut tests = json["tests"].as_array().unwrap().iter();
        tests.find(|test| test["name"] == name).unwrap()["status"].clone()
    };
    assert_eq!(status("cold-and-warm-reset"), "pass");
    assert_eq!(status("card-refuses-bad-parity"), "skip");
}

#[test]
fn a_result_depends_neither_on_jobs_nor_on_other_tests() {
    let file = ["--seed", "9", "--filter", "line/errors"];
    let together = results(&[&file[..], &["--jobs", "1"]].concat());
    assert_eq!(together, results(&[&file[..], &["--jobs", "5"]].concat()));

    let last = together["tests"].as_array().unwrap().last().unwrap();
    let alone = results(&["--seed", "9", "--filter", last["name"].as_str().unwrap()]);
    for field in ["cycles", "exchanges", "findings", "margins"] {
        assert_eq!(alone["tests"][0][field], last[field]);
    }
}

#[test]
fn a_failure_shows_its_place_its_field_its_waves_and_how_to_repeat_it() {
    let scratch = Scratch::new();
    scratch.write("a.vec", include_str!("../../../examples/first.vec").replace("66F6", "66F7"));
    let shown = scratch.ruim(&["run", "a.vec", "--seed", "5"]).exits(1).stdout;
    for part in ["a.vec:7", "cycle", "0366F6", "0366F7", "GET RESPONSE", "signature: 0x366F6, not"]
    {
        assert!(shown.contains(part), "no {part} in {shown}");
    }
    let waves = shown.split_whitespace().find(|word| word.ends_with(".vcd")).unwrap();
    assert!(scratch.read(waves).contains("$enddefinitions"));

    let (_, repeat) = shown.rsplit_once("ruim run").unwrap();
    let words = shlex::split(&format!("run {}", repeat.lines().next().unwrap())).unwrap();
    let again = scratch.ruim(&words.iter().map(String::as_str).collect::<Vec<_>>()).exits(1);
    assert!(again.stdout.contains("0366F7"));
}
