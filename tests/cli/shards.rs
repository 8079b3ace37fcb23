//! `--shard`, `ruim merge`, and what `ruim slurm` checks before it needs a Slurm.

use crate::support::{Scratch, outcome};

/// The file with each run time in it set to zero.
fn timeless(scratch: &Scratch, name: &str) -> String {
    let text = String::from_utf8_lossy(&std::fs::read(scratch.path(name)).unwrap()).into_owned();
    ["\"seconds\":", " time=\""].into_iter().fold(text, |text, key| {
        let parts = text
            .split(key)
            .map(|part| part.trim_start_matches(|c: char| c == '.' || c.is_ascii_digit()));
        parts.collect::<Vec<_>>().join(key)
    })
}

/// Runs `command` whole and in three shards, and compares the reports.
fn merges_to_a_single_run(scratch: &Scratch, command: &[&str], reports: &[&str], status: i32) {
    let with = |first: &[&str], stem: &str| {
        let options =
            reports.iter().flat_map(|kind| [format!("--{kind}"), format!("{stem}.{kind}")]);
        outcome(scratch.command().args(first).args(options)).exits(status);
    };
    with(command, "single");
    for shard in ["1", "2", "3"] {
        scratch.ruim(&[command, &["--shard", &format!("{shard}/3"), "--json", shard]].concat());
    }
    with(&["merge", "3", "1", "2"], "merged");
    for kind in reports {
        let [single, merged] =
            ["single", "merged"].map(|stem| timeless(scratch, &format!("{stem}.{kind}")));
        assert!(single == merged, "{kind} differs");
    }
}

fn with_vectors() -> Scratch {
    let test = |number| format!("test t{number}\nA0F20000{number:02X} => * 9000\n");
    let scratch = Scratch::new();
    scratch.write("a.vec", (18..=22).map(test).collect::<String>()).write("wrong.vec", test(99));
    scratch
}

#[test]
fn a_run_merges_to_the_same_reports() {
    let command = ["run", "a.vec", "wrong.vec", "--seed", "5"];
    merges_to_a_single_run(&with_vectors(), &command, &["json", "junit", "html", "pcap"], 1);
}

#[test]
fn a_random_campaign_merges_to_the_same_reports() {
    let command = ["random", "--count", "7", "--seed", "5", "--target", "model"];
    merges_to_a_single_run(&Scratch::new(), &command, &["json", "junit", "html", "pcap"], 0);
}

#[test]
fn coverage_merges_to_the_same_reports_even_with_an_empty_shard() {
    let scratch = with_vectors();
    scratch.write("b.vec", "test fast\npps 512 32\nA0F2000016\ntest warm\nreset\nreset warm\n");
    for vectors in ["a.vec", "b.vec"] {
        let reports = ["json", "junit", "html", "lcov"];
        merges_to_a_single_run(&scratch, &["coverage", vectors], &reports, 0);
    }
    let refusal = |files: &[&str]| scratch.ruim(&[&["merge"], files].concat()).exits(2).stderr;
    assert!(refusal(&["1", "3"]).contains("shard 2/3 is missing"));
    assert!(refusal(&["1", "2", "3", "1"]).contains("shard 1/3 is repeated"));
    scratch.ruim(&["coverage", "a.vec", "--shard", "2/3", "--json", "2"]).exits(0);
    assert!(refusal(&["1", "2", "3"]).contains("not shards of one run"));
}

#[test]
fn shards_of_different_runs_are_refused() {
    let scratch = with_vectors();
    scratch.ruim(&["run", "a.vec", "--shard", "1/2", "--json", "1"]).exits(0);
    let refused_with = |options: &[&str]| {
        scratch.ruim(&[&["run", "a.vec", "--shard", "2/2", "--json", "2"], options].concat());
        let stderr = scratch.ruim(&["merge", "1", "2", "--json", "all"]).exits(2).stderr;
        assert!(stderr.contains("not shards of one run"), "{options:?}: {stderr}");
    };
    refused_with(&["--seed", "99"]);
    refused_with(&["--profile", "rev0"]);
    refused_with(&["--no-reference"]);
    scratch.write("a.vec", scratch.read("a.vec").replace("* 9000", "*"));
    refused_with(&[]);
    assert!(!scratch.path("all").exists());
}

#[test]
fn slurm_checks_its_command_before_submitting() {
    let scratch = Scratch::new();
    for (command, cause) in [
        (&["atr", "3B00"][..], "expected `run`, `random` or `coverage`"),
        (&["run", "--sede", "1"], "--sede"),
        (&["run", "--json=x"], "leave out --json"),
        (&["run"], "cannot run Slurm's sbatch"),
    ] {
        // With no PATH, nothing can reach a cluster that this machine may belong to.
        let mut slurm = scratch.command();
        slurm.env("PATH", scratch.path("")).args(["slurm", "--shards", "2", "--"]).args(command);
        let stderr = outcome(&mut slurm).exits(2).stderr;
        assert!(stderr.contains(cause), "{stderr}");
    }
}
