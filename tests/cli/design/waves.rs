//! The format and the depth of waveforms.

use super::example_card;

#[test]
fn fst_holds_the_wire_and_a_depth_leaves_inner_modules_out() {
    let scratch = example_card();
    let waves = |options: &[&str]| {
        let args =
            ["run", "atr.vec", "--dut", "card/tiny_card.toml", "--waves", "w", "--json", "-"];
        let run = scratch.ruim(&[&args, options].concat()).exits(0);
        run.json()["tests"][0]["waves"].as_str().unwrap().to_owned()
    };
    let fst = waves(&["--wave-format", "fst"]);
    assert!(fst.ends_with(".fst"), "{fst}");
    assert!(scratch.ruim(&["analyze", &fst, "--json", "-"]).exits(0).stdout.contains("3B00"));

    // `info_waits` is in the top, and `etus` one level down.
    let vcd = scratch.read(&waves(&["--wave-depth", "1"]));
    assert!(vcd.contains(" info_waits ") && vcd.contains(" VCC ") && !vcd.contains(" etus "));
}
