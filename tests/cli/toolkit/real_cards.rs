//! Scripts written for other cards, and the toolkit traffic of real ones.

use crate::support::{Scratch, outside_data};
use ruim_text::hex;
use ruim_toolkit::{Envelope, ProactiveCommand, TerminalResponse};
use std::fs;

#[test]
fn scriptor_scripts_run_unchanged() {
    let Some(folder) = outside_data("data/scripts") else { return };
    for (name, expected) in [
        // This one names its PIN with P2 = 00, which TS 102 221 does not allow.
        ("chv_test.scriptor", "6A88 6A88 6A88 6A88 6A88 6A88 6A88 6A88"),
        ("read_binary_test.scriptor", "9000 9000 9000"),
        ("read_record_test.scriptor", "9000 9000 9000 9000 9000 9000"),
        ("select_test.scriptor", "9000 6125 6105 9000 9000 9000 612E 6C2E 6C2E"),
        ("update_binary_test.scriptor", "9000 9000 6982"),
        ("pcsc_tools_test.script", "9F17 9000 9F17 9000 9F0F 9000"),
    ] {
        let path = folder.join(name);
        let args = ["run", "--profile", "uicc", "--json", "-", path.to_str().unwrap()];
        let results = Scratch::new().ruim(&args).exits(0).json();
        let exchanges = results["tests"][0]["exchanges"].as_array().unwrap().iter();
        let responses = exchanges.map(|exchange| exchange["response"].as_str().unwrap());
        let statuses: Vec<_> = responses.map(|response| &response[response.len() - 4..]).collect();
        assert_eq!(statuses.join(" "), expected, "{name}");
    }
}

/// Its author expects these statuses after pySim has followed 6CXX and 61XX.
#[test]
fn the_apdus_of_a_pysim_script_get_what_it_expects() {
    let Some(path) = outside_data("data/scripts/pysim_test_apdu.script") else { return };
    let mut vectors = String::from("profile uicc\n");
    for line in fs::read_to_string(path).unwrap().lines() {
        if let ["apdu", command, _, status, _, data] = line.split(' ').collect::<Vec<_>>()[..] {
            let status = match (data, command.len()) {
                ("'^$'", _) => status,
                (_, 10) => "6C??",
                _ => "61??",
            };
            vectors += &format!("{command} => {status}\n");
        }
    }
    assert_eq!(vectors.lines().count(), 7);
    Scratch::new().write("pysim.vec", vectors).ruim(&["run", "pysim.vec"]).exits(0);
}

#[test]
fn real_toolkit_traffic_decodes_and_encodes_again() {
    let Some(folder) = outside_data("data/traces") else { return };
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let traces = paths.filter(|path| path.to_string_lossy().ends_with(".expected.txt"));
    let text: String = traces.map(|path| fs::read_to_string(path).unwrap()).collect();
    let mut count = 0;
    for line in text.lines() {
        let Ok(data) = hex::parse(line.split(' ').nth(1).unwrap()) else { continue };
        macro_rules! through {
            ($message:ty) => {{
                let message = <$message>::decode(&data).unwrap();
                (message.encode().unwrap(), message.describe().to_string())
            }};
        }
        let (again, shown) = match &line[..4] {
            "8012" => through!(ProactiveCommand),
            "8014" => through!(TerminalResponse),
            "80c2" => through!(Envelope),
            _ => continue,
        };
        assert_eq!(again, data);
        assert!(!shown.contains("unknown (") && !shown.contains("Object "), "{shown}");
        count += 1;
    }
    assert!(count > 50, "{count}");
}
