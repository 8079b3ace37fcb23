//! Captures that other people made of real hardware and of their own designs.

use super::{exchanges, rules};
use crate::support::{Outcome, Scratch, outside_data};
use ruim_iso7816::{Event, Side, Waveform};

fn analyze(name: &str, options: &[&str]) -> Option<Outcome> {
    let path = outside_data(&format!("data/{name}"))?;
    Some(Scratch::new().ruim(&[&["analyze", path.to_str()?], options].concat()))
}

#[test]
fn each_gives_its_published_exchanges() {
    for name in [
        "captures/sim_boot.sr",
        "captures/sim_boot_short.sr",
        "captures/sim_boot_io_only.vcd",
        "traces/sunrise_new_sim_first_online.pcap",
        "traces/simtrace2_bg95_boot_roam_profile.pcapng",
        "traces/simtrace2_bg95_euicc_check_succeed_select.pcapng",
    ] {
        let Some(run) = analyze(name, &["--apdus"]) else { return };
        let stem = name.split('.').next().unwrap().trim_end_matches("_io_only");
        let expected = outside_data(&format!("data/{stem}.expected.txt")).unwrap();
        assert_eq!(run.exits(0).stdout, std::fs::read_to_string(expected).unwrap(), "{name}");
    }
}

#[test]
fn ringing_or_an_oscilloscopes_noise_changes_no_exchange() {
    let Some(vcd) = outside_data("data/captures/sim_boot_io_only.vcd") else { return };
    let expected = std::fs::read_to_string(vcd.with_file_name("sim_boot.expected.txt")).unwrap();
    let vcd = std::fs::read_to_string(vcd).unwrap();
    // In units of 10 ns.
    let change = |line: &str| {
        let (time, level) = line.strip_prefix('#')?.split_once(' ')?;
        Some((time.parse::<u64>().ok()?, u64::from(level.starts_with('1'))))
    };
    let changes: Vec<_> = vcd.lines().filter_map(change).collect();
    let bounces = changes.iter().map(|&(time, level)| {
        format!("#{time} {level}!\n#{} {}!\n#{} {level}!\n", time + 4, 1 - level, time + 12)
    });
    let ringing = vcd[..vcd.find("\n#").unwrap() + 1].to_owned() + &bounces.collect::<String>();

    let (mut scope, mut volts) = (String::from("Time [us],CH1\n"), 0.0);
    for microsecond in 0..changes.last().unwrap().0 / 100 + 500 {
        let level = changes[changes.partition_point(|change| change.0 <= 100 * microsecond) - 1].1;
        volts += (0.1 + 2.8 * level as f64 - volts) * if level == 1 { 0.7 } else { 0.95 };
        let noise = (microsecond * 7919 % 61) as f64 / 100.0 - 0.3;
        scope += &format!("{microsecond},{:.2}\n", volts + noise);
    }
    for file in [ringing, scope] {
        let scratch = Scratch::new();
        assert_eq!(
            scratch.write("a", file).ruim(&["analyze", "a", "--apdus"]).exits(0).stdout,
            expected
        );
    }
}

#[test]
fn a_real_handset_breaks_no_rule() {
    let Some(run) = analyze("captures/sim_boot.sr", &["--json", "-"]) else { return };
    let json = run.exits(0).json();
    assert_eq!(json["atrs"][0]["atr"], "3B9F96801FC78031E073FE211163444D2183079000E2");
    assert!(json["characters"] == 168 && json["clock_stops"] == 4);
    assert!((json["clock_hz"].as_f64().unwrap() - 3.25e6).abs() < 1e3);
}

#[test]
fn a_third_partys_simulation_breaks_three_rules() {
    let Some(run) = analyze("captures/opencores_direct.vcd", &["--json", "-"]) else { return };
    let json = run.exits(1).json();
    let broken = ["reset-low-time", "clock-frequency", "turnaround", "turnaround"];
    assert_eq!(rules(&json, "error"), broken);
    assert!(json["findings"][0]["message"].as_str().unwrap().contains("is 256 clocks"));
    assert_eq!(
        exchanges(&json).join(",").replace('"', ""),
        "000C000004CAFEBABE 9000,00FC000000 9000,000A000004 CAFEBABE9000"
    );
}

#[test]
fn a_synchronous_memory_card_is_named_as_such() {
    let Some(run) = analyze("captures/sle4442_atr.sr", &[]) else { return };
    let text = run.exits(1).stdout;
    assert!(text.contains("not ISO 7816-3 asynchronous traffic") && text.contains("0 exchanges"));
}

/// The log has bytes but no edges, so those are drawn.
#[test]
fn a_real_cards_blocks_follow_t1() {
    let Some(log) = outside_data("data/traces/scsniff_t1.log") else { return };
    let mut wave = Waveform::activated();
    wave.turnaround = 22;
    for line in std::fs::read_to_string(log).unwrap().lines() {
        if let Some((head, bytes)) = line.rsplit_once('|') {
            let side = if head.contains(">>>") { Side::Card } else { Side::Terminal };
            wave.send(side, &ruim_text::hex::parse(bytes).unwrap());
        }
    }
    let row = |(cycle, event): (u64, Event)| match event {
        Event::Line { high } => Some(format!("{},{}\n", 256 * cycle, u8::from(high))),
        _ => None,
    };
    let rows: String = wave.line().into_iter().filter_map(row).collect();
    let scratch = Scratch::new();
    scratch.write("a.csv", format!("Time [ns],IO\n0,1\n{rows}1e9,1\n"));
    let apdus = scratch.ruim(&["analyze", "a.csv", "--apdus"]).exits(0).stdout;
    let statuses: Vec<_> = apdus.lines().filter_map(|line| line.rsplit(' ').next()).collect();
    assert_eq!(statuses, ["6700", "6700", "6a82", "6a86"]);
}
