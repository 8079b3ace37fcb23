//! The reference card against outside data, on the model and through the RTL.

use crate::support::{Scratch, outside_data};
use ruim_text::hex;
use serde_json::Value;
use std::fs;

const OPEN: &str = "pps 512 32\nA0 20 00 01 08 31323334FFFFFFFF => 9000\n";

/// Runs a vector file of `tests` tests on both targets.
fn holds(vectors: &str, tests: usize) {
    let scratch = Scratch::new();
    scratch.write("outside.vec", vectors);
    for target in ["model", "rtl"] {
        let run = scratch.ruim(&["run", "--target", target, "--json", "-", "outside.vec"]);
        assert_eq!(run.exits(0).json()["passed"], tests);
    }
}

/// A command, and the GET RESPONSE for its answer.
fn ask(header: &str, data: &str, answer: &str) -> String {
    let (sent, due) = (data.len() / 2, answer.len() / 2);
    format!("{header} {sent:02X} {data} => 9F{due:02X}\nA0 C0 00 00 {due:02X} => {answer} 9000\n")
}

fn json(path: &str) -> Option<Value> {
    Some(serde_json::from_slice(&fs::read(outside_data(path)?).unwrap()).unwrap())
}

fn text<'a>(value: &'a Value, key: &str) -> &'a str {
    value[key].as_str().unwrap()
}

fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// The vector that downloads a list, commits it and reads it back after a power loss.
fn round_trip(profile: &str, block: u8, list: &[u8]) -> String {
    const SEGMENT: usize = 200;
    let (mut down, mut up) = (String::new(), String::new());
    for (index, part) in list.chunks(SEGMENT).enumerate() {
        let (offset, size) = (index * SEGMENT, part.len());
        let place = format!("{offset:04X}{size:02X}");
        let last = u8::from(offset + size == list.len());
        let segment = format!("{:02X}{last:02X}{place}{}", size + 4, hex::upper(part));
        down +=
            &ask("A0 EC 00 00", &format!("{block:02X}{segment}"), &format!("{block:02X}00{place}"));
        up +=
            &ask("A0 EA 00 00", &format!("01{offset:04X}{SEGMENT:02X}"), &format!("0100{segment}"));
    }
    format!("profile {profile}\n{OPEN}{down}A0 CC 00 00 01 => 00 9000\npower-loss\n{OPEN}{up}")
}

#[test]
fn real_roaming_lists_download_and_read_back_whole() {
    let Some(folder) = outside_data("data/prl") else { return };
    // The identifier, the revision, then the counts of records, as the lists' notes give them.
    let lists = [
        ("01030.prl", 0, format!("{:04X}01{:06X}", 1030, 7 << 14 | 55)),
        ("02001.prl", 1, format!("{:04X}03{:08X}", 2001, 16 << 23 | 397)),
        ("ts48_eprl.prl", 1, format!("{:04X}03{:08X}", 0, 6 << 23 | 8)),
    ];
    let mut vectors = String::new();
    for (name, block, header) in lists {
        let path = folder.join(name);
        let list = fs::read(&path).unwrap();
        let dimensions = format!("1000{:04X}{header}", list.len());
        let report = ask(
            "A0 EA 00 00",
            "02000000",
            &format!("0200{:02X}{dimensions}", dimensions.len() / 2),
        );
        vectors += &format!("test download-{name}\n{}{report}", round_trip("omh", block, &list));
        vectors += &format!("test profile-{name}\nset prl {}\n{OPEN}{report}", path.display());
        if block == 0 {
            vectors += &format!("test revision-0-{name}\n{}", round_trip("rev0", block, &list));
        }
    }
    holds(&vectors, 7);
}

#[test]
fn published_ip_authentication_examples() {
    let Some(examples) = json("facts/examples.json") else { return };
    let ip = &examples["compute_ip_authentication"];
    let mut vectors = String::new();
    let keys = [
        ("chap.0", "simple_ip_chap"),
        ("hrpd", "hrpd"),
        ("mn_ha.0", "mn_ha"),
        ("mn_aaa.0", "mn_aaa"),
    ];
    for (key, name) in keys {
        vectors += &format!("set secrets.{key} {}\n", text(&ip["secrets_at_nai_index_0"], name));
    }
    for (index, case) in items(&ip["cases"]).iter().enumerate() {
        vectors += &format!("test case-{index}\n{OPEN}");
        for step in items(&case["steps"]) {
            let command = text(step, "command");
            vectors += &match text(step, "response") {
                "" => format!("{command} => {}\n", text(step, "sw")),
                answer => ask(&command[..8], &command[10..], answer),
            };
        }
    }
    for (index, case) in items(&examples["chap"]).iter().enumerate() {
        let data =
            format!("{:02X}00{}", case["chap_id"].as_u64().unwrap(), text(case, "challenge"));
        vectors +=
            &format!("test chap-{index}\nset secrets.chap.0 {}\n{OPEN}", text(case, "secret"));
        vectors += &ask("80 80 00 00", &data, text(case, "response"));
    }
    holds(&vectors, 8);
}

#[test]
fn published_otasp_examples() {
    let Some(examples) = json("facts/examples.json") else { return };
    let [_, segment, spc, number] = items(&examples["otasp"]) else { panic!("four examples") };
    let (code, digits) = (text(spc, "spc"), text(number, "mdn"));
    let start = format!("00{}", "00".repeat(128));
    let vectors = [
        format!("set spc {code}\nset mdn {digits}\n{OPEN}"),
        ask("A0 CE 00 00", &format!("0003{}", text(spc, "param_data")), "0000"),
        ask("A0 54 00 00", "01", text(number, "response")),
        // The example is the last segment, at offset 258, of a list that it does not give.
        ask("A0 EC 00 00", &format!("008500000081{start}"), "0000000081"),
        ask("A0 EC 00 00", &format!("008500008181{start}"), "0000008181"),
        ask("A0 EC 00 00", &format!("0007{}", text(segment, "param_data")), "0008010203"),
    ];
    holds(&vectors.concat(), 1);
}

#[test]
fn another_applets_cave_commands() {
    let Some(values) = json("facts/cave-vectors.json") else { return };
    let case = &values["third_party"]["apdu"][0];
    let mut vectors = format!("set 3F00/7F25/6F22 {}\n{OPEN}", text(case, "ef_imsi_m"));
    vectors += &ask("A0 88 00 00", text(case, "run_cave_data"), text(case, "run_cave_response"));
    for request in items(&case["generate_key_vpm"]) {
        vectors += &ask("A0 8E 00 00", text(request, "data"), text(request, "response"));
    }
    holds(&vectors, 1);
}

#[test]
fn shared_files_are_described_as_a_real_sim_describes_them() {
    let Some(path) = outside_data("data/traces/card_gsm_a.select.txt") else { return };
    let real = fs::read_to_string(path).unwrap();
    let mut vectors = String::from("pps 512 32\nA0 A4 00 00 02 7F10 => 9F??\n");
    for id in ["6f3a", "6f3b", "6f40", "6f44", "6f4a", "6f4b"] {
        let line = real.lines().find_map(|line| line.strip_prefix(&format!("3f00/7f10/{id} ")));
        let line = line.unwrap();
        // Sizes, and the conditions that GSM 11.11 leaves to the issuer, differ from card to card.
        let expected = format!("0000????{}????{}??", &line[8..18], &line[22..28]);
        vectors += &ask("A0 A4 00 00", id, &expected);
    }
    holds(&vectors, 1);
}
