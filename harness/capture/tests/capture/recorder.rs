//! A logic analyser: samples a drawn waveform and saves it in each format.

use ruim_iso7816::{Event, Waveform};
use std::fmt::Write as _;
use std::io::{Seek, Write};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

pub const IO: usize = 0;
pub const CLK: usize = 1;
pub const RST: usize = 2;
pub const VCC: usize = 3;
/// The seconds for which a clock stop lasts, and for which power settles.
const PAUSE: f64 = 4e-4;
/// The samples in a member of a sigrok session.
const CHUNK: usize = 4 << 20;

#[derive(Clone)]
pub struct Recorder {
    pub clock_hz: f64,
    pub sample_hz: f64,
    /// The contact that each channel is clipped to, and the channel's name.
    pub probes: Vec<(usize, &'static str)>,
    /// The recording starts at this cycle, if not before everything.
    pub from: Option<u64>,
}

impl Default for Recorder {
    fn default() -> Self {
        let probes = vec![(IO, "IO"), (CLK, "CLK"), (RST, "RST"), (VCC, "VCC")];
        // No two crystals agree exactly, so the samples drift through the clock's period.
        Self { clock_hz: 3_250_017.0, sample_hz: 25e6, probes, from: None }
    }
}

impl Recorder {
    /// Passes on each change of a contact with its cycle and its time; returns the time of the end.
    fn play(&self, wave: &Waveform, mut change: impl FnMut(u64, f64, usize, bool)) -> f64 {
        let has_clock = self.probes.iter().any(|probe| probe.0 == CLK);
        let (mut cycle, mut pauses, mut is_running) = (0, PAUSE, false);
        let end = (wave.end() + 400, None);
        for (at, event) in wave.line().into_iter().map(|(at, e)| (at, Some(e))).chain([end]) {
            let time = |cycle: u64, phase: f64| pauses + (cycle as f64 + phase) / self.clock_hz;
            for edge in (cycle + 1..=at).take_while(|_| has_clock && is_running) {
                change(edge, time(edge, -0.5), CLK, false);
                change(edge, time(edge, 0.0), CLK, true);
            }
            cycle = at;
            match event {
                Some(Event::Line { high }) => change(at, time(at, 0.25), IO, high),
                Some(Event::Rst(high)) => change(at, time(at, 0.25), RST, high),
                Some(Event::Vcc(on)) => {
                    [VCC, IO].into_iter().for_each(|pin| change(at, time(at, 0.25), pin, on));
                    pauses += PAUSE;
                }
                Some(Event::ClockStop { high }) => {
                    change(at, time(at, 0.5), CLK, high);
                    (is_running, pauses) = (false, pauses + PAUSE);
                }
                Some(Event::ClockStart) => is_running = true,
                Some(Event::Drive { .. }) | None => {}
            }
        }
        pauses + (cycle + 1) as f64 / self.clock_hz
    }

    /// Passes on the first sample, each that differs from the one before, and the last: its
    /// number, and a bit for each channel.
    pub fn sample(&self, wave: &Waveform, mut each: impl FnMut(u64, u8)) {
        let mut masks = [0; 4];
        self.probes.iter().enumerate().for_each(|(bit, probe)| masks[probe.0] |= 1 << bit);
        let mut start = self.from.is_none().then_some(0.0);
        let (mut now, mut levels, mut shown) = (0, 0, None);
        let end = self.play(wave, |cycle, time, contact, high| {
            if start.is_none() && Some(cycle) >= self.from {
                start = Some(time - (cycle - self.from.unwrap_or(0)) as f64 / self.clock_hz);
            }
            let number = start.map_or(0, |start| ((time - start) * self.sample_hz) as u64 + 1);
            if number > now && shown.replace(levels) != Some(levels) {
                each(now, levels);
            }
            now = number;
            levels = if high { levels | masks[contact] } else { levels & !masks[contact] };
        });
        each(now, levels);
        each(((end - start.unwrap()) * self.sample_hz) as u64 + 2, levels);
    }

    /// With the changes on their timestamp's line, as sigrok writes it.
    pub fn vcd(&self, wave: &Waveform) -> String {
        let code = |bit: usize| char::from(b'!' + bit as u8);
        let mut text = String::from("$timescale 1 ns $end\n$scope module analyser $end\n");
        for (bit, (_, name)) in self.probes.iter().enumerate() {
            writeln!(text, "$var wire 1 {} {name} $end", code(bit)).unwrap();
        }
        text += "$upscope $end\n$enddefinitions $end\n";
        let mut before = None;
        self.sample(wave, |number, levels| {
            write!(text, "#{}", (number as f64 * 1e9 / self.sample_hz).round() as u64).unwrap();
            let changed = before.replace(levels).map_or(0xFF, |before| before ^ levels);
            for bit in (0..self.probes.len()).filter(|bit| changed >> bit & 1 == 1) {
                write!(text, " {}{}", levels >> bit & 1, code(bit)).unwrap();
            }
            text.push('\n');
        });
        text
    }

    pub fn csv(&self, wave: &Waveform) -> String {
        let names: Vec<&str> = self.probes.iter().map(|probe| probe.1).collect();
        let mut text = format!("Time [s],{}\n", names.join(","));
        self.sample(wave, |number, levels| {
            write!(text, "{:.9}", number as f64 / self.sample_hz).unwrap();
            (0..names.len()).for_each(|bit| text += [",0", ",1"][usize::from(levels >> bit & 1)]);
            text.push('\n');
        });
        text
    }

    /// `unit` is the bytes in a sample; the channels are in the last.
    pub fn sigrok<W: Write + Seek>(&self, wave: &Waveform, unit: usize, out: W) -> W {
        let mut zip = ZipWriter::new(out);
        let mut add = |name: &str, content: &[u8]| {
            zip.start_file(name, SimpleFileOptions::default()).unwrap();
            zip.write_all(content).unwrap();
        };
        let mut metadata = format!(
            "[device 1]\ncapturefile=logic-1\ntotal probes={}\nsamplerate={} Hz\n",
            8 * unit,
            self.sample_hz
        );
        for (bit, (_, name)) in self.probes.iter().enumerate() {
            writeln!(metadata, "probe{}={name}", 8 * (unit - 1) + bit + 1).unwrap();
        }
        add("version", b"2");
        add("metadata", format!("{metadata}unitsize={unit}\n").as_bytes());

        let (mut samples, mut chunks, mut last) = (Vec::new(), 0, (0, 0));
        let mut save = |samples: &mut Vec<u8>| {
            chunks += 1;
            let mut wide = vec![0; samples.len() * unit];
            wide.iter_mut().skip(unit - 1).step_by(unit).zip(&*samples).for_each(|(a, b)| *a = *b);
            add(&format!("logic-1-{chunks}"), &wide);
            samples.clear();
        };
        self.sample(wave, |number, levels| {
            let (from, held) = std::mem::replace(&mut last, (number, levels));
            samples.resize(samples.len() + (number - from) as usize, held);
            if samples.len() >= CHUNK {
                save(&mut samples);
            }
        });
        save(&mut samples);
        zip.finish().unwrap()
    }
}
