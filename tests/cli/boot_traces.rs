//! The files that recorded handsets select at boot, asked of the `csim` profile.

use crate::support::outside_data;
use ruim_card::{BuiltIn, Card, FromSeed, ins};
use ruim_text::hex;

/// Optional files of the USIM, and the service of TS 31.102 4.2.8 that announces each.
#[rustfmt::skip]
const SERVICES: [(u16, usize); 17] = [
    (0x6F2C, 36), (0x6F32, 37), (0x6F3B, 2), (0x6F3E, 17), (0x6F40, 21), (0x6F45, 15), (0x6F47, 11),
    (0x6F48, 29), (0x6F49, 4), (0x6F61, 42), (0x6F62, 43), (0x6FC5, 45), (0x6FC6, 46), (0x6FC7, 47),
    (0x6FC9, 47), (0x6FCD, 51), (0x6FD9, 71),
];
/// Those that no service announces: CPHS, a SIM's selector, a withdrawn file and the hidden key.
const UNANNOUNCED: [u16; 6] = [0x6F14, 0x6F15, 0x6F16, 0x6F30, 0x6F65, 0x6FC3];

#[test]
fn no_file_is_missing_that_the_usim_announces() {
    let Some(folder) = outside_data("data/traces") else { return };
    let profile = BuiltIn::Csim.profile();
    let table = &profile.find("UST").unwrap().content;
    let announces = |service: usize| table[(service - 1) / 8] >> ((service - 1) % 8) & 1 == 1;
    let mut found = 0;
    for name in ["simtrace2_bg95_boot_roam_profile", "sunrise_new_sim_first_online"] {
        let trace = std::fs::read_to_string(folder.join(format!("{name}.expected.txt"))).unwrap();
        let mut card = Card::new(&profile);
        let mut send = |command: &[u8]| {
            card.execute(command, &mut ruim_cave::Software, &mut FromSeed).unwrap()
        };
        // Whether the recorded card's current directory was the USIM.
        let mut in_usim = false;
        for exchange in trace.lines().filter_map(|line| hex::parse(line).ok()) {
            let [0, ins::SELECT, by, p2, _, ref name @ .., sw1, _] = exchange[..] else { continue };
            // Another issuer's USIM has the same first seven bytes.
            let name = &name[..if by == 4 { 7 } else { name.len() }];
            let (is_usim, is_its_file) = match (by, name) {
                (4, _) | (_, [0x7F, 0xFF]) => (true, false),
                (8, [0x7F, 0xFF, _, _]) => (true, true),
                (0, [0x6F, _]) => (in_usim, in_usim),
                _ => (false, false),
            };
            in_usim = if sw1 == 0x6A { in_usim } else { is_usim };
            let is_missing =
                send(&[&[0, ins::SELECT, by, p2, name.len() as u8], name].concat()) == [0x6A, 0x82];
            let id = u16::from_be_bytes(*name.last_chunk().unwrap());
            if is_missing && is_its_file && !UNANNOUNCED.contains(&id) {
                let service = SERVICES.iter().find(|(file, _)| *file == id);
                assert!(service.is_some_and(|&(_, service)| !announces(service)), "{id:04X}");
            }
            found += usize::from(is_its_file && !is_missing);
        }
    }
    assert!(found > 40, "{found}");
}
