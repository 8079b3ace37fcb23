//! The waves of `ruim run`, analysed.

use super::{exchanges, rules};
use crate::support::{Background, Scratch, eventually, outcome};
use serde_json::Value;

const VECTORS: &str = "\
test direct
set atr 3B 90 96 80 1F C3 5A
pps 512 32
A0 A4 00 00 02 7F25 => 9F ??
clock-stop level=high
A0 C0 00 00 07
reset warm
A0 F2 00 00 00

test inverse-with-faults
set atr 3F 10 18
pps 372 12
fault parity char=2
expect char-parity
A0 A4 00 00 02 3F00 => 9F ??
fault refuse char=3
A0 C0 00 00 07

test t1-in-specific-mode
set atr 3B 90 96 91 01 31 03 05 A1
A0 A4 00 00 02 7F25 00
";

fn waves_of(scratch: &Scratch) -> Vec<Value> {
    scratch.write("a.vec", VECTORS);
    let run = scratch.ruim(&["run", "a.vec", "--waves", "waves", "--json", "-"]).exits(0).json();
    run["tests"].as_array().unwrap().clone()
}

#[test]
fn they_give_the_runs_own_exchanges_and_vectors_that_pass() {
    let scratch = Scratch::new();
    for (test, errors) in waves_of(&scratch).iter().zip([0, 1, 0]) {
        let args =
            ["analyze", test["waves"].as_str().unwrap(), "--json", "-", "--vectors", "b.vec"];
        let found = scratch.ruim(&args).exits(errors).json();
        assert_eq!(exchanges(&found), exchanges(test), "{}", test["name"]);
        assert_eq!(found["exchanges"][0]["cycle"], test["exchanges"][0]["cycle"]);
        assert_eq!(rules(&found, "error"), ["char-parity"][..errors as usize]);
        let again = scratch.ruim(&["run", "b.vec", "--json", "-"]).exits(0).json();
        assert_eq!(exchanges(&again["tests"][0]), exchanges(test));
    }
}

#[test]
fn a_fault_of_activation_is_in_them() {
    let scratch = Scratch::new();
    scratch.write("a.vec", "fault order\nexpect activation-order\nreset\n");
    let run = scratch.ruim(&["run", "a.vec", "--waves", "waves", "--json", "-"]).exits(0).json();
    let waves = run["tests"][0]["waves"].as_str().unwrap();
    let found = scratch.ruim(&["analyze", waves, "--json", "-"]).exits(1).json();
    assert_eq!(rules(&found, "error"), ["activation-order"]);
}

#[test]
fn as_fst_they_give_the_same_however_it_is_packed() {
    let scratch = Scratch::new();
    scratch.write("a.vec", "set atr 3B 90 96 10 00\nA0 A4 00 00 02 3F00\n");
    let run = scratch.ruim(&["run", "a.vec", "--waves", "waves", "--json", "-"]).exits(0).json();
    let (test, vcd) = (&run["tests"][0], run["tests"][0]["waves"].as_str().unwrap());
    for packing in ["--fourpack", "--fastpack", "--zlibpack", "--compress"] {
        outcome(scratch.program("vcd2fst").args([packing, vcd, "a.fst"])).exits(0);
        let found = scratch.ruim(&["analyze", "a.fst", "--json", "-"]).exits(0).json();
        assert_eq!(exchanges(&found), exchanges(test), "{packing}");
        assert_eq!(found["exchanges"][0]["cycle"], test["exchanges"][0]["cycle"]);
    }
}

#[test]
fn a_run_interrupted_while_tracing_leaves_waves_that_open() {
    let scratch = Scratch::new();
    scratch.write("a.vec", "set atr 3B 90 96 10 00\nA0 F2 00 00 00\nwait 4000000000\n");
    let options = ["run", "a.vec", "--waves", "waves", "--json", "a.json"];
    let run = Background::start(scratch.command().args(options));
    let waves = || Some(scratch.path("waves").read_dir().ok()?.next()?.ok()?.path());
    let size = || waves().and_then(|path| path.metadata().ok()).map(|file| file.len());
    eventually("the wait has begun", || size() > Some(4 << 20));
    outcome(scratch.program("sh").args(["-c", &format!("kill -INT {}", run.id())])).exits(0);
    assert_eq!(run.wait(), Some(2));
    assert_eq!(serde_json::from_str::<Value>(&scratch.read("a.json")).unwrap()["complete"], false);
    let found = scratch.ruim(&["analyze", waves().unwrap().to_str().unwrap(), "--json", "-"]);
    let found = found.exits(0).json();
    assert!(exchanges(&found).len() == 1 && !rules(&found, "warning").contains(&"capture-cut"));
}
