//! Runs that a signal cuts short.

use crate::support::{Background, Scratch, eventually};
use serde_json::Value;

fn report(scratch: &Scratch, name: &str) -> Value {
    serde_json::from_str(&scratch.read(name)).unwrap()
}

/// Starts a long run, under `nohup`, and waits for its first results.
fn start(scratch: &Scratch) -> Background {
    let test = |number| format!("test t{number}\nA0F2000016\nwait 2000000\n");
    scratch.write("long.vec", (0..3000).map(test).collect::<String>());
    let mut nohup = scratch.program("nohup");
    nohup.args([env!("CARGO_BIN_EXE_ruim"), "run", "long.vec", "--jobs", "1"]);
    let run = Background::start(nohup.args(["--junit", "r.xml", "--json", "r.json"]));
    await_results(scratch, 2);
    run
}

fn results(scratch: &Scratch) -> usize {
    let json = std::fs::read_to_string(scratch.path("r.json")).unwrap_or_default();
    json.matches(r#""status":"pass""#).count()
}

fn await_results(scratch: &Scratch, count: usize) {
    eventually("more tests have run", || results(scratch) >= count);
}

#[test]
fn a_run_outlives_a_hangup_and_sigterm_finishes_its_reports() {
    let scratch = Scratch::new();
    let run = start(&scratch);
    run.signal("HUP");
    await_results(&scratch, results(&scratch) + 3);
    run.signal("TERM");
    assert_eq!(run.terminate(), Some(2));
    assert!(scratch.read("r.xml").contains(r#"<error type="incomplete""#));
    assert_eq!(report(&scratch, "r.json")["complete"], false);
}

#[test]
fn a_killed_run_keeps_its_results() {
    let scratch = Scratch::new();
    drop(start(&scratch));
    let run = report(&scratch, "r.json");
    assert!(run["complete"] == false && run["passed"].as_u64() >= Some(2));
    assert!(scratch.ruim(&["merge", "r.json"]).exits(2).stdout.contains("INCOMPLETE"));
}

#[test]
fn ctrl_c_while_tracing_leaves_a_waveform_that_opens() {
    let scratch = Scratch::new();
    let waits = "wait 1000000\n".repeat(1000);
    scratch.write("long.vec", format!("pps 512 32\nA0A4000002 7F25\n{waits}"));
    let options = ["run", "long.vec", "--waves", "waves", "--json", "r.json", "--html", "r.html"];
    let run = Background::start(scratch.command().args(options));
    let waves = || Some(scratch.path("waves").read_dir().ok()?.next()?.unwrap().path());
    let has_grown = |path: std::path::PathBuf| path.metadata().unwrap().len() > 10 << 20;
    eventually("the command is traced", || waves().is_some_and(has_grown));
    run.signal("INT");
    assert_eq!(run.wait(), Some(2));

    let run = report(&scratch, "r.json");
    assert!(run["complete"] == false && run["passed"] == 0 && run["failed"] == 0, "{run}");
    assert!(scratch.read("r.html").contains("the run is incomplete"));
    let waves = waves().unwrap();
    let analysis =
        scratch.ruim(&["analyze", waves.to_str().unwrap(), "--json", "-"]).exits(0).json();
    assert_eq!(analysis["exchanges"][0]["response"], "9F17");
    assert_eq!(analysis["findings"], serde_json::json!([]));
}
