//! The report options of `ruim run`.

use crate::support::{Background, Scratch, eventually, outcome};
use serde_json::Value;
use std::fs::File;

fn with_vectors() -> Scratch {
    let scratch = Scratch::new();
    scratch.write(
        "a.vec",
        "test right\nA0A4000002 7F25 => 9F??\ntest wrong\nA0A4000002 7F25 => 9000\n",
    );
    scratch
}

#[test]
fn every_report_tells_of_the_failure() {
    let scratch = with_vectors();
    let files = ["--json", "r.json", "--junit", "r.xml", "--html", "r.html", "--pcap", "r.pcap"];
    let console = scratch.ruim(&[&["run", "a.vec"], &files[..]].concat()).exits(1).stdout;
    for part in
        ["FAIL  wrong", "at cycle", "a.vec:4", "9F17", "SELECT", "waveform: ", "repeat: ruim run"]
    {
        assert!(console.contains(part), "{part}: {console}");
    }
    assert!(scratch.read("r.json").contains(r#""passed":1,"failed":1"#));
    assert!(scratch.read("r.xml").contains(r#"tests="2" failures="1""#));
    assert!(scratch.read("r.html").contains("DF_CDMA"));
    let packets = std::fs::read(scratch.path("r.pcap")).unwrap();
    let exchange = b"\xA0\xA4\x00\x00\x02\x7F\x25\x9F\x17";
    assert_eq!(packets.windows(exchange.len()).filter(|bytes| bytes == exchange).count(), 2);
}

#[test]
fn a_report_on_standard_output_is_alone_there() {
    let scratch = with_vectors();
    assert_eq!(scratch.ruim(&["run", "a.vec", "--json", "-"]).exits(1).json()["failed"], 1);
    let xml = scratch.ruim(&["run", "a.vec", "--junit", "-"]).exits(1).stdout;
    assert!(xml.starts_with("<?xml") && xml.ends_with("</testsuites>\n"));
}

#[test]
fn a_report_that_cannot_be_written_stops_the_run_before_it_starts() {
    let scratch = with_vectors();
    let refused = |options: &[&str], cause: &str| {
        let run = scratch.ruim(&[&["run", "a.vec"], options].concat()).exits(2);
        assert!(run.stderr.contains(cause) && run.stdout.is_empty(), "{options:?}: {}", run.stderr);
    };
    for option in ["--json", "--junit", "--html", "--pcap"] {
        refused(&[option, "absent/report"], "cannot write absent/report");
        refused(&[option, "/dev/full"], "No space left");
        refused(&[option, "./a.vec"], "a report would overwrite it");
    }
    refused(&["--json", "-", "--html", "-"], "two reports");
    refused(&["--json", "same", "--html", "./same"], "two reports");
}

#[test]
fn a_closed_or_full_standard_output_is_an_error() {
    let scratch = with_vectors();
    let (reader, closed) = std::io::pipe().unwrap();
    drop(reader);
    let full = File::create("/dev/full").unwrap();
    for stdout in [std::process::Stdio::from(closed), full.into()] {
        let run = outcome(scratch.command().args(["run", "a.vec"]).stdout(stdout)).exits(2);
        assert!(run.stderr.starts_with("error: cannot write standard output"), "{}", run.stderr);
    }
}

#[test]
fn a_run_that_is_ended_or_killed_keeps_its_results() {
    let scratch = Scratch::new();
    let test = |number| format!("test t{number}\nA0F2000016\nwait 2000000\n");
    scratch.write("long.vec", (0..3000).map(test).collect::<String>());
    let start = |name: &str| {
        let options = ["run", "long.vec", "--jobs", "1", "--junit", "r.xml", "--json", name];
        let run = Background::start(scratch.command().args(options));
        let report = || std::fs::read_to_string(scratch.path(name));
        eventually("tests have run", || report().is_ok_and(|json| json.contains("\"t1\"")));
        run
    };
    assert_eq!(start("ended.json").terminate(), Some(2));
    assert!(scratch.read("r.xml").contains(r#"<error type="incomplete""#));
    drop(start("killed.json"));
    for name in ["ended.json", "killed.json"] {
        let run: Value = serde_json::from_str(&scratch.read(name)).unwrap();
        assert!(run["complete"] == false && run["passed"].as_u64() >= Some(2), "{name}");
        assert!(scratch.ruim(&["merge", name]).exits(2).stdout.contains("INCOMPLETE"));
    }
}
