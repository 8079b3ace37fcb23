//! The four toolkit commands, in class A0 (GSM 11.11 9.2.19 to 9.2.22) and class 80 (TS 102 221 11.2).

use super::{behaviour, remote};
use crate::commands::Direction::{FromCard, ToCard};
use crate::commands::Effect::{Reads, Writes};
use crate::commands::{
    Apdu, Class, CommandInfo, Outcome, Peripherals, Reply, Stop, command, status,
};
use crate::{Card, Edition, ins, uicc};
use ruim_toolkit::{
    CommandType, Envelope, EnvelopeType, Facility, ProactiveCommand, TerminalProfile,
    TerminalResponse,
};

const fn in_class_80(info: CommandInfo) -> CommandInfo {
    info.under(Class::Basic, Edition::Uicc)
}

#[rustfmt::skip]
pub(crate) const COMMANDS: &[CommandInfo] = &[
    command("TERMINAL PROFILE", ins::TERMINAL_PROFILE, ToCard, Reads, terminal_profile, "9000 91?? 6700 6B00"),
    command("FETCH", ins::FETCH, FromCard, Reads, fetch, "9000 67?? 6B00 6F00"),
    command("TERMINAL RESPONSE", ins::TERMINAL_RESPONSE, ToCard, Reads, terminal_response, "9000 91?? 6700 6B00 6F00"),
    command("ENVELOPE", ins::ENVELOPE, ToCard, Writes, envelope, "9000 91?? 9300 9E?? 9F?? 6700 6B00 6F00"),
    in_class_80(command("TERMINAL PROFILE", ins::TERMINAL_PROFILE, ToCard, Reads, terminal_profile, "9000 91?? 6700 6B00")),
    in_class_80(command("FETCH", ins::FETCH, FromCard, Reads, fetch, "9000 6C?? 6B00 6F00")),
    in_class_80(command("TERMINAL RESPONSE", ins::TERMINAL_RESPONSE, ToCard, Reads, terminal_response, "9000 91?? 6700 6B00 6F00")),
    in_class_80(command("ENVELOPE", ins::ENVELOPE, ToCard, Writes, envelope, "9000 91?? 9300 61?? 6200 6700 6B00 6F00")),
];

const BUSY: Stop = Stop::Status(0x9300);
/// SW1 when the data that wait tell of an error (C.S0035 4.1.1).
const DOWNLOAD_ERROR: u8 = 0x9E;
/// The same in class 80.
const DOWNLOAD_WARNING: u16 = 0x6200;

/// What an envelope leaves for GET RESPONSE.
pub(super) enum Answer {
    Nothing,
    Data(Vec<u8>),
    Error(Vec<u8>),
}

fn is_uicc(apdu: &Apdu) -> bool {
    apdu.cla == Class::Basic.byte()
}

fn data<'a>(apdu: &Apdu<'a>) -> Result<&'a [u8], Stop> {
    apdu.without_parameters()?;
    if apdu.data.is_empty() { Err(status::WRONG_LENGTH) } else { Ok(apdu.data) }
}

/// A second profile starts the toolkit afresh.
fn terminal_profile(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    behaviour::start(card, TerminalProfile::new(data(apdu)?));
    Ok(Reply::DONE)
}

fn fetch(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    apdu.without_parameters()?;
    let command = card.toolkit.next().ok_or(status::NO_DIAGNOSIS)?;
    if command.len() != apdu.le() {
        let hint = if is_uicc(apdu) { uicc::status::right_le } else { status::right_length };
        return Err(hint(command.len()));
    }
    let reply = Reply::with(command);
    card.toolkit.outstanding = card.toolkit.waiting.pop_front().map(|waiting| waiting.command);
    Ok(reply)
}

/// A response that is malformed, or is for another command, leaves the command outstanding.
fn terminal_response(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let response = TerminalResponse::decode(data(apdu)?).map_err(|_| status::NO_DIAGNOSIS)?;
    let fetched = card.toolkit.outstanding.as_deref().ok_or(status::NO_DIAGNOSIS)?;
    // A vector can queue bytes that are no command, and any response ends those.
    if let Ok(command) = ProactiveCommand::decode(fetched) {
        // A terminal that cannot read the details returns zeros (TS 102 223 6.8.1).
        let unread = response.details().command == CommandType(0) && !response.result().performed();
        if response.details() != command.details() && !unread {
            return Err(status::NO_DIAGNOSIS);
        }
        behaviour::responded(card, &command, &response);
    }
    card.toolkit.outstanding = None;
    Ok(Reply::DONE)
}

fn envelope(card: &mut Card, apdu: &Apdu, peripherals: &mut Peripherals) -> Outcome {
    let envelope = Envelope::decode(data(apdu)?).map_err(|_| status::NO_DIAGNOSIS)?;
    let answer = match envelope.kind {
        // These two arise while the terminal carries out a command, such as SET UP CALL.
        EnvelopeType::CALL_CONTROL => behaviour::call_control(card, &envelope),
        EnvelopeType::EVENT => behaviour::event(card, &envelope),
        _ if card.toolkit.is_busy() => return Err(BUSY),
        EnvelopeType::MENU_SELECTION => behaviour::menu_selection(card, &envelope),
        EnvelopeType::TIMER_EXPIRATION => behaviour::timer_expiration(card, &envelope),
        EnvelopeType::SMS_DOWNLOAD | EnvelopeType::BROADCAST_DOWNLOAD => {
            let message = envelope.message().ok_or(status::NO_DIAGNOSIS)?;
            let answer = remote::receive(card, message, peripherals)?;
            // Nothing goes back to the network for a broadcast.
            if envelope.kind == EnvelopeType::SMS_DOWNLOAD { answer } else { Answer::Nothing }
        }
        _ => return Err(status::NO_DIAGNOSIS),
    };
    let terminal = card.toolkit.terminal.as_ref();
    let knows_9e = terminal.is_none_or(|terminal| terminal.has(Facility::DOWNLOAD_ERROR_STATUS));
    Ok(match (answer, is_uicc(apdu)) {
        (Answer::Nothing, _) => Reply::DONE,
        (Answer::Error(data), false) if knows_9e => card.offer(DOWNLOAD_ERROR, data),
        (Answer::Data(data) | Answer::Error(data), false) => card.offer(status::DATA_WAITS, data),
        (Answer::Data(data), true) => card.offer(uicc::status::DATA_WAITS, data),
        (Answer::Error(data), true) => uicc::offer_with_warning(card, DOWNLOAD_WARNING, data),
    })
}
