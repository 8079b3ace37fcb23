//! What is asked of a modem: AT commands (3GPP TS 27.007, 8.17, 8.18 and 8.43) and Android's SIM_IO.

use super::after;
use crate::entry::FilePath;
use crate::messages::Message;
use ruim_text::hex;

/// The arguments in a text, each without its quotes, its `name=`, or whatever a log puts after it.
fn arguments(text: &str) -> Vec<&str> {
    fn bare(argument: &str) -> &str {
        let value = argument.split_once('=').map_or(argument, |(_, value)| value);
        let value = value.trim_start_matches([' ', '"', '\'', '\\', '(', '{']);
        let value = value.split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
        if value == "null" { "" } else { value }
    }
    text.split(',').map(bare).collect()
}

/// A number in decimal or after `0x`. One that is left out is 0.
fn number<T: TryFrom<u32>>(argument: Option<&&str>) -> Option<T> {
    let text = argument.copied().filter(|text| !text.is_empty()).unwrap_or("0");
    text.strip_prefix("0x")
        .map_or(text.parse(), |digits| u32::from_str_radix(digits, 16))
        .ok()?
        .try_into()
        .ok()
}

/// The command of a restricted access, from `ins, file, p1, p2, p3, data, path`.
fn file_access(tag: u64, arguments: &[&str]) -> Message {
    let access = || {
        let bytes_of =
            |index: usize| hex::parse(arguments.get(index).copied().unwrap_or_default()).ok();
        let (file, folders) =
            (number(arguments.get(1))?, bytes_of(6).filter(|bytes| bytes.len() % 2 == 0)?);
        let folders = folders.chunks(2).map(|id| u16::from_be_bytes([id[0], id[1]]));
        let path = (file != 0).then(|| FilePath::new(folders, file));
        let mut bytes = vec![path.as_ref().map_or(0xA0, FilePath::class)];
        for index in [0, 2, 3, 4] {
            bytes.push(number(arguments.get(index))?);
        }
        bytes.extend(bytes_of(5)?);
        Some(Message::Command { tag, bytes, path })
    };
    access().unwrap_or(Message::LeftOut)
}

/// The response to a restricted access, from `sw1, sw2, data`.
fn file_response(tag: u64, arguments: &[&str]) -> Message {
    let response = || {
        let mut bytes = hex::parse(arguments.get(2).copied().unwrap_or_default()).ok()?;
        bytes.extend([number::<u8>(arguments.first())?, number(Some(arguments.get(1)?))?]);
        Some(Message::Response { tag, bytes })
    };
    response().unwrap_or(Message::LeftOut)
}

/// The bytes of `length, hex` at the end of the arguments, where the length counts digits.
fn counted(text: &str, make: fn(Vec<u8>) -> Message) -> Message {
    let arguments = arguments(text);
    let is_counted = |pair: &&[&str]| !pair[1].is_empty() && pair[0].parse() == Ok(pair[1].len());
    let pair = arguments.windows(2).rfind(is_counted);
    pair.and_then(|pair| hex::parse(pair[1]).ok()).map_or(Message::LeftOut, make)
}

/// `AT+CSIM`, `AT+CGLA` and `AT+CRSM`, and their answers.
pub fn at_commands(line: &str, messages: &mut Vec<Message>) {
    // This only asks whether the modem has the command.
    if line.contains("=?") {
        return;
    }
    let find =
        |markers: &[&str]| markers.iter().find_map(|marker| Some(line.split_once(marker)?.1));
    messages.extend(if let Some(text) = find(&["+csim=", "+cgla="]) {
        Some(counted(text, Message::command))
    } else if let Some(text) = find(&["+csim:", "+cgla:"]) {
        Some(counted(text, Message::response))
    } else if let Some(text) = find(&["+crsm="]) {
        Some(file_access(0, &arguments(text)))
    } else {
        find(&["+crsm:"]).map(|text| file_response(0, &arguments(text)))
    });
}

/// A request's serial number and what follows it, if it is marked `]>` or `]<` as given.
fn serial<'a>(line: &'a str, mark: &str) -> Option<(u64, &'a str)> {
    let (before, rest) = line.split_once(mark)?;
    Some((before.rsplit_once('[')?.1.trim().parse().ok()?, after(rest, "sim_io")?))
}

/// `[0004]> SIM_IO (cmd=0xB0,efid=0x6F2D,path=3F007F25,0,0,1,(null),...)` and
/// `[0004]< SIM_IO {sw1=0x90,sw2=0x0,07}`.
pub fn rilc(line: &str, messages: &mut Vec<Message>) {
    if let Some((tag, text)) = serial(line, "]>").filter(|(_, text)| text.contains("cmd=")) {
        messages.push(match arguments(text)[..] {
            [ins, file, path, p1, p2, p3, data, ..] => {
                file_access(tag, &[ins, file, p1, p2, p3, data, path])
            }
            _ => Message::LeftOut,
        });
    } else if let Some((tag, text)) = serial(line, "]<").filter(|(_, text)| text.contains("sw1=")) {
        messages.push(if text.contains('}') {
            file_response(tag, &arguments(text))
        } else {
            Message::LeftOut
        });
    }
}

/// `[0004]> iccIO: SIM_IO 0xb0 0x6f2d  path: 3F007F25,0,0,1 aid: null` and
/// `[0004]< SIM_IO IccIoResult sw1:0x90 sw2:0x0`.
pub fn rilj(line: &str, messages: &mut Vec<Message>) {
    if let Some((tag, text)) = serial(line, "]>") {
        let Some((command, place)) = text.split_once("path:") else { return };
        messages.push(
            match (&command.split_whitespace().collect::<Vec<_>>()[..], &arguments(place)[..]) {
                (&[ins, file], &[path, p1, p2, p3, ..]) => {
                    file_access(tag, &[ins, file, p1, p2, p3, "", path])
                }
                _ => Message::LeftOut,
            },
        );
    } else if let Some((tag, text)) = serial(line, "]<").filter(|(_, text)| text.contains("sw1:")) {
        let value = |name| after(text, name).map_or("", |value| arguments(value)[0]);
        messages.push(file_response(tag, &["sw1:", "sw2:", "payload:"].map(value)));
    }
}
