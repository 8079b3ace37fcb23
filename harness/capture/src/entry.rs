//! What a capture shows, one thing at a time.

use ruim_iso7816::t1::Block;
use ruim_results::{Exchange, Side};
use std::fmt;

const MF: u16 = 0x3F00;
/// The application that is open on a UICC.
const CURRENT_APPLICATION: u16 = 0x7FFF;

/// An [`Item`], or something that only a log shows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Entry {
    Item(Item),
    /// A reset whose ATR is not on record.
    Reset,
    /// The file that the next exchange is on. The commands that selected it are not on record.
    Selection(FilePath),
}

/// One thing that a capture shows.
#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    /// `is_warm` says that RST alone was seen to cause it.
    Atr {
        time_s: f64,
        bytes: Vec<u8>,
        is_warm: bool,
    },
    /// The response is empty if the card gave none.
    Pps {
        time_s: f64,
        request: Vec<u8>,
        response: Vec<u8>,
    },
    /// A sound block of T=1.
    Block {
        time_s: f64,
        sender: Side,
        block: Block,
    },
    Exchange(Exchange),
    /// Characters that belong to no whole exchange.
    Fragment {
        time_s: f64,
        bytes: Vec<u8>,
    },
}

/// The identifiers that lead to a file. It prints as `3F00/7F25/6F2D`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FilePath(Vec<u16>);

impl FilePath {
    /// A file in these folders, which start at the MF or just below it. If there are none, the
    /// file's place is not known.
    pub(crate) fn new(folders: impl Iterator<Item = u16>, file: u16) -> Self {
        let mut ids: Vec<u16> = folders.collect();
        if ids.first().is_some_and(|&first| first != MF) {
            ids.insert(0, MF);
        }
        ids.extend((ids.last() != Some(&file)).then_some(file));
        Self(ids)
    }

    /// The class byte of commands on the file: a UICC's inside an application, and else a SIM's.
    pub(crate) fn class(&self) -> u8 {
        if self.0.contains(&CURRENT_APPLICATION) { 0x00 } else { 0xA0 }
    }

    /// The commands that select the file, a step at a time.
    pub fn selects(&self) -> impl Iterator<Item = [u8; 7]> + '_ {
        let (class, p2) = if self.class() == 0 { (0, 0x04) } else { (0xA0, 0) };
        self.0.iter().map(move |id| [class, 0xA4, 0, p2, 2, (id >> 8) as u8, *id as u8])
    }
}

impl fmt::Display for FilePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ids: Vec<String> = self.0.iter().map(|id| format!("{id:04X}")).collect();
        f.pad(&ids.join("/"))
    }
}
