//! Clocks of a design's own, delays, and named signals.

use super::{edit, example_card};
use crate::support::{Scratch, repository};
use ruim::design::{Design, Variant};
use ruim::verilated::{Instance, Start};
use ruim::{Device, Inputs};
use ruim_bench::{Signals, Span};

const POWERED: Inputs = Inputs {
    vcc: true,
    rst_n: true,
    terminal_low: false,
    psel: false,
    penable: false,
    pwrite: false,
    paddr: 0,
    pwdata: 0,
};

pub fn instances(name: &str) -> impl Fn(u64) -> Instance + use<> {
    let design = Design::from_file(repository(&format!("tests/cli/design/rtl/{name}"))).unwrap();
    let model = design.model(Variant::Fast).unwrap();
    move |seed| design.instance(model, Start { seed, ..Start::default() }).unwrap()
}

pub fn read(instance: &mut Instance, name: &str) -> u64 {
    instance.get(instance.find(name).unwrap())
}

#[test]
fn clocks_keep_their_frequencies_through_a_clock_stop() {
    let mut card = instances("two_clocks.toml")(1);
    let edges = |card: &mut Instance| [read(card, "fast_edges"), read(card, "slow_edges")];
    // The slow counter has had no edge in reset, and is reset all the same.
    assert_eq!(edges(&mut card), [0, 0]);
    assert_eq!(card.clock(&POWERED, 10).0, 10);

    // 2,000 cycles of 2 MHz are 1 ms.
    let before = edges(&mut card);
    let (passed, _) = card.run(&POWERED, Span::new(2000, u64::MAX));
    assert_eq!(passed, Span::new(2000, 1_000_000_000));
    assert_eq!(edges(&mut card), [before[0] + 25_000, before[1] + 10]);

    card.hold(&POWERED, true, 2_000_000 - 1);
    assert_eq!(edges(&mut card), [before[0] + 75_000, before[1] + 30]);
}

#[test]
fn a_clocks_phase_comes_from_the_seed() {
    let instance = instances("two_clocks.toml");
    let cycles_to_an_edge = |seed| {
        let mut card = instance(seed);
        let mut counts = std::iter::from_fn(|| {
            card.clock(&POWERED, 1);
            Some(read(&mut card, "slow_edges"))
        });
        counts.position(|count| count > 0).unwrap()
    };
    assert_eq!(cycles_to_an_edge(1), cycles_to_an_edge(1));
    assert!((2..6).any(|seed| cycles_to_an_edge(seed) != cycles_to_an_edge(1)));
}

#[test]
fn tie_offs_are_set_and_outputs_and_probes_read_by_name() {
    let mut card = instances("two_clocks.toml")(1);
    assert_eq!(read(&mut card, "sum"), 0x42);
    let addend = card.find("ADDEND").unwrap();
    card.set(addend, 0x107);
    assert_eq!([card.get(addend), read(&mut card, "sum")], [7, 8]);
    assert_eq!((card.find("minus_one").unwrap().width, read(&mut card, "minus_one")), (4, 15));
    assert_eq!(card.find("fast"), None);
}

#[test]
fn a_terminal_drives_the_contacts_and_its_clk_is_counted() {
    let mut terminal = instances("activator.toml")(1);
    let (mut cycles, idle) = (0, Inputs::default());
    let mut levels = Vec::new();
    for _ in 0..10 {
        let (passed, outputs) = terminal.run(&idle, Span::new(u64::MAX, 1_000_000_000));
        cycles += passed.cycles;
        let [vcc, rst_n] = ["bench.vcc", "bench.rst_n"].map(|name| read(&mut terminal, name));
        if vcc == 1 {
            levels.push((cycles, rst_n, outputs.card_low));
        }
    }
    // VCC, then RST with I/O released, then 1 ms of 5 MHz, and in the end no clock at all.
    assert_eq!(levels[..3], [(0, 0, true), (400, 1, false), (5400, 1, false)]);
    assert_eq!(cycles, (0x10000 - 16) / 8);
    assert!(terminal.now() - terminal.latest_cycle_at() > 1_000_000_000);
}

#[test]
fn the_fast_loop_and_the_timed_loop_give_the_same_trace() {
    let scratch = example_card();
    scratch.write("uart.vec", "pps 512 32\nfault parity char=2\nexpect char-parity\nA0 A4 00 00 02 7F25\nclock-stop level=low\nA0 C0 00 00 16\nreset warm");
    for (vector, design) in
        [("card/tiny_card.vec", "card/tiny_card.toml"), ("uart.vec", "uart/small_uart.toml")]
    {
        let trace = || {
            let args = ["run", vector, "--dut", design, "--json", "-"];
            scratch.ruim(&args).json()["tests"].take()
        };
        let fast = trace();
        edit(&scratch, design, "top =", "timing = true\ntop =");
        assert!(fast[0]["cycles"].as_u64() > Some(5000), "{fast:#}");
        assert_eq!(trace(), fast);
    }
}

#[test]
fn a_behavioural_model_runs_with_dpi_plusargs_and_a_raw_memory() {
    let scratch = Scratch::new();
    let sources = ["behavioural_card.sv", "from_c.c", "from_cpp.cpp"]
        .map(|name| repository(&format!("tests/cli/design/rtl/{name}")));
    let design = format!(
        r#"kind = "card"
        top = "behavioural_card"
        sources = {sources:?}
        defines = ["OFFSET=1"]
        card_clock = "4MHz"
        reference = false
        plusargs = ["+serial=5a"]
        memory_files = {{ "rom.hex" = "rom.bin" }}"#
    );
    scratch.write("card.toml", &design).write("rom.bin", [0xA1, 0, 0, 0, 0, 0, 0, 0xB2]);
    scratch.write("t.vec", "test atr\nreset => 3B 04 21 5A A1 B2\ntest ends\nA0 FA 00 00 00");
    let args = ["run", "t.vec", "--dut", "card.toml", "--json", "-"];
    assert!(scratch.ruim(&args).exits(2).stderr.contains("add `timing = true`"));

    scratch.write("card.toml", design + "\ntiming = true");
    let run = scratch.ruim(&args).exits(1);
    let tests = run.json()["tests"].take();
    assert_eq!([&tests[0]["status"], &tests[1]["status"]], ["pass", "fail"], "{tests:#}");
    assert!(tests[0]["findings"].to_string().contains("C got 32"), "{tests:#}");
    assert!(tests[1]["findings"].to_string().contains("$finish"), "{tests:#}");
    assert!(run.stdout.contains("not compared with the reference card"));
}

#[test]
fn a_probe_that_leads_nowhere_is_named_and_lint_can_be_shown() {
    let scratch = example_card();
    let text = scratch.read("card/tiny_card.toml");
    let line = text.lines().count() + 2;
    scratch.write("card/tiny_card.toml", text + "[probes]\nx = \"serial.etuz\"");
    edit(&scratch, "card/tiny_card.v", "  reg [2:0]  state;", "  reg [2:0]  state, spare;");
    let args = ["run", "atr.vec", "--dut", "card/tiny_card.toml", "--lint"];
    let said = scratch.ruim(&args).exits(2).stderr;
    for words in [&format!("tiny_card.toml:{line}:"), "etuz", "%Warning-UNUSED"] {
        assert!(said.contains(words), "{said}");
    }
}
