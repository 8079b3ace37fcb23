//! The report options of `ruim run`.

use crate::support::Scratch;

fn with_vectors() -> Scratch {
    let scratch = Scratch::new();
    scratch.write(
        "a.vec",
        "test right\nA0A4000002 7F25 => 9F??\ntest wrong\nA0A4000002 7F25 => 9000\n",
    );
    scratch
}

#[test]
fn every_report_tells_of_the_failure() {
    let scratch = with_vectors();
    let files = ["--json", "r.json", "--junit", "r.xml", "--html", "r.html", "--pcap", "r.pcap"];
    let console = scratch.ruim(&[&["run", "a.vec"], &files[..]].concat()).exits(1).stdout;
    for part in
        ["FAIL  wrong", "at cycle", "a.vec:4", "9F17", "SELECT", "waveform: ", "repeat: ruim run"]
    {
        assert!(console.contains(part), "{part}: {console}");
    }
    assert!(scratch.read("r.json").contains(r#""passed":1,"failed":1"#));
    assert!(scratch.read("r.xml").contains(r#"tests="2" failures="1""#));
    assert!(scratch.read("r.html").contains("DF_CDMA"));
    let packets = std::fs::read(scratch.path("r.pcap")).unwrap();
    let exchange = b"\xA0\xA4\x00\x00\x02\x7F\x25\x9F\x17";
    assert_eq!(packets.windows(exchange.len()).filter(|bytes| bytes == exchange).count(), 2);
}

#[test]
fn a_report_on_standard_output_is_alone_there() {
    let scratch = with_vectors();
    assert_eq!(scratch.ruim(&["run", "a.vec", "--json", "-"]).exits(1).json()["failed"], 1);
    let xml = scratch.ruim(&["run", "a.vec", "--junit", "-"]).exits(1).stdout;
    assert!(xml.starts_with("<?xml") && xml.ends_with("</testsuites>\n"));
}

#[test]
fn the_repeat_command_runs_its_test_and_no_other() {
    let scratch = Scratch::new();
    let tests = ["a", "aa", "-a"].map(|name| format!("test {name}\nA0A4000002 7F25 => 9000\n"));
    scratch.write("-a.vec", tests.concat());
    let run = scratch.ruim(&["run", "--target", "model", "--json", "-", "--", "-a.vec"]).exits(1);
    for test in run.json()["tests"].as_array().unwrap() {
        let words: Vec<_> = test["repeat"].as_str().unwrap().split(' ').skip(1).collect();
        let words: Vec<_> = words.iter().map(|word| word.trim_matches('\'')).collect();
        let again = scratch.ruim(&[&words[..], &["--json", "-"]].concat()).exits(1).json();
        assert_eq!((&again["planned"], &again["tests"][0]["name"]), (&1.into(), &test["name"]));
    }
}

#[test]
fn lcov_names_sources_that_can_be_read_and_agrees_with_its_branches() {
    let scratch = Scratch::new();
    scratch.ruim(&["export", "examples"]).exits(0);
    let design = ["examples/card/tiny_card.vec", "--dut", "examples/card/tiny_card.toml"];
    scratch.ruim(&[&["coverage"], &design[..], &["--lcov", "c.info", "--json", "c.json"]].concat());
    scratch.ruim(&["merge", "c.json", "--lcov", "merged.info"]);
    for name in ["c.info", "merged.info"] {
        let text = scratch.read(name);
        let sources: Vec<_> = text.lines().filter_map(|line| line.strip_prefix("SF:")).collect();
        assert!(
            sources.len() > 1 && sources.iter().all(|path| scratch.read(path).contains("module"))
        );
        for line in text.split("\nDA:").skip(1) {
            let counts = line.lines().take_while(|part| !part.starts_with("BRF"));
            let hit: Vec<bool> = counts.map(|part| !part.ends_with(",0")).collect();
            assert!(hit.len() == 1 || hit[0] == hit[1..].contains(&true), "DA:{line}");
        }
    }
}

#[test]
fn a_transcript_has_each_atr_where_it_came() {
    let scratch = Scratch::new();
    scratch.write("a.vec", "reset\nreset\nA0A4000002 7F25\nreset warm\nA0F2000016\nreset\n");
    let direct = scratch.ruim(&["run", "a.vec", "--target", "model", "-v", "--json", "a.json"]);
    for run in [direct, scratch.ruim(&["merge", "a.json", "-v"])] {
        let words = run.stdout.split_whitespace();
        let order: Vec<_> =
            words.filter(|word| ["ATR", "SELECT", "STATUS"].contains(word)).collect();
        assert_eq!(order, ["ATR", "ATR", "SELECT", "ATR", "STATUS", "ATR"]);
    }
}

#[test]
fn waves_show_each_byte_with_its_sender_and_its_line() {
    let scratch = Scratch::new();
    scratch.write("a.vec", "set atr 3F00\nreset\n\nA0A4000002 7F25\n");
    let run = scratch.ruim(&["run", "a.vec", "--waves", "w", "--json", "-"]).exits(0).json();
    let vcd = scratch.read(run["tests"][0]["waves"].as_str().unwrap());
    let codes = ["vector_line", "sender", "decoded_byte"].map(|name| {
        let declaration = vcd.lines().find(|line| line.contains(&format!(" {name} "))).unwrap();
        declaration.split_whitespace().nth(3).unwrap()
    });
    let (mut now, mut seen) = ([0; 3], Vec::new());
    for step in vcd.split("\n#") {
        let before = now[2];
        for (bits, code) in step.lines().filter_map(|line| line.strip_prefix('b')?.split_once(' '))
        {
            if let Some(signal) = codes.iter().position(|&known| known == code) {
                now[signal] = u32::from_str_radix(bits, 2).unwrap();
            }
        }
        seen.extend((now[2] != before).then_some(now));
    }
    let (terminal, card) = (|byte| [4, 1, byte], |byte| [4, 2, byte]);
    let header = [0xA0, 0xA4, 0x00, 0x02].map(terminal);
    let rest = [card(0xA4), terminal(0x7F), terminal(0x25), card(0x9F), card(0x17)];
    assert_eq!(seen, [&[[2, 2, 0x3F], [2, 2, 0x00]][..], &header, &rest].concat());
}

#[test]
fn a_failure_without_a_protocol_keeps_its_edges_too() {
    let scratch = Scratch::new();
    scratch.write("a.vec", "protocol none\nreset\nmeanwhile pull 100\nwait 500 clocks\nirq => 1\n");
    let run = scratch.ruim(&["run", "a.vec", "--json", "-"]).exits(1).json();
    let line = &run["tests"][0]["stretches"][0]["signals"][0];
    let edges: Vec<_> =
        line["edges"].as_array().unwrap().iter().flat_map(|at| at.as_f64()).collect();
    assert_eq!((&line["name"], edges.len(), edges[1] - edges[0]), (&"IO".into(), 2, 100.0));
}
