//! Files in format 1, through the commands and flags that a user's script gives.

use serde_json::Value;
use std::path::Path;
use std::process::Command;

const FILES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/compat/files");

/// Runs a command line among the stored files, and returns its standard output.
#[track_caller]
fn ruim(line: &str, status: i32) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_ruim"))
        .args(line.split(' '))
        .current_dir(FILES)
        .env("RUIM_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("designs"))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(status), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn stored(name: &str) -> Value {
    json(&std::fs::read_to_string(Path::new(FILES).join(name)).unwrap())
}

/// JSON may gain fields. With `same_values` false, only each field's presence and type count.
#[track_caller]
fn assert_keeps(old: &Value, new: &Value, same_values: bool, path: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(_)) => old.iter().for_each(|(key, value)| {
            assert_keeps(value, &new[key], same_values, &format!("{path}.{key}"))
        }),
        (Value::Array(old), Value::Array(new)) => {
            assert!(
                if same_values {
                    old.len() == new.len()
                } else {
                    old.is_empty() || !new.is_empty()
                },
                "{path}"
            );
            for (index, (old, new)) in old.iter().zip(new).enumerate() {
                assert_keeps(old, new, same_values, &format!("{path}[{index}]"));
            }
        }
        _ if same_values => assert_eq!(old, new, "{path}"),
        _ => assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{path}"),
    }
}

#[test]
fn a_vector_file_passes_with_its_card_image() {
    let run = json(&ruim("run every-line.vec --seed 3 --jobs 1 --json -", 0));
    assert_eq!((&run["format"], &run["passed"]), (&1.into(), &4.into()));
    assert_eq!(run["tests"][1]["name"], "costs-$5-or-${X}");
}

#[test]
fn a_card_image_opens_whole_and_its_profile_still_loads() {
    ruim("card diff issuer.card issuer-in-full.toml", 0);
    assert!(ruim("card show issuer.card 6F99", 0).contains("BEEF"));
    assert!(ruim("card show issuer.toml 6F99", 0).contains("FFFF"));
}

#[test]
fn a_design_file_builds() {
    let run = json(&ruim("run reset.vec --dut design.toml --no-reference --json -", 0));
    assert_eq!(run["tests"][0]["atrs"][0], "3B00");
}

#[test]
fn shards_merge_with_nothing_lost() {
    let merged = json(&ruim("merge shard1.json shard2.json --json -", 1));
    for (index, shard) in ["shard1.json", "shard2.json"].into_iter().enumerate() {
        assert_keeps(&stored(shard)["tests"][0], &merged["tests"][index], true, shard);
    }
}

#[test]
fn coverage_merges_with_nothing_lost() {
    let merged = json(&ruim("merge coverage.json --json -", 0));
    assert_keeps(&stored("coverage.json")["points"], &merged["points"], true, "points");
}

#[test]
fn a_run_still_has_every_field() {
    let run = json(&ruim("run two-tests.vec --shard 1/2 --json -", 0));
    assert_keeps(&stored("shard1.json"), &run, false, "run");
}
