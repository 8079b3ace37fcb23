//! No output replaces a user's work, and no old verdict outlives a run that stopped.

use crate::support::{Background, Scratch, eventually, outcome};
use std::os::unix::fs::PermissionsExt;

const SELECT: &str = "A0A4000002 7F25 => 9F??\n";

fn ruim(scratch: &Scratch, line: &str) -> crate::support::Outcome {
    scratch.ruim(&line.split(' ').collect::<Vec<_>>())
}

#[test]
fn no_output_replaces_a_users_file() {
    let scratch = Scratch::new();
    ruim(&scratch, "card create my.card").exits(0);
    scratch.write("a.vec", SELECT).write("mine.vec", "not yet valid\n").write("mine.txt", SELECT);
    scratch.write("profile", "base = \"rev0\"\n").write("design.toml", "kind = card\n");
    ruim(&scratch, "run a.vec --target model --json a.json --pcap a.pcap").exits(0);
    std::fs::hard_link(scratch.path("a.vec"), scratch.path("link")).unwrap();
    for start in [
        "run a.vec --junit",
        "random --count 1 --html",
        "merge a.json --pcap",
        "coverage a.vec --lcov",
        "mutate a.vec --json",
        "atr 3B00 --json",
        "analyze a.pcap --vectors",
        "card list omh --json",
        "card export omh --output",
    ] {
        for file in ["my.card", "mine.vec", "mine.txt", "profile", "design.toml", "link"] {
            let before = std::fs::read(scratch.path(file)).unwrap();
            let stderr = ruim(&scratch, &format!("{start} {file}")).exits(2).stderr;
            assert!(stderr.contains("would overwrite it"), "{start} {file}: {stderr}");
            assert!(std::fs::read(scratch.path(file)).unwrap() == before, "{start} {file}");
        }
    }
}

#[test]
fn an_input_is_kept_however_it_was_reached() {
    let scratch = Scratch::new();
    scratch.write("a.vec", format!("profile outer.toml\n{SELECT}"));
    scratch.write("outer.toml", "base = \"inner\"\n").write("inner", "# all as built in\n");
    let stderr = ruim(&scratch, "run a.vec --target model --json inner").exits(2).stderr;
    assert!(stderr.contains("inner is an input"), "{stderr}");
    assert_eq!(scratch.read("inner"), "# all as built in\n");
}

#[test]
fn a_command_renews_only_what_it_wrote() {
    let scratch = Scratch::new();
    ruim(scratch.write("a.vec", SELECT), "run a.vec --target model --pcap a.pcap").exits(0);
    for seed in [1, 1, 2] {
        ruim(&scratch, "analyze a.pcap --vectors made.vec").exits(0);
        ruim(&scratch, "card export omh --output made.toml").exits(0);
        ruim(&scratch, &format!("random --count 1 --target model --save t --seed {seed}")).exits(0);
    }
    ruim(&scratch, "card export rev0 --output made.toml").exits(2);
    ruim(&scratch, "card export rev0 --output made.toml --force").exits(0);
    for saved in std::fs::read_dir(scratch.path("t")).unwrap() {
        std::fs::write(saved.unwrap().path(), SELECT).unwrap();
    }
    let stderr = ruim(&scratch, "random --count 1 --target model --save t").exits(2).stderr;
    assert!(stderr.contains("was not written by `ruim random`"), "{stderr}");
}

#[test]
fn a_file_size_limit_is_an_error_that_leaves_no_part_of_a_file() {
    let scratch = Scratch::new();
    ruim(scratch.write("kept/a.vec", SELECT), "card create kept/my.card").exits(0);
    let card = std::fs::read(scratch.path("kept/my.card")).unwrap();
    for line in [
        "card set kept/my.card spn Other",
        "random --count 5 --target model --save kept",
        "export profiles kept",
        "run kept/a.vec --target model --html page",
    ] {
        let script = format!("ulimit -f 0; exec \"$0\" {line}");
        let run = outcome(scratch.program("sh").args(["-c", &script, env!("CARGO_BIN_EXE_ruim")]));
        assert!(run.exits(2).stderr.contains("File too large"), "{line}");
        assert_eq!(std::fs::read_dir(scratch.path("kept")).unwrap().count(), 2, "{line}");
    }
    assert!(std::fs::read(scratch.path("kept/my.card")).unwrap() == card);
}

const REPORTS: &str = "--json r.json --junit r.xml --html r.html";

fn holds_no_verdict(scratch: &Scratch) {
    assert!(ruim(scratch, "merge r.json").exits(2).stderr.contains("before the first test"));
    assert!(scratch.read("r.xml").contains(r#"<error type="incomplete""#));
    assert!(scratch.read("r.html").contains(r#""complete":false"#));
}

#[test]
fn a_run_that_stops_before_its_tests_leaves_no_old_verdict() {
    let scratch = Scratch::new();
    scratch.write("a.vec", SELECT).write("bad.vec", "resett\n").write("empty.vec", "# later\n");
    for (line, cause) in [
        ("run bad.vec", "bad.vec:1"),
        ("run a.vec empty.vec", "no test to run in empty.vec"),
        ("run a.vec --dut absent.toml", "absent.toml"),
        ("random --profile absent", "absent"),
        ("merge absent.json", "absent.json"),
    ] {
        ruim(&scratch, &format!("run a.vec --target model {REPORTS}")).exits(0);
        assert!(ruim(&scratch, &format!("{line} {REPORTS}")).exits(2).stderr.contains(cause));
        holds_no_verdict(&scratch);
    }
}

#[test]
fn a_run_that_is_ended_in_a_build_leaves_no_old_verdict() {
    let scratch = Scratch::new();
    ruim(scratch.write("a.vec", SELECT), &format!("run a.vec --target model {REPORTS}")).exits(0);
    ruim(&scratch, "export rtl").exits(0);
    let started = scratch.path("started");
    // It waits for as long as `ruim` lives.
    let tool =
        format!("#!/bin/sh\n: >'{}'\nwhile kill -0 $PPID; do sleep 0.1; done\n", started.display());
    scratch.write("slow", tool);
    std::fs::set_permissions(scratch.path("slow"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = scratch.command();
    command.env("VERILATOR", scratch.path("slow")).env("RUIM_CACHE", scratch.path("cache"));
    let run = Background::start(command.args(format!("run a.vec --rtl rtl {REPORTS}").split(' ')));
    eventually("the build starts", || started.exists());
    run.terminate();
    holds_no_verdict(&scratch);
}

#[test]
fn a_merge_with_its_output_left_out_costs_no_shard() {
    let scratch = Scratch::new();
    for shard in [1, 2] {
        let line = format!("random --count 2 --target model --shard {shard}/2 --json {shard}");
        ruim(&scratch, &line).exits(0);
    }
    ruim(&scratch, "merge --json 1 2").exits(2);
    ruim(&scratch, "merge 1 2").exits(0);
}
