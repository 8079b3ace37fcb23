//! Designs that cannot be built or wired, and `ruim dut`. Nothing here compiles C++.

use super::{edit, example_card};
use crate::support::Scratch;

#[track_caller]
fn refused(scratch: &Scratch, args: &[&str], phrases: &[&str]) {
    let run = scratch.ruim(args).exits(2);
    assert_eq!(run.stdout, "");
    for phrase in phrases {
        assert!(run.stderr.contains(phrase), "no `{phrase}` in:\n{}", run.stderr);
    }
}

const RUN: [&str; 4] = ["run", "atr.vec", "--dut", "card/tiny_card.toml"];

#[test]
fn a_design_file_that_does_not_fit_is_told_where() {
    const PORTS: &str = "the ports of `tiny_card` are:
  input          CLK
  input          RST
  input          SCAN_EN
  inout          IO";
    let scratch = example_card();
    for (old, new, phrases) in [
        ("\"CLK\"", "\"CLOK\"", ["tiny_card.toml:10:7", "did you mean `CLK`?", PORTS]),
        ("SCAN_EN = 0", "# none", ["nothing drives `SCAN_EN`", "[tie_offs]", PORTS]),
        ("\"tiny_card\"", "\"tiny_cart\"", ["toml:2:7", "no module", "did you mean `tiny_card`?"]),
        ("ATR_DELAY", "ATR_DELEY", ["toml:7:1", "no parameter", "did you mean `ATR_DELAY`?"]),
    ] {
        edit(&scratch, RUN[3], old, new);
        refused(&scratch, &RUN, &phrases);
        edit(&scratch, RUN[3], new, old);
    }

    edit(&scratch, "uart/small_uart.sv", "[6:0]  paddr", "[7:0]  paddr");
    let phrases =
        ["`paddr` is an input of 8 bits", "must be an input of 7", "output [31:0]  prdata"];
    refused(&scratch, &["run", "atr.vec", "--dut", "uart/small_uart.toml"], &phrases);
}

#[test]
fn verilators_errors_arrive_whole() {
    let scratch = example_card();
    edit(&scratch, "card/tiny_card.v", "left - 9'd1", "lift - 9'd1");
    edit(&scratch, "card/tiny_serial.v", "etus + 1", "etas + 1");
    refused(&scratch, &RUN, &["tiny_card.v:", "'lift'", "tiny_serial.v:", "'etas'", "^~~~"]);

    scratch.ruim(&["export", "rtl"]).exits(0);
    edit(&scratch, "rtl/uart/etu_timer.sv", "endmodule", "endmodul");
    refused(&scratch, &["run", "--rtl", "rtl"], &["etu_timer.sv:", "syntax error"]);
    refused(&scratch, &["run", "--rtl", "card"], &["takes a folder with a files.f"]);
}

#[test]
fn a_missing_verilator_is_named() {
    let scratch = example_card();
    let mut command = scratch.command();
    command.args(RUN).env("VERILATOR", "./none");
    assert!(
        crate::support::outcome(&mut command).exits(2).stderr.contains("Verilator 5 is needed")
    );
}

#[test]
fn a_drafted_file_has_the_kind_and_the_ports_of_the_examples_own() {
    let scratch = example_card();
    for (name, sources) in [
        ("card/tiny_card", &["card/tiny_serial.v", "card/tiny_card.v", "-I", "card/include"][..]),
        ("uart/small_uart", &["uart/small_line.sv", "uart/small_uart.sv"]),
        ("cave/small_cave", &["cave/small_cave.sv"]),
    ] {
        let draft = format!("{name}-draft.toml");
        let args = [&["dut", "-o", &draft], sources].concat();
        assert_eq!(scratch.ruim(&args).exits(0).stderr, "");
        let [draft, mut own] = [&draft, &format!("{name}.toml")]
            .map(|file| scratch.read(file).parse::<toml::Table>().unwrap());
        own.remove("parameters");
        for (role, port) in own.remove("ports").unwrap().as_table().unwrap() {
            assert_eq!(&draft["ports"][role], port);
        }
        own.iter().for_each(|(key, value)| assert_eq!(&draft[key], value));
        refused(&scratch, &args, &["cannot write"]);
    }
    let two_tops = ["dut", "cave/small_cave.sv", "uart/small_line.sv"];
    refused(&scratch, &two_tops, &["--top", "small_cave or small_line"]);
}
