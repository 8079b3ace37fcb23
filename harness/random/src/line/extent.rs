//! How many characters and blocks an exchange has at the least, so that each fault finds its mark.

use super::Line;

const HEADER: usize = 5;
const STATUS: usize = 2;
const PROLOGUE: usize = 3;

/// A command, and what the software card makes of it.
#[derive(Clone, Copy)]
pub struct Traffic<'a> {
    pub command: &'a [u8],
    /// Whether under T=0 the card asks for the data.
    pub takes_data: bool,
    pub response_length: usize,
}

pub struct Extent {
    /// The terminal's characters, and the card's.
    pub sent: usize,
    pub received: usize,
    /// The terminal's characters before the card's first.
    pub opening: usize,
    /// The characters of both sides that pass before the card has the whole command.
    pub command: usize,
    /// The terminal's I-blocks, and all its blocks.
    pub command_blocks: usize,
    pub blocks: usize,
    /// Whether the card's first block is an I-block.
    pub answers_at_once: bool,
}

impl Extent {
    /// `is_plain` says that the card makes no request of its own first.
    pub fn of(line: &Line, traffic: Traffic<'_>, is_plain: bool) -> Self {
        let response = if line.is_foreseen { traffic.response_length } else { STATUS };
        let length = traffic.command.len();
        if line.protocol == 0 {
            // Any other card may refuse a command at its header.
            let asks = traffic.takes_data && line.subject.is_personalised();
            let data = if asks { length - HEADER } else { 0 };
            let [before, after] =
                [data, response - STATUS].map(|n| line.firmware.procedure_bytes(n));
            return Self {
                sent: HEADER + data,
                received: before + after + response,
                opening: HEADER,
                command: HEADER + before + data,
                command_blocks: 0,
                blocks: 0,
                answers_at_once: false,
            };
        }
        // Any other card may have asked for longer blocks.
        let ifsc = if line.subject.is_personalised() { line.ifsc.into() } else { length.max(1) };
        let frame = PROLOGUE + line.atr.edc().size();
        let (out, back) = (length.div_ceil(ifsc), response.div_ceil(line.ifsd.into()));
        let blocks = out + back - 1;
        Self {
            sent: length + blocks * frame,
            received: response + blocks * frame,
            opening: length.min(line.ifsc.into()) + frame,
            command: length + (2 * out - 1) * frame,
            command_blocks: out,
            blocks,
            answers_at_once: out == 1 && is_plain,
        }
    }
}
