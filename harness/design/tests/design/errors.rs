use crate::{HEAD, wire};

#[test]
fn each_mistake_is_named_at_its_place() {
    const PORTS: &str = "i:clk i:rst_n io:io i:MODE:4 o:LED";
    for (text, place, words) in [
        ("include_dir = []", (4, 1), "did you mean `include_dirs`?"),
        ("defines =\u{A0}[]", (4, 11), "U+00A0"),
        ("TOP = \"d\"", (4, 1), "`top` is given twice"),
        ("exact_timing = true", (4, 16), "only a uart or a cave"),
        ("defines = [\"2X\"]", (4, 12), "not a Verilog name"),
        ("verilator_args = \"-Wall --timing\"", (4, 18), "leave `--timing` out"),
        ("include_dirs = [\"a\\tb\"]", (4, 17), "write `/` for `\\`"),
        ("[parameters]\nA = \"4'hFF\"", (5, 5), "fits its size"),
        ("[memory_files]\nrom.hex = \"a\"", (5, 1), "needs quotes"),
        ("[ports]\nio = \"io\"\nio_low = \"LED\"", (6, 10), "does not go with"),
        ("[ports]\nio = \"!io\"", (5, 6), "cannot be inverted"),
        ("[ports]\nclk = \"MODE\"", (5, 7), "an input of 4 bits, and `clk` must be an input of 1"),
        ("[ports]\nclk = \"clk\"\nrst_n = \"clk\"", (6, 9), "connected twice"),
        ("[tie_offs]\nMODE = 16", (5, 1), "its value needs 5"),
        ("[tie_offs]\nMODE = \"vdd\"", (5, 8), "unknown tie-off"),
        ("[tie_offs]\nLED = 0", (5, 1), "can only be left \"open\""),
        ("card_clock = 4", (4, 14), "a frequency from 1 kHz"),
        ("[clocks]\nMODE = \"1MHz\"", (5, 1), "a signal has 1"),
        ("[clocks]\nsys = \"1MHz\"", (5, 1), "there is no port `sys`"),
        ("[probes]\np = \"a); $finish; (\"", (5, 5), "a path below the top"),
        ("[tie_offs]\nMODE = 0\n[probes]\nLED = \"a.b\"", (7, 1), "`LED` is a port"),
        ("", (2, 7), "nothing drives `MODE`"),
    ] {
        let error = wire(&format!("{HEAD}{text}"), PORTS).unwrap_err();
        assert!(error.to_string().contains(words), "{text}: {error}");
        assert_eq!((error.line, error.column), place, "{text}: {error}");
    }
}

#[test]
fn a_missing_key_or_port_says_what_to_add() {
    let error = wire("kind = \"uart\"\n[ports]\ntop = \"c\"", "i:clk").unwrap_err();
    assert!(error.to_string().contains("above the first [table]"), "{error}");
    let error = wire(&HEAD.replace("card", "cave"), "i:clk i:rst_n").unwrap_err().to_string();
    assert!(error.contains("no port is named for `write`") && error.contains("input          clk"));
}

#[test]
fn endless_nesting_is_refused() {
    assert!(wire(&format!("{HEAD}defines = {}", "[".repeat(100_000)), "i:clk").is_err());
}
