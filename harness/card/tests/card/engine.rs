//! What the bench relies on: framing, and the engine and randomness that it passes in.

use crate::{VERIFY_CHV1, changed, send};
use ruim_card::{COMMANDS, Card, Edition, FromSeed, Profile, Purpose, Randomness, command_info};
use ruim_cave::{CaveEngine, EngineFault, Rounds, Software, State};
use ruim_text::hex;

/// Runs this many times, and then faults.
struct Failing(usize);

impl CaveEngine for Failing {
    fn run(&mut self, state: State, rounds: Rounds) -> Result<State, EngineFault> {
        self.0 = self.0.checked_sub(1).ok_or(EngineFault)?;
        Software.run(state, rounds)
    }
}

fn open_card() -> Card {
    let mut card = Card::new(&changed(Edition::Omh, &[("NAMLOCK", "02")]));
    assert_eq!(send(&mut card, VERIFY_CHV1), "9000");
    card
}

#[test]
fn every_cave_run_goes_through_the_engine_and_its_fault_is_passed_up() {
    let mut card = open_card();
    for (command, runs) in [
        ("A088000011 00 34A2B05F 00 000000 10 EC965AD7000000", 1),
        ("A08E000002 FFFF", 14),
        ("A08A000004 01020304", 0),
        ("A084000008 4D18EEAA05895C 00", 2),
        ("A0EE000005 80 01020304", 1),
    ] {
        let bytes = hex::parse(command).unwrap();
        for allowed in 0..runs {
            let outcome = card.clone().execute(&bytes, &mut Failing(allowed), &mut FromSeed);
            assert_eq!(outcome, Err(EngineFault), "{command}");
        }
        assert!(card.execute(&bytes, &mut Failing(runs), &mut FromSeed).is_ok(), "{command}");
    }
}

#[test]
fn random_numbers_come_from_the_source_given() {
    struct ByPurpose;
    impl Randomness for ByPurpose {
        fn fill(&mut self, purpose: Purpose, _: &[u8], out: &mut [u8]) {
            out.fill(if purpose == Purpose::RandBs { 0xB5 } else { 0x07 });
        }
    }
    let mut card = open_card();
    for (command, fetch, answer) in [
        ("A08A000004 01020304", "A0C0000004", "B5B5B5B59000"),
        ("A0EE000005 80 01020304", "A0C0000006", "0001070707079000"),
    ] {
        card.execute(&hex::parse(command).unwrap(), &mut Software, &mut ByPurpose).unwrap();
        assert_eq!(send(&mut card, fetch), answer);
    }
}

#[test]
fn a_command_is_framed_as_under_t0() {
    let mut card = open_card();
    for (command, status) in [
        ("", "6700"),
        ("A0FA00", "6700"),
        ("A0FA0000", "9000"),
        ("A0A4000002 3F", "6700"),
        ("A0A4000002 3F00 17", "9F17"),
        ("A0A4000002 3F00 1700", "6700"),
    ] {
        assert_eq!(send(&mut card, command), status, "{command}");
    }
    assert!(card.takes_data(&[0xA0, 0xA4, 0, 0, 2]));
    for header in [[0xA0, 0xA4, 0, 0, 0], [0xA0, 0xB0, 0, 0, 2], [0x00, 0xA4, 0, 0, 2]] {
        assert!(!card.takes_data(&header), "{header:02X?}");
    }
}

#[test]
fn no_row_of_the_table_hides_another() {
    for info in COMMANDS.iter() {
        let found = command_info(info.class.byte(), info.ins).unwrap();
        assert!(std::ptr::eq(found, info), "{} is hidden by {}", info.name, found.name);
    }
}

#[test]
fn a_clone_keeps_its_own_files() {
    let mut card = open_card();
    let before = card.clone();
    for command in
        ["A0A4000002 7F25", "A0A4000002 6F25", "A0D6000101 7F", "A020000208 0000000000000000"]
    {
        send(&mut card, command);
    }
    let expected = ["tries.chv2: 3 against 2", "3F00/7F25/6F25 AH, offset 1: 00 against 7F"];
    assert_eq!(before.differences(&card), expected);
}

#[test]
fn no_secret_shows_in_debug_output_or_differences() {
    let settings =
        [("secrets.a_key", "5EC2E75EC2E75EC2"), ("secrets.chv1", "907856"), ("spc", "907856")];
    let profile = changed(Edition::Omh, &settings);
    let differences = profile.differences(&Profile::built_in(Edition::Omh));
    assert_eq!(differences.len(), 4, "{differences:?}");
    let files: Vec<_> = profile.files().collect();
    let shown = format!("{:?} {files:?} {differences:?}", Card::new(&profile));
    for secret in ["5EC2", "94, 194", "907856", "57, 48", "144, 120", "C442", "CC38"] {
        assert!(!shown.contains(secret), "{secret} in {shown}");
    }
}
