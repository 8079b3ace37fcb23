//! Reads the register map, and writes it between the marks in each file that needs it.

mod forms;
mod map;

pub use map::{Access, Block, Field, Map, Register};

use anyhow::Context;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

const SOURCE: &str = "rtl/registers.toml";
const RUST: &str = "harness/bench/src/registers.rs";

/// The repository's map.
pub fn read() -> anyhow::Result<Map> {
    Map::parse(&fs::read_to_string(in_repository(SOURCE))?).context(SOURCE)
}

/// Each file that does not agree with `map`, and the text that would.
pub fn outdated(map: &Map) -> anyhow::Result<BTreeMap<PathBuf, String>> {
    let mut regions = vec![
        ("rtl/ruim_registers.h".to_owned(), "registers", forms::c_header(map)),
        (RUST.into(), "addresses", forms::rust_addresses(map)),
    ];
    for block @ Block { name, manual, .. } in &map.blocks {
        regions.push((format!("rtl/{name}/{name}_pkg.sv"), name, forms::package(block)));
        regions.push((RUST.into(), name, forms::rust_fields(block)));
        regions.push((manual.clone(), name, forms::table(block)));
    }
    let mut changed = BTreeMap::new();
    for (file, region, lines) in regions {
        let path = in_repository(&file);
        let old = changed.get(&path).cloned().map_or_else(|| fs::read_to_string(&path), Ok);
        let old = old.with_context(|| format!("cannot read {file}"))?;
        let new = replace(&old, region, &lines)
            .with_context(|| format!("{file} lacks the marks around `{region}`"))?;
        if new != old {
            changed.insert(path, new);
        }
    }
    Ok(changed)
}

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// `text` with `lines` between the two comment lines that mark `region`.
fn replace(text: &str, region: &str, lines: &[String]) -> Option<String> {
    let mark = text.find(&format!("Generated from registers.toml: {region}"))?;
    let start = mark + text[mark..].find('\n')?;
    let end = text[..start + text[start..].find("End of generated")?].rfind('\n')?;
    Some(format!("{}\n{}{}", &text[..start], lines.join("\n"), &text[end..]))
}
