//! The data of a run's page. `tests/cli/page.rs` uses the pages in browsers.

use crate::samples::{AWKWARD, Folder, awkward, describe, explain, info, passing, report};
use ruim_report::Html;
use ruim_results::TestResult;
use serde_json::{Value, json};

fn records(tests: Vec<TestResult>, kind: &str) -> Vec<Value> {
    let folder = Folder::new();
    report(Html::new(folder.output("page"), describe, explain), info(tests.len() as u64), tests);
    let page = folder.read("page");
    let data = page.split_once("id=\"data\">\n").unwrap().1.strip_suffix("</script>\n").unwrap();
    assert!(!data.contains('<'));
    let records = data.lines().map(|line| serde_json::from_str::<(String, Value)>(line).unwrap());
    records.filter(|(its_kind, _)| its_kind == kind).map(|(_, value)| value).collect()
}

#[test]
fn text_from_users_stays_data() {
    assert_eq!(records(vec![awkward(0)], "test")[0]["name"], AWKWARD);
}

#[test]
fn a_full_page_keeps_what_a_search_needs() {
    let large = TestResult { name: "x".repeat(6 << 20), ..passing(0) };
    let tests = vec![large, passing(1)];
    let late = &records(tests.clone(), "test")[1];
    assert_eq!((&late["exchanges"], &late["kinds"]), (&Value::Null, &json!([2, 3])));
    let select = &records(tests, "phrase")[2];
    assert_eq!([&select[0], &select[1], &select[2]["name"]], ["A0A4", "9F0F", "SELECT"]);
}
