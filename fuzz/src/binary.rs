//! Parsers of what travels on the line or lies in a card.

use crate::shown;
use ruim_card::{Card, Describer, Edition, FromSeed, Profile};
use ruim_codec::{prl, tlv};
use ruim_iso7816::t1::{Block, Edc};
use ruim_iso7816::{Event, Monitor, Rate, Side, Waveform};
use ruim_toolkit::{Envelope, ProactiveCommand, TerminalResponse};

/// TLV in both forms, and the messages and frames that are made of bytes like it.
pub fn tlv(bytes: &[u8]) {
    for object in tlv::ber(bytes).chain(tlv::comprehension(bytes)).filter_map(shown) {
        assert_eq!(&bytes[object.value_offset..][..object.value.len()], object.value);
        object.ber().chain(object.comprehension()).map(shown).for_each(drop);
    }
    if let Some(command) = shown(ProactiveCommand::decode(bytes)) {
        drop((command.describe(), shown(command.encode())));
    }
    shown(TerminalResponse::decode(bytes)).map(|response| response.describe());
    shown(Envelope::decode(bytes)).map(|envelope| envelope.describe());
    ruim_toolkit::describe_envelope_reply(bytes);
    shown(ruim_iso7816::Pps::parse(bytes));
    drop([Edc::Lrc, Edc::Crc].map(|edc| Block::parse(bytes, edc)));
}

/// The first byte chooses the edition and the second the file; the rest is its content.
pub fn file_content(bytes: &[u8]) {
    let Some((&[edition, file], content)) = bytes.split_first_chunk() else { return };
    let profile = Profile::built_in(Edition::ALL[usize::from(edition) % Edition::ALL.len()]);
    let path = profile.files().nth(file.into()).map(|file| file.path).unwrap_or_default();
    if let Some(decoded) = profile.layout(path).and_then(|layout| shown(layout.decode(content))) {
        assert_eq!(decoded.bytes(), content);
        drop((decoded.fields(), shown(decoded.encode())));
    }
    shown(prl::detect(content)).map(|format| shown(prl::inspect(content, format)));
    drop((shown(prl::from_rev0(content)), shown(prl::to_rev0(content, 512))));
}

/// Commands end to end, each a header and P3 bytes if it takes any, to a card that has been opened.
pub fn commands(input: &[u8]) {
    const OPENING: &[u8] = b"\xA0\x20\x00\x01\x081234\xFF\xFF\xFF\xFF\xA0\x20\x00\x0A\x0888888888";
    let mut card = Card::new(&Profile::built_in(Edition::Uicc));
    let mut describer = Describer::new(Edition::Uicc);
    let all = [OPENING, input].concat();
    let mut bytes = all.as_slice();
    while let Some(header) = bytes.first_chunk() {
        let length = 5 + if card.takes_data(header) { header[4].into() } else { 0 };
        let command;
        (command, bytes) = bytes.split_at(length.min(bytes.len()));
        let response = card.execute(command, &mut ruim_cave::Software, &mut FromSeed).ok().unwrap();
        assert!((2..=258).contains(&response.len()));
        // A capture can hold any answer at all.
        describer.clone().next(command, bytes);
        describer.next(command, &response);
    }
}

/// Traffic as pairs of an action and a byte, seen with each side's drive and as a capture of I/O.
pub fn wire(input: &[u8]) {
    let mut wave = Waveform::activated();
    for pair in input.chunks_exact(2).take(400) {
        let (side, byte) = ([Side::Card, Side::Terminal][usize::from(pair[0] & 1)], pair[1]);
        let (clocks, high) = (u64::from(byte).pow(3) / 4, side == Side::Card);
        match pair[0] >> 1 & 15 {
            8 => wave.send_levels(side, wave.convention.levels(byte) ^ 1 << 9),
            9 => wave.pulse(side, wave.rate.clocks(21) / 2, clocks + 1),
            10 => wave.after(clocks),
            11 => wave.contact(clocks, Event::Rst(high)),
            12 => wave.contact(clocks, Event::ClockStop { high }).contact(0, Event::ClockStart),
            13 => {
                wave.rate = Rate::from_code(byte).unwrap_or_default();
                continue;
            }
            _ => wave.send(side, &[byte]),
        };
    }
    let mut monitor = Monitor::default();
    wave.drives().into_iter().for_each(|(cycle, event)| monitor.observe(cycle, event));
    monitor.finish(wave.end());
    let row = |(cycle, event): (u64, Event)| match event {
        Event::Line { high } => Some(format!("{},{}\n", 280 * cycle, u8::from(high))),
        _ => None,
    };
    let rows: String = wave.line().into_iter().filter_map(row).collect();
    crate::files::capture(format!("Time [ns],IO\n0,1\n{rows}1e15,1\n").as_bytes());
}
