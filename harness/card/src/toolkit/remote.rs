//! Remote file management: CDG 166 2.7.1, with the packets of TS 102 225 and the scripts of
//! TS 102 226. Nothing is stored until a packet has passed every check.

use super::COUNTER;
use super::commands::Answer;
use crate::commands::{Class, Peripherals, Reply, status};
use crate::ins::{ENVELOPE, READ_BINARY, UPDATE_RECORD};
use crate::{Card, Profile, paths};
use ruim_cave::EngineFault;
use ruim_toolkit::secured::script::{self, Outcome};
use ruim_toolkit::secured::{
    CommandPacket, CounterRule, Header, Integrity, Keys, ReceiptRule, ResponsePacket, Status,
};
use ruim_toolkit::sms::{Teleservice, Tpdu, UserData};
use ruim_toolkit::{CommandType, EnvelopeType, Object, ProactiveCommand};
use std::mem;

/// C.S0035 4.1.2.
const MAX_RECEIPT_BYTES: usize = 128;
/// The last status of a script whose output did not all fit the receipt.
const MORE_DATA: u16 = 0x62F1;

/// A UTK PRL update may come by the handset's writing it to EF_SMS, which allows no receipt.
pub(crate) fn message_stored(
    card: &mut Card,
    record: &[u8],
    peripherals: &mut Peripherals,
) -> Result<(), EngineFault> {
    if card.session.cursor.ef != Some(paths::SMS) || card.session.remote {
        return Ok(());
    }
    utk_update(record).map_or(Ok(()), |message| receive(card, &message, peripherals).map(drop))
}

/// The message in a record of EF_SMS, if it is a received UTK PRL update.
fn utk_update(record: &[u8]) -> Option<Tpdu> {
    const RECEIVED: u8 = 0x01;
    let (&[status, length], rest) = record.split_first_chunk()?;
    let message = Tpdu::decode(rest.get(..length.into())?).ok()?;
    Some(message).filter(|message| status & 0x05 == RECEIVED && message.is_utk_prl_update())
}

/// Whether a command may bring the card a remote script. A script is often enciphered, and may
/// present, change or block any secret code.
pub fn may_run_script(command: &[u8]) -> bool {
    use EnvelopeType as Kind;
    let from_the_handset =
        [Kind::MENU_SELECTION, Kind::CALL_CONTROL, Kind::EVENT, Kind::TIMER_EXPIRATION];
    match *command {
        [_, ENVELOPE, _, _, _, tag, ..] => !from_the_handset.contains(&Kind(tag)),
        [_, UPDATE_RECORD, _, _, _, ref record @ ..] => utk_update(record).is_some(),
        _ => false,
    }
}

/// A message that holds no command packet, or not yet the whole of one, is only acknowledged.
pub(super) fn receive(
    card: &mut Card,
    message: &Tpdu,
    peripherals: &mut Peripherals,
) -> Result<Answer, EngineFault> {
    let part = message.part().filter(|_| message.is_for_toolkit() || message.is_utk_prl_update());
    let packet = part.and_then(|part| card.toolkit.reassembly.add(part)).unwrap_or_default();
    let Some(header) = Header::of(&packet) else { return Ok(Answer::Nothing) };

    let command = match check(&card.memory, &packet) {
        Ok(command) => command,
        // Never by short message, which would let anyone make the card send one.
        Err(_) if header.spi.receipt() == ReceiptRule::NEVER => return Ok(Answer::Nothing),
        Err(status) => return Ok(Answer::Error(ResponsePacket::refusal(header.tar, status))),
    };
    if header.spi.counter() >= CounterRule::HIGHER {
        let counter = &command.counter.to_be_bytes()[3..];
        card.memory.secrets.set(COUNTER, Some(counter_set(&header)), counter);
    }
    let outcome = run(card, &command.data, peripherals)?;
    let succeeded = outcome.succeeded();
    let wanted = header.spi.receipt() == ReceiptRule::ALWAYS;
    let answer = match receipt(&card.memory, &command, outcome).filter(|_| wanted) {
        Some(receipt) if header.spi.receipt_by_message() => send(card, message, receipt),
        Some(receipt) => Answer::Data(receipt),
        None => Answer::Nothing,
    };
    if succeeded {
        card.toolkit.raise(&card.memory.toolkit.after_script.commands);
    }
    Ok(answer)
}

fn keys<'a>(memory: &'a Profile, header: &Header) -> Keys<'a> {
    memory.packet_keys(header.kic.set(), header.kid.set())
}

/// The counter belongs to the key set that vouches for the packet.
fn counter_set(header: &Header) -> u8 {
    let signed = header.spi.command().integrity == Integrity::CHECKSUM;
    if signed { header.kid.set() } else { header.kic.set() }
}

/// Length, TAR, security level, ciphering, checksum and counter, in that order.
fn check(memory: &Profile, packet: &[u8]) -> Result<CommandPacket, Status> {
    let header = CommandPacket::header(packet)?;
    if !memory.toolkit.tars.contains(&header.tar) {
        return Err(Status::UNKNOWN_TAR);
    }
    if !header.spi.meets(memory.toolkit.minimum_security) {
        return Err(Status::SECURITY_TOO_LOW);
    }
    let command = CommandPacket::open(packet, keys(memory, &header))?;
    header.spi.counter().check(memory.packet_counter(counter_set(&header)), command.counter)?;
    // A script must not run if the receipt that it asks for cannot be secured.
    let empty = Outcome { commands: 0, status: status::OK, data: Vec::new() };
    if header.spi.receipt() == ReceiptRule::ALWAYS && receipt(memory, &command, empty).is_none() {
        return Err(Status::OTHER_ERROR);
    }
    Ok(command)
}

/// Runs the commands from the MF, with a selection of their own, until one fails. A script that
/// ends inside a command is not started.
fn run(
    card: &mut Card,
    bytes: &[u8],
    peripherals: &mut Peripherals,
) -> Result<Outcome, EngineFault> {
    let mut outcome = Outcome { commands: 0, status: status::OK, data: Vec::new() };
    let Ok(commands) = script::commands(bytes).collect::<Result<Vec<_>, _>>() else {
        return Ok(Outcome { status: 0x6700, ..outcome });
    };
    let channels = mem::take(&mut card.uicc);
    let result = card.as_administrator(paths::MF, |card| {
        for command in commands {
            let Reply { data, status } = run_one(card, command, peripherals)?;
            outcome = Outcome { commands: outcome.commands.saturating_add(1), status, data };
            if !outcome.succeeded() {
                break;
            }
        }
        Ok(outcome)
    });
    card.uicc = channels;
    result
}

fn run_one(
    card: &mut Card,
    command: &[u8],
    peripherals: &mut Peripherals,
) -> Result<Reply, EngineFault> {
    let refuse = |status| Ok(Reply { data: Vec::new(), status });
    let &[cla, ins, p1, p2, p3, ..] = command else { return refuse(0x6700) };
    if ![Class::Gsm, Class::Interindustry, Class::Proprietary].map(Class::byte).contains(&cla) {
        return refuse(0x6E00);
    }
    let Some(instruction) = script::instruction(ins) else { return refuse(0x6D00) };
    let reply = card.dispatch(command, peripherals)?;
    // The sender cannot follow a hint, so P3 = 00 asks for all that there is.
    let length = match reply.status.to_be_bytes() {
        _ if !instruction.returns_data || p3 != 0 => return Ok(reply),
        [0x67, 0] if ins == READ_BINARY => {
            let size = card.current_ef().map_or(0, |file| file.content.len());
            size.saturating_sub(u16::from_be_bytes([p1, p2]).into()) as u8
        }
        [0x67 | 0x6C, length] => length,
        _ => return Ok(reply),
    };
    card.dispatch(&[cla, ins, p1, p2, length], peripherals)
}

/// The sealed receipt, with as much of the output as fits. `None` if the keys do not serve.
fn receipt(memory: &Profile, command: &CommandPacket, mut outcome: Outcome) -> Option<Vec<u8>> {
    loop {
        let (counter, data) = (command.counter, outcome.encode());
        let response = ResponsePacket { counter, status: Status::GOOD, data };
        let sealed = response.seal(&command.header, keys(memory, &command.header)).ok()?;
        if sealed.len() <= MAX_RECEIPT_BYTES {
            return Some(sealed);
        }
        outcome.data.pop()?;
        outcome.status = MORE_DATA;
    }
}

/// Returns the receipt to the sender by SEND SHORT MESSAGE, or where the terminal cannot do that,
/// in the envelope's answer.
fn send(card: &mut Card, message: &Tpdu, receipt: Vec<u8>) -> Answer {
    let command = message.originator().map(|sender| {
        let reply =
            Tpdu::submit(Teleservice::TOOLKIT, sender.clone(), 0, UserData::octets(&receipt));
        let object = Object::CdmaSms(reply.with_header());
        ProactiveCommand::new(CommandType::SEND_SHORT_MESSAGE, 0, [object])
    });
    let waiting = card.toolkit.waiting.len();
    card.toolkit.raise(&command);
    if card.toolkit.waiting.len() > waiting { Answer::Nothing } else { Answer::Data(receipt) }
}
