//! Which ports are taken for a bus.

use ruim_design::Direction::{Input, Output};
use ruim_design::{Bus, DesignFile, Port};

/// A name after `>` is an output. Data has 8 bits, and all else one.
fn ports(names: &str) -> Vec<Port> {
    let port = |name: &str| {
        let direction = if name.starts_with('>') { Output } else { Input };
        Port::new(name.trim_start_matches('>'), direction, if name.contains("dat") { 8 } else { 1 })
    };
    names.split(' ').map(port).collect()
}

fn found(names: &str) -> Option<String> {
    let ports = ports(names);
    let (bus, signals) = Bus::find(&ports)?;
    let signals = signals.iter().map(|(signal, port)| format!(" {signal}={}", port.name));
    Some(format!("{}{}", bus.name(), signals.collect::<String>()))
}

#[test]
fn a_prefix_or_a_suffix_does_not_hide_a_signal() {
    assert_eq!(
        found("i_wb_cyc WE_I wb_adr dat_i >dat_o >wb_ack_o >wb_err").unwrap(),
        "wishbone cyc=i_wb_cyc we=WE_I adr=wb_adr dat_w=dat_i dat_r=dat_o ack=wb_ack_o err=wb_err"
    );
    let ahb = found("HTRANS HWRITE HADDR hwdata >hrdata >HREADY").unwrap();
    assert!(ahb.ends_with("hreadyout=HREADY"), "{ahb}");
}

#[test]
fn other_ports_are_not_taken_for_the_bus() {
    assert_eq!(
        found("u_cyc fifo_we u_we u_adr u_dat_w >u_dat_r >u_ack >parity_err clk_sel").unwrap(),
        "wishbone cyc=u_cyc we=u_we adr=u_adr dat_w=u_dat_w dat_r=u_dat_r ack=u_ack"
    );
    assert_eq!(found("cyc we_n adr dat_i >dat_o >ack"), None);
}

#[test]
fn a_mistake_about_the_driver_or_the_bus_is_named() {
    const BLOCK: &str = "clk cyc we adr dat_i >dat_o >ack";
    const DRIVEN: &str = "driver = \"d.c\"\nbus = \"wishbone\"";
    for (lines, names, words) in [
        ("bus = \"apb\"", BLOCK, "needs a `driver`"),
        ("driver = []", BLOCK, "at least one C file"),
        ("[tie_offs]\nwe = \"driver\"", BLOCK, "names no `driver`"),
        ("driver = \"d.c\"\nbus = \"axi-lite\"", BLOCK, "did you mean `axi4-lite`"),
        (DRIVEN, "clk cyc we adr dat_i >dat_o", "no port is named for `ack`"),
        (DRIVEN, "clk cyc a_we c_we adr dat_i >dat_o >ack", "`a_we` and `c_we` could both be `we`"),
        (&format!("{DRIVEN}\n[ports]\ndat_w = \"adr\""), BLOCK, "an input of 8 to 32 bits"),
    ] {
        let text = format!("kind = \"cave\"\ntop = \"t\"\nsources = \"t.v\"\n{lines}");
        let file = DesignFile::parse(&text, "t.toml".as_ref());
        let error = file.and_then(|file| file.wrapper(&ports(names))).unwrap_err().to_string();
        assert!(error.contains(words), "{lines}: {error}");
    }
}
