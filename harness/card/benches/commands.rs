//! The reference card alone, on one core, in commands a second.

use ruim_card::{Card, Edition, FromSeed, Profile};
use ruim_cave::Software;
use ruim_text::hex;
use std::hint::black_box;
use std::io::{self, Write};
use std::time::{Duration, Instant};

/// Each is sent round and round to a card with CHV1 verified and DF_CDMA selected.
const WORKLOADS: &[(&str, &[&str])] = &[
    (
        "file commands",
        &[
            "A0A4000002 7F25",
            "A0C0000016",
            "A0A4000002 6F24",
            "A0C000000F",
            "A0B0000010",
            "A0D6000904 01020304",
            "A0A4000002 6F28",
            "A0DC020405 0100FFFF00",
            "A0B2020405",
            "A0A2000002 0100",
            "A0F2000016",
        ],
    ),
    ("RUN CAVE", &["A088000011 00 34A2B05F 00 000000 10 EC965AD7000000"]),
    ("CHAP", &["8080000012 01 00 000102030405060708090A0B0C0D0E0F"]),
];

const SAMPLES: usize = 5;
const SAMPLE_TIME: Duration = Duration::from_millis(200);

fn send(card: &mut Card, command: &[u8]) {
    let response = card.execute(black_box(command), &mut Software, &mut FromSeed).unwrap();
    // A refusal is quicker than the work, and would flatter the figure.
    assert!(matches!(response[..], [.., 0x90 | 0x9F, _]), "{} was refused", hex::upper(command));
    black_box(response);
}

fn commands_a_second(card: &mut Card, commands: &[Vec<u8>]) -> f64 {
    let (start, mut sent) = (Instant::now(), 0);
    while start.elapsed() < SAMPLE_TIME {
        for command in commands.iter().cycle().take(100 * commands.len()) {
            send(card, command);
            sent += 1;
        }
    }
    f64::from(sent) / start.elapsed().as_secs_f64()
}

fn main() -> io::Result<()> {
    let mut out = io::stdout().lock();
    writeln!(out, "The reference card alone, on one core (median of {SAMPLES}):")?;
    for (name, commands) in WORKLOADS {
        let mut card = Card::new(&Profile::built_in(Edition::Omh));
        for command in ["A020000108 31323334FFFFFFFF", "A0A4000002 7F25"] {
            send(&mut card, &hex::parse(command).unwrap());
        }
        let commands: Vec<_> = commands.iter().map(|text| hex::parse(text).unwrap()).collect();
        let mut rates = [(); SAMPLES].map(|()| commands_a_second(&mut card, &commands));
        rates.sort_by(f64::total_cmp);
        writeln!(out, "  {name:<14} {:6.2} million commands a second", rates[SAMPLES / 2] / 1e6)?;
    }
    Ok(())
}
