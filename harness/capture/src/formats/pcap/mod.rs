//! Exchanges as packets: GSMTAP over UDP, and Wireshark's exported PDUs.

mod datagram;
mod read;
mod write;

pub use read::open;
pub use write::PcapWriter;

const GSMTAP_PORT: u16 = 4729;
const GSMTAP_SIM: u8 = 4;
/// Where in GSMTAP's header the frame number is. SIM traffic has no use for it, so an exported
/// PDU of ours keeps the command's length there: Le cannot be told from the response otherwise.
const COMMAND_LENGTH_AT: usize = 8;
const UDP: u8 = 17;
/// The tag of an exported PDU that names its dissector.
const DISSECTOR_TAG: u16 = 12;
const ATR_DISSECTOR: &str = "iso7816.atr";
const IP_DISSECTOR: &str = "ip";
