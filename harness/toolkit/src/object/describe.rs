//! Data objects as named fields.

use super::{Object, Tag};
use crate::code::Code;
use crate::values::*;
use ruim_results::Field;
use ruim_text::hex;

impl Object {
    pub fn describe(&self) -> Field {
        let name = match (self, self.tag()) {
            (Self::Extended(number, _), _) => format!("Object {number:04X}"),
            (_, tag) => (tag.and_then(Tag::name).map(String::from))
                .unwrap_or_else(|| format!("Object {:02X}", tag.map_or(0, |tag| tag.0))),
        };
        let group = |fields| Field::group(&name, fields);
        let value = match self {
            Self::Details(details) => return group(details.describe()),
            Self::Location(location) => return group(location.describe()),
            Self::CdmaSms(message) => return message.describe(),
            Self::Bearer { kind, parameters } => {
                return Field { fields: bearer(*kind, parameters), ..Field::new(name, kind) };
            }
            Self::Devices { source, destination } => format!("{source} to {destination}"),
            Self::Result { general, more } => result(*general, more),
            Self::Duration { unit, count } => format!("{count} {}", unit.name().unwrap_or("units")),
            Self::Alpha(alpha) => format!("{:?}", alpha.to_string()),
            Self::Address { numbering, digits } => {
                format!("{}{digits}", if numbering & 0x70 == 0x10 { "+" } else { "" })
            }
            Self::Text(text) | Self::DefaultText(text) => format!("{:?}", text.to_string()),
            Self::Tone(tone) => tone.to_string(),
            Self::Item { id, label } => format!("{id} {:?}", label.to_string()),
            Self::ItemId(number) | Self::Timer(number) | Self::ChannelDataLength(number) => {
                number.to_string()
            }
            Self::ResponseLength { minimum, maximum } => format!("{minimum} to {maximum}"),
            Self::Files(paths) => {
                let path = |ids: &Vec<u16>| join(ids.iter().map(|id| format!("{id:04X}")), "/");
                join(paths.iter().map(path), ", ")
            }
            Self::Events(events) => join(events, ", "),
            Self::LocationStatus(status) => status.to_string(),
            Self::Icon { qualifier, record } => {
                let place = if qualifier & 1 == 0 { "in place of" } else { "beside" };
                format!("record {record}, {place} the text")
            }
            Self::TimerValue(time) => clock(time, ":"),
            Self::DateTime { time, zone } => {
                format!(
                    "{} {}, {}",
                    clock(&time[..3], "-"),
                    clock(&time[3..], ":"),
                    time_zone(*zone)
                )
            }
            Self::Dtmf(digits) => digits.to_string(),
            Self::Language(code) => code.escape_ascii().to_string(),
            Self::Url(url) => url.escape_ascii().to_string(),
            Self::BrowserTermination(cause) => cause.to_string(),
            Self::ChannelStatus([state, more]) => {
                let link = if state & 0x80 == 0 { "no link" } else { "link established" };
                let dropped = if *more == 0x05 { ", link dropped" } else { "" };
                format!("channel {}, {link}{dropped}", state & 7)
            }
            Self::BufferSize(number) | Self::BrowsingStatus(number) => number.to_string(),
            Self::Transport { protocol, port } => format!("{protocol}, port {port}"),
            Self::IpAddress(address) => address.to_string(),
            Self::AccessTechnology(technologies) => join(technologies, ", "),
            Self::Esn(esn) => format!("{esn:08X}"),
            Self::Battery(state) => state.to_string(),
            Self::SearchMode(mode) => mode.to_string(),
            Self::Empty(Tag::HELP_REQUEST | Tag::IMMEDIATE_RESPONSE) => "yes".into(),
            Self::Empty(_) => "empty".into(),
            Self::Bytes(Tag::ACCESS_NAME, bytes) => {
                labels(bytes).unwrap_or_else(|| bytes.escape_ascii().to_string())
            }
            Self::Bytes(_, bytes) | Self::Extended(_, bytes) => hex::upper(bytes),
        };
        Field::new(name, value)
    }
}

fn join(parts: impl IntoIterator<Item: ToString>, separator: &str) -> String {
    parts.into_iter().map(|part| part.to_string()).collect::<Vec<_>>().join(separator)
}

fn clock(numbers: &[u8], separator: &str) -> String {
    join(numbers.iter().map(|number| format!("{number:02}")), separator)
}

/// Quarter hours in swapped digits, with the sign in the top bit of the tens.
fn time_zone(zone: u8) -> String {
    if zone == 0xFF {
        return "zone unknown".into();
    }
    let quarters = 10 * (zone & 0x07) + (zone >> 4);
    let sign = if zone & 0x08 == 0 { '+' } else { '-' };
    format!("UTC{sign}{:02}:{:02}", quarters / 4, quarters % 4 * 15)
}

fn result(general: GeneralResult, more: &[u8]) -> String {
    match (general, more) {
        (_, []) => general.to_string(),
        (GeneralResult::TERMINAL_UNABLE, &[cause]) => {
            format!("{general}: {}", TerminalProblem(cause))
        }
        (GeneralResult::CHANNEL_ERROR, &[cause]) => format!("{general}: {}", ChannelProblem(cause)),
        _ => format!("{general}: {}", hex::upper(more)),
    }
}

/// C.S0035 5.4 gives the parameters of CDMA packet data.
fn bearer(kind: BearerType, parameters: &[u8]) -> Vec<Field> {
    match (kind, parameters) {
        (_, []) => Vec::new(),
        (BearerType::CDMA_PACKET_DATA, [option, length, blob @ ..])
            if usize::from(*length) == blob.len() =>
        {
            vec![
                Field::new("PPP compression option", option),
                Field::new("QoS BLOB", hex::upper(blob)),
            ]
        }
        _ => vec![Field::new("Parameters", hex::upper(parameters))],
    }
}

/// A name whose labels each follow their length, as in the DNS.
fn labels(mut rest: &[u8]) -> Option<String> {
    let mut labels = Vec::new();
    while let [length, after @ ..] = rest {
        let (label, after) = after.split_at_checked((*length).into())?;
        labels.push(label.escape_ascii());
        rest = after;
    }
    Some(join(labels, "."))
}
