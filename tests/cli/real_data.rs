//! The decoders on roaming lists, traces and worked examples that others have published.

use crate::support::outside_data;
use ruim_card::{Describer, describe};
use ruim_codec::otasp;
use ruim_codec::prl::{self, Format};
use ruim_text::hex;
use std::fs;

#[test]
#[rustfmt::skip]
fn roaming_lists_have_their_published_values() {
    let Some(folder) = outside_data("data/prl") else { return };
    for (name, format, types, expected) in [
        ("01030.prl", Format::Classic, &[(6, 7)][..],
            "size=318 id=1030 pref_only=1 def_roam_ind=1 num_sys_recs=55 crc=17105 \
             acquisition.channel[0]=325 acquisition.channel[1]=350 acquisition.channel[2]=375 \
             system.sid=5386 system.nid_incl=0 system.pref_neg=1 system.geo=0 system.pri=0 \
             system.acq_index=4 system.roam_ind=1"),
        ("02001.prl", Format::Extended, &[(1, 2), (2, 2), (4, 2), (6, 8), (11, 2)],
            "size=2519 id=2001 pref_only=0 def_roam_ind=0 num_sys_recs=397 crc=43379 \
             acquisition.type=11 acquisition.channel.band_class=1 acquisition.channel.number=375 \
             system[0].type=1 system[0].length=7 system[1].length=8 system[1].sid=6503 system[1].geo=1 \
             system[1].pri=1 system[1].acq_index=1 system[1].roam_ind=1 system[1].association_tag=1"),
        ("ts48_eprl.prl", Format::Extended, &[(10, 3), (11, 3)],
            "size=129 id=0 num_sys_recs=8 crc=11115 acquisition.channel[0].number=356 \
             acquisition.channel[1].number=779 system.length=14 system.subtype=2 \
             system.network.sid=200 system.network.nid=65535"),
    ] {
        let bytes = fs::read(folder.join(name)).unwrap();
        assert_eq!(prl::detect(&bytes), Ok(format), "{name}");
        let list = format.layout().decode(&bytes).unwrap();
        assert_eq!(list.encode().unwrap(), bytes, "{name}");
        for (path, value) in expected.split_whitespace().map(|pair| pair.split_once('=').unwrap()) {
            assert_eq!(list.number(path), value.parse().ok(), "{name} {path}");
        }
        let kind = |index| list.number(&format!("acquisition[{index}].type")).unwrap();
        let mut kinds: Vec<_> = (0..list.count("acquisition")).map(kind).collect();
        kinds.sort_unstable();
        let counts: Vec<_> = kinds.chunk_by(u64::eq).map(|run| (run[0], run.len())).collect();
        assert_eq!(counts, types, "{name}");
        let shown: String = list.fields().iter().map(ToString::to_string).collect();
        assert!(!shown.contains("unused"), "{name} has bytes that no field explains");
        if format == Format::Classic {
            assert_eq!(prl::from_rev0(&prl::to_rev0(&bytes, 2048).unwrap()).unwrap(), bytes);
        }
    }
}

#[test]
fn the_published_provisioning_examples_hold() {
    let Some(path) = outside_data("facts/examples.json") else { return };
    let examples: serde_json::Value = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
    let text = |case: usize, key| examples["otasp"][case][key].as_str().unwrap();
    let bytes = |case, key| hex::parse(text(case, key)).unwrap();
    assert_eq!(prl::crc(&bytes(0, "input")).to_be_bytes()[..], bytes(0, "crc"));
    let segment = otasp::SEGMENT.decode(&bytes(1, "param_data")).unwrap();
    assert_eq!(segment.number("segment_offset"), examples["otasp"][1]["segment_offset"].as_u64());
    assert_eq!(segment.units("segment").unwrap(), bytes(1, "segment_data"));
    let spc = otasp::validation(0).unwrap().decode(&bytes(2, "param_data")).unwrap();
    assert_eq!(spc.text("spc").unwrap(), text(2, "spc"));
}

fn columns(text: &str) -> impl Iterator<Item = Vec<&str>> {
    text.lines().map(|line| line.split(' ').collect())
}

#[test]
fn the_select_responses_of_real_cards_decode() {
    let Some(folder) = outside_data("data/traces") else { return };
    for (name, class, count) in [("card_gsm_a", 0xA0, 33), ("card_uicc_cdma_a", 0x00, 254)] {
        let text = fs::read_to_string(folder.join(format!("{name}.select.txt"))).unwrap();
        assert_eq!(columns(&text).count(), count);
        for line in columns(&text) {
            let response = hex::parse(&format!("{}9000", line[1])).unwrap();
            let shown = describe(&[class, 0xA4, 0, 0, 0], &response).to_string();
            let id = line[0].rsplit('/').next().unwrap().to_uppercase();
            let is_named =
                shown.contains(&format!("file: {id}")) || id.len() > 4 && shown.contains("aid: A0");
            assert!(is_named && !shown.contains("malformed"), "{}\n{shown}", line[0]);
        }
    }
}

#[test]
fn every_exchange_of_the_real_traces_decodes() {
    let Some(folder) = outside_data("data/traces") else { return };
    let mut transcript = String::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if !["expected.txt", "read.txt"].iter().any(|end| path.to_string_lossy().ends_with(end)) {
            continue;
        }
        let mut describer = Describer::default();
        for line in columns(&fs::read_to_string(&path).unwrap()) {
            let [header, data, status] =
                [0, 1, 2].map(|at| hex::parse(line[at].trim_matches('-')).unwrap());
            let direction = ruim_card::command_info(header[0], header[1]).unwrap().direction;
            let (command, response) = match direction {
                ruim_card::Direction::FromCard => (header, [data, status].concat()),
                _ => ([header, data].concat(), status),
            };
            let shown = describer.next(&command, &response).to_string();
            assert!(
                !shown.contains("malformed") && !shown.contains("unknown status"),
                "{line:?}\n{shown}"
            );
            transcript += &shown;
        }
    }
    for (name, count) in
        [("\nFETCH", 21), ("\nTERMINAL RESPONSE", 21), ("\nENVELOPE", 11), ("\nAUTHENTICATE", 4)]
    {
        assert_eq!(transcript.matches(name).count(), count, "{name}");
    }
}
