//! Blocks that are reached through a C driver of their own.

use super::edit;
use crate::support::{Outcome, Scratch};

const SELECT: &str = "pps 512 32\nA0 A4 00 00 02 7F25 => 9F ??\n";
const UART: &str = "wishbone-uart/wb_uart.toml";
const DRIVER: &str = "wishbone-uart/wb_uart.c";

/// A folder with the examples, and a vector `t.vec`.
fn examples(vector: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.ruim(&["export", "examples", "."]).exits(0);
    scratch.write("t.vec", vector);
    scratch
}

/// With the report on standard output, a failure builds no waves.
fn run(scratch: &Scratch, design: &str) -> Outcome {
    scratch.ruim(&["run", "t.vec", "--dut", design, "--json", "-", "--jobs", "2"])
}

#[track_caller]
fn assert_finds(ran: Outcome, rule: &str, words: &str) {
    let report = ran.exits(1).json();
    let findings = report["tests"][0]["findings"].as_array().unwrap();
    let is_it = |finding: &serde_json::Value| {
        finding["rule"] == rule && finding["message"].as_str().unwrap().contains(words)
    };
    assert!(findings.iter().any(is_it), "no {rule} with `{words}` in {findings:#?}");
}

#[track_caller]
fn assert_refused(ran: Outcome, words: &[&str]) {
    let stderr = ran.exits(2).stderr;
    assert!(words.iter().all(|word| stderr.contains(word)), "{words:?}: {stderr}");
}

/// Writes `bridged.toml` for a top of bridged_uart.sv. Its driver is the example's, after `prelude`.
fn bridge(scratch: &Scratch, top: &str, rest: &str, prelude: &str) {
    scratch.write("bridged_uart.sv", include_str!("rtl/bridged_uart.sv"));
    scratch.write("bridged.c", format!("{prelude}\n#include \"{DRIVER}\"\n"));
    let sources = "[\"bridged_uart.sv\", \"wishbone-uart/wb_uart.sv\"]";
    let ports = "[ports]\nclk = \"card_clk\"";
    let head =
        format!("kind = \"uart\"\ntop = \"{top}\"\nsources = {sources}\ndriver = \"bridged.c\"");
    scratch.write("bridged.toml", format!("{head}\n{rest}\n{ports}\n"));
}

/// Resets the card at several points of a `ruim_uart_send`. The ATR sets a high rate by itself.
fn resets() -> String {
    const SLEEP: &str = "A0 FA 00 00 00";
    let one = |after| format!("cut 6 reset after={after}\n{SLEEP}\n");
    format!("set atr 3B 90 96 10 00\n{}{SLEEP} => 9000", (0..12).map(one).collect::<String>())
}

fn check_bus(top: &str, rest: &str) -> Scratch {
    let scratch = examples(&resets());
    let offset = |read: u8, write: u8| {
        let read = format!("#define ruim_read(at) ruim_read({read} ? {read} : 4 * (at))");
        // Polling keeps the bus in use, so that a reset comes in the middle of an access.
        let poll = "#define ruim_wait_irq(clocks) !(ruim_read(STATUS) & 4)";
        format!(
            "{read}\n{poll}\n#define ruim_write(at, it) ruim_write({write} ? {write} : 4 * (at), it)"
        )
    };
    bridge(&scratch, top, rest, &offset(0, 0));
    run(&scratch, "bridged.toml").exits(0);

    for (read, write, words) in [
        (0x40, 0, "the read of address 0x40 in ruim_uart_send got an error response"),
        (0, 0x40, "to address 0x40 in ruim_uart_setup got an error response"),
        (0x44, 0, "the read of address 0x44 in ruim_uart_send has not ended after 1000000 clocks"),
    ] {
        bridge(&scratch, top, rest, &offset(read, write));
        assert_finds(run(&scratch, "bridged.toml"), "bus", words);
    }
    bridge(&scratch, top, rest, &offset(0, 0));
    scratch
}

#[test]
fn apb() {
    check_bus(
        "apb_uart",
        "bus = \"apb\"\n[clocks]\nPCLK = \"20MHz\"\n[tie_offs]\nPRESETn = \"rst_n\"",
    );
}

#[test]
fn ahb_lite() {
    let rest = "bus = \"ahb-lite\"\n[clocks]\nhclk = \"20MHz\"\n[tie_offs]\nhresetn = \"por_n\"";
    check_bus("ahb_uart", rest);
}

#[test]
fn axi4_lite() {
    let rest = "bus = \"axi4-lite\"\n[clocks]\naclk = \"20MHz\"\n[tie_offs]\naresetn = \"por_n\"";
    let scratch = check_bus("axi_uart", rest);
    // RST reaches a block that has only `por_n`, here in the middle of its character.
    scratch.write("t.vec", "cut 1 reset after=1000\nreset\nreset warm");
    run(&scratch, "bridged.toml").exits(0);
}

#[test]
fn without_a_bus_the_driver_works_the_ports() {
    const PRELUDE: &str = r#"#include <assert.h>
        static uint32_t access(uint32_t at, bool write, uint32_t value) {
            uint8_t before = ruim_get("edges");
            ruim_set("address", 4 * at); ruim_set("we", write); ruim_set("wdata", value);
            ruim_set("strobe_n", 1); ruim_wait(2); ruim_set("strobe_n", 0);
            assert((uint8_t)(ruim_get("edges") - before) == 2);
            ruim_set("wide_in[71:64]", at);
            assert(ruim_get("wide_out[71:64]") == (uint8_t)~at && ruim_get("wide_out[63:0]") == UINT64_MAX);
            return ruim_get("rdata");
        }
        #define ruim_read(at) access(at, false, 0)
        #define ruim_write(at, value) access(at, true, value)
        #define ruim_wait_irq(clocks) (ruim_wait(5), ruim_get("idle"))"#;
    let scratch = examples(&resets());
    let driven = ["we", "address", "wdata", "wide_in"].map(|port| format!("{port} = \"driver\"\n"));
    let rest = format!(
        "[clocks]\nsys_clk = \"20MHz\"\n[tie_offs]\nstrobe_n = \"!driver\"\n{}",
        driven.concat()
    );
    bridge(&scratch, "strobe_uart", &rest, PRELUDE);
    run(&scratch, "bridged.toml").exits(0);

    for (old, new, words) in [
        ("\"rdata\"", "\"r_data\"", "names the port `r_data`"),
        ("ruim_set(\"we\"", "ruim_set(\"idle\"", "sets `idle`, which is not an input"),
        ("#define ruim_write", "#define unused", "the design file has no `bus`"),
        ("#define ruim_wait_irq", "#define unused", "no port is named for `irq`"),
        ("ruim_wait(5), ", "", "never ruim_wait"),
    ] {
        bridge(&scratch, "strobe_uart", &rest, &PRELUDE.replace(old, new));
        assert_refused(run(&scratch, "bridged.toml"), &["bridged.c", words]);
    }
}

/// Runs the example UART with one change to its driver.
fn run_changed(vector: &str, old: &str, new: &str) -> Outcome {
    let scratch = examples(vector);
    edit(&scratch, DRIVER, old, new);
    run(&scratch, UART)
}

const SEND: &str = "ruim_write(DATA, byte);";

#[test]
fn what_crosses_the_driver_is_checked() {
    let t1 = "set atr 3B 80 01 81\nfault parity\nexpect char-parity\nA0 A4 00 00 02 7F25";
    let unmarked = run_changed(t1, "? RUIM_PARITY_ERROR : 0", "? 0 : 0");
    assert_finds(unmarked, "uart-rx", "gave 00, and the terminal sent 00 with bad parity");
    let changed = run_changed(SELECT, SEND, "ruim_write(DATA, byte == 0x9F ? 0x9E : byte);");
    assert_finds(changed, "uart-tx", "the line carried 9E, and ruim_uart_send was given 9F");
    let stuck = run_changed(SELECT, SEND, "for (;;) ruim_read(STATUS);");
    assert_finds(stuck, "driver", "ruim_uart_send in wb_uart.c has not returned");
}

/// The mended example with a FIFO of four bytes, and with faults that register 5 switches on.
fn with_a_fifo_and_faults() -> Scratch {
    let scratch = examples("");
    scratch.ruim(&["export", "vectors"]).exits(0);
    for (old, new) in [
        ("refused, full, bad;", "refused;\n  `include \"fifo.svh\""),
        ("3:       etu", "5:       fault <= wb_dat_i;\n3: etu"),
        ("if (wb_adr == 0) full <= 1'b0;", ""),
        ("{incoming, bad, full} <= {coded(shifter[7:0]), !parity_ok, 1'b1}", ""),
        ("outgoing, incoming;", "outgoing;"),
        ("busy, full} <= '0", "busy} <= '0"),
        ("next == 1 && io_high", "next == 1 && io_high && fault != NoGlitchFilter"),
        ("{Receive, 16'd32}", "{Receive, fault == EarlySample ? etu >> 1 : 16'd32}"),
        ("next == 20 && (parity_ok", "next == (fault == Deaf && t1 ? 23 : 20) && (parity_ok"),
        ("if (next == 21)", "if (next == 21 && !t1)"),
    ] {
        edit(&scratch, "wishbone-uart/wb_uart.sv", old, new);
    }
    scratch.write("wishbone-uart/fifo.svh", include_str!("rtl/fifo.svh"));
    edit(&scratch, UART, "bus =", "include_dirs = [\".\"]\nbus =");
    edit(&scratch, DRIVER, "return true;", "ruim_write(5, 0); return true;");
    scratch
}

#[test]
fn the_suite_finds_planted_faults_behind_a_driver() {
    const FILE: &str = "vectors/line/any-uart.vec";
    let scratch = with_a_fifo_and_faults();
    let run = |options: &[&str]| {
        scratch.ruim(&[&["run", FILE, "--dut", UART, "--json", "-"], options].concat())
    };
    let sound = run(&[]).exits(0).json();
    assert!(sound["tests"].as_array().unwrap().iter().all(|test| test["status"] == "pass"));

    // In the order of fifo.svh.
    let finders = [
        "a-glitch-is-no-start-bit-at-speed",
        "bits-are-read-within-a-fifth-of-their-middle",
        "characters-arrive-eleven-etu-apart",
        "bytes-arrive-while-the-driver-asks-for-them",
        "bytes-arrive-while-earlier-ones-are-read",
        "each-queued-byte-has-its-own-parity-mark",
    ];
    for (index, finder) in finders.into_iter().enumerate() {
        let [old, new] = [index, index + 1].map(|fault| format!("ruim_write(5, {fault})"));
        edit(&scratch, DRIVER, &old, &new);
        assert_eq!(run(&["--test", finder]).json()["tests"][0]["status"], "fail", "{finder}");
    }
}

#[test]
fn a_uart_need_not_have_a_fifo() {
    let late = "set atr 3B 90 96 81 31 FE 45 0D\npps 512 32\nfirmware poll late\nA0 FA 00 00 00";
    let report = run(&examples(late), UART).json();
    assert_eq!(report["tests"][0]["reason"], "it needs a UART that holds two received bytes");
}

#[test]
fn coverage_has_only_the_blocks_goals_and_names_a_crash() {
    let scratch = examples(&format!("test select\n{SELECT}"));
    let cover = || scratch.ruim(&["coverage", "t.vec", "--dut", UART, "--json", "-"]);
    let report = cover().exits(0).stdout;
    assert!(report.contains("wb_uart.sv") && !report.contains("CAVE search"), "{report}");
    edit(&scratch, DRIVER, SEND, "__builtin_abort();");
    assert_refused(cover(), &["test select", "ruim_uart_send", "SIGABRT"]);
}

#[test]
fn what_the_driver_declines_is_skipped_and_named() {
    let vector = format!("test slow\nreset\ntest fast\n{SELECT}");
    let report = run_changed(&vector, "return true;", "return line->d == 1;").exits(0).json();
    assert_eq!([&report["tests"][0]["status"], &report["tests"][1]["status"]], ["pass", "skip"]);
    assert!(report["tests"][1]["reason"].as_str().unwrap().contains("declines T=0 at F=512 D=32"));
}

#[test]
fn static_variables_are_fresh_and_private() {
    let tests: String =
        (0..16).map(|n| format!("test t{n}\nreset\nreset warm\n{SELECT}")).collect();
    let first_is_ts =
        "static int sent; ruim_write(DATA, (sent++ == 0) == (byte == 0x3B) ? byte : 0);";
    run_changed(&tests, SEND, first_is_ts).exits(0);
}

#[test]
fn a_driver_that_crashes_or_spins_is_named_with_its_test() {
    for (statement, words) in [
        ("*(volatile int *)8 = 0;", "crashed with SIGSEGV"),
        ("__builtin_abort();", "crashed with SIGABRT"),
        ("__builtin_exit(0);", "called exit(0)"),
        ("for (;;) *(volatile char *)__builtin_alloca(1000) = 0;", "crashed with SIGSEGV"),
        ("for (volatile int i = 0;; i = 0) {}", "spins"),
    ] {
        let vector = format!("test sound\nreset\ntest second\n{SELECT}");
        let ran =
            run_changed(&vector, SEND, &format!("if (byte == 0x9F) {{ {statement} }} {SEND}"));
        assert_eq!(ran.json()["tests"][0]["status"], "pass", "{statement}");
        assert_refused(ran, &["test second", "ruim_uart_send", "wb_uart.c", words]);
    }
}

#[test]
fn a_driver_that_cannot_be_built_is_refused() {
    assert_refused(run_changed(SELECT, SEND, "oops;"), &["wb_uart.c:", "oops"]);
    assert_refused(run_changed(SELECT, SEND, "int absent(void); absent();"), &["absent"]);
    assert_refused(
        run_changed(SELECT, "ruim_uart_receive", "receive"),
        &["does not define ruim_uart_receive"],
    );
}

#[test]
fn defines_and_included_files_reach_the_driver() {
    let scratch = examples(SELECT);
    std::fs::create_dir(scratch.path("include")).unwrap();
    edit(&scratch, UART, "bus =", "include_dirs = [\"../include\"]\nbus =");
    edit(&scratch, DRIVER, SEND, "\n#include \"mask.h\"\nruim_write(DATA, byte ^ MASK);");
    for (mask, status) in [(0, 0), (1, 1)] {
        scratch.write("include/mask.h", format!("#define MASK {mask}\n"));
        run(&scratch, UART).exits(status);
    }
    scratch.write("include/mask.h", "");
    edit(&scratch, UART, "bus =", "defines = [\"MASK=0\"]\nbus =");
    run(&scratch, UART).exits(0);
}

#[test]
fn the_exported_skeleton_builds_and_declines() {
    let scratch = examples(SELECT);
    scratch.ruim(&["export", "driver"]).exits(0);
    edit(&scratch, UART, "wb_uart.c", "../driver/uart_driver.c");
    assert_eq!(run(&scratch, UART).json()["tests"][0]["status"], "skip");
}

#[test]
fn a_cave_run_that_never_ends_is_a_finding() {
    let state = "regs=00000000000000000000000000000000 lfsr=00000001 off1=80 off2=80";
    let scratch = examples(&format!("cave rounds=4 {state}"));
    edit(
        &scratch,
        "axi-cave/axi_cave.c",
        "ruim_write(RUN, rounds);",
        "for (;;) ruim_wait(rounds * 100);",
    );
    assert_finds(run(&scratch, "axi-cave/axi_cave.toml"), "driver", "ruim_cave_run in axi_cave.c");
}
