//! The application toolkit (C.S0035), and remote file management by secured packet.

use crate::handset::{GSM, Handset};
use crate::line::say;
use ruim_card::ins::{ENVELOPE, FETCH, TERMINAL_PROFILE, TERMINAL_RESPONSE};
use ruim_card::{Structure, paths};
use ruim_text::hex;
use ruim_toolkit::secured::{
    Algorithm, CommandPacket, FILE_MANAGEMENT_TAR, Header, KeyId, Keys, Spi,
};
use ruim_toolkit::sms::{Address, Part, Teleservice, Tpdu, UserData};
use ruim_toolkit::values::{Device, Event, GeneralResult, LocationStatus};
use ruim_toolkit::{CommandType, Envelope, Object, ProactiveCommand, TerminalResponse, Text};

/// A profile's menu may lead in a circle.
const MOST_FETCHES: usize = 6;

pub fn converse(handset: &mut Handset<'_>) -> Option<()> {
    if handset.dice.chance(70) {
        let length = handset.dice.range(4..=30);
        let profile =
            if handset.dice.chance(75) { vec![0xFF; length] } else { handset.dice.bytes(length) };
        handset.put(header(handset, TERMINAL_PROFILE), &profile)?;
        serve(handset)?;
    }
    for _ in 0..handset.dice.range(1..=4) {
        match handset.dice.range(0..=9) {
            0..=2 => manage_remotely(handset)?,
            3 if handset.line.subject.is_personalised() => queue_text(handset)?,
            _ => raise_event(handset)?,
        }
        serve(handset)?;
    }
    Some(())
}

fn header(handset: &Handset<'_>, ins: u8) -> [u8; 4] {
    [handset.proprietary_class(), ins, 0, 0]
}

fn send(handset: &mut Handset<'_>, envelope: Envelope) -> Option<()> {
    handset.ask(header(handset, ENVELOPE), &envelope.encode().ok()?).map(drop)
}

/// Fetches and answers the commands that the card has.
fn serve(handset: &mut Handset<'_>) -> Option<()> {
    for _ in 0..MOST_FETCHES {
        let Some(length) = handset.proactive else { break };
        let fetched = handset.get(header(handset, FETCH), length.into())?;
        let details = ProactiveCommand::decode(&fetched.data).ok()?.details();
        if handset.dice.chance(6) {
            raise_event(handset)?;
        }
        let result = handset.dice.weighted(&[
            (15, GeneralResult::PERFORMED),
            (1, GeneralResult::ENDED_BY_USER),
            (1, GeneralResult::HELP_REQUIRED),
            (1, GeneralResult::NO_RESPONSE),
        ]);
        let item = Object::ItemId(handset.dice.range(1..=3));
        let item = (details.command == CommandType::SELECT_ITEM).then_some(item);
        let response = TerminalResponse::new(details, result, item).encode().ok()?;
        handset.put(header(handset, TERMINAL_RESPONSE), &response)?;
    }
    Some(())
}

fn raise_event(handset: &mut Handset<'_>) -> Option<()> {
    let dice = &mut handset.dice;
    let envelope = match dice.range(0..=5) {
        0..=2 => Envelope::menu_selection(dice.range(1..=4), dice.chance(10)),
        3 => Envelope::timer_expiration(dice.range(1..=2), [0, 1, 0]),
        4 => Envelope::call_control([Object::address(&dice.digits(10)).ok()?]),
        _ => {
            let status = Object::LocationStatus(LocationStatus::NONE);
            Envelope::event(Event::LOCATION_STATUS, Device::TERMINAL, [status])
        }
    };
    send(handset, envelope)
}

/// Queues a text of any length, and polls so that the card can announce it.
fn queue_text(handset: &mut Handset<'_>) -> Option<()> {
    let length = handset.dice.length(239);
    let text = Object::Text(Text::new(&handset.dice.digits(length)));
    let command = ProactiveCommand::new(CommandType::DISPLAY_TEXT, 0, [text]).encode().ok()?;
    say!(handset.line, "proactive {}", hex::upper(&command));
    handset.card.queue_proactive(&command);
    handset.get([GSM, 0xF2, 0, 0], 13).map(drop)
}

/// Sends a script that writes a file and reads it back. A few packets are replayed or altered.
fn manage_remotely(handset: &mut Handset<'_>) -> Option<()> {
    let data = script(handset)?;
    let set = handset
        .dice
        .among((0..=15).filter(|set| !handset.secrets.key(&format!("kid.{set}")).is_empty()))?;
    let [kic, kid] = ["kic", "kid"].map(|name| handset.secrets.key(&format!("{name}.{set}")));
    let mut key_id = |key: &[u8]| match key.len() {
        8 => KeyId::new(set, Algorithm::DES),
        16 if handset.dice.chance(50) => KeyId::new(set, Algorithm::TRIPLE_DES_2),
        _ => KeyId::new(set, Algorithm::AES),
    };
    let (kic_id, kid_id) = (key_id(&kic), key_id(&kid));
    // A checksum and a rising counter, ciphered or not; then each way of asking for a receipt.
    let spi =
        Spi([handset.dice.pick(&[0x12, 0x16]), handset.dice.pick(&[0x00, 0x01, 0x09, 0x19, 0x29])]);
    let step = if handset.dice.chance(92) { handset.serial() } else { 0 };
    let packet = CommandPacket {
        header: Header { spi, kic: kic_id, kid: kid_id, tar: FILE_MANAGEMENT_TAR },
        counter: handset.secrets.number(&format!("counter.{set}")) + step,
        data,
    };
    let mut sealed = packet.seal(Keys { kic: &kic, kid: &kid }).ok()?;
    *sealed.last_mut()? ^= u8::from(handset.dice.chance(8));

    for part in Part::split(&sealed, handset.dice.byte()).ok()? {
        let (sender, data) = (Address::new("5550100").ok()?, UserData::octets(&part.encode()));
        let message =
            Tpdu::deliver(Teleservice::TOOLKIT, sender, handset.dice.range(0..=0xFFFF), data);
        send(handset, Envelope::download(message.with_header()))?;
    }
    Some(())
}

fn script(handset: &mut Handset<'_>) -> Option<Vec<u8>> {
    let files = handset.card.profile().files().filter(|file| {
        file.structure == Structure::Transparent && file.path.parent() == Some(paths::DF_CDMA)
    });
    let file = handset.dice.among(files)?;
    let length = handset.dice.length(file.content.len().min(200));
    let select = |id: u16| [&[GSM, 0xA4, 0, 0, 2], &id.to_be_bytes()[..]].concat();
    let commands = [
        select(paths::DF_CDMA.id()),
        select(file.path.id()),
        [vec![GSM, 0xD6, 0, 0, length as u8], handset.dice.bytes(length)].concat(),
        vec![GSM, 0xB0, 0, 0, length as u8],
    ];
    Some(commands.concat())
}
