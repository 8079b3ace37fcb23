//! The logs of pcscd, pcsc-spy and OpenSC.

use super::{Dialect, after, in_hex, labelled_atr};
use crate::messages::Message;

/// The longest APDU, with room to spare.
const MAX_BYTES: usize = 1 << 17;
const BYTES_IN_A_ROW: usize = 16;

/// pcscd starts a line with eight digits: the microseconds since the line before.
pub fn time_since_last_line(line: &str) -> Option<f64> {
    let (digits, rest) = line.trim_start().split_once(' ')?;
    let is_pcscd = digits.len() == 8 && rest.contains(':');
    digits
        .parse::<u32>()
        .ok()
        .filter(|_| is_pcscd)
        .map(|microseconds| f64::from(microseconds) / 1e6)
}

/// `APDU: ` and `SW: `, after the number of the thread if there is one.
pub fn pcscd(line: &str, messages: &mut Vec<Message>) {
    let thread = || line.split_once(" [")?.1.split_once(']')?.0.parse().ok();
    messages.extend(if let Some(text) = after(line, "apdu:") {
        Some(in_hex(text, |bytes| Message::Command {
            tag: thread().unwrap_or(0),
            bytes,
            path: None,
        }))
    } else if let Some(text) = after(line, "sw:") {
        Some(in_hex(text, |bytes| Message::Response { tag: thread().unwrap_or(0), bytes }))
    } else {
        labelled_atr(line)
    });
}

/// Rows of bytes in hex, each followed by the same as text, which may look like hex too.
struct HexDump {
    bytes: Vec<u8>,
    length: usize,
    make: fn(Vec<u8>) -> Message,
}

impl HexDump {
    /// Starts a dump in `slot`. Any that is still there has lost its end.
    fn start(
        slot: &mut Option<Self>,
        length: usize,
        make: fn(Vec<u8>) -> Message,
        messages: &mut Vec<Message>,
    ) {
        let dump =
            (1..=MAX_BYTES).contains(&length).then(|| Self { bytes: Vec::new(), length, make });
        let is_lost = dump.is_none() || slot.is_some();
        messages.extend(is_lost.then_some(Message::LeftOut));
        *slot = dump;
    }

    /// Adds a row to the dump in `slot`, and gives its message if that ends it.
    fn add<'a>(slot: &mut Option<Self>, words: impl Iterator<Item = &'a str>) -> Option<Message> {
        let dump = slot.as_mut()?;
        let due = (dump.length - dump.bytes.len()).min(BYTES_IN_A_ROW);
        let byte = |word: &str| u8::from_str_radix(word, 16).ok().filter(|_| word.len() == 2);
        let row: Vec<u8> = words.take(due).map_while(byte).collect();
        let is_whole = row.len() == due;
        dump.bytes.extend(row);
        let dump = slot.take_if(|dump| !is_whole || dump.bytes.len() == dump.length)?;
        Some(if is_whole { (dump.make)(dump.bytes) } else { Message::LeftOut })
    }
}

/// The first number in a text, in decimal or after `0x`.
fn first_number(text: &str) -> Option<usize> {
    let mut words = text.split(|c: char| !c.is_ascii_alphanumeric());
    let word = words.find(|word| word.starts_with(|c: char| c.is_ascii_digit()))?;
    word.strip_prefix("0x").map_or(word.parse(), |digits| usize::from_str_radix(digits, 16)).ok()
}

/// The arguments of `SCardTransmit`: a length, a buffer's name, and rows that start with an offset.
pub fn spy() -> Dialect {
    let (mut is_transmit, mut length, mut dump) = (false, 0, None);
    Box::new(move |line, messages| {
        let mut words = line.split_whitespace();
        if let Some(function) = words.clone().next().and_then(|word| word.strip_prefix("scard")) {
            is_transmit = function.starts_with("transmit");
        }
        if !is_transmit {
            return;
        }
        if let Some(text) = after(line, "bsendlength").or(after(line, "brecvlength")) {
            length = first_number(text).unwrap_or(0);
        } else if line.contains("i bsendbuffer") {
            HexDump::start(&mut dump, length, Message::command, messages);
        } else if line.contains("o brecvbuffer") {
            HexDump::start(&mut dump, length, Message::response, messages);
        } else if words.any(|word| matches!(word, "i" | "o")) {
            messages.extend(HexDump::add(&mut dump, words.skip(1)));
        }
    })
}

/// `Outgoing APDU (7 bytes):` or `Incoming APDU data [    2 bytes] ===`, and rows.
pub fn opensc() -> Dialect {
    let (mut dump, mut last_atr) = (None, None);
    Box::new(move |line, messages| {
        if let Some(length) = after(line, "outgoing apdu").and_then(first_number) {
            HexDump::start(&mut dump, length, Message::command, messages);
        } else if let Some(length) = after(line, "incoming apdu").and_then(first_number) {
            HexDump::start(&mut dump, length, Message::response, messages);
        } else if dump.is_some() && !line.trim().is_empty() {
            messages.extend(HexDump::add(&mut dump, line.split_whitespace()));
        } else if let Some(Message::Atr(atr)) = labelled_atr(line) {
            // Each card driver logs the ATR as it tries to match it.
            if last_atr.replace(atr.clone()).as_ref() != Some(&atr) {
                messages.push(Message::Atr(atr));
            }
        }
    })
}
