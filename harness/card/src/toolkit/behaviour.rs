//! What the card raises, as its profile's `[toolkit]` table says.

use super::commands::Answer;
use crate::Card;
use ruim_toolkit::values::GeneralResult;
use ruim_toolkit::{
    CallControlReply, CallVerdict, CommandType, Envelope, Object, ProactiveCommand, Tag,
    TerminalProfile, TerminalResponse,
};

/// The menu, the events that this terminal can report, and then the `start` commands.
pub(super) fn start(card: &mut Card, terminal: TerminalProfile) {
    let (config, state) = (&card.memory.toolkit, &mut card.toolkit);
    let events: Vec<_> = config.events.keys().copied().filter(|&e| terminal.reports(e)).collect();
    let event_list = (!events.is_empty()).then(|| {
        ProactiveCommand::new(CommandType::SET_UP_EVENT_LIST, 0, [Object::Events(events)])
    });
    state.terminal = Some(terminal);
    state.outstanding = None;
    state.events.clear();
    state.drop_raised();
    state.raise(config.menu().iter().chain(&event_list).chain(&config.start.commands));
}

pub(super) fn responded(card: &mut Card, command: &ProactiveCommand, response: &TerminalResponse) {
    let (result, item) = (response.result(), response.objects().item());
    match (command.details().command, result) {
        (_, GeneralResult::ENDED_BY_USER) => card.toolkit.drop_raised(),
        (CommandType::SELECT_ITEM, GeneralResult::HELP_REQUIRED) => choose(card, item, true),
        (CommandType::SELECT_ITEM, _) if result.performed() => choose(card, item, false),
        (CommandType::SET_UP_EVENT_LIST, _) if result.performed() => {
            card.toolkit.events = command.objects().events().to_vec();
        }
        _ => {}
    }
}

fn choose(card: &mut Card, item: Option<u8>, help: bool) {
    if let Some(item) = item.and_then(|id| card.memory.toolkit.items.get(&id)) {
        card.toolkit.raise(if help { &item.help.commands } else { &item.raise.commands });
    }
}

pub(super) fn menu_selection(card: &mut Card, envelope: &Envelope) -> Answer {
    choose(card, envelope.objects.item(), envelope.objects.has(Tag::HELP_REQUEST));
    Answer::Nothing
}

pub(super) fn timer_expiration(card: &mut Card, envelope: &Envelope) -> Answer {
    if let Some(actions) = envelope.timer().and_then(|id| card.memory.toolkit.timers.get(&id)) {
        card.toolkit.raise(&actions.commands);
    }
    Answer::Nothing
}

/// An event that is not on the terminal's list raises nothing.
pub(super) fn event(card: &mut Card, envelope: &Envelope) -> Answer {
    let state = &mut card.toolkit;
    if let Some(event) = envelope.objects.events().first().filter(|e| state.events.contains(e)) {
        state.events.retain(|listed| listed != event || !event.fires_once());
        state.raise(card.memory.toolkit.events.get(event).iter().flat_map(|a| &a.commands));
    }
    Answer::Nothing
}

/// A call that is neither barred nor redirected is allowed by a plain 9000.
pub(super) fn call_control(card: &Card, envelope: &Envelope) -> Answer {
    let config = &card.memory.toolkit;
    let Some(number) = envelope.number().map(ToString::to_string) else { return Answer::Nothing };
    let (verdict, address) = if config.barred.iter().any(|start| number.starts_with(start)) {
        (CallVerdict::BARRED, None)
    } else if let Some(other) = config.redirect.get(&number) {
        (CallVerdict::CHANGED, Object::address(other).ok())
    } else {
        return Answer::Nothing;
    };
    let reply = CallControlReply { verdict, objects: address.into_iter().collect() };
    reply.encode().map_or(Answer::Nothing, Answer::Data)
}
