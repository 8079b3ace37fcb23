//! Captures in volts.

use crate::support::*;

const HZ: f64 = 5e5;
/// The time constant of a rise; a fall is at once.
const RISE_S: f64 = 4e-6;

/// I/O and RST between 0.2 V and `high`, with noise of 4 % of that.
fn volts(wave: &Waveform, high: f64) -> Vec<[f64; 2]> {
    let (mut volts, mut seed) = ([0.2; 2], 1_u32);
    let sample = |levels: u8| {
        [0, 1].map(|channel| {
            let risen = high - (high - volts[channel]) * (-1.0 / HZ / RISE_S).exp();
            volts[channel] = if levels >> channel & 1 == 1 { risen } else { 0.2 };
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            volts[channel] + high * 0.08 * (f64::from(seed >> 16) / 65536.0 - 0.5)
        })
    };
    samples(&Recorder { sample_hz: HZ, ..unnamed(&[IO, RST]) }, wave)
        .into_iter()
        .map(sample)
        .collect()
}

fn short() -> Waveform {
    answered("3B00").talk(&["A0F2000016", "6717"]).clone()
}

/// A table whose first row is 2 ms before the trigger.
fn table(
    heading: &str,
    volts: &[[f64; 2]],
    row: impl Fn(usize, f64, f64, f64) -> String,
) -> String {
    let rows = volts
        .iter()
        .enumerate()
        .map(|(index, &[io, rst])| row(index, index as f64 / HZ - 2e-3, io, rst) + "\n");
    heading.to_owned() + &rows.collect::<String>()
}

#[test]
fn every_makers_file_gives_the_same_exchange_at_the_same_time() {
    let volts = volts(&short(), 3.0);
    let plain = |_, time: f64, io: f64, rst: f64| format!("{time:.6e},{io:.3},{rst:.3}");
    let floats = |channel: usize| {
        volts.iter().flat_map(|both| (both[channel] as f32).to_le_bytes()).collect::<Vec<_>>()
    };
    let (io, rst) = (floats(0), floats(1));
    let export = [
        b"<SALEAE>\0\0\0\0\x01\0\0\0".as_slice(),
        &(-2e-3_f64).to_le_bytes(),
        &[1_000_000, 2, volts.len() as u64].map(u64::to_le_bytes).concat(),
        &io,
    ];
    let files: [(&str, Vec<u8>); 10] = [
        ("Rigol", table("X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-2.0e-03,2.0e-06,\n", &volts, |index, _, io, rst| format!("{index},{io:.2e},{rst:.2e},")).into()),
        ("Rigol, newer", table("Time(s),CH1(V),CH2(V)\n", &volts, plain).into()),
        ("Tektronix", table("Model,MSO2024\n\nSample Interval,2e-06,2e-06\nRecord Length,9000,9000\nLabel,,\nTIME,CH1,CH2\n", &volts, plain).into()),
        ("Tektronix TDS", table("", &volts, |index, time, io, _| {
            let setting = ["Record Length,2.5e3", "Sample Interval,2e-6", "Source,CH2"].get(index).unwrap_or(&",");
            format!("{setting},,{time:.9},{io:.3},")
        }).into()),
        ("Siglent", table("Record Length,Analog:9000\nSource,CH1,CH2\nSecond,Value,Value\n", &volts, plain).into()),
        ("Keysight", table("x-axis,1,2\nsecond,Volt,Volt\n-2.002E-03,,\n", &volts, plain).into()),
        ("PicoScope", table("Time;Channel A;Channel B\n(ms);(V);(mV)\n\n", &volts, |_, time, io, rst| {
            format!("{:.4};{io:.3};{:.0}", time * 1e3, rst * 1e3).replace('.', ",")
        }).into()),
        ("Saleae", table("Trigger [s],Time [s],Channel 0,Channel 1\n", &volts, |index, time, io, rst| {
            format!("{:.6},{time:.6},{io:.3},{}", time + 1.0, if index % 2 == 0 { format!("{rst:.3}") } else { String::new() })
        }).into()),
        ("Saleae, binary", export.concat()),
        ("sigrok", zip(&[
            ("metadata", b"samplerate=500 kHz\ntotal analog=2\nanalog1=A\nanalog2=B\n"),
            ("analog-1-1-1", &io[..4002]), ("analog-1-1-2", &io[4002..]), ("analog-1-2-1", &rst),
        ])),
    ];
    for (maker, file) in files {
        println!("{maker}");
        let seen = analyze(file).shows(&[], &["A0F2000016 6717"]);
        assert_eq!(seen.ts_us(), if maker == "sigrok" { 1232 } else { 1232 - 2000 });
        assert_eq!(
            seen.summary("RST").is_none(),
            ["Tektronix TDS", "Saleae, binary"].contains(&maker)
        );
        assert!(
            seen.analysis
                .measurements
                .iter()
                .all(|measured| (measured.threshold_v - 1.6).abs() < 0.05)
        );
    }
}

#[test]
fn levels_and_edges_are_measured_in_every_supply_class() {
    for high in [1.8, 3.0, 5.0] {
        let file = table("Time,IO,RST\n", &volts(&short(), high), |_, time, io, rst| {
            format!("{time},{io},{rst}")
        });
        let seen = analyze(file).shows(&[], &["A0F2000016 6717"]);
        let io = &seen.analysis.measurements[0];
        assert!(
            (io.low_v.unwrap() - 0.2).abs() < 0.03 && (io.high_v.unwrap() - high).abs() < 0.03,
            "{io:?}"
        );
        // From 10 % to 90 % takes ln 9 time constants.
        assert!((io.rise_s.unwrap() / (RISE_S * 9_f64.ln()) - 1.0).abs() < 0.15, "{io:?}");
        assert!(
            seen.summary("I/O edges, 10 % to 90 %")
                .unwrap()
                .ends_with("fall within a sample of 2 µs")
        );
    }
}

#[test]
fn a_threshold_settles_a_line_of_three_levels() {
    // The card's low level is above the middle of the terminal's swing.
    let wave = short();
    let mut volts = volts(&wave, 3.0);
    let status = ((8e-4 + wave.mark() as f64 / 3.25e6) * HZ) as usize - 700;
    volts[status..].iter_mut().for_each(|[io, _]| *io = io.max(1.7));
    let file = table("Time,IO,RST\n", &volts, |_, time, io, rst| format!("{time},{io},{rst}"));
    analyze(&file).shows(&[], &[]);
    let seen =
        analyze_set(&file, |set| set.threshold_v = Some(2.3)).shows(&[], &["A0F2000016 6717"]);
    assert_eq!(seen.analysis.measurements[0].threshold_v, 2.3);
}

#[test]
fn a_finding_has_the_trace_around_it() {
    let mut wave = answered("3B00");
    wave.talk(&["A0F2000016", "67"]).after(11 * 372 + 186).send(Card, &[0x17]);
    let file =
        table("Time,IO,RST\n", &volts(&wave, 3.0), |_, time, io, rst| format!("{time},{io},{rst}"));
    let record = analyze(file).shows(&["guard-time"], &["A0F2000016 6717"]).analysis;
    let (trace, at) = (&record.traces[0], record.findings[0].time_s.unwrap());
    let near = |time: f64| trace.points.iter().find(|point| point.0 > time).unwrap().1;
    assert!(trace.name == "I/O" && trace.finding == 0 && trace.points.len() <= 802);
    assert!(near(at - 50e-6) > 2.8 && near(at + 20e-6) < 0.4);
}
