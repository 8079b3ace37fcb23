//! GTKWave's fast signal traces: a header, blocks of changes, the signals' widths and their names.
//!
//! The libraries for this format hold a block's every timestamp in memory, and trust the sizes
//! that a file states. This reader streams the times.

mod changes;
mod packing;

use super::hierarchy::{Hierarchy, Net, maker_named_in};
use super::{Input, Opened, waveform};
use crate::error::InputError;
use crate::source::{Ending, Layout, Sink, Source};
use flate2::read::GzDecoder;
use packing::{Bytes, Region, invalid};
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};

const MAX_SIGNALS: u64 = 5_000_000;
const MAX_SWITCHES: u64 = 1 << 20;
const MAX_NAME: u64 = 1 << 16;
/// Deflate cannot do better, so only a length that is damaged could ask for more.
const MAX_EXPANSION: u64 = 1100;

// The kinds of block.
const HEADER: u8 = 0;
const CHANGES: [u8; 3] = [1, 5, changes::SIGNED_INDEX];
const DUMP_SWITCHES: u8 = 2;
const WIDTHS: u8 = 3;
const NAMES_GZIP: u8 = 4;
const NAMES_LZ4: u8 = 6;
const NAMES_LZ4_TWICE: u8 = 7;
const WRAPPER: u8 = 254;

struct Dump {
    file: File,
    layout: Layout,
    /// The bytes that each signal takes among a block's initial values.
    widths: Vec<u32>,
    nets: HashMap<usize, Net>,
    /// When dumping is switched on or off.
    switches: Vec<(u64, bool)>,
    end_time: u64,
}

fn damaged(error: io::Error) -> InputError {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => {
            "is a damaged or unfinished FST file: a block is cut off".into()
        }
        _ => format!("is a damaged or unfinished FST file: {error}").into(),
    }
}

/// The kind and the content of the block with which `rest` starts.
fn next_block<'a>(rest: &mut Region<'a>) -> io::Result<Option<(u8, Region<'a>)>> {
    if rest.len() == 0 {
        return Ok(None);
    }
    let (kind, length) = (rest.byte()?, rest.word()?);
    let length = length.checked_sub(8).ok_or(invalid("its writer did not close it"))?;
    Ok(Some((kind, rest.front(length)?)))
}

/// The file itself, or a temporary copy of what it holds if it is packed as a whole.
fn unwrapped(file: File) -> io::Result<File> {
    let Some((WRAPPER, mut block)) = next_block(&mut Region::whole(&file)?)? else {
        return Ok(file);
    };
    let length = block.word()?.min(block.len().saturating_mul(MAX_EXPANSION));
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut GzDecoder::new(block).take(length), &mut copy)?;
    Ok(copy)
}

pub fn open(input: &Input) -> Opened {
    // A header block of 329 bytes, or a wrapper around the whole file.
    let ([0, 0, 0, 0, 0, 0, 0, 1, 0x49, ..] | [WRAPPER, 0, ..]) = input.head else {
        return Ok(None);
    };
    waveform(unwrapped(input.file()?).and_then(Dump::read_tables).map_err(damaged)?)
}

impl Dump {
    fn read_tables(file: File) -> io::Result<Self> {
        let (mut header, mut widths, mut names) = (None, None, None);
        let (mut rest, mut switches) = (Region::whole(&file)?, Vec::new());
        while let Some((kind, mut block)) = next_block(&mut rest)? {
            match kind {
                HEADER => {
                    let (_, end_time, _) = (block.word()?, block.word()?, block.front(48)?);
                    header = Some((end_time, block.byte()? as i8, block.front(128)?.bytes()?));
                }
                DUMP_SWITCHES => switches = read_switches(BufReader::new(block))?,
                WIDTHS => widths = Some(read_widths(block)?),
                NAMES_GZIP | NAMES_LZ4 | NAMES_LZ4_TWICE => {
                    names = Some(unpack_names(kind, block)?)
                }
                _ => {}
            }
        }
        let (Some((end_time, exponent, version)), Some(widths), Some(names)) =
            (header, widths, names)
        else {
            return Err(invalid("it has no list of signals, which a writer adds on closing it"));
        };
        let (hierarchy, nets) = read_names(names, &widths)?;
        let mut layout = Layout::timed("FST", hierarchy.channels, 10f64.powi(exponent.into()));
        layout.maker = maker_named_in(&String::from_utf8_lossy(&version));
        Ok(Self { file, layout, widths, nets, switches, end_time })
    }

    fn read_changes(&self, sink: &mut dyn Sink) -> io::Result<u64> {
        let (mut rest, mut reader) = (
            Region::whole(&self.file)?,
            changes::BlockReader::new(&self.widths, &self.nets, &self.switches),
        );
        while let Some((kind, block)) = next_block(&mut rest)? {
            if CHANGES.contains(&kind) && reader.read(kind, block, sink)?.is_break() {
                break;
            }
        }
        Ok(reader.time())
    }
}

impl Source for Dump {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn scan(&mut self, sink: &mut dyn Sink) -> Result<Ending, InputError> {
        let time = self.read_changes(sink).map_err(damaged)?;
        Ok(Ending { time: time.max(self.end_time), cut: None })
    }
}

fn read_widths(mut block: Region) -> io::Result<Vec<u32>> {
    let (length, count) = (block.word()?, block.word()?);
    if count > MAX_SIGNALS {
        return Err(invalid(format!("it has more signals than the limit of {MAX_SIGNALS}")));
    }
    let mut widths = block.inflated(length);
    let width = |stated| match stated as u32 {
        // A real number, and a string.
        0 => 8,
        u32::MAX => 0,
        bits => bits,
    };
    (0..count).map(|_| widths.varint().map(width)).collect()
}

fn read_switches(mut block: impl Read) -> io::Result<Vec<(u64, bool)>> {
    let (count, mut time) = (block.varint()?.min(MAX_SWITCHES), 0_u64);
    let mut next = || {
        let is_on = block.byte()? != 0;
        time = time.saturating_add(block.varint()?);
        Ok((time, is_on))
    };
    (0..count).map(|_| next()).collect()
}

fn unpack_names<'a>(kind: u8, mut block: Region<'a>) -> io::Result<Box<dyn BufRead + 'a>> {
    let length = block.word()?;
    if kind == NAMES_GZIP {
        return Ok(Box::new(BufReader::new(GzDecoder::new(block).take(length))));
    }
    let packed = match kind {
        NAMES_LZ4_TWICE => block.varint().and_then(|inner| packing::lz4(&block.bytes()?, inner))?,
        _ => block.bytes()?,
    };
    Ok(Box::new(io::Cursor::new(packing::lz4(&packed, length)?)))
}

fn read_names(
    mut entries: impl BufRead,
    widths: &[u32],
) -> io::Result<(Hierarchy, HashMap<usize, Net>)> {
    // The tags of entries; any other is the type of a variable.
    /// Events, parameters and the kinds of real number.
    const NOT_NETS: [u8; 6] = [0, 2, 3, 4, 20, 29];
    const ATTRIBUTE: u8 = 252;
    const END_OF_ATTRIBUTE: u8 = 253;
    const SCOPE: u8 = 254;
    const END_OF_SCOPE: u8 = 255;

    let (mut hierarchy, mut nets, mut signals) = (Hierarchy::default(), HashMap::new(), 0);
    while !entries.fill_buf()?.is_empty() {
        match entries.byte()? {
            SCOPE => {
                let (_, name, _) = (entries.byte()?, text(&mut entries)?, text(&mut entries)?);
                hierarchy.enter(&name).map_err(invalid)?;
            }
            END_OF_SCOPE => hierarchy.leave(),
            ATTRIBUTE => {
                drop((entries.byte()?, entries.byte()?, text(&mut entries)?, entries.varint()?))
            }
            END_OF_ATTRIBUTE => {}
            kind => {
                let (_, name, _) = (entries.byte()?, text(&mut entries)?, entries.varint()?);
                let alias = entries.varint()? as usize;
                signals += usize::from(alias == 0);
                let signal = if alias == 0 { signals } else { alias } - 1;
                let width = widths.get(signal).filter(|_| !NOT_NETS.contains(&kind));
                let (width, known) =
                    (width.map_or(0, |&width| width as usize), nets.get(&signal).copied());
                let net = hierarchy.declare(&name, width, known).map_err(invalid)?;
                nets.extend(net.map(|net| (signal, net)));
            }
        }
    }
    Ok((hierarchy, nets))
}

fn text(entries: &mut impl BufRead) -> io::Result<String> {
    let mut bytes = Vec::new();
    entries.take(MAX_NAME).read_until(0, &mut bytes)?;
    bytes.pop_if(|last| *last == 0).ok_or(invalid("a name has no end"))?;
    Ok(String::from_utf8_lossy(&bytes).into())
}
