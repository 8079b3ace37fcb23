//! What a monitor reports.

use crate::t1::Block;
use crate::{Atr, Side};
use ruim_results::{Exchange, Finding};

/// One character on the line. A repeated character is reported once for each copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Character {
    /// Its start edge.
    pub cycle: u64,
    /// `None` where neither a drive nor the protocol tells.
    pub sender: Option<Side>,
    pub byte: u8,
    pub parity_ok: bool,
    /// The receiver answered with an error signal.
    pub refused: bool,
}

/// Something seen on the line. Each `cycle` is the start edge of its first character.
#[derive(Clone, Debug, PartialEq)]
pub enum Observation {
    Character(Character),
    /// An ATR that is whole, or that the card left unfinished.
    Atr {
        cycle: u64,
        atr: Atr,
    },
    /// A byte that the card sent past the end of the last ATR.
    AtrSurplus(u8),
    /// A PPS; the response is empty if the card gave none.
    Pps {
        cycle: u64,
        request: Vec<u8>,
        response: Vec<u8>,
    },
    /// A sound block of T=1.
    Block {
        cycle: u64,
        sender: Side,
        block: Block,
    },
    /// A command and its response: a TPDU under T=0, an APDU under T=1.
    Exchange(Box<Exchange>),
    /// The direction of the next exchange's data is a guess from timing.
    Guess {
        cla: u8,
        ins: u8,
        data_sender: Side,
    },
    /// Characters that belong to no whole exchange.
    Fragment {
        cycle: u64,
        bytes: Vec<u8>,
    },
    Finding(Box<Finding>),
}
