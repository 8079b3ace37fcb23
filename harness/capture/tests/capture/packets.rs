//! GSMTAP in pcap and pcapng.

use crate::support::*;
use ruim_capture::PcapWriter;

const STATUS: &str = "A0F2000016 6717";

/// UDP to port 4729, with GSMTAP of type 4 and this sub-type.
fn udp(kind: u8, payload: &str) -> Vec<u8> {
    let length = 24 + bytes(payload).len();
    let gsmtap = format!("020404 {} {kind:02X} 000000", "00".repeat(9));
    bytes(&format!("C000 1279 {length:04X} 0000 {gsmtap} {payload}"))
}

fn ipv4(udp: Vec<u8>) -> Vec<u8> {
    [bytes("4500 0000 0000 0000 4011 0000 7F000001 7F000001"), udp].concat()
}

fn words(words: &[usize]) -> Vec<u8> {
    words.iter().flat_map(|&word| (word as u32).to_be_bytes()).collect()
}

fn pcap(link: usize, packets: &[Vec<u8>]) -> Vec<u8> {
    let mut file = words(&[0xA1B2_C3D4, 0x2_0004, 0, 0, 65535, link]);
    for packet in packets {
        file.extend([words(&[1, 0, packet.len(), packet.len()]), packet.clone()].concat());
    }
    file
}

fn pcapng(link: usize, packets: &[Vec<u8>]) -> Vec<u8> {
    let mut file = words(&[0x0A0D_0D0A, 28, 0x1A2B_3C4D, 0x1_0000, usize::MAX, usize::MAX, 28]);
    file.extend(words(&[1, 20, link << 16, 0, 20]));
    for packet in packets {
        let length = 32 + packet.len().next_multiple_of(4);
        file.extend(
            [words(&[6, length, 0, 0, 0, packet.len(), packet.len()]), packet.clone()].concat(),
        );
        file.resize(file.len().next_multiple_of(4), 0);
        file.extend(words(&[length]));
    }
    file
}

#[test]
fn every_link_type_is_read_in_both_containers() {
    let ethernet = |kind| bytes(&format!("{} {kind}", "00".repeat(12)));
    let links = [
        (0, bytes("02000000")),
        (1, ethernet("0800")),
        (1, ethernet("8100 0001 0800")),
        (101, vec![]),
        (113, ethernet("0000 0800")),
        (228, vec![]),
    ];
    for (link, head) in links {
        let packets = [(1, "3B1094"), (2, "FF10947B"), (3, "FF10947B"), (0, STATUS)]
            .map(|(kind, payload)| [head.clone(), ipv4(udp(kind, payload))].concat());
        for file in [pcap(link, &packets), pcapng(link, &packets)] {
            let seen = analyze(file).shows(&[], &[STATUS]);
            assert!(seen.atrs() == ["3B1094"] && matches!(seen.items[1], Item::Pps { .. }));
            assert!(seen.why_unchecked("guard-time").is_some());
        }
    }
}

#[test]
fn a_bad_atr_in_a_packet_is_an_error() {
    analyze(pcap(228, &[ipv4(udp(1, "3B800180"))])).shows(&["atr-tck"], &[]);
}

#[test]
fn a_cut_inside_a_packet_is_named() {
    let packets = vec![ipv4(udp(0, STATUS)); 2];
    for file in [pcap(228, &packets), pcapng(228, &packets)] {
        for lost in 1..60 {
            assert!(analyze(&file[..file.len() - lost]).shows(&[], &[STATUS]).is_cut(), "{lost}");
        }
    }
}

#[test]
fn a_trace_without_a_card_is_refused() {
    refused(pcap(228, &[bytes("4500")]), "none of its 1 whole packets is GSMTAP");
}

#[test]
fn what_is_written_is_read_back() {
    let mut writer = PcapWriter::new(Vec::new()).unwrap();
    writer.atr(&bytes("3B00"), 0.0).unwrap();
    for (command, response) in READ_FILE.map(|text| text.split_once(' ').unwrap()) {
        writer.exchange(&bytes(command), &bytes(response), 1.0).unwrap();
    }
    assert_eq!(analyze(writer.finish().unwrap()).shows(&[], &READ_FILE).atrs(), ["3B00"]);
}

#[test]
fn the_le_of_a_t1_command_stays_in_the_command() {
    let exchanges = ["00A40004022FE200 6203820141 9000", "00A4040002A00000 6A82", "80F2000C 9000"];
    let exchanges = exchanges.map(|text| text.split_once(' ').unwrap());
    let mut writer = PcapWriter::new(Vec::new()).unwrap();
    for (command, response) in exchanges {
        writer.exchange(&bytes(command), &bytes(response), 1.0).unwrap();
    }
    let expected = ["00A40004022FE200 62038201419000", "00A4040002A00000 6A82", "80F2000C 9000"];
    analyze(writer.finish().unwrap()).shows(&[], &expected);
}

#[test]
fn packets_without_an_atr_or_an_exchange_are_no_pass() {
    let packets = [(2, "FF10947B"), (3, "FF10947B"), (0, "A0A4")];
    analyze(pcap(228, &packets.map(|(kind, text)| ipv4(udp(kind, text))))).shows(&["atr-ts"], &[]);
}

#[test]
fn an_exchange_may_come_in_parts() {
    let parts = [
        (2, "FF10947B FF10947B"),
        (4, "A0A4000002"),
        (5, "7F"),
        (5, "25"),
        (7, "9F16"),
        (4, "A0F2000016"),
        (4, "A0B0000002"),
        (6, "0102"),
        (7, "9000"),
        (0, "80F2400002 4F00 610B"),
    ];
    let seen = analyze(pcap(228, &parts.map(|(kind, text)| ipv4(udp(kind, text)))));
    let seen =
        seen.shows(&[], &["A0A40000027F25 9F16", "A0B0000002 01029000", "80F24000024F00 610B"]);
    assert!(matches!(&seen.items[0], Item::Pps { request, response, .. } if request == response));
    assert_eq!(seen.notes_with("belongs to no whole exchange: A0 F2 00 00 16"), 1);
}

#[test]
fn packets_that_are_cut_or_of_an_unknown_kind_are_counted() {
    let mut packets = [0, 0, 9, 0].map(|kind| ipv4(udp(kind, STATUS)));
    packets[1].truncate(47);
    let seen = analyze(pcap(228, &packets)).shows(&[], &[STATUS; 2]);
    let expected = "2 packets are cut or unreadable, and are left out; the first is packet 2";
    assert_eq!(seen.messages("capture-cut"), [expected]);
}

#[test]
fn after_an_atr_for_t1_the_byte_after_a_commands_data_is_le() {
    let packets = [(1, "3B800181"), (0, "00A40004022FE200 6200 9000")];
    analyze(pcap(228, &packets.map(|(kind, text)| ipv4(udp(kind, text)))))
        .shows(&[], &["00A40004022FE200 62009000"]);
}
