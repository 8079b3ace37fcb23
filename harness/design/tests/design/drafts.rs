use crate::{ports, wire};
use ruim_design::Draft;

fn drafted(words: &str) -> (String, Vec<&'static str>) {
    let (sources, ports) = (["c.v".into()], ports(words));
    let draft = Draft {
        kind: None,
        top: "c",
        sources: &sources,
        include_dirs: &[],
        defines: &[],
        ports: &ports,
    };
    (draft.to_string(), draft.unknown_roles())
}

#[test]
fn common_names_are_understood_and_the_draft_wires_the_design() {
    for (words, lines) in [
        ("i:CLK i:RST i:IO_IN o:IO_PULL", &["io_low = \"IO_PULL\""][..]),
        ("i:i_clock i:i_reset i:rxd o:txd o:oe_n", &["\"!i_reset\"", "io_oe = \"!oe_n\""]),
        ("i:sc_clk i:nRST io:PAD7 i:VCC i:test_n", &["io = \"PAD7\"", "\"vcc\"", "test_n = 1"]),
    ] {
        let (text, unknown) = drafted(words);
        assert!(unknown.is_empty() && lines.iter().all(|line| text.contains(line)), "{text}");
        wire(&text, words).unwrap();
    }
}

#[test]
fn a_port_that_cannot_be_guessed_is_left_to_fill_in() {
    let (text, unknown) = drafted("i:phi i:rst_n io:io");
    assert_eq!(unknown, ["clk"]);
    assert!(wire(&text, "i:phi i:rst_n io:io").is_err());
}
