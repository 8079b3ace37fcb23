//! `ruim random`.

use crate::support::{Scratch, outcome, repository};
use serde_json::Value;

fn timeless(mut run: Value) -> Value {
    run["seconds"].take();
    run
}

fn json(scratch: &Scratch, words: &str, status: i32) -> Value {
    let args: Vec<&str> = words.split(' ').chain(["--json", "-"]).collect();
    timeless(scratch.ruim(&args).exits(status).json())
}

fn merged_shards(scratch: &Scratch, campaign: &str, status: i32) -> Value {
    for shard in ["1", "2"] {
        // With the JSON on standard output, no failure is run again on a build that traces.
        let words = format!("{campaign} --shard {shard}/2 --json -");
        scratch.write(shard, scratch.ruim(&words.split(' ').collect::<Vec<_>>()).stdout);
    }
    json(scratch, "merge 2 1", status)
}

#[test]
fn jobs_and_shards_do_not_change_the_result() {
    let (scratch, campaign) = (Scratch::new(), "random --count 12 --seed 3");
    let single = json(&scratch, &format!("{campaign} --jobs 1"), 0);
    assert_eq!(single["passed"], 12);
    assert!(single == json(&scratch, &format!("{campaign} --jobs 3"), 0));
    assert!(single == merged_shards(&scratch, campaign, 0));
}

#[test]
fn a_saved_test_runs_as_it_did_in_its_campaign() {
    let scratch = Scratch::new();
    let campaign = json(&scratch, "random --count 6 --seed 4 --filter 000005 --save saved", 0);
    let again = json(&scratch, "run saved --seed 4", 0);
    assert_eq!(again["passed"], 1);
    for field in ["name", "cycles", "exchanges", "comparisons"] {
        assert_eq!(campaign["tests"][0][field], again["tests"][0][field]);
    }
}

#[test]
fn the_share_of_successful_commands_is_that_of_the_exchanges() {
    let scratch = Scratch::new();
    let said = scratch.ruim(&["random", "--count=9", "--target=model", "--json=r"]).exits(0).stdout;
    let run: Value = serde_json::from_str(&scratch.read("r")).unwrap();
    let tests = run["tests"].as_array().unwrap();
    let exchanges = tests.iter().flat_map(|test| test["exchanges"].as_array().unwrap());
    let responses: Vec<_> = exchanges.map(|each| each["response"].as_str().unwrap()).collect();
    let is_good = |hex: &&&str| ["90", "91", "9F", "61"].contains(&&hex[hex.len() - 4..][..2]);
    let percent = 100 * responses.iter().filter(is_good).count() / responses.len();
    assert!(
        said.contains(&format!("{} commands: {percent}% succeeded", responses.len())),
        "{said}"
    );
}

#[test]
fn a_campaign_that_cannot_be_run_is_refused() {
    let scratch = Scratch::new();
    scratch.write("file", "");
    for (options, cause) in [
        (&["--count", "0"][..], "--count"),
        (&["--filter", "nothing"], "none of the 100 tests has `nothing`"),
        (&["--save", "file/below"], "cannot write"),
        (&["--failures", "file/below"], "cannot write"),
    ] {
        let stderr = scratch.ruim(&[&["random"], options].concat()).exits(2).stderr;
        assert!(stderr.contains(cause), "{stderr}");
    }
}

#[test]
fn a_planted_bug_is_shrunk_to_a_file_that_repeats_it() {
    let scratch = Scratch::new();
    scratch.ruim(&["export", "rtl"]).exits(0);
    // A CAVE search that gives up no longer steps the LFSR's last byte.
    let (path, sound) = ("rtl/cave/cave_core.sv", "lfsr_probed[7:0] + 8'd1");
    assert!(scratch.read(path).contains(sound));
    scratch.write(path, scratch.read(path).replace(sound, "lfsr_probed[7:0]"));

    let campaign = "random --count 70 --filter core --rtl rtl";
    let run = json(&scratch, campaign, 1);
    assert!(run == merged_shards(&scratch, campaign, 1));
    let tests = run["tests"].as_array().unwrap();
    let failures: Vec<_> = tests.iter().filter(|test| test["status"] == "fail").collect();
    let repeated = |failure: &Value| {
        let words = failure["repeat"].as_str().unwrap().strip_prefix("ruim ").unwrap();
        json(&scratch, words, 1)["tests"][0].take()
    };

    let (first, file) = (failures[0], failures[0]["file"].as_str().unwrap());
    assert_eq!(first["findings"][0]["rule"], "cave-state");
    assert_eq!(repeated(first)["findings"], first["findings"]);
    let text = scratch.read(file);
    assert!(matches!(text.lines().collect::<Vec<_>>()[..], [_, _, run] if run.starts_with("cave")));
    scratch.ruim(&["run", file]).exits(0);

    // Only the first five are shrunk at once. A later one is repeated as it is, and shrunk on request.
    assert_eq!(failures[5]["file"], "random");
    assert_eq!(repeated(failures[5])["findings"], failures[5]["findings"]);
    let shrinking = failures[5]["repeat"].as_str().unwrap().replace(" --no-shrink", "");
    let shrunk = repeated(&serde_json::json!({ "repeat": shrinking }));
    assert_eq!(shrunk["name"], failures[5]["name"]);
    assert_eq!(scratch.read(shrunk["file"].as_str().unwrap()).lines().count(), 3);

    // With nowhere to put the file, the failure is still reported.
    std::fs::remove_dir_all(scratch.path("ruim-failures")).unwrap();
    scratch.write("ruim-failures", "");
    assert_eq!(repeated(failures[5])["findings"], failures[5]["findings"]);
}

#[test]
fn the_sign_off_fails_a_campaign_that_is_too_small() {
    let scratch = Scratch::new();
    for (cycles, runs, status) in [("1000", "2", 0), ("1000000000", "2", 1), ("1000", "99999", 1)] {
        let mut script =
            scratch.program(repository("tools/scripts/signoff-random").to_str().unwrap());
        script.args([
            env!("CARGO_BIN_EXE_ruim"),
            cycles,
            runs,
            "--count=70",
            "--filter=core",
            "--shard=1/9",
        ]);
        outcome(&mut script).exits(status);
        assert_eq!(scratch.read("target/signoff/random.md").contains("MISSED"), status == 1);
    }
}
