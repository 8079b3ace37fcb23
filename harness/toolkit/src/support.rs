//! Whether a terminal can carry out a command.

use crate::commands::Layout;
use crate::object::Object;
use crate::values::{Event, Tone, Transport};
use crate::{CommandType, Facility, ProactiveCommand, TerminalProfile};

impl TerminalProfile {
    /// Whether the terminal has announced everything that the command calls for: its type, its
    /// qualifier, and features of its objects such as UCS2 text or a timeout.
    pub fn allows(&self, command: &ProactiveCommand) -> bool {
        let details = command.details();
        let Some(layout) = Layout::of(details.command) else { return false };
        let mut needs: Vec<_> = layout.facility.into_iter().collect();
        needs.extend(details.meanings().filter_map(|(.., facility)| *facility));
        if needs.is_empty() {
            return false;
        }
        needs.extend(command.objects().iter().filter_map(|object| need(details.command, object)));
        needs.into_iter().all(|facility| self.announces(facility))
            && command.objects().events().iter().all(|&event| self.reports(event))
    }

    /// Whether the terminal can watch for the event.
    pub fn reports(&self, event: Event) -> bool {
        self.has(match event {
            Event::MT_CALL => Facility::MT_CALL,
            Event::CALL_CONNECTED => Facility::CALL_CONNECTED,
            Event::CALL_DISCONNECTED => Facility::CALL_DISCONNECTED,
            Event::LOCATION_STATUS => Facility::LOCATION_STATUS,
            Event::USER_ACTIVITY => Facility::USER_ACTIVITY,
            Event::IDLE_SCREEN => Facility::IDLE_SCREEN,
            Event::CARD_READER_STATUS => Facility::CARD_READER_STATUS,
            Event::LANGUAGE_SELECTION => Facility::LANGUAGE_SELECTION,
            Event::BROWSER_TERMINATION => Facility::BROWSER_TERMINATION,
            Event::DATA_AVAILABLE => Facility::DATA_AVAILABLE,
            Event::CHANNEL_STATUS => Facility::CHANNEL_STATUS,
            Event::ACCESS_TECHNOLOGY => Facility::ACCESS_TECHNOLOGY,
            Event::DISPLAY_PARAMETERS => Facility::DISPLAY_PARAMETERS,
            Event::LOCAL_CONNECTION => Facility::LOCAL_CONNECTION,
            Event::SEARCH_MODE => Facility::SEARCH_MODE,
            Event::BROWSING_STATUS => Facility::BROWSING_STATUS,
            Event::NETWORK_REJECTION => Facility::NETWORK_REJECTION,
            _ => return false,
        })
    }

    /// Handsets announce SEND SHORT MESSAGE in byte 4, or in the CDMA byte (C.S0035 2.2).
    fn announces(&self, facility: Facility) -> bool {
        self.has(facility)
            || facility == Facility::SEND_SHORT_MESSAGE && self.has(Facility::CDMA_SEND_SMS)
    }
}

fn need(command: CommandType, object: &Object) -> Option<Facility> {
    Some(match (command, object) {
        (_, Object::Text(text) | Object::DefaultText(text)) if text.is_ucs2() => {
            Facility::UCS2_DISPLAY
        }
        (_, Object::Alpha(label) | Object::Item { label, .. }) if label.is_ucs2() => {
            Facility::UCS2_DISPLAY
        }
        (_, Object::Tone(tone)) if *tone >= Tone::HAPPY => Facility::MELODY_TONES,
        (_, Object::Transport { protocol: Transport::TCP, .. }) => Facility::TCP,
        (_, Object::Transport { protocol: Transport::UDP, .. }) => Facility::UDP,
        (CommandType::DISPLAY_TEXT, Object::Duration { .. }) => Facility::DISPLAY_TEXT_TIMEOUT,
        (CommandType::GET_INKEY, Object::Duration { .. }) => Facility::GET_INKEY_TIMEOUT,
        _ => return None,
    })
}
