//! A closed pipe, a full disk or a path that cannot be written is status 2 and a message.

use crate::support::{Outcome, Scratch, outcome};
use std::fs::File;
use std::process::Stdio;

/// Commands that can do their job, each with its options that name a file to write.
const COMMANDS: &[(&str, &[&str])] = &[
    ("--help", &[]),
    ("run a.vec", &["--json", "--junit", "--html", "--pcap"]),
    ("random --count 1 --target model", &["--json", "--junit", "--html", "--pcap"]),
    ("merge a.json", &["--json", "--junit", "--html", "--pcap"]),
    ("coverage a.vec", &["--json", "--junit", "--html", "--lcov"]),
    ("atr 3B00", &["--json"]),
    ("analyze a.pcap", &["--json", "--html", "--pcap", "--vectors"]),
    ("analyze a.pcap --apdus", &[]),
    ("dut card.v", &[]),
    ("cave a-key --esn D75A96EC --a-key C442F56BE9E17158", &["--json"]),
    ("card list omh", &["--json"]),
    ("card show omh SPN", &["--json"]),
    ("card diff omh rev0", &["--json"]),
    ("card check omh", &["--json"]),
    ("card decode IMSI_M 008D03CB11033480DE03", &["--json"]),
    ("card explain A0A40000027F25", &["--json"]),
    ("card export omh", &["--output"]),
    ("card envelope --set spn=Example", &[]),
    ("card read - --target model", &[]),
    ("export profiles", &[]),
];

fn with_inputs() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("a.vec", "pps 512 32\nA0A4000002 7F25 => 9F??\n");
    scratch.write("card.v", "module card(input clk, input rst_n, inout io);\nendmodule\n");
    scratch.ruim(&["run", "a.vec", "--json", "a.json", "--pcap", "a.pcap"]).exits(0);
    scratch
}

fn run(scratch: &Scratch, line: &str, stdout: Stdio) -> Outcome {
    outcome(scratch.command().args(line.split(' ')).stdout(stdout))
}

/// Gives what each run did if it did not end with 2 and name the cause.
fn unless_refused(line: &str, run: &Outcome, cause: &str) -> Option<String> {
    let message = run.stderr.lines().last().unwrap_or_default();
    let refused = run.status == 2 && message.starts_with("error: ") && message.contains(cause);
    (!refused).then(|| format!("{line}: status {}, {}", run.status, run.stderr))
}

fn closed_pipe() -> Stdio {
    std::io::pipe().unwrap().1.into()
}

fn full_disk() -> Stdio {
    File::create("/dev/full").unwrap().into()
}

#[test]
fn standard_output_that_is_closed_or_full() {
    let scratch = with_inputs();
    let faults = COMMANDS.iter().flat_map(|(line, _)| {
        let runs = [closed_pipe(), full_disk()].map(|stdout| run(&scratch, line, stdout));
        runs.map(|run| unless_refused(line, &run, "cannot write standard output"))
    });
    assert_eq!(faults.flatten().collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn standard_error_that_is_closed_leaves_the_status() {
    let scratch = with_inputs();
    scratch.write("wrong.vec", "A0A4000002 7F25 => 9000\n");
    for (vectors, status) in [("a.vec", 0), ("wrong.vec", 1), ("absent.vec", 2)] {
        outcome(scratch.command().args(["run", vectors]).stderr(closed_pipe())).exits(status);
    }
}

#[test]
fn a_file_that_cannot_be_written_is_named_before_any_result() {
    let scratch = with_inputs();
    let options = COMMANDS.iter().flat_map(|(command, options)| {
        options.iter().map(move |option| format!("{command} {option}"))
    });
    // `mutate` opens its report before it builds anything, but is too slow to run to its end here.
    let others =
        ["card create --force", "card set omh spn Example --output", "mutate a.vec --json"];
    let mut faults = Vec::new();
    for start in options.chain(others.map(String::from)) {
        for (path, cause) in [("absent/file", "absent/file"), ("/dev/full", "No space left")] {
            let line = format!("{start} {path}");
            let run = run(&scratch, &line, Stdio::piped());
            faults.extend(unless_refused(&line, &run, cause));
            faults.extend((!run.stdout.is_empty()).then(|| format!("{line}: {}", run.stdout)));
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn a_folder_that_cannot_be_made_is_named_before_any_result() {
    let scratch = with_inputs();
    for start in [
        "run a.vec --waves",
        "random --count 1 --save",
        "coverage a.vec --annotate",
        "export rtl",
        "dut card.v --output",
    ] {
        let line = format!("{start} a.vec/folder");
        let run = run(&scratch, &line, Stdio::piped());
        assert_eq!(unless_refused(&line, &run, "a.vec/folder"), None);
        assert!(!run.stdout.contains("passed"), "{line}");
    }
}

#[test]
fn waves_on_a_full_disk_stop_the_run() {
    let (scratch, line) = (with_inputs(), "run a.vec --waves waves --json -");
    let first = run(&scratch, line, Stdio::piped()).exits(0).json();
    let waves = scratch.path(first["tests"][0]["waves"].as_str().unwrap());
    std::fs::remove_file(&waves).unwrap();
    std::os::unix::fs::symlink("/dev/full", &waves).unwrap();
    let run = run(&scratch, line, Stdio::piped()).exits(2);
    assert!(run.stderr.contains("No space left"), "{}", run.stderr);
    assert_eq!((&run.json()["complete"], &run.json()["failed"]), (&false.into(), &0.into()));
}

#[test]
fn a_report_overwrites_neither_an_input_nor_another() {
    let scratch = with_inputs();
    for (line, cause) in [
        ("run a.vec --html ./a.vec", "a report would overwrite it"),
        ("merge a.json --json a.json", "a report would overwrite it"),
        ("analyze a.pcap --pcap a.pcap", "a report would overwrite it"),
        ("coverage a.vec --lcov a.vec", "a report would overwrite it"),
        ("run a.vec --json - --html -", "two reports"),
        ("run a.vec --json same --html ./same", "two reports"),
    ] {
        assert_eq!(unless_refused(line, &run(&scratch, line, Stdio::piped()), cause), None);
    }
}
