//! Joining shards, and each reason to refuse.

use crate::samples::{self, Folder, failing, info, passing};
use ruim_report::merge::{Merged, is_complete, merge};
use ruim_results::{RunInfo, Shard, TestResult};
use serde_json::{Value, json};
use std::path::PathBuf;

const TESTS: u64 = 7;

fn tests() -> impl Iterator<Item = TestResult> {
    (0..TESTS).map(|index| if index == 4 { failing(index) } else { passing(index) })
}

fn shards(folder: &Folder, count: u64) -> Vec<PathBuf> {
    let write = |index| {
        let shard = Shard { index, count };
        let info = RunInfo { shard: Some(shard), ..info(TESTS) };
        folder.write_json(&format!("{index}.json"), info, tests().filter(|t| shard.holds(t.index)))
    };
    (1..=count).rev().map(write).collect()
}

fn merged_tests(paths: &[PathBuf]) -> Vec<TestResult> {
    let Ok(Merged::Run(run)) = merge(paths) else { panic!("{:?}", merge(paths).err()) };
    assert_eq!((&run.info, run.complete), (&info(TESTS), true));
    run.map(Result::unwrap).collect()
}

fn refusal(paths: &[PathBuf]) -> String {
    merge(paths).err().expect("a refusal").to_string()
}

#[test]
fn any_number_of_shards_gives_the_single_run() {
    for count in [1, 2, 3, TESTS, TESTS + 2] {
        assert_eq!(merged_tests(&shards(&Folder::new(), count)), tests().collect::<Vec<_>>());
    }
}

#[test]
fn a_shard_may_have_been_reformatted_and_saved_as_utf16() {
    let folder = Folder::new();
    let paths = shards(&folder, 2);
    let text = format!("\u{FEFF}{:#}", folder.json("1.json")).replace('\n', "\r\n");
    let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(folder.path("1.json"), bytes).unwrap();
    std::fs::write(folder.path("2.json"), format!("\u{FEFF}{}", folder.read("2.json"))).unwrap();
    assert_eq!(merged_tests(&paths), tests().collect::<Vec<_>>());
}

#[test]
fn missing_and_repeated_shards_are_named() {
    let folder = Folder::new();
    let paths = shards(&folder, 4);
    assert_eq!(refusal(&paths[1..]), "shard 4/4 is missing");
    assert_eq!(refusal(&paths[1..3]), "2 shards are missing: 1/4, 4/4");
    assert!(refusal(&[&paths[..], &paths[1..2]].concat()).starts_with("shard 3/4 is repeated"));
}

#[test]
fn a_shard_that_does_not_belong_is_refused() {
    let cases: [(&str, Value, &str); 12] = [
        ("/seed", json!(2), "the seed differs"),
        ("/target", json!("model"), "the target differs"),
        ("/inputs", json!("D2"), "the digest of vectors, profile, design and options differs"),
        ("/planned", json!(8), "the number of tests differs"),
        ("/shard/count", json!(3), "the number of shards differs"),
        ("/shard/index", json!(0), "there is no shard 0/2"),
        ("/complete", json!(false), "shard 2/2 is incomplete"),
        ("/format", json!(2), "its format is 2, not 1"),
        ("/tests/1/index", json!(1), "its tests are not those of shard 2/2"),
        ("/tests/1/status", json!("fail"), "its totals are not the sums of its tests"),
        ("/tests/1/exchanges/0/command", json!("XY"), "expected a hex digit"),
        ("", json!({ "format": 1, "atrs": [] }), "it is not the JSON of `ruim run`"),
    ];
    for (place, value, cause) in cases {
        let folder = Folder::new();
        let paths = shards(&folder, 2);
        let mut shard = folder.json("2.json");
        *shard.pointer_mut(place).unwrap() = value;
        std::fs::write(folder.path("2.json"), shard.to_string()).unwrap();
        let refusal = refusal(&paths);
        assert!(refusal.contains(cause) && refusal.contains("2.json"), "{refusal}");
    }
}

#[test]
fn a_file_cut_short_is_refused() {
    let folder = Folder::new();
    let paths = shards(&folder, 1);
    assert!(is_complete(&paths[0]));
    std::fs::write(&paths[0], &folder.read("1.json")[..500]).unwrap();
    assert!(refusal(&paths).contains("1.json: it is cut short") && !is_complete(&paths[0]));
}

#[test]
fn coverage_counts_add_up() {
    let folder = Folder::new();
    let write = |index| {
        let run = RunInfo { shard: Some(Shard { index, count: 2 }), ..info(3) };
        let name = format!("coverage-{index}.json");
        let part = samples::coverage(run, 3 - index);
        ruim_report::coverage::json(&mut folder.output(&name), &part).unwrap();
        folder.path(&name)
    };
    let Ok(Merged::Coverage(sum)) = merge(&[write(2), write(1)]) else { panic!("no coverage") };
    assert_eq!(sum, samples::coverage(info(3), 3));
    assert_eq!(refusal(&[write(1)]), "shard 2/2 is missing");
    assert!(refusal(&[write(1), shards(&folder, 2).remove(0)]).contains("kind of result differs"));
}
