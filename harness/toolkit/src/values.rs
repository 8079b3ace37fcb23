//! The coded values inside toolkit data objects (TS 102 223 clause 8).

use crate::code::code;

code! {
    /// The source or destination of a message (8.7).
    Device {
        KEYPAD = 0x01 "keypad",
        DISPLAY = 0x02 "display",
        EARPIECE = 0x03 "earpiece",
        CHANNEL_1 = 0x21 "channel 1",
        CHANNEL_2 = 0x22 "channel 2",
        CHANNEL_3 = 0x23 "channel 3",
        CHANNEL_4 = 0x24 "channel 4",
        CHANNEL_5 = 0x25 "channel 5",
        CHANNEL_6 = 0x26 "channel 6",
        CHANNEL_7 = 0x27 "channel 7",
        CARD = 0x81 "card",
        TERMINAL = 0x82 "terminal",
        NETWORK = 0x83 "network",
    }
}

code! {
    /// How a proactive command ended (C.S0035 3.3.1).
    GeneralResult {
        PERFORMED = 0x00 "performed",
        PARTIAL_COMPREHENSION = 0x01 "performed with partial comprehension",
        MISSING_INFORMATION = 0x02 "performed with missing information",
        MORE_FILES_READ = 0x03 "REFRESH performed with additional EFs read",
        NO_ICON = 0x04 "performed without the icon",
        MODIFIED_BY_CALL_CONTROL = 0x05 "performed, modified by call control",
        LIMITED_SERVICE = 0x06 "performed, limited service",
        MODIFIED = 0x07 "performed with modification",
        APPLICATION_INACTIVE = 0x08 "REFRESH performed, application not active",
        ENDED_BY_USER = 0x10 "session ended by the user",
        BACKWARD_MOVE = 0x11 "backward move",
        NO_RESPONSE = 0x12 "no response from the user",
        HELP_REQUIRED = 0x13 "help required",
        TERMINAL_UNABLE = 0x20 "terminal currently unable",
        NETWORK_UNABLE = 0x21 "network currently unable",
        NOT_ACCEPTED = 0x22 "user did not accept",
        CLEARED_DOWN = 0x23 "user cleared the call down",
        TIMER_CONFLICT = 0x24 "contradicts the timer state",
        CALL_CONTROL_TEMPORARY = 0x25 "call control, temporary problem",
        BROWSER_ERROR = 0x26 "browser error",
        BEYOND_CAPABILITIES = 0x30 "beyond the terminal's capabilities",
        TYPE_NOT_UNDERSTOOD = 0x31 "type not understood",
        DATA_NOT_UNDERSTOOD = 0x32 "data not understood",
        NUMBER_UNKNOWN = 0x33 "command number not known",
        SMS_ERROR = 0x35 "short message error",
        VALUES_MISSING = 0x36 "required values missing",
        MULTIPLE_CARD_ERROR = 0x38 "multiple card error",
        CALL_CONTROL_PERMANENT = 0x39 "call control, permanent problem",
        CHANNEL_ERROR = 0x3A "bearer independent protocol error",
        TECHNOLOGY_UNABLE = 0x3B "access technology unable",
    }
}

impl GeneralResult {
    /// Whether the terminal carried the command out.
    pub fn performed(self) -> bool {
        self.0 < 0x10
    }
}

code! {
    /// Why the terminal is currently unable (8.12.2).
    TerminalProblem {
        NONE = 0x00 "no specific cause",
        SCREEN_BUSY = 0x01 "screen busy",
        IN_A_CALL = 0x02 "busy on a call",
        NO_SERVICE = 0x04 "no service",
        BARRED = 0x05 "access class barred",
        NO_RADIO_RESOURCE = 0x06 "radio resource not granted",
        NOT_IN_SPEECH_CALL = 0x07 "not in a speech call",
        SENDING_DTMF = 0x09 "busy on SEND DTMF",
        NO_APPLICATION = 0x0A "no application active",
    }
}

code! {
    /// Why a channel command failed (8.12.11).
    ChannelProblem {
        NONE = 0x00 "no specific cause",
        NO_CHANNEL = 0x01 "no channel available",
        CLOSED = 0x02 "channel closed",
        BAD_IDENTIFIER = 0x03 "channel identifier not valid",
        NO_BUFFER = 0x04 "buffer size not available",
        SECURITY = 0x05 "security error",
        NO_TRANSPORT = 0x06 "transport level not available",
    }
}

code! {
    /// The unit of a duration (8.8).
    TimeUnit {
        MINUTES = 0x00 "minutes",
        SECONDS = 0x01 "seconds",
        TENTHS = 0x02 "tenths of a second",
    }
}

code! {
    /// A tone (8.16).
    Tone {
        DIAL = 0x01 "dial",
        BUSY = 0x02 "busy",
        CONGESTION = 0x03 "congestion",
        RADIO_PATH_ACKNOWLEDGE = 0x04 "radio path acknowledge",
        CALL_DROPPED = 0x05 "call dropped",
        ERROR = 0x06 "error",
        CALL_WAITING = 0x07 "call waiting",
        RINGING = 0x08 "ringing",
        BEEP = 0x10 "beep",
        POSITIVE = 0x11 "positive",
        NEGATIVE = 0x12 "negative",
        USER_RINGING = 0x13 "user ringing",
        USER_MESSAGE = 0x14 "user message",
        CRITICAL = 0x15 "critical",
        VIBRATE = 0x20 "vibrate",
        HAPPY = 0x30 "happy",
        SAD = 0x31 "sad",
        URGENT = 0x32 "urgent",
        QUESTION = 0x33 "question",
        MESSAGE_RECEIVED = 0x34 "message received",
        MELODY_1 = 0x40 "melody 1",
        MELODY_2 = 0x41 "melody 2",
        MELODY_3 = 0x42 "melody 3",
        MELODY_4 = 0x43 "melody 4",
        MELODY_5 = 0x44 "melody 5",
        MELODY_6 = 0x45 "melody 6",
        MELODY_7 = 0x46 "melody 7",
        MELODY_8 = 0x47 "melody 8",
    }
}

code! {
    /// Something that the terminal can watch for on the card's behalf (8.25).
    Event {
        MT_CALL = 0x00 "MT call",
        CALL_CONNECTED = 0x01 "call connected",
        CALL_DISCONNECTED = 0x02 "call disconnected",
        LOCATION_STATUS = 0x03 "location status",
        USER_ACTIVITY = 0x04 "user activity",
        IDLE_SCREEN = 0x05 "idle screen",
        CARD_READER_STATUS = 0x06 "card reader status",
        LANGUAGE_SELECTION = 0x07 "language selection",
        BROWSER_TERMINATION = 0x08 "browser termination",
        DATA_AVAILABLE = 0x09 "data available",
        CHANNEL_STATUS = 0x0A "channel status",
        ACCESS_TECHNOLOGY = 0x0B "access technology",
        DISPLAY_PARAMETERS = 0x0C "display parameters",
        LOCAL_CONNECTION = 0x0D "local connection",
        SEARCH_MODE = 0x0E "search mode",
        BROWSING_STATUS = 0x0F "browsing status",
        NETWORK_REJECTION = 0x12 "network rejection",
    }
}

impl Event {
    /// Whether the event leaves the terminal's list once it has been reported.
    pub fn fires_once(self) -> bool {
        matches!(self, Self::USER_ACTIVITY | Self::IDLE_SCREEN)
    }
}

code! {
    /// The terminal's service state (8.27).
    LocationStatus {
        NORMAL = 0x00 "normal service",
        LIMITED = 0x01 "limited service",
        NONE = 0x02 "no service",
    }
}

code! {
    /// Why the browser stopped (8.51).
    BrowserTermination {
        USER = 0x00 "user",
        ERROR = 0x01 "error",
    }
}

code! {
    /// The kind of bearer under a channel (8.52).
    BearerType {
        CIRCUIT = 0x01 "circuit switched",
        PACKET_3GPP = 0x02 "3GPP packet service",
        DEFAULT = 0x03 "default",
        LOCAL_LINK = 0x04 "local link",
        BLUETOOTH = 0x05 "Bluetooth",
        IRDA = 0x06 "IrDA",
        RS232 = 0x07 "RS232",
        CDMA_PACKET_DATA = 0x08 "CDMA packet data",
    }
}

code! {
    /// The protocol that the terminal runs over a channel (8.59).
    Transport {
        UDP = 0x01 "UDP",
        TCP = 0x02 "TCP",
        TCP_SERVER = 0x03 "TCP server",
    }
}

code! {
    /// A radio technology (8.61).
    AccessTechnology {
        GSM = 0x00 "GSM",
        AMPS = 0x01 "TIA/EIA-553",
        TDMA = 0x02 "TIA/EIA-136",
        UTRAN = 0x03 "UTRAN",
        TETRA = 0x04 "TETRA",
        IS_95 = 0x05 "IS-95",
        CDMA_1X = 0x06 "cdma2000 1x",
        HRPD = 0x07 "cdma2000 HRPD",
        E_UTRAN = 0x08 "E-UTRAN",
        EHRPD = 0x09 "eHRPD",
    }
}

code! {
    /// How the terminal looks for a network (8.75).
    SearchMode {
        MANUAL = 0x00 "manual",
        AUTOMATIC = 0x01 "automatic",
    }
}

code! {
    /// The battery's charge (8.76).
    BatteryState {
        VERY_LOW = 0x00 "very low",
        LOW = 0x01 "low",
        AVERAGE = 0x02 "average",
        GOOD = 0x03 "good",
        FULL = 0x04 "full",
    }
}
