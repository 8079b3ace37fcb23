//! The table of proactive commands: for each, its device, objects, qualifier and terminal facility.

use crate::code::code;
use crate::object::{Details, Tag};
use crate::terminal_profile::Facility;
use crate::values::Device;
use Qualifier::{Flags, Modes};
use ruim_results::Field;

code! {
    /// The type of a proactive command (TS 102 223 9.4).
    CommandType {
        REFRESH = 0x01 "REFRESH",
        MORE_TIME = 0x02 "MORE TIME",
        POLL_INTERVAL = 0x03 "POLL INTERVAL",
        POLLING_OFF = 0x04 "POLLING OFF",
        SET_UP_EVENT_LIST = 0x05 "SET UP EVENT LIST",
        SET_UP_CALL = 0x10 "SET UP CALL",
        SEND_SHORT_MESSAGE = 0x13 "SEND SHORT MESSAGE",
        SEND_DTMF = 0x14 "SEND DTMF",
        LAUNCH_BROWSER = 0x15 "LAUNCH BROWSER",
        PLAY_TONE = 0x20 "PLAY TONE",
        DISPLAY_TEXT = 0x21 "DISPLAY TEXT",
        GET_INKEY = 0x22 "GET INKEY",
        GET_INPUT = 0x23 "GET INPUT",
        SELECT_ITEM = 0x24 "SELECT ITEM",
        SET_UP_MENU = 0x25 "SET UP MENU",
        PROVIDE_LOCAL_INFORMATION = 0x26 "PROVIDE LOCAL INFORMATION",
        TIMER_MANAGEMENT = 0x27 "TIMER MANAGEMENT",
        SET_UP_IDLE_MODE_TEXT = 0x28 "SET UP IDLE MODE TEXT",
        LANGUAGE_NOTIFICATION = 0x35 "LANGUAGE NOTIFICATION",
        OPEN_CHANNEL = 0x40 "OPEN CHANNEL",
        CLOSE_CHANNEL = 0x41 "CLOSE CHANNEL",
        RECEIVE_DATA = 0x42 "RECEIVE DATA",
        SEND_DATA = 0x43 "SEND DATA",
        GET_CHANNEL_STATUS = 0x44 "GET CHANNEL STATUS",
    }
}

/// One meaning of a qualifier: its value or bit, its name, and a facility that it calls for.
pub(crate) type Meaning = (u8, &'static str, Option<Facility>);

#[derive(Clone, Copy)]
pub(crate) enum Qualifier {
    /// The byte is one of these values.
    Modes(&'static [Meaning]),
    /// The byte is a set of these bits.
    Flags(&'static [Meaning]),
}

impl Qualifier {
    pub fn meanings(self) -> &'static [Meaning] {
        let (Modes(meanings) | Flags(meanings)) = self;
        meanings
    }

    pub fn meanings_of(self, byte: u8) -> impl Iterator<Item = &'static Meaning> {
        self.meanings().iter().filter(move |(value, ..)| match self {
            Modes(_) => byte == *value,
            Flags(_) => byte & value != 0,
        })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub destination: Device,
    /// Beyond the command details and device identities.
    mandatory: &'static [Tag],
    /// `None` where the qualifier alone decides.
    pub facility: Option<Facility>,
    pub qualifier: Qualifier,
}

const PACKING: u8 = 0x01;
const START_TIMER: u8 = 0x00;
const PLAIN: Qualifier = Flags(&[]);

const REFRESH: Qualifier = Modes(&[
    (0x00, "initialise all changed", None),
    (0x01, "file change", None),
    (0x02, "initialise and file change", None),
    (0x03, "initialise", None),
    (0x04, "reset", None),
    (0x05, "application reset", None),
    (0x06, "session reset", None),
]);
const SET_UP_CALL: Qualifier =
    Flags(&[(0x01, "redial", None), (0x02, "hold others", None), (0x04, "drop others", None)]);
const SEND_SHORT_MESSAGE: Qualifier = Flags(&[(PACKING, "packing", None)]);
const LAUNCH_BROWSER: Qualifier =
    Modes(&[(0x00, "if not open", None), (0x02, "use open", None), (0x03, "restart", None)]);
const PLAY_TONE: Qualifier = Flags(&[(0x01, "vibrate", None)]);
const DISPLAY_TEXT: Qualifier =
    Flags(&[(0x01, "high priority", None), (0x80, "wait for user", None)]);
const GET_INKEY: Qualifier = Flags(&[
    (0x01, "any character", None),
    (0x02, "UCS2", Some(Facility::UCS2_ENTRY)),
    (0x04, "yes or no", Some(Facility::YES_NO)),
    (0x08, "at once", None),
    (0x80, "help", Some(Facility::GET_INKEY_HELP)),
]);
const GET_INPUT: Qualifier = Flags(&[
    (0x01, "any character", None),
    (0x02, "UCS2", Some(Facility::UCS2_ENTRY)),
    (0x04, "hidden", None),
    (0x08, "packed", None),
    (0x80, "help", None),
]);
const SELECT_ITEM: Qualifier = Flags(&[
    (0x01, "data values", None),
    (0x02, "navigation", None),
    (0x04, "soft keys", Some(Facility::SELECT_ITEM_SOFT_KEYS)),
    (0x80, "help", None),
]);
const SET_UP_MENU: Qualifier =
    Flags(&[(0x01, "soft keys", Some(Facility::MENU_SOFT_KEYS)), (0x80, "help", None)]);
const LOCAL_INFORMATION: Qualifier = Modes(&[
    (0x00, "location", Some(Facility::LOCAL_INFORMATION)),
    (0x01, "IMEI", Some(Facility::LOCAL_INFORMATION)),
    (0x03, "time", Some(Facility::LOCAL_TIME)),
    (0x04, "language", Some(Facility::LOCAL_LANGUAGE)),
    (0x06, "access technology", Some(Facility::LOCAL_ACCESS_TECHNOLOGY)),
    (0x07, "ESN", Some(Facility::LOCAL_ESN)),
    (0x09, "search mode", Some(Facility::LOCAL_SEARCH_MODE)),
    (0x0A, "battery", Some(Facility::LOCAL_BATTERY)),
    (0x0B, "MEID", Some(Facility::LOCAL_MEID)),
]);
const TIMER_MANAGEMENT: Qualifier = Modes(&[
    (START_TIMER, "start", Some(Facility::TIMER_START_STOP)),
    (0x01, "stop", Some(Facility::TIMER_START_STOP)),
    (0x02, "read", Some(Facility::TIMER_READ)),
]);
const LANGUAGE_NOTIFICATION: Qualifier = Flags(&[(0x01, "specific", None)]);
const OPEN_CHANNEL: Qualifier =
    Flags(&[(0x01, "immediate", None), (0x02, "reconnect", None), (0x04, "background", None)]);
const SEND_DATA: Qualifier = Modes(&[(0x00, "store", None), (0x01, "immediate", None)]);

macro_rules! layouts {
    ($($command:ident: $to:ident, [$($tag:ident),*], $qualifier:ident, $facility:expr;)*) => {
        &[$((CommandType::$command, Layout {
            destination: Device::$to,
            mandatory: &[$(Tag::$tag),*],
            qualifier: $qualifier,
            facility: $facility,
        }),)*]
    };
}

const LAYOUTS: &[(CommandType, Layout)] = layouts! {
    REFRESH: TERMINAL, [], REFRESH, Some(Facility::REFRESH);
    MORE_TIME: TERMINAL, [], PLAIN, Some(Facility::MORE_TIME);
    POLL_INTERVAL: TERMINAL, [DURATION], PLAIN, Some(Facility::POLL_INTERVAL);
    POLLING_OFF: TERMINAL, [], PLAIN, Some(Facility::POLLING_OFF);
    SET_UP_EVENT_LIST: TERMINAL, [EVENTS], PLAIN, Some(Facility::SET_UP_EVENT_LIST);
    SET_UP_CALL: NETWORK, [ADDRESS], SET_UP_CALL, Some(Facility::SET_UP_CALL);
    SEND_SHORT_MESSAGE: NETWORK, [CDMA_SMS], SEND_SHORT_MESSAGE, Some(Facility::SEND_SHORT_MESSAGE);
    SEND_DTMF: NETWORK, [DTMF], PLAIN, Some(Facility::SEND_DTMF);
    LAUNCH_BROWSER: TERMINAL, [URL], LAUNCH_BROWSER, Some(Facility::LAUNCH_BROWSER);
    PLAY_TONE: EARPIECE, [], PLAY_TONE, Some(Facility::PLAY_TONE);
    DISPLAY_TEXT: DISPLAY, [TEXT], DISPLAY_TEXT, Some(Facility::DISPLAY_TEXT);
    GET_INKEY: TERMINAL, [TEXT], GET_INKEY, Some(Facility::GET_INKEY);
    GET_INPUT: TERMINAL, [TEXT, RESPONSE_LENGTH], GET_INPUT, Some(Facility::GET_INPUT);
    SELECT_ITEM: TERMINAL, [ITEM], SELECT_ITEM, Some(Facility::SELECT_ITEM);
    SET_UP_MENU: TERMINAL, [ALPHA, ITEM], SET_UP_MENU, Some(Facility::SET_UP_MENU);
    PROVIDE_LOCAL_INFORMATION: TERMINAL, [], LOCAL_INFORMATION, None;
    TIMER_MANAGEMENT: TERMINAL, [TIMER], TIMER_MANAGEMENT, None;
    SET_UP_IDLE_MODE_TEXT: TERMINAL, [TEXT], PLAIN, Some(Facility::SET_UP_IDLE_MODE_TEXT);
    LANGUAGE_NOTIFICATION: TERMINAL, [], LANGUAGE_NOTIFICATION, Some(Facility::LANGUAGE_NOTIFICATION);
    OPEN_CHANNEL: TERMINAL, [BUFFER_SIZE], OPEN_CHANNEL, Some(Facility::OPEN_CHANNEL);
    CLOSE_CHANNEL: CHANNEL_1, [], PLAIN, Some(Facility::CLOSE_CHANNEL);
    RECEIVE_DATA: CHANNEL_1, [CHANNEL_DATA_LENGTH], PLAIN, Some(Facility::RECEIVE_DATA);
    SEND_DATA: CHANNEL_1, [CHANNEL_DATA], SEND_DATA, Some(Facility::SEND_DATA);
    GET_CHANNEL_STATUS: TERMINAL, [], PLAIN, Some(Facility::GET_CHANNEL_STATUS);
};

impl Layout {
    pub fn of(command: CommandType) -> Option<&'static Self> {
        LAYOUTS.iter().find(|(known, _)| *known == command).map(|(_, layout)| layout)
    }
}

impl Details {
    pub(crate) fn asks_for_packing(self) -> bool {
        self.command == CommandType::SEND_SHORT_MESSAGE && self.qualifier & PACKING != 0
    }

    pub(crate) fn mandatory_objects(self) -> &'static [Tag] {
        match (self.command, self.qualifier) {
            (CommandType::REFRESH, 0x01 | 0x02) => &[Tag::FILES],
            (CommandType::TIMER_MANAGEMENT, START_TIMER) => &[Tag::TIMER, Tag::TIMER_VALUE],
            (CommandType::LANGUAGE_NOTIFICATION, 0x01) => &[Tag::LANGUAGE],
            (command, _) => Layout::of(command).map_or(&[], |layout| layout.mandatory),
        }
    }

    pub(crate) fn meanings(self) -> impl Iterator<Item = &'static Meaning> {
        Layout::of(self.command).map_or(PLAIN, |l| l.qualifier).meanings_of(self.qualifier)
    }

    pub(crate) fn describe(self) -> Vec<Field> {
        let names: Vec<_> = self.meanings().map(|(_, name, _)| *name).collect();
        let qualifier = match names[..] {
            [] => format!("{:02X}", self.qualifier),
            _ => format!("{} ({:02X})", names.join(", "), self.qualifier),
        };
        vec![
            Field::new("Number", self.number),
            Field::new("Type", self.command),
            Field::new("Qualifier", qualifier),
        ]
    }
}
