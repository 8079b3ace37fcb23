//! A whole card that is personalised, loses power, and is tested without the reference card.

use crate::support::{Outcome, Scratch, repository};
use serde_json::Value;
use std::path::{Path, PathBuf};

const SOUND: u8 = 0;
const TRUSTS_RAM: u8 = 1;
const SPILLS: u8 = 2;

const NONVOLATILE: &str = r#"nonvolatile = ["u_mem.cells", "u_mem.writes"]"#;
const SELECT: &str = "A0 A4 00 00 02 2F01 => 9F0F";

const PROFILE: &str = r#"base = "blank"
    atr = "3B 00"
    [files."3F00/2F01"]
    structure = "transparent"
    size = 32
    read = "ALW"
    update = "ALW"
    invalidate = "ADM"
    rehabilitate = "ADM"
    content = "0102""#;

/// It logs each of its runs.
const PERSONALISE: &str = r#"
    grep -q '^atr = "3B 00"' "$1" || { echo "it has one ATR" >&2; exit 3; }
    echo run >>"$(dirname "$0")/runs"
    content=$(sed -n 's/^content = "\(.*\)"/\1/p' "$1")
    printf '%-64s' "$content" | tr ' ' F | sed 's/../& /g' >"$2/memo.hex"
"#;

/// The card with one of its bugs, and these keys in its design file.
pub struct Memo {
    pub scratch: Scratch,
    design: tempfile::TempPath,
}

impl Memo {
    /// `keys` may end in tables. All design files share a folder, as its name is in the build.
    pub fn new(bug: u8, keys: &str) -> Self {
        let scratch = Scratch::new();
        scratch.write("memo.toml", PROFILE).write("personalise", PERSONALISE);
        scratch.write("memo.hex", "FF ".repeat(32));
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("memo");
        std::fs::create_dir_all(&folder).unwrap();
        let sources: [PathBuf; 2] =
            ["examples/card/tiny_serial.v", "tests/cli/design/rtl/memo_card.sv"].map(repository);
        let text = format!(
            "kind = 'card'\ntop = 'memo_card'\nsources = {sources:?}\nmemory_files = [{:?}]\n\
             tie_offs = {{ bug = {bug} }}\nprobes = {{ writes = 'u_mem.writes' }}\n{}",
            scratch.path("memo.hex"),
            keys.replace("HERE", &scratch.path("").to_string_lossy()),
        );
        let design = tempfile::NamedTempFile::new_in(folder).unwrap().into_temp_path();
        std::fs::write(&design, text).unwrap();
        Self { scratch, design }
    }

    fn personalised(bug: u8) -> Self {
        Self::new(bug, &format!("{NONVOLATILE}\npersonalise = ['sh', 'HERE/personalise']"))
    }

    pub fn ruim(&self, words: &[&str]) -> Outcome {
        self.scratch.ruim(&[words, &["--dut", self.design.to_str().unwrap()]].concat())
    }

    fn run(&self, vectors: &str, options: &[&str]) -> Outcome {
        self.scratch.write("t.vec", vectors);
        self.ruim(&[&["run", "t.vec", "--profile", "memo.toml", "--json", "-"], options].concat())
    }
}

pub fn rules(test: &Value) -> Vec<&str> {
    let findings = test["findings"].as_array().unwrap();
    findings.iter().map(|finding| finding["rule"].as_str().unwrap()).collect()
}

#[test]
fn a_card_that_trusts_its_ram_fails_once_power_loss_loses_state() {
    let vectors = format!(
        "{SELECT}\nA0 D6 00 00 02 AA55 => 9000\npower-loss\n{SELECT}\nA0 B0 00 00 02 => AA55 9000"
    );
    let run = |bug, keys, status| {
        let report = Memo::new(bug, keys).run(&vectors, &["--no-reference"]).exits(status).json();
        report["tests"][0].clone()
    };
    assert_eq!(rules(&run(SOUND, NONVOLATILE, 0)), [""; 0]);
    assert_eq!(rules(&run(TRUSTS_RAM, NONVOLATILE, 1)), ["expected-value"]);

    let unaware = run(TRUSTS_RAM, "", 0);
    assert_eq!(rules(&unaware), ["state-kept-without-nonvolatile"]);
    assert!(unaware["findings"][0]["message"].as_str().unwrap().contains("`nonvolatile`"));
}

#[test]
fn what_is_not_listed_is_drawn_again_and_a_warm_reset_loses_nothing() {
    let vectors = format!(
        "{SELECT}\nA0 D6 00 00 02 AA55 => 9000\nreset warm\ncheck noise => 55\npower-loss\n\
         check first_byte => AA\ncheck writes => 02\nexpect expected-value\ncheck noise => 55"
    );
    Memo::new(SOUND, NONVOLATILE).run(&vectors, &["--no-reference"]).exits(0);
}

#[test]
fn a_nonvolatile_path_that_matches_nothing_is_an_error() {
    let said = Memo::new(SOUND, "nonvolatile = ['u_mem.sells']").run("reset", &[]).exits(2).stderr;
    assert!(said.contains("sells") && said.contains(":7"), "{said}");
}

#[test]
fn each_test_gets_its_own_card_and_each_card_is_made_once() {
    let memo = Memo::personalised(SOUND);
    let vectors = format!(
        "test plain\n{SELECT}\nA0 B0 00 00 03 => 0102FF 9000\n\
         test changed\nset 3F00/2F01 C0FFEE\n{SELECT}\nA0 B0 00 00 03 => C0FFEE 9000\n\
         test plain-again\n{SELECT}\nA0 D6 00 01 01 77 => 9000\n\
         test too-much\nset atr 3B 10 96\n{SELECT}"
    );
    for _ in 0..2 {
        let report = memo.run(&vectors, &[]).exits(0).json();
        let statuses = [0, 1, 2, 3].map(|index| &report["tests"][index]["status"]);
        assert_eq!(statuses, ["pass", "pass", "pass", "skip"]);
        assert!(report["tests"][3]["reason"].as_str().unwrap().contains("it has one ATR"));
        assert_eq!(memo.scratch.read("runs").lines().count(), 2);
    }
    memo.scratch.write("personalise", PERSONALISE.replace("' ' F", "' ' 0"));
    memo.run(&vectors, &[]).exits(1);
}

#[test]
fn the_store_is_read_back_after_each_test() {
    for (bug, extent) in [(SPILLS, ""), (TRUSTS_RAM, "read-back used")] {
        let vectors = format!("{extent}\n{SELECT}\nA0 D6 00 01 01 77 => 9000");
        let test = &Memo::personalised(bug).run(&vectors, &[]).exits(1).json()["tests"][0];
        assert_eq!(rules(test), ["card-store"]);
        assert!(test["findings"][0]["message"].as_str().unwrap().contains("2F01"));
    }
}

#[test]
fn a_personalise_program_that_fails_ends_the_run_with_its_output() {
    for (script, words) in [
        ("echo to stdout; echo to stderr >&2; exit 1", "to stdout\nto stderr"),
        ("true", "wrote no file"),
        ("echo 00 >\"$2/other.hex\"", "other.hex"),
    ] {
        let memo = Memo::personalised(SOUND);
        memo.scratch.write("personalise", script);
        let said = memo.run("reset", &[]).exits(2).stderr;
        assert!(said.contains(words), "{said}");
    }
    let absent = Memo::new(SOUND, &format!("{NONVOLATILE}\npersonalise = ['./absent']"));
    assert!(absent.run("reset", &[]).exits(2).stderr.contains("./absent could not be run"));
}
