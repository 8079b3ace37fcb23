//! Writes a pcap file for Wireshark.

use super::{
    ATR_DISSECTOR, COMMAND_LENGTH_AT, DISSECTOR_TAG, GSMTAP_PORT, GSMTAP_SIM, IP_DISSECTOR, UDP,
};
use pcap_file::DataLink;
use pcap_file::pcap::{self, PcapHeader, PcapPacket, PcapWriteError};
use std::io::{self, Write};
use std::time::Duration;

const HEADERS: usize = 20 + 8 + 16;

/// Writes ATRs and exchanges as they come.
///
/// An exchange is a GSMTAP datagram. Wireshark 4.0 would show an ATR in GSMTAP as a nonsensical
/// command, so each packet is an exported PDU, which lets an ATR name its own dissector.
pub struct PcapWriter<W: Write>(pcap::PcapWriter<W>);

impl<W: Write> PcapWriter<W> {
    pub fn new(out: W) -> io::Result<Self> {
        let header = PcapHeader {
            datalink: DataLink::WIRESHARK_UPPER_PDU,
            snaplen: 0x40000,
            endianness: pcap_file::Endianness::Little,
            ..PcapHeader::default()
        };
        pcap::PcapWriter::with_header(out, header).map(Self).map_err(into_io)
    }

    pub fn atr(&mut self, atr: &[u8], time_s: f64) -> io::Result<()> {
        self.packet(ATR_DISSECTOR, atr, time_s)
    }

    /// An exchange too long for one datagram loses its end.
    pub fn exchange(&mut self, command: &[u8], response: &[u8], time_s: f64) -> io::Result<()> {
        let length = u16::try_from(HEADERS + command.len() + response.len()).unwrap_or(u16::MAX);
        let loopback = [0x7F00, 0x0001];
        let mut ip =
            [[0x4500, length, 0, 0, 0x4000 | u16::from(UDP), 0].as_slice(), &loopback, &loopback]
                .concat();
        let sum: u32 = ip.iter().map(|&word| u32::from(word)).sum();
        ip[5] = !(sum % 0xFFFF) as u16;
        let udp = [GSMTAP_PORT, GSMTAP_PORT, length - 20, 0];
        let mut datagram: Vec<u8> = ip.into_iter().chain(udp).flat_map(u16::to_be_bytes).collect();
        datagram.extend([2, 4, GSMTAP_SIM]);
        datagram.resize(20 + 8 + COMMAND_LENGTH_AT, 0);
        datagram.extend((command.len() as u32).to_be_bytes());
        datagram.resize(HEADERS, 0);
        datagram.extend(command.iter().chain(response));
        datagram.truncate(length.into());
        self.packet(IP_DISSECTOR, &datagram, time_s)
    }

    /// Flushes the file and gives it back.
    pub fn finish(self) -> io::Result<W> {
        let mut out = self.0.into_inner();
        out.flush().map(|()| out)
    }

    fn packet(&mut self, dissector: &str, payload: &[u8], time_s: f64) -> io::Result<()> {
        let padded = (dissector.len() + 1).next_multiple_of(4);
        let mut data = [DISSECTOR_TAG.to_be_bytes(), (padded as u16).to_be_bytes()].concat();
        data.extend(dissector.bytes());
        // The padding, and a tag and length of zero to end the list.
        data.resize(4 + padded + 4, 0);
        data.extend(payload);
        let time = Duration::try_from_secs_f64(time_s.min(u32::MAX.into())).unwrap_or_default();
        let packet = PcapPacket::new(time, data.len() as u32, data).map_err(io::Error::other)?;
        self.0.write_packet(&packet).map(drop).map_err(into_io)
    }
}

fn into_io(error: PcapWriteError) -> io::Error {
    match error {
        PcapWriteError::Io(error) => error,
        other => io::Error::other(other),
    }
}
