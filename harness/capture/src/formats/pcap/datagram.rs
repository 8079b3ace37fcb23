//! Finds a card's bytes inside a packet.

use super::{
    ATR_DISSECTOR, COMMAND_LENGTH_AT, DISSECTOR_TAG, GSMTAP_PORT, GSMTAP_SIM, IP_DISSECTOR, UDP,
};
use pcap_file::DataLink;

/// What a packet carries, by GSMTAP's sub-types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// With the length of its command, if the packet states it.
    Exchange(Option<usize>),
    Atr,
    PpsRequest,
    PpsResponse,
    /// The parts of an exchange under T=0.
    Header,
    DataToCard,
    DataFromCard,
    Status,
    /// A sub-type that is not known, or a datagram that lacks its end.
    Unusable,
}

pub fn payload(link: DataLink, packet: &[u8]) -> Option<(Kind, &[u8])> {
    let found = match link {
        DataLink::ETHERNET => ethernet(packet.get(12..)?),
        DataLink::LINUX_SLL => ethernet(packet.get(14..)?),
        DataLink::LINUX_SLL2 => ip(packet.get(20..)?),
        DataLink::NULL | DataLink::LOOP => ip(packet.get(4..)?),
        DataLink::RAW | DataLink::IPV4 | DataLink::IPV6 => ip(packet),
        DataLink::WIRESHARK_UPPER_PDU => return exported(packet),
        _ => None,
    };
    // Other writers may use the frame number as such.
    found.map(|(kind, bytes)| {
        (if let Kind::Exchange(_) = kind { Kind::Exchange(None) } else { kind }, bytes)
    })
}

fn number(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// From the type field on.
fn ethernet(frame: &[u8]) -> Option<(Kind, &[u8])> {
    const VLAN: u16 = 0x8100;
    let frame = if number(frame, 0)? == VLAN { frame.get(4..)? } else { frame };
    matches!(number(frame, 0)?, 0x0800 | 0x86DD).then(|| ip(&frame[2..]))?
}

fn ip(packet: &[u8]) -> Option<(Kind, &[u8])> {
    let (protocol, header) = match packet.first()? >> 4 {
        4 => (packet.get(9)?, 4 * usize::from(packet[0] & 15)),
        6 => (packet.get(6)?, 40),
        _ => return None,
    };
    let udp = packet.get(header..).filter(|_| *protocol == UDP)?;
    if ![number(udp, 0)?, number(udp, 2)?].contains(&GSMTAP_PORT) {
        return None;
    }
    // The length leaves out the padding of a short frame.
    match number(udp, 4).and_then(|length| udp.get(8..length.into())) {
        Some(body) => gsmtap(body),
        None => udp.get(10).is_none_or(|&kind| kind == GSMTAP_SIM).then_some((Kind::Unusable, &[])),
    }
}

fn gsmtap(datagram: &[u8]) -> Option<(Kind, &[u8])> {
    let [_, words, GSMTAP_SIM, ..] = *datagram else { return None };
    let known = || {
        let length = u32::from_be_bytes(*datagram.get(COMMAND_LENGTH_AT..)?.first_chunk()?);
        let kinds = [
            Kind::Exchange((length > 0).then_some(length as usize)),
            Kind::Atr,
            Kind::PpsRequest,
            Kind::PpsResponse,
            Kind::Header,
            Kind::DataToCard,
            Kind::DataFromCard,
            Kind::Status,
        ];
        Some((
            *kinds.get(usize::from(*datagram.get(12)?))?,
            datagram.get(4 * usize::from(words)..)?,
        ))
    };
    known().or(Some((Kind::Unusable, &[])))
}

fn exported(mut packet: &[u8]) -> Option<(Kind, &[u8])> {
    let mut dissector = "";
    loop {
        let tag = number(packet, 0)?;
        let (value, rest) = packet.get(4..)?.split_at_checked(number(packet, 2)?.into())?;
        packet = rest;
        match tag {
            0 => break,
            DISSECTOR_TAG => dissector = str::from_utf8(value).ok()?.trim_end_matches('\0'),
            _ => {}
        }
    }
    match dissector {
        ATR_DISSECTOR => Some((Kind::Atr, packet)),
        IP_DISSECTOR => ip(packet),
        "gsmtap" => gsmtap(packet),
        "gsm_sim" => Some((Kind::Exchange(None), packet)),
        _ => None,
    }
}
