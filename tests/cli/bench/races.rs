//! The sweeps and the UART's model: they find races on a design of other latencies, and blame no
//! sound one.

use super::stepped::{Stepped, run_as};
use crate::support::{Scratch, repository};
use ruim_bench::Hardware;
use ruim_results::Status;

/// The example UART with its tutorial's bug mended, and these changes.
pub fn example_uart(changes: &[(&str, &str)]) -> Scratch {
    let read = |name| std::fs::read_to_string(repository("examples/uart").join(name)).unwrap();
    let mut source = read("small_line.sv") + &read("small_uart.sv");
    for (from, to) in
        [("send(waiting ? next_byte : last_byte)", "send(last_byte)")].iter().chain(changes)
    {
        assert!(source.contains(from), "{from}");
        source = source.replace(from, to);
    }
    let scratch = Scratch::new();
    scratch.write("small_uart.sv", source).write("small_line.sv", "");
    scratch.write("uart.toml", read("small_uart.toml"));
    scratch
}

#[test]
fn each_race_is_found_by_the_sweep_that_names_it() {
    let scratch = example_uart(&[
        ("if (push && !tx_full) begin", "if (push && !tx_full && !taken) begin"),
        ("flags & ~cleared | {errors,", "flags & ~cleared | ~cleared & {errors,"),
        ("if (may_start_after(13)) send", "if (sync[1] && now >= halves(27)) send"),
        ("if (arrived && !rx_full) begin", "if (arrived && !rx_full && !push) begin"),
        ("if (now < 24'hF0_0000) now", "now"),
    ]);
    let found = [
        ("write-in-the-clock-in-which-a-byte-leaves", "uart-flags"),
        ("flag-that-rises-as-it-is-cleared-stays", "uart-flags"),
        ("transmitter-is-turned-off-as-a-byte-is-repeated", "uart-tx"),
        ("write-as-a-byte-arrives", "uart-rx"),
        ("timer-rests-long-after-the-own-character", "uart-timing"),
    ];
    let run = |test| scratch.ruim(&["run", "--dut", "uart.toml", "--test", test, "--json", "-"]);
    for (test, rule) in found {
        assert_eq!(run(test).exits(1).json()["tests"][0]["findings"][0]["rule"], rule, "{test}");
    }
    run("read-in-the-clock-in-which-a-byte-arrives").exits(0);

    let random = ["random", "--dut", "uart.toml", "--filter", "registers", "--no-shrink"];
    scratch.ruim(&[&random[..], &["--count", "200", "--json", "-"]].concat()).exits(1);
}

#[test]
fn a_slower_sound_uart_passes_and_loses_only_the_tests_of_our_own_latency() {
    let scratch = example_uart(&[
        // Four wait states, an interrupt three clocks late, and characters two etus late.
        (
            "wire       access  = psel && penable && !pready;",
            "logic [1:0] waits;
          always_ff @(posedge pclk) waits <= psel && penable && !pready ? waits + 2'd1 : '0;
          wire access = psel && penable && !pready && waits == 3;",
        ),
        (
            "assign irq = |(status & irq_enable);",
            "logic [1:0] early;
          always_ff @(posedge pclk) {irq, early} <= {early, |(status & irq_enable)};",
        ),
        ("guard, 1'b1});", "guard, 1'b1} + 13'd3);"),
    ]);
    let run = ["run", "--dut", "uart.toml", "--filter", "registers/uart", "--json", "-"];
    let json = scratch.ruim(&run).exits(0).json();
    let mut skipped =
        json["tests"].as_array().unwrap().iter().filter(|test| test["status"] == "skip");
    let function = "the clock at which ruim's own UART samples the line";
    assert_eq!(skipped.next().unwrap()["untested"][0], function);
    assert_eq!(skipped.next(), None);
}

#[test]
fn a_users_cave_core_costs_our_uart_no_test() {
    let own_uart = Hardware::Blocks { exact_uart_timing: true, exact_cave_timing: false };
    let status = |needs| run_as(own_uart, Stepped::sound(), &format!("{needs}\nreset")).status;
    assert_eq!(status("needs exact-timing uart"), Status::Pass);
    assert_eq!(status("needs exact-timing cave"), Status::Skip);
    for file in ["line/card-limits.vec", "line/terminal-limits.vec", "registers/uart-line.vec"] {
        let text = std::fs::read_to_string(repository("vectors").join(file)).unwrap();
        assert!(!text.contains("exact-timing\n"), "{file}");
    }
}
