//! Design files, and the little that is read of Verilog and of Verilator's output.

use crate::files::confined;
use crate::shown;
use ruim_design::{DesignFile, Direction, Draft, Port, read_file_list, verilog};
use std::path::Path;

pub fn design(bytes: &[u8]) {
    let text = ruim_text::decode(bytes);
    assert_eq!(verilog::with_prefix(&text, &verilog::tops(&text), ""), text);
    Port::from_header(&text);
    if confined(bytes).is_some() {
        shown(read_file_list(&text, Path::new("files.f")));
    }

    // The design's ports are the text's own words, so that some of them match.
    let mut names: Vec<_> = verilog::words(&text).take(64).collect();
    names.sort();
    names.dedup();
    let port = |name: &&str| {
        let directions = [Direction::Input, Direction::Output, Direction::Inout];
        Port::new(name, directions[name.len() % 3], if name.len() > 9 { 8 } else { 1 })
    };
    let ports: Vec<_> = names.iter().map(port).collect();
    let wire = |file: DesignFile| {
        file.blame(&text, &text);
        shown(file.socket(&ports))
    };
    shown(DesignFile::parse(&text, Path::new("input.toml"))).and_then(wire);

    let sources = ["a.v".into()];
    let draft = Draft {
        kind: None,
        top: "a",
        sources: &sources,
        include_dirs: &[],
        defines: &[],
        ports: &ports,
    };
    wire(DesignFile::parse(&draft.to_string(), Path::new("draft.toml")).expect("a draft parses"));
}
