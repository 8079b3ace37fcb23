//! Instruction codes: the INS byte of each command.

// Files: GSM 11.11 9.2 and TS 102 221 10.1.2.
pub const SELECT: u8 = 0xA4;
pub const STATUS: u8 = 0xF2;
pub const GET_RESPONSE: u8 = 0xC0;
pub const READ_BINARY: u8 = 0xB0;
pub const UPDATE_BINARY: u8 = 0xD6;
pub const READ_RECORD: u8 = 0xB2;
pub const UPDATE_RECORD: u8 = 0xDC;
/// SEARCH RECORD on a UICC.
pub const SEEK: u8 = 0xA2;
pub const INCREASE: u8 = 0x32;
/// DEACTIVATE FILE on a UICC.
pub const INVALIDATE: u8 = 0x04;
/// ACTIVATE FILE on a UICC.
pub const REHABILITATE: u8 = 0x44;
pub const SLEEP: u8 = 0xFA;

// Secret codes.
pub const VERIFY: u8 = 0x20;
pub const CHANGE: u8 = 0x24;
pub const DISABLE: u8 = 0x26;
pub const ENABLE: u8 = 0x28;
pub const UNBLOCK: u8 = 0x2C;

// The toolkit.
pub const TERMINAL_PROFILE: u8 = 0x10;
pub const FETCH: u8 = 0x12;
pub const TERMINAL_RESPONSE: u8 = 0x14;
pub const ENVELOPE: u8 = 0xC2;

// A UICC alone.
pub const MANAGE_CHANNEL: u8 = 0x70;
pub const TERMINAL_CAPABILITY: u8 = 0xAA;
pub const GET_CHALLENGE: u8 = 0x84;
/// RUN CAVE or RUN GSM ALGORITHM in class A0.
pub const AUTHENTICATE: u8 = 0x88;
/// AUTHENTICATE with its data in blocks.
pub const AUTHENTICATE_BLOCKS: u8 = 0x89;
pub const RETRIEVE_DATA: u8 = 0xCB;
pub const SET_DATA: u8 = 0xDB;

// CDMA: C.S0023-0 4.4 to 4.6.
pub const BASE_STATION_CHALLENGE: u8 = 0x8A;
pub const UPDATE_SSD: u8 = 0x84;
pub const CONFIRM_SSD: u8 = 0x82;
pub const GENERATE_KEY: u8 = 0x8E;
pub const STORE_ESN: u8 = 0xDE;
pub const COMPUTE_IP_AUTHENTICATION: u8 = 0x80;
pub const MS_KEY_REQUEST: u8 = 0x50;
pub const KEY_GENERATION_REQUEST: u8 = 0x52;
pub const CONFIGURATION_REQUEST: u8 = 0x54;
pub const DOWNLOAD_REQUEST: u8 = 0x56;
pub const SSPR_CONFIGURATION_REQUEST: u8 = 0xEA;
pub const SSPR_DOWNLOAD_REQUEST: u8 = 0xEC;
pub const VALIDATE: u8 = 0xCE;
pub const OTAPA_REQUEST: u8 = 0xEE;
pub const COMMIT: u8 = 0xCC;

// The codes that revision 0 gives to four of those.
pub const MS_KEY_REQUEST_REV0: u8 = 0xE0;
pub const KEY_GENERATION_REQUEST_REV0: u8 = 0xE2;
pub const CONFIGURATION_REQUEST_REV0: u8 = 0xE6;
pub const DOWNLOAD_REQUEST_REV0: u8 = 0xE8;
