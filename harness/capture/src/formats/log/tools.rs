//! The logs of GlobalPlatformPro, pySim and simtrace2-sniff, and our own list of APDUs.

use super::{after, in_hex, labelled_atr};
use crate::messages::Message;
use ruim_text::hex;

/// `A>> T=0 (4+0002) A0A40000 02 7F25` and `A<< (0000+2) (12ms) 9F16`.
pub fn global_platform_pro(line: &str, messages: &mut Vec<Message>) {
    let bytes_after = |marker| after(line, marker).and_then(|rest| rest.rsplit(')').next());
    if let Some(text) = bytes_after("a>>") {
        messages.push(in_hex(text, Message::command));
    } else if let Some(text) = bytes_after("a<<") {
        messages.push(in_hex(text, Message::response));
    } else if let Some((_, outcome)) =
        after(line, "scardconnect").and_then(|call| call.rsplit_once("->"))
    {
        messages.extend(outcome.split_once(',').map(|(_, atr)| in_hex(atr, Message::Atr)));
    }
}

fn is_hex(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// `-> a0a4000002 7f25`, `<- 9000: 07` with the status first, and `-- RESET`.
pub fn pysim(line: &str, messages: &mut Vec<Message>) {
    let has_header = |text: &&str| {
        text.split_whitespace().next().is_some_and(|word| word.len() >= 8 && is_hex(word))
    };
    let answer = after(line, "<-").and_then(|text| text.trim_start().split_once(':'));
    if let Some(text) = after(line, "->").filter(has_header) {
        messages.push(in_hex(text, Message::command));
    } else if let Some((status, data)) =
        answer.filter(|(status, _)| status.len() == 4 && is_hex(status))
    {
        messages.push(in_hex(&format!("{data} {status}"), Message::response));
    } else if after(line, "-- reset").is_some() {
        messages.push(Message::Reset);
    } else {
        messages.extend(labelled_atr(line));
    }
}

/// `T0: ... TPDU: a0b0000001 => 07 9000`, with `(no data)` for none.
pub fn pysim_tpdus(line: &str, messages: &mut Vec<Message>) {
    match after(line, "tpdu:").and_then(|text| text.split_once("=>")) {
        Some((command, response)) => messages.extend([
            in_hex(command, Message::command),
            in_hex(&response.replace("(no data)", ""), Message::response),
        ]),
        None => messages.extend(labelled_atr(line)),
    }
}

/// `ATR: `, `PPS: ` and `TPDU: `, with any faults in brackets before the colon.
pub fn simtrace2(line: &str, messages: &mut Vec<Message>) {
    let labelled = |label| {
        let (faults, text) = after(line, label)?.split_once(':')?;
        let faults = faults.trim();
        (faults.is_empty() || faults.starts_with(['(', '['])).then_some((text, faults.is_empty()))
    };
    messages.extend(match ["atr", "pps", "tpdu"].map(labelled) {
        [Some((text, _)), ..] => Some(in_hex(text, Message::Atr)),
        [_, Some((text, _)), _] => Some(in_hex(text, Message::Pps)),
        [.., Some((text, true))] => {
            Some(in_hex(text, |bytes| Message::Joined { bytes, is_apdu: false }))
        }
        [.., Some((_, false))] => Some(Message::LeftOut),
        _ => None,
    });
}

/// `header data sw`, with `-` for no data.
pub fn own_apdus(line: &str, messages: &mut Vec<Message>) {
    let words: Vec<&str> = line.split_whitespace().take(4).collect();
    let Some(header) =
        words.first().filter(|header| matches!(header.len(), 8 | 10) && is_hex(header))
    else {
        return;
    };
    let (data, status) = match words[1..] {
        ["-", status] if status.len() == 4 => ("", status),
        [data, status] if status.len() == 4 && status.starts_with(['6', '9']) => (data, status),
        _ => return messages.push(Message::LeftOut),
    };
    match (header.len(), hex::parse(&format!("{header} {data} {status}"))) {
        (10, Ok(bytes)) => messages.push(Message::Joined { bytes, is_apdu: true }),
        (_, Ok(bytes)) => messages
            .extend([Message::command(bytes[..4].into()), Message::response(bytes[4..].into())]),
        (_, Err(_)) => messages.push(Message::LeftOut),
    }
}
