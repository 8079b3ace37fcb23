//! `pin` and `check`.

use super::races::example_uart;

#[test]
fn a_vector_drives_tie_offs_and_reads_outputs_and_probes() {
    let scratch = example_uart(&[
        (
            "  output logic        irq\n",
            "  output logic irq, input logic [7:0] addend, output logic [7:0] sum\n",
        ),
        ("  assign irq =", "  assign sum = addend + 8'd1;\n  assign irq ="),
    ]);
    let more = "[tie_offs]\naddend = 0x41\n[probes]\nlast = 'u_line.last_byte'\n";
    scratch.write("uart.toml", scratch.read("uart.toml") + more);
    scratch.write(
        "a.vec",
        "test tied\ncheck sum => 42\nA0 FA 00 00 00 => 90 @SW2:1\ncheck last => $SW2
         test driven\npin ADDEND 7\ncheck sum => 1 | 8\npin addend 0x0F\ncheck sum => @SUM:1
           pin ADDEND $SUM\ncheck sum => 0011
         test wrong\ncheck sum => 43
         test misspelt\ncheck sun => 42
         test output\npin sum 1
         test wide\npin ADDEND 100",
    );
    let run = ["run", "a.vec", "--json", "-", "--dut", "uart.toml"];
    let json = scratch.ruim(&run).exits(1).json();
    let causes =
        ["", "", "`sum` differs", "named `sun`", "it has addend", "does not fit the 8 bits"];
    for (test, cause) in json["tests"].as_array().unwrap().iter().zip(causes) {
        assert_eq!(test["status"] == "pass", cause.is_empty(), "{test}");
        assert!(test["findings"].to_string().contains(cause), "{test}");
    }
    // Our own RTL has no such ports.
    assert_eq!(scratch.ruim(&run[..4]).exits(2).json()["skipped"], 6);
}
