//! VHDL sources.

use super::clocks::{instances, read};
use crate::support::{Scratch, outcome, repository};
use rand::{Rng, SeedableRng};
use ruim::{Device, Inputs};
use ruim_bench::Signals;

/// What GHDL's own simulator prints for each stimulus.
fn simulated_by_ghdl(stimuli: &[u32]) -> Vec<String> {
    let scratch = Scratch::new();
    scratch
        .write("stimuli", stimuli.iter().map(|word| format!("{word:08X}\n")).collect::<String>());
    let files = ["pad", "operators", "operators_bench"];
    let files = files.map(|name| repository(&format!("tests/cli/design/rtl/{name}.vhd")));
    let mut ghdl = scratch.program("ghdl");
    ghdl.args(["-c", "--std=08"]).args(files).args(["-r", "operators_bench"]);
    ghdl.stdin(std::fs::File::open(scratch.path("stimuli")).unwrap());
    let printed = outcome(&mut ghdl).exits(0).stdout;
    printed.lines().filter_map(|line| line.strip_prefix("= ")).map(String::from).collect()
}

#[test]
fn the_translation_does_what_ghdls_own_simulation_does() {
    const RST: u32 = 1 << 31;
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(13);
    let stimulus = |cycle| random.random::<u32>() & !RST | if cycle % 97 == 0 { 0 } else { RST };
    let stimuli: Vec<u32> = (0..3000).map(stimulus).collect();
    let expected = simulated_by_ghdl(&stimuli);
    assert_eq!(expected.len(), stimuli.len());

    let mut card = instances("operators.toml")(1);
    let port = card.find("stimulus").unwrap();
    for (cycle, (&stimulus, expected)) in stimuli.iter().zip(&expected).enumerate() {
        card.set(port, stimulus.into());
        let (rst_n, terminal_low) = (stimulus & RST != 0, stimulus & RST >> 1 != 0);
        let (_, outputs) =
            card.clock(&Inputs { vcc: true, rst_n, terminal_low, ..Inputs::default() }, 1);
        let names = ["arithmetic", "shifts", "tests", "registers", "memories"];
        let words = names.map(|name| format!("{:016X}", read(&mut card, name))).join(" ");
        let line = u8::from(!outputs.card_low && !terminal_low);
        assert_eq!(&format!("{words} {line}"), expected, "cycle {cycle}, {stimulus:08X}");
        assert_eq!(read(&mut card, "state"), read(&mut card, "registers") >> 56);
        assert!(!outputs.card_high && !outputs.stopped);
    }

    card.set(port, u32::MAX.into());
    card.clock(&Inputs { vcc: true, rst_n: true, ..Inputs::default() }, 1);
    assert!(card.stop_reason().unwrap().contains("operators.vhd:"));
}

#[test]
fn what_cannot_be_translated_is_refused_by_name() {
    let scratch = Scratch::new();
    scratch.write("t.vec", "reset");
    scratch.write("c.toml", "kind = 'card'\ntop = 'C'\nsources = 'c.vhd'\ntiming = true");
    for (statement, words) in [
        ("io <= '0' when rst_n = '0' else 'H';", "a weak level"),
        ("io <= clk after 5 ns;", "a delay"),
        ("q <= clk when io /= 'Z' else '0';", "with 'Z'"),
        ("q <= clk when rst_n = '1';", "latch"),
        (
            "q <= io when rst_n = '0' else '1' when rising_edge(clk);",
            "asynchronous reset to a value",
        ),
        (
            "q <= io when rising_edge(clk) else rst_n when falling_edge(clk);",
            "more than one clock edge",
        ),
        ("process begin wait for 1 ns; q <= clk; end process;", "wait"),
        ("q <= nothing;", "nothing"),
    ] {
        let ports = "clk, rst_n : in std_logic; io : inout std_logic; q : out std_logic";
        let head =
            format!("library ieee; use ieee.std_logic_1164.all; entity c is port ({ports}); end;");
        scratch.write("c.vhd", format!("{head}\narchitecture a of c is begin\n{statement}\nend;"));
        let said = scratch.ruim(&["run", "t.vec", "--dut", "c.toml"]).exits(2).stderr;
        assert!(said.contains(words) && said.contains("c.vhd:"), "{statement}\n{said}");
    }
}

#[test]
fn the_example_card_passes_and_can_be_drafted() {
    let scratch = super::example_card();
    // As an editor on Windows may save it.
    let saved =
        format!("\u{FEFF}-- caf\u{E9}\n{}", scratch.read("vhdl/serial.vhd")).replace('\n', "\r\n");
    scratch.write("vhdl/serial.vhd", saved);
    std::fs::remove_file(scratch.path("vhdl/id_card.toml")).unwrap();
    let options = ["-G", "SERIAL_NUMBER=32'hC0FFEE42", "-o", "vhdl/id_card.toml"];
    let drafted =
        scratch.ruim(&[&["dut", "vhdl/serial.vhd", "vhdl/id_card.vhd"], &options[..]].concat());
    assert_eq!(drafted.exits(0).stderr, "");
    let args =
        ["run", "vhdl/id_card.vec", "--dut", "vhdl/id_card.toml", "--no-reference", "--json", "-"];
    assert_eq!(scratch.ruim(&args).exits(0).json()["passed"], 3);
}
