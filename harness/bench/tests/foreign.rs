//! A card that we did not personalise: what it may do otherwise, and what it may not.

use ruim_bench::{Halt, Reach, Runner, Target, VectorFile};
use ruim_card::{Card, Edition, Profile, Purpose, Randomness};
use ruim_cave::{Challenge, Software, SsdA};
use ruim_results::{Exchange, Status, TestResult};
use ruim_text::hex;
use std::collections::VecDeque;
use std::path::Path;

const PIN: &str = "A0 20 00 01 08 31323334FFFFFFFF => 9000\n";
const ESN: &str = "EC965AD7000000";

/// Draws 5A5A5A5A, whatever the seed.
struct OwnRandomness;

impl Randomness for OwnRandomness {
    fn fill(&mut self, _: Purpose, _: &[u8], out: &mut [u8]) {
        out.fill(0x5A);
    }
}

/// Our card with other random numbers and free memory. A response in the script replaces its own.
struct Stranger {
    card: Card,
    script: VecDeque<Option<Vec<u8>>>,
    protocol: u8,
}

impl Target for Stranger {
    fn reach(&self) -> Reach {
        Reach::default()
    }

    fn reset(&mut self, _: bool) -> Result<Vec<u8>, Halt> {
        self.card.reset();
        Ok(vec![0x3B, 0x00])
    }

    fn transmit(&mut self, command: &[u8]) -> Result<Exchange, Halt> {
        let mut own = self.card.execute(command, &mut Software, &mut OwnRandomness).unwrap();
        if let ([0xA0, 0xC0 | 0xF2, ..], [0, 0, free, _, 0x3F | 0x7F, _, _, _, ..]) =
            (command, &mut own[..])
        {
            *free = 0x12;
        }
        let response = self.script.pop_front().flatten().unwrap_or(own);
        Ok(Exchange {
            command: command.to_vec().into(),
            response: response.into(),
            ..Exchange::default()
        })
    }

    fn protocol(&self) -> u8 {
        self.protocol
    }
}

/// Runs a test in which `<- HEX` ends each line whose response is scripted.
fn run_on(profile: &Profile, protocol: u8, text: &str) -> TestResult {
    let lines = || text.lines().map(|line| line.split_once("<-").unwrap_or((line, "")));
    let is_command = |(line, _): &(&str, &str)| line.trim().starts_with(['A', '0', '8']);
    let scripted = |(_, response)| hex::parse(response).ok().filter(|bytes| !bytes.is_empty());
    let script = lines().filter(is_command).map(scripted).collect();
    let file =
        VectorFile::new("t.vec", &lines().map(|(line, _)| line).collect::<Vec<_>>().join("\n"));
    let test = file.tests(profile).next().unwrap().unwrap();
    let mut stranger = Stranger { card: Card::new(profile), script, protocol };
    Runner::default().run(&test, &mut stranger).unwrap().result
}

#[track_caller]
fn ends(status: Status, edition: Edition, text: &str) -> String {
    let result = run_on(&Profile::built_in(edition), 0, text);
    assert_eq!(result.status, status, "{text}\n{:?}\n{:#?}", result.reason, result.findings);
    result.reason.unwrap_or_default()
}

/// The numbers of the bytes, from 1, in whose `bit` a change makes the test fail.
fn guarded(edition: Edition, before: &str, description: &str, bit: u8) -> Vec<usize> {
    let (profile, sound) = (Profile::built_in(edition), hex::parse(description).unwrap());
    let status = |bytes: &[u8]| {
        run_on(&profile, 0, &format!("{before} <- {}9000", hex::upper(bytes))).status
    };
    assert_eq!(status(&sound), Status::Pass);
    let fails = |number: &usize| {
        let mut changed = sound.clone();
        changed[number - 1] ^= bit;
        status(&changed) == Status::Fail
    };
    (1..=sound.len()).filter(fails).collect()
}

#[test]
fn a_directory_has_its_identifier_type_and_counters_checked() {
    // Longer, with free memory, other reserved bytes and other counts, as real cards have.
    let theirs = "0000FFFF7F25 02 007FFFFF01 15 31010E0E00 838A838A 008300830000000000000000";
    for before in ["A0A4000002 7F25 <- 9F22\nA0C0000022", "A0A4000002 7F25\nA0F2000022"] {
        assert!(guarded(Edition::Omh, before, theirs, 0x80).contains(&14));
        let checked = guarded(Edition::Omh, before, theirs, 0x01);
        assert_eq!(checked, [5, 6, 7, 13, 19, 20, 21, 22]);
    }
}

#[test]
fn an_ef_has_its_size_access_and_structure_checked() {
    let select =
        |id, length| format!("A0A4000002 7F25\nA0A4000002 {id} <- 9F{length}\nA0C00000{length}");
    // Level 4 is as good as our A, and a transparent file needs no record length.
    let transparent = guarded(
        Edition::Omh,
        &select("6F22", "0E"),
        "1234 000A 6F22 04 00 14 F0 14 05 01 00",
        0x10,
    );
    assert_eq!(transparent, [3, 4, 5, 6, 7, 9, 10, 11, 13, 14]);
    let cyclic = |bit| {
        guarded(
            Edition::Omh,
            &select("6F21", "0F"),
            "0000 0002 6F21 04 40 11 1F 55 01 02 03 02",
            bit,
        )
    };
    assert_eq!(cyclic(0x01), [3, 4, 5, 6, 7, 9, 12, 13, 14, 15]);
    assert!(cyclic(0x40).contains(&8) && cyclic(0x10).contains(&10));
}

#[test]
fn lengths_are_the_issuers_but_must_be_consistent() {
    let short = "0000 0000 7F25 02 0000000000 09 11 00 1F 05 00 838A838A";
    for (status, text) in [
        (
            Status::Pass,
            format!("A0A4000002 7F25 <- 9F16\nA0C0000017 <- 6716\nA0C0000016 <- {short} 9000"),
        ),
        (
            Status::Pass,
            "A0A4000002 7F25 <- 9F16\nA0C0000007 <- 0000 1234 7F25 02 9000\nA0C0000001".into(),
        ),
        (Status::Pass, "A0F2000017 <- 6716\nA0F2000040 <- 6700\nA0A4000001 3F <- 6700".into()),
        (Status::Pass, "A0C0000007 <- 0000 1234 3F00 01 9000".into()),
        (Status::Fail, "A0A4000002 7F25 <- 9F15".into()),
        (Status::Fail, "A0A4000002 7F25 <- 9000".into()),
        (Status::Fail, "A0A4000002 7F99 <- 9F16".into()),
        (Status::Fail, "A0A4000001 3F <- 6703".into()),
        (Status::Fail, "A0F2000016 <- 6700".into()),
        (Status::Fail, "A0A4000002 7F25 <- 9F16\nA0C0000016 <- 6716".into()),
        (Status::Fail, format!("A0A4000002 7F25 <- 9F17\nA0C0000016 <- {short} 9000")),
        (Status::Fail, format!("A0A4000002 7F25 <- 9F16\nA0C0000015 <- {short} 9000")),
        (Status::Fail, format!("A0A4000002 7F25 <- 9F16\nA0C0000016 <- {short} 6F00")),
    ] {
        ends(status, Edition::Omh, &text);
    }
}

const ICCID_FCP: &str = "621F 82020121 83022FE2 A506D00120D2010F 8A0107 8B032F0608 8002000A 880110";

#[test]
fn an_fcp_has_its_standard_objects_checked() {
    let checked = guarded(Edition::Uicc, "00A4000402 2FE2 <- 6121\n00C0000021", ICCID_FCP, 0x01);
    // Unchecked: the coding byte, the proprietary object and the access rule. Without its tag the
    // short identifier is the default one, which here is the same.
    let free: Vec<_> = (1..=33).filter(|number| !checked.contains(number)).collect();
    assert_eq!(free, [6, 11, 13, 14, 15, 16, 17, 18, 22, 24, 25, 26, 31]);

    let master = |pins| {
        format!(
            "80F200001B <- 6219 82027821 83023F00 8A0105 C60C 9001{pins} 830181 830101 83010B 9000"
        )
    };
    ends(Status::Pass, Edition::Uicc, &format!("80F2000000 <- 6C1B\n{}", master("C0")));
    ends(Status::Fail, Edition::Uicc, &master("80"));
}

#[test]
fn a_card_may_not_grant_an_increase_that_the_reference_forbids() {
    let iccid =
        |byte| format!("A0A4000002 2FE2\nA0C000000F <- 0000000A2FE204 00 0F{byte}AA 01020000 9000");
    let lnd = |bytes| {
        format!(
            "A0A4000002 7F10\nA0A4000002 6F44\nA0C000000F <- 0000008C6F4404 {bytes} AA 0102031C 9000"
        )
    };
    for text in [iccid("FF"), iccid("F0"), iccid("00"), lnd("00 11 FF")] {
        ends(Status::Pass, Edition::Omh, &text);
    }
    for text in [iccid("AF"), iccid("0F"), lnd("00 11 AF"), lnd("40 11 FF"), lnd("00 11 00")] {
        ends(Status::Fail, Edition::Omh, &text);
    }
}

#[test]
fn access_rules_that_an_fcp_spells_out_are_checked() {
    const ADM: &str = "A406 83010B 950108";
    for (status, tag, rule) in [
        (Status::Pass, "AB", format!("800101 9000 800118 {ADM}")),
        (Status::Pass, "8C", "19 1A 1A 00".into()),
        (Status::Fail, "AB", format!("800101 9000 80011A {ADM}")),
        (Status::Fail, "AB", format!("800101 9000 800118 {ADM} 840132 {ADM}")),
        (Status::Fail, "8C", "1B 1A 1A 00 00".into()),
    ] {
        let length = hex::parse(&rule).unwrap().len();
        let (body, whole) = (length + 20, length + 22);
        let fcp = format!(
            "62{body:02X} 82024121 83022FE2 8A0105 {tag}{length:02X} {rule} 8002000A 880110"
        );
        let text = format!("00A4000402 2FE2 <- 61{whole:02X}\n00C00000{whole:02X} <- {fcp} 9000");
        ends(status, Edition::Uicc, &text);
    }
}

#[test]
fn a_csims_own_random_number_is_taken_over_even_in_pieces() {
    let authbs = signature(0xCC3812949F4DCD0D);
    for (answer, status) in [("9000", Status::Pass), ("9804", Status::Fail)] {
        let text = format!(
            "00A4040C07 A0000003431002\n0020000108 31323334FFFFFFFF\n808A000004 01020304\n\
             00C0000001\n00C0000003\n808200000F 4D18EEAA05895C 00 {ESN}\n8082000103 {authbs:06X} <- {answer}"
        );
        assert_eq!(run_on(&ruim_card::BuiltIn::Csim.profile(), 0, &text).status, status);
    }
}

#[test]
fn an_fcp_may_come_in_pieces_or_with_the_command() {
    let fcp = ICCID_FCP.replace(' ', "");
    let (head, tail) = fcp.split_at(20);
    let pieces = |tail: &str| {
        format!(
            "00A4000402 2FE2 <- 6121\n00C000000A <- {head} 6117\n00C0000017 <- {tail} 9000\n00C0000001 <- 6F00"
        )
    };
    ends(Status::Pass, Edition::Uicc, &pieces(tail));
    ends(Status::Fail, Edition::Uicc, &pieces(&tail.replace("000A", "000B")));
    for (status, fcp) in [(Status::Pass, fcp.clone()), (Status::Fail, fcp.replace("2FE2", "2FE3"))]
    {
        let text = format!("00A4000402 2FE2 00 <- {fcp} 9000");
        assert_eq!(run_on(&Profile::built_in(Edition::Uicc), 1, &text).status, status);
    }
}

/// What the official subscriber's `key` makes of the number that the stranger draws.
fn signature(key: u64) -> u32 {
    let challenge = Challenge { rand: 0x5A5A5A5A, auth_data: 0x792971 };
    let signed =
        ruim_cave::sign(&mut Software, SsdA::new(key.to_be_bytes()), challenge, 0xD75A96EC);
    signed.unwrap().signature.value()
}

fn update(challenge: &str, confirmation: &str) -> String {
    format!(
        "{PIN}A08A000004 DEADBEEF{challenge}\nA08400000F 4D18EEAA05895C 00 {ESN}\nA082000003 {confirmation}"
    )
}

#[test]
fn randbs_is_handed_to_the_reference() {
    let right = format!("{:06X}", signature(0xCC3812949F4DCD0D));
    let fetch = "\nA0C0000004 => ???????? 9000";
    ends(Status::Pass, Edition::Omh, &update(fetch, &format!("{right} => 9000")));
    ends(Status::Fail, Edition::Omh, &update(fetch, &format!("{right} <- 9804")));
    ends(Status::Fail, Edition::Omh, &update(fetch, "000000 <- 9000"));
    ends(Status::Fail, Edition::Omh, &update("\nA0C0000004 <- 5A5A5A 9000", &right));

    let at_once = update(" 04 <- 5A5A5A5A 9000", &format!("{right} => 9000"));
    assert_eq!(run_on(&Profile::built_in(Edition::Omh), 1, &at_once).status, Status::Pass);
}

#[test]
fn rand_otapa_is_handed_to_the_reference() {
    let block = 1 << 23 | signature(0xCC3812949F4DCD0D ^ 0xC442F56BE9E17158) << 5;
    let test = |indication: &str, verdict: &str| {
        format!(
            "{PIN}A0A4000002 7F25\nA0A4000002 6F35\nA0D6000001 02\nA0EE01000C 80 01020304 {ESN}
             A0C0000006 <- {indication} 5A5A5A5A 9000\nA0CE000005 0203 {block:06X}\nA0C0000002 {verdict}"
        )
    };
    ends(Status::Pass, Edition::Omh, &test("0001", "=> 0200 9000"));
    ends(Status::Fail, Edition::Omh, &test("0001", "<- 020D 9000"));
    ends(Status::Fail, Edition::Omh, &test("0000", ""));
}

#[test]
fn a_challenge_is_the_cards_own_but_has_the_length_asked_for() {
    ends(Status::Pass, Edition::Uicc, "0084000004 => 5A5A5A5A 9000");
    ends(Status::Fail, Edition::Uicc, "0084000004 <- 5A5A5A 9000");
}

#[test]
fn what_rests_on_our_randomness_is_skipped() {
    let ours = update("\nA0C0000004", "02AC59 => 9000");
    assert!(
        ends(Status::Skip, Edition::Omh, &ours)
            .contains("expects 9000, where this card may answer 9804")
    );
    assert!(ends(Status::Skip, Edition::Omh, &update("", "02AC59")).contains("did not fetch"));
    ends(Status::Fail, Edition::Omh, &update("", "000000 => 9804 <- 9000"));
    ends(Status::Fail, Edition::Omh, &update("", "000000 <- 6F00"));
}

#[test]
fn the_key_exchange_passes_and_what_needs_its_key_is_skipped() {
    let (seed, modulus, number) = ("11".repeat(20), "FB".repeat(64), "23".repeat(64));
    let exchange = format!(
        "{PIN}A05000006B {seed} 024014 {modulus} {seed}\nA052000041 40 {number}\nA0C0000042 => 0040 * 9000\n"
    );
    ends(Status::Pass, Edition::Omh, &exchange);
    ends(Status::Fail, Edition::Omh, &exchange.replace("=> 0040 *", &format!("<- 0140 {number}")));
    let later = update("\nA0C0000004", "000000");
    ends(Status::Pass, Edition::Omh, &format!("{exchange}reset\n{later}"));
    let committed = format!("{exchange}A0CC000001\nreset\n{later}");
    assert!(ends(Status::Skip, Edition::Omh, &committed).contains("secret exponent"));
}

#[test]
fn a_stated_value_is_never_passed_over() {
    // Our own length is not this card's: that proves nothing. Any other is simply not met.
    ends(Status::Skip, Edition::Omh, "A0A4000002 7F25 => 9F17 <- 9F16");
    ends(Status::Fail, Edition::Omh, "A0A4000002 7F25 => 9F22 <- 9F16");
    ends(Status::Fail, Edition::Omh, "A0A4000002 7F25 => 9F17 <- 9F16\nA0FA000000 <- 6F00");
}

#[test]
fn what_an_earlier_test_changed_is_no_fault_of_the_card() {
    let fresh = Profile::built_in(Edition::Omh);
    let file = VectorFile::new("t.vec", "A0A4000002 2F05\nA0B0000002 => 656E 9000");
    let mut test = file.tests(&fresh).next().unwrap().unwrap();
    test.profile.set("ELP", "6672", ".".as_ref()).unwrap();
    let mut stranger = Stranger { card: Card::new(&test.profile), script: [].into(), protocol: 0 };
    assert_eq!(Runner::default().run(&test, &mut stranger).unwrap().result.status, Status::Skip);
}

#[test]
fn a_test_may_ask_for_any_card_of_an_edition() {
    let mut own = Profile::built_in(Edition::Uicc);
    own.set("secrets.chv2", "0000", ".".as_ref()).unwrap();
    for (line, status) in
        [("like omh", Status::Pass), ("like rev0", Status::Skip), ("uicc", Status::Skip)]
    {
        assert_eq!(run_on(&own, 0, &format!("profile {line}\n{PIN}")).status, status, "{line}");
    }
}

/// How many tests in these folders of built-in vectors the stranger passes. It must fail none.
fn passes(edition: Edition, folders: &[&str]) -> usize {
    let vectors = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../vectors");
    let paths = folders.iter().flat_map(|folder| vectors.join(folder).read_dir().unwrap());
    let files: Vec<_> =
        paths.map(|path| VectorFile::read(&path.unwrap().path()).unwrap()).collect();
    let profile = Profile::built_in(edition);
    let mut passed = 0;
    for test in files.iter().flat_map(|file| file.tests(&profile)).map(Result::unwrap) {
        let mut stranger = Stranger { card: Card::new(&profile), script: [].into(), protocol: 0 };
        let result = Runner::default().run(&test, &mut stranger).unwrap().result;
        assert_ne!(result.status, Status::Fail, "{}: {:?}", test.name, result.findings);
        passed += usize::from(result.status == Status::Pass);
    }
    passed
}

#[test]
fn the_built_in_command_vectors_raise_no_false_alarm() {
    assert!(passes(Edition::Omh, &["files", "chv", "cave", "otasp", "ip", "toolkit"]) > 130);
    assert!(passes(Edition::Rev0, &["files", "chv", "cave", "otasp"]) > 60);
    assert!(passes(Edition::Uicc, &["uicc"]) > 20);
}

#[test]
fn a_read_past_the_end_may_tell_what_is_left() {
    // EF_ICCID has ten bytes.
    let read = |status| format!("A0A4000002 2FE2\nA0B0000805 <- {status}");
    for (status, verdict) in [
        ("6700", Status::Pass),
        ("6702", Status::Pass),
        ("6701", Status::Fail),
        ("6703", Status::Fail),
    ] {
        ends(verdict, Edition::Omh, &read(status));
    }
}

#[test]
fn a_card_may_lack_the_toolkit_but_not_a_part_of_it() {
    let (profile, fetch) = ("A0 10 00 00 01 00", "A0 12 00 00 01 <- 6D00");
    let reason = ends(Status::Skip, Edition::Omh, &format!("{profile} <- 6D00"));
    assert!(reason.contains("no toolkit"));
    ends(Status::Fail, Edition::Omh, &format!("{profile}\n{fetch}"));
}

#[test]
fn the_end_of_an_older_roaming_list_may_follow_a_committed_one() {
    const LIST: &str = "001D0007808080022F610199 2E40AD000180001205880016 008080A5F4";
    let select = format!("{PIN}A0A4000002 7F25\nA0A4000002 6F30\n");
    let commit = format!("A0EC000023 00 21 01 0000 1D {LIST}\nA0CC000001\n");
    let read = |bytes| format!("A0B0001B04 <- {bytes} 9000");
    ends(Status::Pass, Edition::Omh, &format!("{select}{commit}{}", read("A5F4 1234")));
    ends(Status::Fail, Edition::Omh, &format!("{select}{commit}{}", read("A5F5 FFFF")));
    ends(Status::Fail, Edition::Omh, &format!("{select}{}", read("FFFF 1234")));
}
