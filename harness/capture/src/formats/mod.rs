//! One reader for each format of file. A format is told by its content.

mod csv;
mod fst;
pub mod pcap;
mod sigrok;
mod vcd;

use crate::error::InputError;
use crate::source::Source;
use std::fs::File;

/// Opens a file that starts with `head`.
pub fn open(file: File, head: &[u8]) -> Result<Box<dyn Source>, InputError> {
    let text = ruim_text::decode(head).to_lowercase();
    let is_vcd = text.trim_start().starts_with('$')
        || ["$var ", "$timescale"].iter().any(|word| text.contains(word));
    Ok(match head {
        [] => return Err("is empty".into()),
        [b'P', b'K', 3 | 5, ..] => Box::new(sigrok::Archive::open(file)?),
        [0x1F, 0x8B, ..] => return Err("is compressed with gzip; unpack it first".into()),
        // A header block of 329 bytes, or a wrapper around the whole file.
        [0, 0, 0, 0, 0, 0, 0, 1, 0x49, ..] | [0xFE, 0, ..] => Box::new(fst::Dump::open(file)?),
        _ if text.contains('\0') => return Err(UNKNOWN_FORMAT.into()),
        _ if is_vcd => Box::new(vcd::Dump::open(file, head)?),
        _ => Box::new(csv::Table::open(file, head)?),
    })
}

const UNKNOWN_FORMAT: &str =
    "is not a capture: expected VCD, FST, sigrok .sr, pcap, pcapng or a CSV of transitions";
