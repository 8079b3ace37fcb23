//! A card of any contents: `--suite link`, and `random`, `coverage` and `mutate` with no reference.

use super::example_card;
use super::whole_card::{Memo, rules};
use crate::support::Scratch;
use serde_json::Value;

const LINK: [&str; 5] = ["run", "--suite", "link", "--json", "-"];

const ANY_CARD: &str = "reference = false
    [link]
    prepare = ['A0 A4 00 00 02 2F01']
    store = 'A0 D6 00 00'
    fetch = 'A0 B0 00 00'
    size = 32";

/// How many tests of the report have passed, of those whose name starts so.
fn passed(report: &Value, start: &str) -> usize {
    let tests = report["tests"].as_array().unwrap().iter();
    let named = tests.filter(|test| test["name"].as_str().unwrap().starts_with(start));
    named.filter(|test| test["status"] == "pass").count()
}

#[test]
fn a_card_that_is_no_ruim_passes_at_least_forty_tests() {
    let tiny = example_card().ruim(&[&LINK[..], &["--dut", "card/tiny_card.toml"]].concat());
    assert!(passed(&tiny.exits(0).json(), "") >= 40);
    assert_eq!(passed(&Memo::new(0, ANY_CARD).ruim(&LINK).exits(0).json(), "t0-372-1-transfer"), 4);
}

#[test]
fn each_rate_and_protocol_of_the_atr_is_tested_and_no_other() {
    for (atr, links) in [
        ("3F 90 13 80 01 02", &["t0-372-1", "t0-372-4", "t1-372-1", "t1-372-4"][..]),
        ("3B D0 96 05 10 80", &["t0-512-32"]),
        ("3B 90 96 91 81 71 10 05 01 73", &["t1-512-32"]),
    ] {
        let scratch = Scratch::new();
        scratch.write("card.toml", format!("base = 'omh'\natr = '{atr}'"));
        let report =
            scratch.ruim(&[&LINK[..], &["--profile", "card.toml"]].concat()).exits(0).json();
        let counts: Vec<usize> =
            links.iter().map(|link| passed(&report, &format!("{link}-"))).collect();
        assert!(counts.iter().all(|&count| count >= 40), "{atr}: {counts:?}");
        assert_eq!(passed(&report, "t"), counts.iter().sum::<usize>(), "{atr}");
        assert_eq!(passed(&report, ""), report["tests"].as_array().unwrap().len(), "{atr}");
    }
}

#[test]
fn faulty_cards_are_caught() {
    for (bug, test, rule) in [
        (3, "t0-372-1-bad-parity-in-p3", "error-signal-missing"),
        (4, "t0-372-1-error-signal-on-the-second-byte", "repeat-delay"),
        (5, "t0-372-1-transfer-most-bytes", "expected-value"),
    ] {
        let outcome = Memo::new(bug, ANY_CARD).ruim(&[&LINK[..], &["--test", test]].concat());
        let test = &outcome.exits(1).json()["tests"][0];
        assert!(rules(test).contains(&rule), "{test:#}");
        assert!(test["repeat"].as_str().unwrap().contains("--suite link"));
    }
}

#[test]
fn random_tests_need_no_reference() {
    let random = ["random", "--count", "12", "--no-shrink", "--json", "-"];
    assert_eq!(passed(&Memo::new(0, ANY_CARD).ruim(&random).exits(0).json(), "random"), 12);
    Memo::new(5, ANY_CARD).ruim(&random).exits(1);
}

#[test]
fn coverage_has_the_users_names_and_only_goals_that_pins_reach() {
    let memo = Memo::new(0, &format!("nonvolatile = ['u_mem.cells']\n{ANY_CARD}"));
    let report = memo.ruim(&["coverage", "--filter", "power-loss", "--json", "-"]).exits(0).json();
    let points = report["points"].as_array().unwrap();
    let (code, goals): (Vec<_>, Vec<_>) =
        points.iter().partition(|point| point["file"].is_string());
    for point in &code {
        let (module, _) = point["name"].as_str().unwrap().split_once(':').unwrap();
        assert!(["memo_card", "memo_memory", "tiny_serial"].contains(&module), "{module}");
    }
    let goals: Vec<_> = goals.iter().map(|goal| &goal["name"]).collect();
    assert_eq!(goals, ["F=372 D=1 direct T=0"]);
}

#[test]
fn a_users_design_is_mutated_in_its_own_sources() {
    let mutate = ["mutate", "--count", "12", "--filter", "errors-both-ways", "--json", "-"];
    let score = Memo::new(0, ANY_CARD).ruim(&mutate).exits(0).json();
    assert!(
        score["killed"].as_u64() > Some(0) && score["survived"].as_u64() > Some(0),
        "{score:#}"
    );
    for mutant in score["mutants"].as_array().unwrap() {
        let text = std::fs::read_to_string(mutant["file"].as_str().unwrap()).unwrap();
        let line = text.lines().nth(mutant["line"].as_u64().unwrap() as usize - 1).unwrap();
        let quoted = mutant["description"].as_str().unwrap()[1..].split([' ', '`']).next().unwrap();
        assert!(line.contains(quoted), "{mutant:#}");
    }
}
