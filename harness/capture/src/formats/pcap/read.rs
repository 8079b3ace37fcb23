//! Reads the exchanges in a pcap or pcapng file.

use super::datagram::{self, Kind};
use crate::error::InputError;
use crate::formats::{Input, Opened, decoded};
use crate::messages::{Assembler, Message};
use pcap_file::DataLink;
use pcap_file::pcap::PcapReader;
use pcap_file::pcapng::{Block, PcapNgReader};
use ruim_results::Field;
use std::fs::File;
use std::time::Duration;

const PCAPNG: [u8; 4] = [0x0A, 0x0D, 0x0D, 0x0A];
/// A packet cut shorter than this may have lost the port that would tell whose it is.
const LONGEST_HEADERS: usize = 18 + 40 + 4;
/// More data than an exchange under T=0 has.
const MAX_DATA: usize = 1024;

pub fn open(input: &Input) -> Opened {
    let Some(&magic) = input.head.first_chunk() else { return Ok(None) };
    let is_classic = |magic| matches!(magic, 0xA1B2_C3D4 | 0xA1B2_3C4D);
    if magic != PCAPNG
        && !is_classic(u32::from_be_bytes(magic))
        && !is_classic(u32::from_le_bytes(magic))
    {
        return Ok(None);
    }
    let file = input.file()?;
    decoded(move |options, transcript| {
        read(file, magic == PCAPNG, Assembler::new(options, transcript))
    })
}

struct Packets<'a, 'b> {
    assembler: Assembler<'a, 'b>,
    of_card: u64,
    first_time: Option<Duration>,
    /// An exchange that comes in parts: its header with the data sent, and the data returned.
    parts: Option<(Vec<u8>, Vec<u8>)>,
}

fn read(file: File, is_pcapng: bool, assembler: Assembler) -> Result<(), InputError> {
    let format = if is_pcapng { "pcapng" } else { "pcap" };
    let damaged = |_| format!("is a {format} file with a damaged or unfinished header");
    let mut packets = Packets { assembler, of_card: 0, first_time: None, parts: None };
    let is_whole = if is_pcapng {
        packets.read_pcapng(PcapNgReader::new(file).map_err(drop).map_err(damaged)?)
    } else {
        packets.read_pcap(PcapReader::new(file).map_err(drop).map_err(damaged)?)
    };
    packets.abandon_parts();
    let Packets { assembler, of_card, .. } = packets;
    let (count, time_s) = (assembler.place, assembler.time_s);
    if of_card == 0 {
        return Err(format!(
            "none of its {count} whole packets is GSMTAP from a card (type 4 on UDP port 4729)"
        )
        .into());
    }
    if !is_whole {
        assembler
            .transcript
            .cut(format!("the file is cut off or damaged in packet {}", count + 1), time_s);
    }
    assembler.transcript.analysis.capture = vec![
        Field::new("format", format),
        Field::new("packets", format!("{count}, {of_card} of them a card's")),
    ];
    assembler.finish("packet", "packets show neither contacts nor timing");
    Ok(())
}

impl Packets<'_, '_> {
    /// Tells whether the file was whole, as does `read_pcapng`.
    fn read_pcap(&mut self, mut reader: PcapReader<File>) -> bool {
        let link = reader.header().datalink;
        while let Some(packet) =
            reader.next_packet().filter(|_| !self.assembler.transcript.has_failed())
        {
            let Ok(packet) = packet else { return false };
            self.take(link, Some(packet.timestamp()), packet.data(), packet.orig_len());
        }
        true
    }

    fn read_pcapng(&mut self, mut reader: PcapNgReader<File>) -> bool {
        let mut links = Vec::new();
        while let Some(block) =
            reader.next_block().filter(|_| !self.assembler.transcript.has_failed())
        {
            let Ok((block, _)) = block else { return false };
            let (interface, time, data, length) = match &block {
                Block::SectionHeader(_) => {
                    links.clear();
                    continue;
                }
                Block::InterfaceDescription(interface) => {
                    links.push(interface.linktype);
                    continue;
                }
                Block::EnhancedPacket(packet) => (
                    packet.interface_id as usize,
                    Some(packet.timestamp),
                    &packet.data,
                    packet.original_len,
                ),
                Block::SimplePacket(packet) => (0, None, &packet.data, packet.original_len),
                _ => continue,
            };
            let Some(&link) = links.get(interface) else { return false };
            self.take(link, time, data, length);
        }
        true
    }

    /// `length` is what the packet had on the wire.
    fn take(&mut self, link: DataLink, time: Option<Duration>, packet: &[u8], length: u32) {
        self.assembler.place += 1;
        if let Some(time) = time {
            let since_first = time.saturating_sub(*self.first_time.get_or_insert(time));
            self.assembler.time_s = since_first.as_secs_f64();
        }
        let is_cut = packet.len() < length as usize;
        let (kind, bytes) = match datagram::payload(link, packet) {
            // Inside UDP a cut shows by the datagram's length, and may have taken only padding.
            Some(_) if is_cut && link == DataLink::WIRESHARK_UPPER_PDU => {
                (Kind::Unusable, Vec::new())
            }
            Some((kind, bytes)) => (kind, bytes.to_vec()),
            None if is_cut && packet.len() < LONGEST_HEADERS => (Kind::Unusable, Vec::new()),
            None => return,
        };
        self.of_card += 1;
        if !matches!(kind, Kind::DataToCard | Kind::DataFromCard | Kind::Status) {
            self.abandon_parts();
        }
        let message = match (kind, &mut self.parts) {
            (Kind::Atr, _) => Message::Atr(bytes),
            (Kind::PpsRequest, _) => Message::PpsRequest(bytes),
            (Kind::PpsResponse, _) => Message::PpsResponse(bytes),
            (Kind::Exchange(Some(length)), _) if length < bytes.len() => {
                self.assembler.take(Message::command(bytes[..length].into()));
                Message::response(bytes[length..].into())
            }
            (Kind::Exchange(_), _) => Message::Joined { bytes, is_apdu: false },
            (Kind::Header, parts) => return *parts = Some((bytes, Vec::new())),
            (Kind::DataToCard, Some((sent, _))) if sent.len() < MAX_DATA => {
                return sent.extend(bytes);
            }
            (Kind::DataFromCard, Some((_, returned))) if returned.len() < MAX_DATA => {
                return returned.extend(bytes);
            }
            (Kind::Status, parts @ Some(_)) => {
                let (sent, returned) = parts.take().unwrap_or_default();
                self.assembler.take(Message::command(sent));
                Message::response([returned, bytes].concat())
            }
            (Kind::DataToCard | Kind::DataFromCard | Kind::Status | Kind::Unusable, _) => {
                Message::LeftOut
            }
        };
        self.assembler.take(message);
    }

    fn abandon_parts(&mut self) {
        if let Some((sent, returned)) = self.parts.take() {
            self.assembler.take(Message::Fragment([sent, returned].concat()));
        }
    }
}
