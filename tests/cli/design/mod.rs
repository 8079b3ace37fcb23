//! `--dut`, `--rtl` and `ruim dut`.

mod cache;
mod clocks;
mod drivers;
mod errors;
mod library;
mod link;
mod scripted;
mod terminals;
mod tutorial;
mod vhdl;
mod waves;
mod whole_card;

use crate::support::Scratch;

/// A folder with the example card, and a vector `atr.vec` that it passes.
fn example_card() -> Scratch {
    let scratch = Scratch::new();
    scratch.ruim(&["export", "examples", "."]).exits(0);
    scratch.write("atr.vec", "reset => 3B 00");
    scratch
}

#[track_caller]
fn edit(scratch: &Scratch, file: &str, old: &str, new: &str) {
    let text = scratch.read(file);
    assert!(text.contains(old), "{file} has no `{old}`");
    scratch.write(file, text.replace(old, new));
}
