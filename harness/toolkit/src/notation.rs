//! Proactive commands as people write them: `display-text wait-for-user text="Hello"`.

use crate::code;
use crate::commands::{Layout, Qualifier};
use crate::object::{Alpha, Details, Digits, Object, Tag, Text};
use crate::sms::{Address, Teleservice, Tpdu, UserData};
use crate::values::{Device, TimeUnit};
use crate::{CommandType, ProactiveCommand};
use ruim_codec::tlv;
use ruim_text::hex;
use std::str::FromStr;

/// A command's name, then words that set its qualifier, then `object=value` pairs in the order in
/// which they are to be sent. Hex that starts with `D0` stands for itself.
impl FromStr for ProactiveCommand {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let bytes = match hex::parse(text) {
            Ok(bytes) if !bytes.is_empty() => bytes,
            _ => compose(&words(text)?)?.encode().map_err(|error| error.0)?,
        };
        let command = Self::decode(&bytes).map_err(|error| error.message)?;
        command.encode().map_err(|error| error.0)?;
        Ok(command)
    }
}

impl ProactiveCommand {
    /// Reads commands that semicolons set apart.
    pub fn parse_all(text: &str) -> Result<Vec<Self>, String> {
        let commands =
            split(text, |c| c == ';')?.into_iter().filter(|part| !part.trim().is_empty());
        commands
            .map(|part| part.parse().map_err(|why| format!("`{}`: {why}", part.trim())))
            .collect()
    }
}

/// Splits at separators outside double quotes, within which a backslash escapes a character.
fn split(text: &str, is_separator: fn(char) -> bool) -> Result<Vec<&str>, String> {
    let (mut quoted, mut escaped) = (false, false);
    let splits_here = |c: char| {
        quoted ^= c == '"' && !escaped;
        escaped = quoted && c == '\\' && !escaped;
        !quoted && is_separator(c)
    };
    let parts = text.split(splits_here).collect();
    if quoted { Err("a quotation mark is not closed".into()) } else { Ok(parts) }
}

fn words(text: &str) -> Result<Vec<String>, String> {
    let unquote = |word: &str| {
        let mut plain = String::new();
        let mut chars = word.chars();
        while let Some(c) = chars.next() {
            match c {
                '"' => {}
                '\\' => plain.extend(chars.next().map(|c| if c == 'n' { '\n' } else { c })),
                _ => plain.push(c),
            }
        }
        plain
    };
    let words = split(text, char::is_whitespace)?.into_iter().filter(|word| !word.is_empty());
    Ok(words.map(unquote).collect())
}

fn compose(words: &[String]) -> Result<ProactiveCommand, String> {
    let (name, words) = words.split_first().ok_or("expected a command")?;
    let command: CommandType = name.parse()?;
    let layout = Layout::of(command).ok_or_else(|| format!("write command {command} in hex"))?;
    let mut details = Details { number: 1, command, qualifier: 0 };
    let mut destination = layout.destination;
    let mut objects = Vec::new();
    let mut has_mode = false;
    for word in words {
        let Some((key, value)) = word.split_once('=') else {
            let meanings = layout.qualifier.meanings().iter().map(|(bits, name, _)| (*bits, *name));
            details.qualifier |= code::choose(word, meanings)?;
            if matches!(layout.qualifier, Qualifier::Modes(_))
                && std::mem::replace(&mut has_mode, true)
            {
                return Err(format!("`{word}` contradicts an earlier word"));
            }
            continue;
        };
        let in_place = |why: String| format!("`{key}`: {why}");
        match code::slug(key).as_str() {
            "to" => destination = value.parse::<Device>().map_err(in_place)?,
            "sms" => objects.push(short_message(value, details).map_err(in_place)?),
            _ if hex::parse(key).is_ok() => {
                objects.push(raw(key.parse()?, value).map_err(in_place)?)
            }
            _ => objects.push(object(key.parse()?, value).map_err(in_place)?),
        }
    }
    Ok(ProactiveCommand::to(destination, details, objects))
}

fn object(tag: Tag, value: &str) -> Result<Object, String> {
    Ok(match tag {
        _ if value.is_empty() => Object::Empty(tag),
        Tag::DURATION => duration(value)?,
        Tag::ALPHA => Object::Alpha(Alpha::new(value)),
        Tag::ADDRESS => Object::address(value).map_err(|error| error.0)?,
        Tag::TEXT => Object::Text(Text::new(value)),
        Tag::DEFAULT_TEXT => Object::DefaultText(Text::new(value)),
        Tag::TONE => Object::Tone(value.parse()?),
        Tag::ITEM => {
            let (id, label) = pair(value, ':', "NUMBER:LABEL")?;
            Object::Item { id: number(id)?, label: Alpha::new(label) }
        }
        Tag::ITEM_ID => Object::ItemId(number(value)?),
        Tag::RESPONSE_LENGTH => {
            let (minimum, maximum) = pair(value, '-', "MINIMUM-MAXIMUM")?;
            Object::ResponseLength { minimum: number(minimum)?, maximum: number(maximum)? }
        }
        Tag::FILES => Object::Files(value.split(',').map(path).collect::<Result<_, _>>()?),
        Tag::EVENTS => Object::Events(value.split(',').map(str::parse).collect::<Result<_, _>>()?),
        Tag::TIMER => match number(value)? {
            timer @ 1..=8 => Object::Timer(timer),
            _ => return Err("timers are numbered 1 to 8".into()),
        },
        Tag::TIMER_VALUE => {
            match value.split(':').map(number).collect::<Result<Vec<_>, _>>()?[..] {
                [hours @ 0..=24, minutes @ 0..60, seconds @ 0..60] => {
                    Object::TimerValue([hours, minutes, seconds])
                }
                _ => return Err("expected HH:MM:SS, up to 24 hours".into()),
            }
        }
        Tag::DTMF => Object::Dtmf(Digits::new(value).map_err(|error| error.0)?),
        Tag::LANGUAGE => Object::Language(
            value.as_bytes().try_into().map_err(|_| "expected two letters, such as `en`")?,
        ),
        Tag::URL => Object::Url(value.into()),
        Tag::BEARER => {
            let (kind, parameters) = value.split_once(':').unwrap_or((value, ""));
            Object::Bearer { kind: kind.parse()?, parameters: bytes(parameters)? }
        }
        Tag::CHANNEL_DATA_LENGTH => Object::ChannelDataLength(number(value)?),
        Tag::BUFFER_SIZE => Object::BufferSize(number(value)?),
        Tag::TRANSPORT => {
            let (protocol, port) = pair(value, ':', "PROTOCOL:PORT")?;
            Object::Transport { protocol: protocol.parse()?, port: number(port)? }
        }
        Tag::IP_ADDRESS => Object::IpAddress(value.parse().map_err(|_| "expected an IP address")?),
        _ => raw(tag, value)?,
    })
}

/// An object whose value is given in hex.
fn raw(tag: Tag, value: &str) -> Result<Object, String> {
    if !(0x01..0x7F).contains(&tag.0) {
        return Err(format!("a tag is 01 to 7E, not {:02X}", tag.0));
    }
    let encoded = tlv::encode(tag.0.into(), &bytes(value)?);
    let object = tlv::comprehension(&encoded).only().and_then(|tlv| Object::decode(&tlv, false));
    object.map_err(|error| error.message)
}

fn short_message(value: &str, details: Details) -> Result<Object, String> {
    let (to, text) = pair(value, ':', "NUMBER:TEXT")?;
    let data = if details.asks_for_packing() {
        UserData::unpacked(text)
    } else {
        Ok(UserData::text(text))
    };
    let message =
        data.and_then(|data| Ok(Tpdu::submit(Teleservice::TEXT, Address::new(to)?, 0, data)));
    message.map(Object::CdmaSms).map_err(|error| error.0)
}

fn duration(value: &str) -> Result<Object, String> {
    let value = value.to_lowercase();
    let units = [("min", TimeUnit::MINUTES), ("ds", TimeUnit::TENTHS), ("s", TimeUnit::SECONDS)];
    let (count, unit) = (units.into_iter())
        .find_map(|(suffix, unit)| Some((value.strip_suffix(suffix)?, unit)))
        .ok_or("expected a number and a unit: min, s or ds")?;
    Ok(Object::Duration { unit, count: number(count)? })
}

fn path(text: &str) -> Result<Vec<u16>, String> {
    let id = |id: &str| Some(u16::from_be_bytes(hex::parse(id).ok()?.try_into().ok()?));
    let ids: Option<Vec<u16>> = text.split('/').map(id).collect();
    ids.filter(|ids| ids[0] == 0x3F00).ok_or_else(|| format!("`{text}` is not a path from 3F00"))
}

fn pair<'a>(value: &'a str, separator: char, form: &str) -> Result<(&'a str, &'a str), String> {
    value.split_once(separator).ok_or_else(|| format!("expected {form}"))
}

fn number<T: FromStr<Err = std::num::ParseIntError>>(text: &str) -> Result<T, String> {
    text.trim().parse().map_err(|why| format!("`{text}`: {why}"))
}

fn bytes(text: &str) -> Result<Vec<u8>, String> {
    hex::parse(text).map_err(|error| error.message)
}
