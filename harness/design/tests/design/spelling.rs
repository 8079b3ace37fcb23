use crate::wire;

const PORTS: &str = "i:CLK i:RESET io:IO i:MODE:4";
const PLAIN: &str = r#"kind = "card"
top = "c"
sources = ["c.v"]
[parameters]
DELAY = 1000
[ports]
clk = "CLK"
rst_n = "!RESET"
io = "IO"
[tie_offs]
MODE = 5
"#;

#[test]
fn the_socket_has_every_parameter_port_and_tie_off() {
    let module = wire(PLAIN, PORTS).unwrap().module;
    for part in [r".\DELAY (1000)", r".\CLK (clk)", r".\RESET (~rst_n)", r".\MODE (4'(5))"] {
        assert!(module.contains(part), "{part}\n{module}");
    }
}

#[test]
fn the_manuals_example_is_sound() {
    let page = include_str!("../../../../docs/design-files.md");
    let example = page.split("```").nth(1).unwrap().strip_prefix("toml").unwrap();
    wire(example, "i:CLK i:RST i:IO_IN o:IO_PULL i:SCAN_EN i:POR_N").unwrap();
}

#[test]
fn other_spellings_give_the_same_socket() {
    let plain = wire(PLAIN, PORTS).unwrap().module;
    for (old, new) in [
        ("\n", "\r\n"),
        ("\n", "  \n\n\t"),
        ("kind = \"card\"", "Kind='CARD '"),
        ("[\"c.v\"]", "\"c.v\""),
        ("[ports]", "[PORTS]"),
        ("[tie_offs]", "[tie-offs]"),
        ("rst_n = \"!RESET\"", "rst_ni = \"~ reset\""),
        ("clk = \"CLK\"\n", ""),
        ("1000", "1_000"),
        ("5", "0b101"),
    ] {
        assert_eq!(wire(&PLAIN.replace(old, new), PORTS).unwrap().module, plain, "{new}");
    }
}

#[test]
fn a_string_parameter_stays_a_string() {
    let module = wire(&PLAIN.replace("1000", r#"'a"); $finish; //'"#), PORTS).unwrap().module;
    assert!(module.contains(r#"("a\"); $finish; //")"#), "{module}");
}

#[test]
fn an_open_input_is_remembered() {
    assert_eq!(wire(&PLAIN.replace('5', "\"open\""), PORTS).unwrap().open_inputs, ["MODE"]);
}
