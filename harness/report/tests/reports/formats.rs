//! Console, JSON and JUnit.

use crate::samples::*;
use ruim_report::{Console, Json, Junit, Output, Reports};
use serde_json::json;
use std::path::Path;

#[test]
fn the_console_shows_a_failure_in_full_and_the_totals() {
    let folder = Folder::new();
    let console = Console::new(folder.output("log"), false, None);
    report(console, info(3), [passing(0), failing(1), skipped(2)]);
    insta::assert_snapshot!(folder.read("log"));
}

#[test]
fn the_console_passes_on_no_control_character() {
    let folder = Folder::new();
    for transcript in [None, Some(describe as _)] {
        report(Console::new(folder.output("log"), false, transcript), info(1), [awkward(0)]);
        assert!(folder.read("log").contains("</script>") && !folder.read("log").contains('\u{1B}'));
    }
}

#[test]
fn json_has_the_documented_fields() {
    let folder = Folder::new();
    folder.write_json("run.json", info(3), [passing(0), failing(1), skipped(2)]);
    let run = folder.json("run.json");
    let head = ["format", "seed", "passed", "failed", "skipped", "cycles", "seconds", "complete"];
    assert_eq!(json!(head.map(|key| &run[key])), json!([1, u64::MAX, 1, 1, 1, 320_000, 0.5, true]));
    let test = &run["tests"][1];
    let fields = ["name", "file", "status", "cycles"].map(|key| &test[key]);
    assert_eq!(json!(fields), json!(["read-1", "files/read.vec", "fail", 160_000]));
    assert_eq!(test["exchanges"][1]["response"], "98109000");
    assert_eq!(test["findings"][1]["cycle"], 144_300);
}

#[test]
fn json_is_whole_after_each_test_and_says_that_the_run_is_not() {
    let folder = Folder::new();
    let json = Json::new(folder.output("run.json"));
    let mut reports = Reports::new(info(3), vec![Box::new(json)]).unwrap();
    for index in 0..3 {
        let run = folder.json("run.json");
        assert_eq!((&run["passed"], &run["complete"]), (&json!(index), &json!(false)));
        reports.add(passing(index)).unwrap();
    }
    reports.finish(1.0, true).unwrap();
    assert_eq!(folder.json("run.json")["complete"], true);
}

#[test]
fn a_run_that_lost_a_test_or_ran_none_is_no_pass() {
    let shortfall = |planned, tests: &[_]| {
        report(Json::new(Folder::new().output("x")), info(planned), tests.to_vec()).shortfall()
    };
    assert_eq!(shortfall(1, &[passing(0)]), None);
    assert!(shortfall(2, &[passing(0)]).unwrap().ends_with("stopped after 1 of 2 tests"));
    assert_eq!(shortfall(1, &[skipped(0)]).unwrap(), "no test ran: each was skipped");
    assert_eq!(shortfall(0, &[]).unwrap(), "no test ran");
}

#[test]
fn junit_has_a_suite_for_each_file() {
    let folder = Folder::new();
    let junit = Junit::new(folder.output("run.xml")).unwrap();
    report(junit, info(3), [passing(0), failing(1), skipped(2)]);
    insta::assert_snapshot!(folder.read("run.xml"));
}

#[test]
fn junit_keeps_text_as_text_and_marks_an_abandoned_run() {
    let folder = Folder::new();
    let junit = Junit::new(folder.output("run.xml")).unwrap();
    Reports::new(info(2), vec![Box::new(junit)]).unwrap().add(awkward(0)).unwrap();
    let xml = folder.read("run.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let first = |tag| document.descendants().find(|node| node.has_tag_name(tag)).unwrap();
    assert_eq!(first("testcase").attribute("name").unwrap(), AWKWARD.replace('\u{1B}', "\u{FFFD}"));
    assert_eq!(first("testsuites").attribute("errors"), Some("1"));
    assert!(first("error").attribute("message").unwrap().contains("incomplete"));
}

#[test]
fn a_full_disk_is_found_before_the_run() {
    let error = Output::create(Path::new("/dev/full")).err().unwrap();
    assert!(error.to_string().starts_with("cannot write /dev/full: No space left"));
}
