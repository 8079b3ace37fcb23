use crate::{ports, wire};
use ruim_design::{DesignDraft, DesignFile, Draft};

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
    let error = wire(&text, "i:phi i:rst_n io:io").unwrap_err();
    assert!(error.to_string().contains("no port is named for `clk`"), "{error}");
}

/// The draft of a design with this text, which must wire it; its doubts; and its driver's skeleton.
fn drafted_whole(words: &str, text: &str) -> (String, String, String) {
    let (sources, ports) = (["c.v".into()], ports(words));
    let mut draft = DesignDraft::default();
    (draft.top, draft.sources, draft.ports, draft.text) = ("c", &sources, &ports, text);
    let file = DesignFile::parse(&draft.to_string(), "c.toml".as_ref());
    if let Err(error) = file.and_then(|file| file.wrapper(&ports)) {
        panic!("{draft}\n{error}");
    }
    (draft.to_string(), draft.doubts().join("\n"), draft.driver_skeleton().unwrap_or_default())
}

#[track_caller]
fn has_all(text: &str, pieces: &[&str]) {
    for piece in pieces {
        assert!(text.contains(&piece.replace('\'', "\"")), "no {piece} in\n{text}");
    }
}

#[test]
fn a_block_on_a_bus_gets_a_driver_and_a_clock() {
    let words = "i:wb_clk_i i:wb_rst_i i:wb_cyc_i i:wb_we_i i:wb_adr_i:4 i:wb_dat_i:8 o:wb_dat_o:8 \
                 o:wb_ack_o i:sim_clk i:io_i o:io_o o:io_oe i:scan_en";
    let (text, doubts, skeleton) =
        drafted_whole(words, "always @(posedge wb_clk_i) if (wb_rst_i) q <= 0;");
    has_all(&text, &["kind = 'uart'", "bus = 'wishbone'", "[clocks]\nwb_clk_i", "clk = 'sim_clk'"]);
    has_all(&text, &["wb_rst_i = '!rst_n'", "dat_w = 'wb_dat_i'", "scan_en = 0"]);
    assert_eq!(doubts, "the frequency of `wb_clk_i` is unknown; give it under [clocks]");
    has_all(&skeleton, &["ruim_uart_receive"]);

    let words = "i:PCLK i:PRESETn i:PSEL i:PENABLE i:PWRITE i:PADDR:12 i:PWDATA:32 o:PRDATA:32";
    has_all(&drafted_whole(words, "").0, &["kind = 'cave'", "bus = 'apb'", "PRESETn = 'por_n'"]);
}

#[test]
fn a_terminal_is_told_by_its_contacts_and_its_strobes_by_their_names() {
    let words = "i:clk i:nReset i:nWeDataIn i:dataIn:8 o:dataOut:8 i:startActivation o:isoClk \
                 o:isoReset o:isoVdd i:isoSioIn o:isoSioOut o:isTx";
    let (text, doubts, skeleton) = drafted_whole(words, "");
    has_all(
        &text,
        &["kind = 'terminal'", "[clocks]\nclk =", "clk = 'isoClk'", "rst_n = 'isoReset'"],
    );
    has_all(
        &text,
        &["vcc = 'isoVdd'", "nReset = 'por_n'", "nWeDataIn = '!driver'", "dataIn = 'driver'"],
    );
    has_all(&doubts, &["no bus was recognised"]);
    has_all(&skeleton, &["ruim_set('nWeDataIn', value)", "ruim_get('dataOut')", "ruim_activate"]);

    let alone = drafted_whole("i:clk i:rst o:sim_clk o:sim_rst i:rxd o:txd_oen", "");
    has_all(&alone.0, &["kind = 'terminal'", "io_low = '!txd_oen'"]);
    has_all(&alone.1, &["`rst` is taken to reset while it is high"]);
    assert_eq!(alone.2, "");
}

#[test]
fn a_resets_level_is_read_from_its_use() {
    for (name, text, line) in [
        ("reset", "always @(posedge clk or negedge reset)", "rst_n = 'reset'"),
        ("reset", "if (reset == 1'b0) q <= 0;", "rst_n = 'reset'"),
        ("reset", "if reset = '0' then", "rst_n = 'reset'"),
        ("reset", "if reset = '1' then", "rst_n = '!reset'"),
        ("RST", "always @(posedge clk, posedge RST)", "rst_n = '!RST'"),
        ("RST", "if (RST) q <= d; else q <= 0;", "rst_n = 'RST'"),
    ] {
        let (draft, doubts, _) = drafted_whole(&format!("i:clk i:{name} io:io"), text);
        has_all(&draft, &[line]);
        assert_eq!(doubts, "");
    }
}
