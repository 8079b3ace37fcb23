//! One reader for each format of file. A format is told by its content.
//!
//! A new format is a module here and a line in [`READERS`]. It gives a [`Source`] if it holds
//! levels or volts, and otherwise passes what was said to a `messages::Assembler`.

mod archive;
mod csv;
mod dsview;
mod fst;
mod hierarchy;
mod log;
pub mod pcap;
mod saleae;
mod sigrok;
mod streams;
mod vcd;

use crate::error::InputError;
use crate::lines::Text;
use crate::options::{Options, Settings};
use crate::source::Source;
use crate::transcript::Transcript;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// How much of a file is looked at to tell its format.
const HEAD: u64 = 1 << 16;

pub type Reading = Box<dyn FnOnce(&Options, &mut Transcript) -> Result<(), InputError>>;

pub enum Content {
    Waveform(Box<dyn Source>),
    /// Bytes that someone else has taken off the line: packets, a log or an analyser's table.
    Decoded(Reading),
}

/// `None` if the input is not in the reader's format.
pub type Opened = Result<Option<Content>, InputError>;

/// The first that knows the input reads it.
const READERS: [fn(&Input) -> Opened; 12] = [
    pcap::open,
    sigrok::open,
    saleae::session::open,
    saleae::export::open,
    dsview::open,
    fst::open,
    refuse_binary,
    vcd::open,
    log::open,
    saleae::table::open,
    csv::open,
    log::open_far,
];

pub struct Input<'a> {
    path: &'a Path,
    head: &'a [u8],
    options: &'a Options,
    settings: &'a Settings,
}

impl Input<'_> {
    fn file(&self) -> io::Result<File> {
        File::open(self.path)
    }

    fn text(&self) -> io::Result<Text> {
        Ok(Text::new(self.file()?, self.head))
    }
}

fn waveform(source: impl Source + 'static) -> Opened {
    Ok(Some(Content::Waveform(Box::new(source))))
}

fn decoded(
    read: impl FnOnce(&Options, &mut Transcript) -> Result<(), InputError> + 'static,
) -> Opened {
    Ok(Some(Content::Decoded(Box::new(read))))
}

pub fn open(path: &Path, options: &Options, settings: &Settings) -> Result<Content, InputError> {
    // Checked before opening, since opening a pipe would wait for a writer.
    let kind = path.metadata()?;
    if kind.is_dir() {
        let table = ["digital.csv", "analog.csv"].map(|name| path.join(name));
        return match (saleae::export::open_folder(path)?, table.iter().find(|path| path.is_file()))
        {
            (Some(content), _) => Ok(content),
            (None, Some(table)) => open(table, options, settings),
            (None, None) => Err("is not a regular file, nor a folder of Saleae's exports".into()),
        };
    } else if !kind.is_file() {
        return Err("is not a regular file; a capture is read twice, so save it first".into());
    }
    let mut head = Vec::new();
    File::open(path)?.take(HEAD).read_to_end(&mut head)?;
    let input = Input { path, head: &head, options, settings };
    let content = READERS.iter().find_map(|open| open(&input).transpose());
    content.unwrap_or_else(|| Err(UNKNOWN_FORMAT.into()))
}

const UNKNOWN_FORMAT: &str = "is not a capture: expected VCD, FST, a sigrok, Saleae or DSView \
                              session, CSV, pcap, pcapng or a log of APDUs";

/// Names what is known but cannot be read, with the way out, and leaves only text to later readers.
fn refuse_binary(input: &Input) -> Opened {
    let start = &input.head[..input.head.len().min(4096)];
    let cause = match start {
        [] => "is empty",
        [b'P', b'K', 3 | 5, ..] => {
            "is a zip archive, but no sigrok session, nor Saleae's or DSView's; unpack it, or \
             export the capture as CSV or VCD"
        }
        [0x1F, 0x8B, ..] => "is compressed with gzip; unpack it first",
        _ if start.starts_with(b"GHDLwave\n") => {
            "is a GHW file, which is not read; run GHDL with --vcd=FILE or --fst=FILE in place of --wave"
        }
        [0x7F, ..]
            if memchr::memmem::find(&start[..start.len().min(32)], b"Data save").is_some() =>
        {
            "is a .logicdata file of Saleae Logic 1, which is not read; export the capture as CSV or VCD"
        }
        _ if is_binary(&ruim_text::decode(start)) => UNKNOWN_FORMAT,
        _ => return Ok(None),
    };
    Err(cause.into())
}

/// A serial port's log may have a stray zero byte, and is text all the same.
fn is_binary(text: &str) -> bool {
    let controls = text.bytes().filter(|&byte| byte < b' ' && !b"\t\r\n\x1B".contains(&byte));
    text.contains('\0') && 50 * controls.count() > text.len()
}
