//! Records an imagined handset reading its card, for `make bench`: `record FILE SECONDS`.
//!
//! The file is a sigrok session, a VCD or a CSV, as its name ends. The channels have no telling
//! names, and the clock never stops. The number of exchanges is printed.

#[path = "../tests/capture/recorder.rs"]
mod recorder;

use recorder::{CLK, IO, Recorder};
use ruim_iso7816::Side::{Card, Terminal};
use ruim_iso7816::{Rate, Waveform};
use std::fs::File;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, path, seconds] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: record FILE SECONDS".into());
    };
    let recorder = Recorder { probes: vec![(IO, "D0"), (CLK, "D1")], ..Recorder::default() };
    let cycles = (seconds.parse::<f64>()? * recorder.clock_hz) as u64;

    let (mut wave, pps) = (Waveform::activated(), [0xFF, 0x10, 0x95, 0x7A]);
    wave.send(Card, &[0x3B, 0x10, 0x95]).send(Terminal, &pps).send(Card, &pps);
    wave.rate = Rate { f: 512, d: 16 };
    let mut exchanges = 0_u64;
    while wave.mark() < cycles {
        exchanges += 1;
        let data: Vec<u8> = (0..64).map(|index| (exchanges * 31 + index * 7) as u8).collect();
        wave.after(65_000).send(Terminal, &[0xA0, 0xB0, 0, 0, 64]).after(5000);
        wave.send(Card, &[0xB0]).send(Card, &data).send(Card, &[0x90, 0]);
    }
    match path.rsplit('.').next() {
        Some("vcd") => std::fs::write(path, recorder.vcd(&wave))?,
        Some("csv") => std::fs::write(path, recorder.csv(&wave))?,
        _ => drop(recorder.sigrok(&wave, 1, File::create(path)?)),
    }
    println!("{exchanges}");
    Ok(())
}
