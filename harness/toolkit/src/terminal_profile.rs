//! TERMINAL PROFILE: what the handset can do (TS 102 223 5.2, C.S0035 2.2).

use ruim_results::Field;

/// One bit of the terminal profile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Facility {
    /// From 1, as the standards count.
    pub byte: usize,
    pub mask: u8,
    pub name: &'static str,
}

macro_rules! facilities {
    ($($byte:literal $mask:literal $constant:ident $name:literal,)*) => {
        impl Facility {
            $(
                #[doc = $name]
                pub const $constant: Self = Self { byte: $byte, mask: $mask, name: $name };
            )*
            const ALL: &[Self] = &[$(Self::$constant,)*];
        }
    };
}

facilities! {
    1 0x01 PROFILE_DOWNLOAD "profile download",
    1 0x02 SMS_DOWNLOAD "SMS-PP download",
    1 0x04 BROADCAST_DOWNLOAD "broadcast download",
    1 0x08 MENU_SELECTION "menu selection",
    1 0x10 DOWNLOAD_ERROR_STATUS "status 9EXX",
    1 0x20 TIMER_EXPIRATION "timer expiration",
    2 0x01 COMMAND_RESULT "command result",
    2 0x02 CALL_CONTROL "call control",
    2 0x20 UCS2_ENTRY "UCS2 entry",
    2 0x40 UCS2_DISPLAY "UCS2 display",
    3 0x01 DISPLAY_TEXT "DISPLAY TEXT",
    3 0x02 GET_INKEY "GET INKEY",
    3 0x04 GET_INPUT "GET INPUT",
    3 0x08 MORE_TIME "MORE TIME",
    3 0x10 PLAY_TONE "PLAY TONE",
    3 0x20 POLL_INTERVAL "POLL INTERVAL",
    3 0x40 POLLING_OFF "POLLING OFF",
    3 0x80 REFRESH "REFRESH",
    4 0x01 SELECT_ITEM "SELECT ITEM",
    4 0x02 SEND_SHORT_MESSAGE "SEND SHORT MESSAGE",
    4 0x10 SET_UP_CALL "SET UP CALL",
    4 0x20 SET_UP_MENU "SET UP MENU",
    4 0x40 LOCAL_INFORMATION "PROVIDE LOCAL INFORMATION",
    5 0x01 SET_UP_EVENT_LIST "SET UP EVENT LIST",
    5 0x02 MT_CALL "MT call event",
    5 0x04 CALL_CONNECTED "call connected event",
    5 0x08 CALL_DISCONNECTED "call disconnected event",
    5 0x10 LOCATION_STATUS "location status event",
    5 0x20 USER_ACTIVITY "user activity event",
    5 0x40 IDLE_SCREEN "idle screen event",
    5 0x80 CARD_READER_STATUS "card reader status event",
    6 0x01 LANGUAGE_SELECTION "language selection event",
    6 0x02 BROWSER_TERMINATION "browser termination event",
    6 0x04 DATA_AVAILABLE "data available event",
    6 0x08 CHANNEL_STATUS "channel status event",
    6 0x10 ACCESS_TECHNOLOGY "access technology event",
    6 0x20 DISPLAY_PARAMETERS "display parameters event",
    6 0x40 LOCAL_CONNECTION "local connection event",
    6 0x80 SEARCH_MODE "search mode event",
    8 0x01 TIMER_START_STOP "timer start and stop",
    8 0x02 TIMER_READ "timer read",
    8 0x04 LOCAL_TIME "local date and time",
    8 0x08 YES_NO "GET INKEY yes or no",
    8 0x10 SET_UP_IDLE_MODE_TEXT "SET UP IDLE MODE TEXT",
    9 0x02 SEND_DTMF "SEND DTMF",
    9 0x08 LOCAL_LANGUAGE "local language",
    9 0x20 LANGUAGE_NOTIFICATION "LANGUAGE NOTIFICATION",
    9 0x40 LAUNCH_BROWSER "LAUNCH BROWSER",
    9 0x80 LOCAL_ACCESS_TECHNOLOGY "local access technology",
    10 0x01 SELECT_ITEM_SOFT_KEYS "soft keys for SELECT ITEM",
    10 0x02 MENU_SOFT_KEYS "soft keys for SET UP MENU",
    12 0x01 OPEN_CHANNEL "OPEN CHANNEL",
    12 0x02 CLOSE_CHANNEL "CLOSE CHANNEL",
    12 0x04 RECEIVE_DATA "RECEIVE DATA",
    12 0x08 SEND_DATA "SEND DATA",
    12 0x10 GET_CHANNEL_STATUS "GET CHANNEL STATUS",
    17 0x01 TCP "TCP",
    17 0x02 UDP "UDP",
    18 0x01 DISPLAY_TEXT_TIMEOUT "DISPLAY TEXT timeout",
    18 0x02 GET_INKEY_HELP "GET INKEY help",
    18 0x08 GET_INKEY_TIMEOUT "GET INKEY timeout",
    18 0x10 LOCAL_ESN "local ESN",
    18 0x80 LOCAL_SEARCH_MODE "local search mode",
    20 0x01 CDMA_SEND_SMS "CDMA SEND SMS",
    20 0x02 CDMA_SMS_DOWNLOAD "CDMA SMS-PP download",
    22 0x02 LOCAL_BATTERY "local battery state",
    22 0x04 MELODY_TONES "melody and themed tones",
    23 0x20 LOCAL_MEID "local MEID",
    25 0x01 BROWSING_STATUS "browsing status event",
    25 0x10 NETWORK_REJECTION "network rejection event",
}

/// The fields that hold a number: byte, mask and name.
const NUMBERS: [(usize, u8, &str); 4] = [
    (11, 0xFF, "soft keys"),
    (13, 0xE0, "channels"),
    (14, 0x1F, "screen height"),
    (15, 0x7F, "screen width"),
];

/// The facilities that a terminal announced. Bytes that it did not send count as zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TerminalProfile(Vec<u8>);

impl TerminalProfile {
    pub fn new(bytes: &[u8]) -> Self {
        Self(bytes.to_vec())
    }

    /// The shortest profile with exactly these facilities.
    pub fn with(facilities: impl IntoIterator<Item = Facility>) -> Self {
        let mut bytes = Vec::new();
        for facility in facilities {
            bytes.resize(bytes.len().max(facility.byte), 0);
            bytes[facility.byte - 1] |= facility.mask;
        }
        Self(bytes)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn has(&self, facility: Facility) -> bool {
        self.0.get(facility.byte - 1).is_some_and(|byte| byte & facility.mask != 0)
    }

    pub fn describe(&self) -> Field {
        let bytes = (1..).zip(&self.0).filter(|(_, byte)| **byte != 0);
        let fields = bytes.map(|(number, &byte)| describe_byte(number, byte));
        Field::group("Terminal profile", fields.collect())
    }
}

fn describe_byte(number: usize, byte: u8) -> Field {
    let mut unnamed = byte;
    let mut parts = Vec::new();
    for facility in Facility::ALL.iter().filter(|f| f.byte == number && byte & f.mask != 0) {
        unnamed &= !facility.mask;
        parts.push(facility.name.to_owned());
    }
    for (_, mask, name) in NUMBERS.into_iter().filter(|(at, ..)| *at == number) {
        unnamed &= !mask;
        parts.push(format!("{name} {}", (byte & mask) >> mask.trailing_zeros()));
    }
    if unnamed != 0 {
        parts.push(format!("other bits {unnamed:02X}"));
    }
    Field::new(format!("Byte {number}"), parts.join(", "))
}
