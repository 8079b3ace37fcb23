//! A design is built again when, and only when, its content has changed.

use super::{edit, example_card};
use crate::support::Scratch;

/// Whether the design was built, and whether it passed.
fn run(scratch: &Scratch, design: [&str; 2]) -> (bool, bool) {
    let run = scratch.ruim(&[&["run", "t.vec", "--json", "-"], &design[..]].concat());
    assert!(run.status < 2, "{}", run.stderr);
    (run.stderr.contains("Building"), run.json()["passed"] == 1)
}

#[test]
fn every_file_of_a_design_counts() {
    let scratch = example_card();
    // With a space in its path, and a module that Verilator has to look up by its name.
    std::fs::rename(scratch.path("card"), scratch.path("my card")).unwrap();
    edit(&scratch, "my card/tiny_card.toml", "\"tiny_serial.v\", ", "");
    scratch.write("t.vec", "reset => 3B 00\nA0 02 00 00 00 => 6D00");
    let run = || run(&scratch, ["--dut", "my card/tiny_card.toml"]);
    assert_eq!(run(), (true, true));

    for (file, old, new, needs_a_build) in [
        ("my card/include/gsm.vh", "6D00", "6D01", true),
        ("my card/tiny_serial.v", "ETU = 372", "ETU = 340", true),
        ("my card/rom.hex", "3B 00", "3B 01", false),
    ] {
        edit(&scratch, file, old, new);
        assert_eq!(run(), (needs_a_build, false), "{file}");
        edit(&scratch, file, new, old);
        assert_eq!(run(), (false, true), "{file}");
    }

    // A broken copy of that module, in a folder that is searched sooner.
    let broken = scratch.read("my card/tiny_serial.v").replace("ETU = 372", "ETU = 340");
    scratch.write("my card/include/tiny_serial.v", broken);
    assert_eq!(run(), (true, false));
    std::fs::remove_file(scratch.path("my card/include/tiny_serial.v")).unwrap();
    assert_eq!(run(), (false, true));

    let args = ["run", "t.vec", "--dut", "my card/tiny_card.toml", "--json"];
    for input in ["my card/rom.hex", "my card/include/gsm.vh"] {
        let before = scratch.read(input);
        scratch.ruim(&[&args[..], &[input]].concat()).exits(2);
        assert_eq!(scratch.read(input), before);
    }
}

#[test]
fn a_changed_copy_of_the_rtl_takes_the_place_of_ours() {
    let scratch = Scratch::new();
    scratch.ruim(&["export", "rtl", "mine"]).exits(0);
    edit(&scratch, "mine/cave/cave_pkg.sv", "lfsr[22]", "lfsr[21]");
    scratch.write("t.vec", "pps 512 32\nA0 A4 00 00 02 7F25 => 9F ??");
    assert_eq!(run(&scratch, ["--rtl", "mine"]), (true, true));
    scratch.write("t.vec", include_str!("../../../examples/first.vec"));
    assert_eq!(run(&scratch, ["--rtl", "mine"]), (false, false));
}
