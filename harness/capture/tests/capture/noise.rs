//! A probe's noise is ignored, and any other disturbance costs one finding or note.

use crate::support::*;

const ETU: u64 = 372;

/// A sigrok session at 25 MHz of channels that are named.
fn session_of(names: &[&str], samples: &[u8]) -> Vec<u8> {
    let probes: String =
        (1..).zip(names).map(|(number, name)| format!("probe{number}={name}\n")).collect();
    let metadata = format!("capturefile=logic-1\nsamplerate=25 MHz\nunitsize=1\n{probes}");
    zip(&[("metadata", metadata.as_bytes()), ("logic-1-1", samples)])
}

/// Makes one edge in `every` of the channels in `mask` bounce back for one sample, `after` it.
fn ring(samples: &mut [u8], mask: u8, every: usize, after: usize) {
    let edges =
        samples.windows(2).enumerate().map(|(at, pair)| (at + 1, (pair[0] ^ pair[1]) & mask));
    let edges: Vec<_> = edges.filter(|edge| edge.1 != 0).step_by(every).collect();
    for (at, changed) in edges {
        samples.get_mut(at + after).into_iter().for_each(|sample| *sample ^= changed);
    }
}

#[test]
fn ringing_and_spikes_on_every_contact_are_one_warning_that_blames_nobody() {
    let mut wave = answered("3B 90 95 80 1F 41 DB");
    wave.negotiate(FAST).read_file().contact(3000, Event::ClockStop { high: false });
    wave.contact(0, Event::ClockStart).after(800).read_file();
    let clean = samples(&Recorder::default(), &wave);
    let names = ["IO", "CLK", "RST", "VCC"];
    let expected = analyze(session_of(&names, &clean)).shows(&[], &READ_FILE.repeat(2)).analysis;

    let mut noisy = clean.clone();
    ring(&mut noisy, 0b1101, 1, 1);
    ring(&mut noisy, 0b0010, 41, 1);
    let stop =
        clean.windows(500).rposition(|run| run.iter().all(|&sample| sample == 0b1101)).unwrap();
    for (at, channel) in
        [(stop, 0b0010), (stop - 900, 0b0001), (stop + 30_000, 0b0100), (stop + 40_000, 0b1000)]
    {
        noisy[at] ^= channel;
    }
    let seen = analyze(session_of(&names, &noisy)).shows(&[], &READ_FILE.repeat(2));
    let [warning] = &seen.analysis.findings[..] else { panic!("{:?}", seen.analysis.findings) };
    assert!(warning.rule == "capture-glitch" && warning.culprit.is_none());
    assert!(
        ["on I/O", "2 on RST", "on CLK", "2 on VCC"]
            .iter()
            .all(|part| warning.message.contains(part))
    );
    let cycles = |record: &ruim_results::Analysis| record.exchanges.last().unwrap().cycle.unwrap();
    assert!(
        cycles(&seen.analysis).abs_diff(cycles(&expected)) <= 1 && seen.analysis.clock_stops == 1
    );

    // Ringing on every edge of the clock may make it uncountable, and no more than that.
    for after in [1, 2] {
        let mut noisy = clean.clone();
        ring(&mut noisy, 0b1111, 1, after);
        analyze(session_of(&names, &noisy)).shows(&[], &READ_FILE.repeat(2));
    }
}

/// A file of I/O in nanoseconds, with a pulse of `length` ns on the idle line before the last command.
fn with_pulse(head: &str, row: impl Fn(u64, u8) -> String, length: u64) -> String {
    let mut wave = answered("3B00");
    let at = 250 * (wave.read_file().mark() + 14 * ETU);
    let edge = |(cycle, event)| {
        if let Event::Line { high } = event { Some((250 * cycle, u8::from(high))) } else { None }
    };
    let mut rows: Vec<_> =
        wave.after(30 * ETU).read_file().line().into_iter().filter_map(edge).collect();
    rows.extend([(0, 1), (at, 0), (at + length, 1), (250 * wave.end(), 1)]);
    rows.sort_unstable();
    head.to_owned() + &rows.into_iter().map(|(time, level)| row(time, level)).collect::<String>()
}

#[test]
fn the_width_can_be_set_and_a_simulators_glitch_is_real() {
    let table =
        |length| with_pulse("Time [ns],IO\n", |time, level| format!("{time},{level}\n"), length);
    let twice = READ_FILE.repeat(2);
    assert_eq!(analyze(table(499)).shows(&[], &twice).messages("capture-glitch").len(), 1);
    analyze(table(501)).shows(&["char-edge"], &twice);
    analyze_set(table(62), |set| set.glitch_s = Some(0.0)).shows(&["char-edge"], &twice);
    analyze_set(table(2000), |set| set.glitch_s = Some(3e-6)).shows(&[], &twice);

    let dump = |writer: &str| {
        let head =
            format!("{writer} $timescale 1ns $end $var wire 1 ! io $end $enddefinitions $end\n");
        with_pulse(&head, |time, level| format!("#{time} {level}!\n"), 62)
    };
    analyze(dump("")).shows(&["char-edge"], &twice);
    analyze(dump("$version Icarus Verilog $end")).shows(&["char-edge"], &twice);
    analyze(dump("$version libsigrok 0.5.2 $end")).shows(&[], &twice);
    analyze_set(dump(""), |set| set.glitch_s = Some(1e-7)).shows(&[], &twice);

    // One as long as a start bit is no character either.
    analyze(table(75_000)).shows(&["char-edge"], &twice);
}

#[test]
fn a_pulse_before_ts_is_one_finding_or_note() {
    for (ts, length) in [("3B", 20), ("3B", 300), ("3F", 372), ("3B", 1500)] {
        let mut wave = Waveform::activated();
        wave.convention = Convention::from_ts(bytes(ts)[0]).unwrap();
        wave.pulse(Card, 200, length)
            .after(20_000)
            .send(Card, &bytes(&format!("{ts}00")))
            .read_file();
        for contacts in [&[IO, RST][..], &[IO, RST, CLK], &[IO]] {
            println!("{ts} {length} {contacts:?}");
            let probes = contacts.iter().copied().zip(["IO", "RST", "CLK"]).collect();
            let seen = analyze(sigrok(&Recorder { probes, ..Recorder::default() }, &wave));
            let seen = seen.shows(&["char-edge"][..usize::from(contacts.len() > 1)], &READ_FILE);
            assert_eq!(seen.atrs(), [format!("{ts}00")]);
            assert_eq!(seen.analysis.findings.len() + seen.notes_with("before TS"), 1);
        }
    }
}

#[test]
fn a_dip_that_the_card_does_not_heed_is_one_finding() {
    let mut wave = session(0x3B, FAST);
    let between = wave.mark() + 2000;
    let inside = wave.after(9000).read_file().mark() - 1000;
    wave.read_file();
    for (channel, clocks, rule) in
        [(2, 8, "reset-low-time"), (2, 700, "atr-late"), (3, 8, "activation-order")]
    {
        for (cycle, names) in [
            (between, ["IO", "CLK", "RST", "VCC"]),
            (inside, ["IO", "CLK", "RST", "VCC"]),
            (between, ["IO", "", "RST", "VCC"]),
        ] {
            if cycle == inside && clocks > 400 {
                continue;
            }
            println!("{rule} {cycle} {names:?}");
            let mut samples = samples(&Recorder::default(), &wave);
            let sample = |cycle: u64| ((8e-4 + cycle as f64 / 3_250_017.0) * 25e6) as usize;
            samples[sample(cycle)..sample(cycle + clocks)]
                .iter_mut()
                .for_each(|sample| *sample ^= 1 << channel);
            samples.iter_mut().filter(|_| names[1].is_empty()).for_each(|sample| *sample &= !2);
            let seen = analyze(session_of(&names, &samples)).shows(&[rule], &READ_FILE.repeat(3));
            assert_eq!((seen.analysis.findings.len(), seen.atrs().len()), (1, 1));
        }
    }
}

#[test]
fn a_reset_in_mid_character_is_followed_on_io_alone() {
    for (atr, tenths) in ["3B00", "3B03414243"]
        .into_iter()
        .flat_map(|atr| (5..95).step_by(7).map(move |at| (atr, at)))
    {
        let mut first = answered(atr);
        let cut = first.read_file().talk(&["A0B0000004", "B0 01 52"]).mark() + tenths * ETU / 10;
        let second = answered(atr).read_file().clone();
        let before = first
            .line()
            .into_iter()
            .filter(|event| event.0 < cut)
            .chain([(cut, Event::Line { high: true })]);
        let after = second.line().into_iter().map(|(cycle, event)| (cut + cycle, event));
        let row = |(cycle, event)| match event {
            Event::Line { high } => format!("{},{}\n", 250 * cycle, u8::from(high)),
            _ => String::new(),
        };
        println!("{atr} {tenths}");
        let seen = analyze(format!(
            "Time [ns],IO\n0,1\n{}1e9,1\n",
            before.chain(after).map(row).collect::<String>()
        ));
        assert_eq!(seen.shows(&[], &READ_FILE.repeat(2)).atrs(), [atr; 2]);
    }
}
