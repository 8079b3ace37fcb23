//! What `ruim slurm` asks of sbatch and squeue, which are scripts here. `make test-slurm` uses real ones.

use crate::support::{Outcome, Scratch, outcome};
use std::os::unix::fs::PermissionsExt;

/// Numbers jobs from 101, and like the real one prints nothing when it is told to be quiet.
const SBATCH: &str = r#"echo "$*" >>"$CALLS"
job=100; while read -r _; do job=$((job + 1)); done <"$CALLS"
case "$*" in *--quiet*) ;; *--clusters=b*) echo "$job;b" ;; *) echo $job ;; esac"#;

fn install(scratch: &Scratch, name: &str, script: &str) {
    scratch.write(name, format!("#!/bin/sh\n{script}\n"));
    std::fs::set_permissions(scratch.path(name), PermissionsExt::from_mode(0o755)).unwrap();
}

/// Gives the calls of sbatch too. The PATH holds nothing else, so no real cluster can be reached.
fn slurm(scratch: &Scratch, line: &str) -> (Outcome, Vec<String>) {
    install(scratch.write("calls", ""), "bin/sbatch", SBATCH);
    let mut ruim = scratch.command();
    ruim.env("PATH", scratch.path("bin")).env("CALLS", scratch.path("calls"));
    let run = outcome(ruim.arg("slurm").args(line.split(' ')));
    (run, scratch.read("calls").lines().map(String::from).collect())
}

#[test]
fn a_throttle_is_kept_and_there_is_one_merge() {
    let line = "--shards 64 --sbatch=--array=1-64%8 --sbatch=--quiet -- run";
    let (run, calls) = slurm(&Scratch::new(), line);
    assert!(run.exits(0).stdout.contains("job 101 runs shards 1-64 of 64"));
    let [array, merge] = &calls[..] else { panic!("{calls:?}") };
    assert!(array.ends_with(" --array=1-64%8 task.sh") && array.matches("--array").count() == 1);
    assert!(merge.contains("--dependency=afterany:101 ") && !merge.contains("--array"), "{merge}");
}

#[test]
fn no_array_index_passes_a_thousand() {
    let scratch = Scratch::new();
    let (run, calls) = slurm(&scratch, "--shards 2001 -- random --count 2001 --target model");
    assert!(run.exits(0).stdout.contains("job 103 runs shards 2000-2001 of 2001"));
    let arrays: Vec<_> =
        calls.iter().filter_map(|call| Some(call.split_once("--array=")?.1)).collect();
    assert_eq!(arrays, ["1-1000 task.sh", "1-999 task.sh +1000", "0-1 task.sh +2000"]);
    assert!(calls[3].contains("--dependency=afterany:101:102:103 "), "{}", calls[3]);

    let mut task = scratch.program("sh");
    outcome(task.args(["ruim-slurm/task.sh", "+2000"]).env("SLURM_ARRAY_TASK_ID", "1")).exits(0);
    assert!(scratch.read("ruim-slurm/shard-2001.json").contains("random-002000"));
}

#[test]
fn a_retry_needs_the_word_of_the_jobs_own_cluster_that_it_has_ended() {
    let scratch = Scratch::new();
    slurm(&scratch, "--shards 2 --sbatch=--clusters=b -- run").0.exits(0);
    for (squeue, refusal) in [
        ("echo 'Socket timed out' >&2; exit 1", Some("Socket timed out")),
        (r#"case "$*" in *--clusters=b*) echo 101_1 R ;; esac"#, Some("has not ended")),
        ("echo 'CLUSTER: b'", None),
        ("echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1", None),
    ] {
        install(&scratch, "bin/squeue", squeue);
        let (run, calls) = slurm(&scratch, "--retry");
        assert!(run.stderr.contains(refusal.unwrap_or_default()), "{}", run.stderr);
        assert_eq!((run.status, calls.len()), if refusal.is_some() { (2, 0) } else { (0, 2) });
    }
}
