//! Reads the exchanges in a pcap or pcapng file.

use super::datagram::{self, Kind};
use crate::error::InputError;
use crate::options::Options;
use crate::transcript::{Item, Transcript};
use pcap_file::DataLink;
use pcap_file::pcap::PcapReader;
use pcap_file::pcapng::{Block, PcapNgReader};
use ruim_iso7816::{Atr, Side, WireRule};
use ruim_results::{Exchange, Field, Finding};
use std::fs::File;
use std::io::{Read, Seek};
use std::time::Duration;

const PCAPNG: [u8; 4] = [0x0A, 0x0D, 0x0D, 0x0A];

pub fn is_pcap(head: &[u8]) -> bool {
    let is_classic = |magic| matches!(magic, 0xA1B2_C3D4 | 0xA1B2_3C4D);
    head.first_chunk().is_some_and(|&magic| {
        magic == PCAPNG
            || is_classic(u32::from_be_bytes(magic))
            || is_classic(u32::from_le_bytes(magic))
    })
}

struct Packets<'a, 'b> {
    transcript: &'a mut Transcript<'b>,
    options: &'a Options,
    count: u64,
    of_card: u64,
    first_time: Option<Duration>,
    time_s: f64,
    pps_request: Vec<u8>,
}

pub fn read(
    mut file: File,
    options: &Options,
    transcript: &mut Transcript,
) -> Result<(), InputError> {
    let mut magic = [0; 4];
    file.read_exact(&mut magic)?;
    file.rewind()?;
    let format = if magic == PCAPNG { "pcapng" } else { "pcap" };
    let damaged = |_| format!("is a {format} file with a damaged or unfinished header");
    let mut packets = Packets {
        transcript,
        options,
        count: 0,
        of_card: 0,
        first_time: None,
        time_s: 0.0,
        pps_request: Vec::new(),
    };
    let is_whole = if magic == PCAPNG {
        packets.read_pcapng(PcapNgReader::new(file).map_err(drop).map_err(damaged)?)
    } else {
        packets.read_pcap(PcapReader::new(file).map_err(drop).map_err(damaged)?)
    };
    let Packets { count, of_card, time_s, .. } = packets;
    if of_card == 0 {
        return Err(format!(
            "none of its {count} whole packets is GSMTAP from a card (type 4 on UDP port 4729)"
        )
        .into());
    }
    if !is_whole {
        transcript.cut(format!("the file is cut off or damaged in packet {}", count + 1), time_s);
    }
    transcript.require_traffic("no packet holds an ATR or a whole exchange", time_s);
    let analysis = &mut transcript.analysis;
    analysis.capture = vec![
        Field::new("format", format),
        Field::new("packets", format!("{count}, {of_card} of them a card's")),
    ];
    let checked: &[WireRule] = if analysis.checks > 0 { &ATR_RULES } else { &[] };
    transcript.leave_unchecked("packets show neither contacts nor timing", checked);
    Ok(())
}

const ATR_RULES: [WireRule; 3] = [WireRule::AtrTs, WireRule::AtrLength, WireRule::AtrTck];

impl Packets<'_, '_> {
    /// Tells whether the file was whole, as does `read_pcapng`.
    fn read_pcap(&mut self, mut reader: PcapReader<File>) -> bool {
        let link = reader.header().datalink;
        while let Some(packet) = reader.next_packet().filter(|_| !self.transcript.has_failed()) {
            let Ok(packet) = packet else { return false };
            self.take(link, Some(packet.timestamp()), packet.data());
        }
        true
    }

    fn read_pcapng(&mut self, mut reader: PcapNgReader<File>) -> bool {
        let mut links = Vec::new();
        while let Some(block) = reader.next_block().filter(|_| !self.transcript.has_failed()) {
            let Ok((block, _)) = block else { return false };
            let (interface, time, data) = match &block {
                Block::SectionHeader(_) => {
                    links.clear();
                    continue;
                }
                Block::InterfaceDescription(interface) => {
                    links.push(interface.linktype);
                    continue;
                }
                Block::EnhancedPacket(packet) => {
                    (packet.interface_id as usize, Some(packet.timestamp), &packet.data)
                }
                Block::SimplePacket(packet) => (0, None, &packet.data),
                _ => continue,
            };
            let Some(&link) = links.get(interface) else { return false };
            self.take(link, time, data);
        }
        true
    }

    fn take(&mut self, link: DataLink, time: Option<Duration>, packet: &[u8]) {
        self.count += 1;
        if let Some(time) = time {
            self.time_s = time.saturating_sub(*self.first_time.get_or_insert(time)).as_secs_f64();
        }
        let Some((kind, bytes)) = datagram::payload(link, packet) else { return };
        let time_s = self.time_s;
        self.of_card += 1;
        match kind {
            Kind::Atr => {
                self.transcript.atr(time_s, bytes, false, self.options.clock_hz);
                self.transcript.analysis.checks += ATR_RULES.len() as u64;
                for (rule, fault) in Atr::parse(bytes).faults() {
                    let finding = Finding::error(rule.id(), fault);
                    self.transcript.finding(Finding {
                        time_s: Some(time_s),
                        culprit: Some(Side::Card),
                        ..finding
                    });
                }
            }
            Kind::PpsRequest => self.pps_request = bytes.into(),
            Kind::PpsResponse => {
                let request = std::mem::take(&mut self.pps_request);
                self.transcript.item(Item::Pps { time_s, request, response: bytes.into() });
            }
            Kind::Exchange(Some(length)) if length < bytes.len() => self.split(bytes, length),
            Kind::Exchange(_) => self.exchange(bytes),
        }
    }

    /// Splits header, data and status, which a packet runs together.
    fn exchange(&mut self, bytes: &[u8]) {
        let [cla, ins, _, _, p3, ref data @ .., _, _] = *bytes else {
            return self.transcript.fragment(self.time_s, bytes.into());
        };
        let sender = (self.options.data_sender)(cla, ins).unwrap_or_else(|| {
            let from_card = data.len() != usize::from(p3);
            if !data.is_empty() {
                self.transcript.guess(cla, ins, from_card);
            }
            if from_card { Side::Card } else { Side::Terminal }
        });
        let sent = if sender == Side::Terminal { data.len().min(p3.into()) } else { 0 };
        self.split(bytes, 5 + sent);
    }

    fn split(&mut self, bytes: &[u8], command_length: usize) {
        let (command, response) = bytes.split_at(command_length);
        let (command, response) = (command.into(), response.into());
        self.transcript.exchange(Exchange {
            command,
            response,
            time_s: Some(self.time_s),
            ..Exchange::default()
        });
    }
}
