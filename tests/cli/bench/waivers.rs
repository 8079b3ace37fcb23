//! `--waive`.

use crate::support::Scratch;
use serde_json::json;

const EARLY: &str = "pps 512 32\nrepeat 60\nfault gap char=2 etu=11.5\nA0 A4 00 00 02 3F00\nend\n";

#[test]
fn every_report_counts_what_was_waived_and_shards_add_up() {
    let scratch = Scratch::new();
    scratch.write("a.vec", format!("test one\n{EARLY}test two\n{EARLY}"));
    let run = |more: &[&str]| {
        scratch.ruim(&[&["run", "a.vec", "--waive", "Guard-Time,atr-late"], more].concat())
    };
    let shown = run(&["--json", "r.json", "--junit", "r.xml", "--html", "r.html"]).exits(0).stdout;
    for report in [shown, scratch.read("r.xml"), scratch.read("r.html")] {
        assert!(report.contains("120 errors of `guard-time` were waived"), "{report}");
        assert!(report.contains("`atr-late` met nothing"), "{report}");
    }
    run(&["--shard", "1/2", "--json", "1.json"]).exits(0);
    run(&["--shard", "2/2", "--json", "2.json"]).exits(0);
    let merged = scratch.ruim(&["merge", "1.json", "2.json", "--json", "-"]).exits(0).json();
    assert_eq!(merged["waived"], json!({"atr-late": 0, "guard-time": 120}));
    assert_eq!(merged["tests"][0]["findings"][0]["severity"], "warning");

    scratch.ruim(&["run", "a.vec", "--shard", "2/2", "--json", "-"]).exits(1);
    let typo = scratch.ruim(&["random", "--waive", "gaurd-time"]).exits(2);
    assert!(typo.stderr.contains("`guard-time`"));
}

#[test]
fn a_waiver_hides_nothing_else() {
    let scratch = Scratch::new();
    scratch.write(
        "a.vec",
        format!(
            "test later-error\n{EARLY}A0 A4 00 00 02 3F00 => 9000
             test cut-short\nbudget 100\nreset
             test mute\nset atr 3B 90 96 40 01\npps 512 32\nfault refuse times=5\nA0 A4 00 00 02 3F00"
        ),
    );
    let waived = "guard-time,cycle-budget,work-wait-time";
    let json = scratch.ruim(&["run", "a.vec", "--waive", waived, "--json", "-"]).exits(1).json();
    assert_eq!([0, 1, 2].map(|test| &json["tests"][test]["status"]), ["fail", "skip", "fail"]);
    assert!(json["tests"][0]["repeat"].as_str().unwrap().contains("--waive guard-time"));
}

#[test]
fn a_capture_passes_once_its_one_broken_rule_is_waived() {
    let scratch = Scratch::new();
    scratch.write(
        "a.vec",
        "repeat 3\nfault gap char=2 etu=11.5\nexpect guard-time\nA0 FA 00 00 00\nend",
    );
    let run = scratch.ruim(&["run", "a.vec", "--waves", "waves", "--json", "-"]).exits(0).json();
    let waves = run["tests"][0]["waves"].as_str().unwrap();
    scratch.ruim(&["analyze", waves, "--waive", "atr-late"]).exits(1);
    let analyze = ["analyze", waves, "--waive", "guard-time", "--waive", "atr-late", "--json", "-"];
    assert_eq!(
        scratch.ruim(&analyze).exits(0).json()["waived"],
        json!({"atr-late": 0, "guard-time": 3})
    );
    let shown = scratch.ruim(&analyze[..6]).exits(0).stdout;
    assert!(
        shown.contains("3 errors of `guard-time` were waived") && shown.contains("met nothing")
    );
}
