//! The files of Saleae's Logic 2, DSView and Vivado, written here from their descriptions.

use crate::support::*;

const HZ: f64 = 4e6;

fn recorder() -> Recorder {
    Recorder { sample_hz: HZ, ..unnamed(&[IO, RST]) }
}

/// One channel's first level, the samples at which it flips, and the number of samples.
fn flips(wave: &Waveform, channel: u8) -> (u8, Vec<u64>, u64) {
    let rows = changes(&recorder(), wave);
    let flips = rows.windows(2).filter(|pair| (pair[0].1 ^ pair[1].1) >> channel & 1 == 1);
    (rows[0].1 >> channel & 1, flips.map(|pair| pair[1].0).collect(), rows.last().unwrap().0)
}

fn start(version: u32, kind: u32) -> Vec<u8> {
    [b"<SALEAE>".as_slice(), &version.to_le_bytes(), &kind.to_le_bytes()].concat()
}

fn words(words: &[u64]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// A session's member, in chunks of 10,000 samples.
fn member(version: u32, (mut level, flips, end): (u8, Vec<u64>, u64)) -> Vec<u8> {
    let mut file =
        [start(version, 100), vec![1], HZ.to_le_bytes().into(), vec![0; 16], vec![1; 9], vec![0]]
            .concat();
    file.extend(words(&[end.div_ceil(10_000)]));
    for (first, last) in (0..end).step_by(10_000).map(|first| (first, end.min(first + 10_000))) {
        level ^= u8::from(flips.contains(&first));
        let inside: Vec<u64> =
            flips.iter().copied().filter(|&flip| first < flip && flip < last).collect();
        let mut runs = Vec::new();
        for pair in [&[first], &inside[..], &[last]].concat().windows(2) {
            match pair[1] - pair[0] - 1 {
                value @ ..64 => runs.push(value as u8),
                value => runs.extend([0x40, 0x80 | (value >> 7) as u8, value as u8 & 0x7F]),
            }
        }
        file.extend(words(&[first, last, last - first, HZ as u64, 1, runs.len() as u64]));
        file.extend([runs, words(&[2, 0, 0]), vec![level, 0, 0, 0], vec![7; 20]].concat());
        level ^= inside.len() as u8 & 1;
    }
    file
}

#[test]
fn a_saleae_session_is_read_and_another_version_is_refused() {
    let wave = session(0x3B, FAST);
    let meta = br#"{"version": 15, "data": {"rowsSettings": [
        {"name": "SIM IO", "channel": {"type": "Digital", "deviceChannel": 3}},
        {"name": "Volts", "channel": {"type": "Analog", "deviceChannel": 5}}]}}"#;
    let with = |io: &[u8]| {
        zip(&[
            ("meta.json", meta),
            ("digital-3.bin", io),
            ("digital-5.bin", &member(1, flips(&wave, 1))),
        ])
    };
    let mut io = member(1, flips(&wave, 0));
    let seen = analyze(with(&io)).shows(&[], &READ_FILE);
    assert_eq!(
        ["I/O", "RST"].map(|name| seen.summary(name).unwrap()),
        ["\"SIM IO\", by name", "\"Channel 5\", by behaviour"]
    );
    assert!(analyze(with(&io[..io.len() - 10])).is_cut());
    refused(with(&member(3, flips(&wave, 0))), "of version 3 and type 100");
    io[108] ^= 1;
    refused(with(&io), "or sessions of version 15 have another layout");
}

/// A digital export of the samples in these stretches.
fn export(
    version: u32,
    (level, flips, end): (u8, Vec<u64>, u64),
    gap: Option<(u64, u64)>,
) -> Vec<u8> {
    let stretches = gap.map_or(vec![(0, end)], |(from, to)| vec![(0, from), (to, end)]);
    let seconds = |sample: u64| (sample as f64 / HZ - 0.25).to_le_bytes();
    let mut file = start(version, 0);
    file.extend(words(&[stretches.len() as u64][..version.min(1) as usize]));
    for (from, to) in stretches {
        let [before, until] = [from, to].map(|limit| flips.partition_point(|&flip| flip <= limit));
        file.extend([level ^ before as u8 & 1, 0, 0, 0]);
        file.extend(HZ.to_le_bytes().into_iter().filter(|_| version == 1));
        file.extend([seconds(from), seconds(to), ((until - before) as u64).to_le_bytes()].concat());
        file.extend(flips[before..until].iter().flat_map(|&flip| seconds(flip)));
    }
    file
}

#[test]
fn saleaes_binary_export_is_read_as_a_file_or_a_folder() {
    let wave = session(0x3B, FAST);
    for version in [0, 1] {
        let folder = tempfile::tempdir().unwrap();
        for channel in [0, 1] {
            std::fs::write(
                folder.path().join(format!("digital_{channel}.bin")),
                export(version, flips(&wave, channel), None),
            )
            .unwrap();
        }
        let seen = examine(folder.path(), Options::default(), Settings::default())
            .unwrap()
            .shows(&[], &READ_FILE);
        assert_eq!(
            (seen.summary("RST"), seen.ts_us()),
            (Some("\"digital_1\", by behaviour"), 1231 - 250_000)
        );
        let file = export(version, flips(&wave, 0), None);
        assert!(analyze(&file[..file.len() - 3]).shows(&[], &READ_FILE[..2]).is_cut());
    }
    refused(export(2, flips(&wave, 0), None), "of version 2 and type 0");
}

#[test]
fn nothing_is_on_record_between_the_stretches_of_an_export() {
    let mut wave = session(0x3B, FAST);
    let sample = |cycle: u64| ((8e-4 + cycle as f64 / recorder().clock_hz) * HZ) as u64;
    let gap = (sample(wave.mark() + 1000), sample(wave.read_file().mark() - 1000));
    let seen = analyze(export(1, flips(wave.read_file(), 0), Some(gap)));
    assert_eq!(seen.shows(&[], &READ_FILE.repeat(2)).notes_with("nothing is on record"), 1);
}

#[test]
fn a_dsview_session_is_read_from_its_blocks() {
    let samples = samples(&recorder(), &session(0x3B, FAST));
    let mut blocks = Vec::new();
    for (channel, probe) in [(0, 2), (1, 11)] {
        let pack = |eight: &[u8]| {
            eight.iter().rev().fold(0, |byte, sample| byte << 1 | sample >> channel & 1)
        };
        let packed: Vec<u8> = samples.chunks(8).map(pack).collect();
        blocks.extend(
            packed
                .chunks(2000)
                .enumerate()
                .map(|(block, bytes)| (format!("L-{probe}/{block}"), bytes.to_vec())),
        );
    }
    let with = |version: u32, total: usize| {
        let header = format!(
            "[version]\nversion = {version}\n[header]\ntotal samples = {total}\nsamplerate = 4 MHz\nprobe2 = IO\nprobe11 = RST\n"
        );
        let members = blocks
            .iter()
            .map(|(name, bytes)| (&**name, &**bytes))
            .chain([("header", header.as_bytes())]);
        zip(&members.collect::<Vec<_>>())
    };
    let seen = analyze(with(3, samples.len())).shows(&[], &READ_FILE);
    assert_eq!(
        (seen.is_cut(), seen.summary("RST"), seen.ts_us()),
        (false, Some("\"RST\", by name"), 1231)
    );
    assert!(analyze(with(3, 2 * samples.len())).is_cut());
    refused(with(4, samples.len()), "DSView session of version 4");
}

#[test]
fn vivados_table_needs_a_rate_and_has_a_gap_between_windows() {
    type Radix = fn(u8) -> String;
    let mut wave = answered("3B00");
    let first = ((8e-4 + wave.read_file().mark() as f64 / 3.25e6) * 1e5) as usize + 300;
    let samples = samples(&Recorder { sample_hz: 1e5, ..recorder() }, wave.read_file().read_file());
    let table = |radix: &str, bus: Radix| {
        let kept =
            samples[..first].iter().enumerate().chain(samples[first + 4200..].iter().enumerate());
        let rows = kept.enumerate().map(|(index, (in_window, &levels))| {
            format!("{index},{in_window},0,{}\n", bus(levels | 0xC))
        });
        format!(
            "Sample in Buffer,Sample in Window,TRIGGER,top/pads[3:0]\n{radix}{}",
            rows.collect::<String>()
        )
    };
    refused(table("", |levels| format!("{levels:x}")), "give it with --sample-rate");
    let radixes: [(_, Radix); 3] = [
        ("", |levels| format!("{levels:x}")),
        ("Radix - UNSIGNED,UNSIGNED,UNSIGNED,BINARY\n", |levels| format!("{levels:04b}")),
        ("Radix - UNSIGNED,UNSIGNED,UNSIGNED,SIGNED\n", |levels| (levels as i8 - 16).to_string()),
    ];
    for (radix, bus) in radixes {
        let seen = analyze_set(table(radix, bus), |set| set.sample_hz = Some(1e5))
            .shows(&[], &READ_FILE.repeat(2));
        assert_eq!(
            (seen.summary("I/O"), seen.notes_with("nothing is on record")),
            (Some("\"top/pads[0]\", by behaviour"), 1)
        );
    }
}

#[test]
fn a_serial_analysers_table_is_read_in_every_radix() {
    let talk = bytes("3B00 A0A4000002 A4 2C20 9F16 A0B0000002 B0 3509 9000 3B00 A0F2000016 A7");
    let ascii = |byte: u8| match byte {
        b',' => "COMMA".into(),
        b' ' => "' '".into(),
        b'\t' => "\\t".into(),
        b'!'..=b'~' => char::from(byte).to_string(),
        _ => format!("'{byte}'"),
    };
    let time = |index: usize| {
        index as f64 * 1.2e-3
            + [2, 22, 24].iter().filter(|&&pause| index >= pause).count() as f64 * 0.01
    };
    let table = |heading: &str, row: &dyn Fn(f64, u8) -> String| {
        heading.to_owned()
            + &talk
                .iter()
                .enumerate()
                .map(|(index, &byte)| row(time(index), byte))
                .collect::<String>()
    };
    let export = "Time [s],Value,Parity Error,Framing Error\n";
    for file in [
        table(export, &|time, byte| format!("{time},0x{byte:02X},,\n")),
        table(export, &|time, byte| format!("{time},{byte},,\n")),
        table(export, &|time, byte| format!("{time},{},,\n", ascii(byte))),
        table("name,type,start_time,duration,\"data\"\n", &|time, byte| {
            format!(
                "\"Debug\",\"data\",{time},1e-3,0x55\n\"SIM\",\"data\",{time},1e-3,0x{byte:02X}\n"
            )
        }),
    ] {
        let seen = analyze(file)
            .shows(&["t0-procedure-byte"], &["A0A40000022C20 9F16", "A0B0000002 35099000"]);
        assert!(
            seen.atrs() == ["3B00"; 2]
                && seen.why_unchecked("guard-time").is_some()
                && seen.analysis.margins.is_empty()
        );
    }
}
