//! What holds whatever is sent. Random bytes alone would never pass a PIN or finish a download, so
//! most commands are those of the vectors, in their order, with some bytes changed.

use crate::{changed, images, repository};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use ruim_card::{BuiltIn, Card, Condition, Edition, Effect, File, FilePath, FromSeed, Profile};
use ruim_card::{CommandInfo, commands, paths};
use ruim_cave::Software;
use ruim_text::hex;
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

type Script = Vec<Vec<u8>>;

/// The commands of each test in the vectors.
static SCRIPTS: LazyLock<Vec<Script>> = LazyLock::new(|| {
    let folders = ["files", "chv", "cave", "otasp", "ip", "toolkit", "uicc", "csim"];
    let entries = folders.iter().flat_map(|name| fs::read_dir(repository("vectors").join(name)));
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let text: String = paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    let command = |line: &str| hex::parse(line.split("=>").next()?).ok().filter(|c| c.len() > 4);
    let script = |test: &str| test.lines().filter_map(command).collect::<Script>();
    text.replace("\\\n", "").split("\ntest ").map(script).filter(|s| !s.is_empty()).collect()
});

fn any_command() -> impl Strategy<Value = Vec<u8>> {
    let small = || prop_oneof![Just(0), 0..5u8, any::<u8>()];
    let known = (select(Vec::from_iter(commands())), small(), small(), vec(small(), 0..40));
    prop_oneof![
        vec(any::<u8>(), 0..300),
        known.prop_map(|(info, p1, p2, data)| {
            [&[info.class.byte(), info.ins, p1, p2, data.len() as u8], &data[..]].concat()
        }),
    ]
}

/// A few tests end to end, with bytes changed and commands put in between.
fn any_script() -> impl Strategy<Value = Script> {
    let changes = vec((any::<Index>(), any::<Index>(), any::<u8>()), 0..8);
    let extras = vec((any::<Index>(), any_command()), 0..12);
    (vec(any::<Index>(), 1..4), changes, extras).prop_map(|(tests, changes, extras)| {
        let mut script: Script = tests.iter().flat_map(|test| test.get(&SCRIPTS).clone()).collect();
        for (command, byte, value) in changes {
            *byte.get_mut(command.get_mut::<Vec<u8>>(&mut script)) = value;
        }
        for (place, command) in extras {
            script.insert(place.index(script.len()), command);
        }
        script
    })
}

/// The files that a command writes under CHV1, whatever their own conditions.
fn written_by(ins: u8) -> &'static [FilePath] {
    use paths::*;
    match ins {
        0xDE => &[ESN_ME],
        0xCC => &[IMSI_M, IMSI_T, ACCOLC, PRL, EPRL, CSSPR, SPC],
        _ => &[],
    }
}

/// Follows a card from outside, and knows only which codes it has accepted.
struct Watcher {
    met: Vec<Condition>,
    before: Profile,
}

impl Watcher {
    fn new(profile: &Profile) -> Self {
        Self { met: vec![Condition::Always], before: profile.clone() }
    }

    fn may_change(&self, old: &File, new: &File, ins: u8) -> bool {
        let owner = self.before.link_of(old.path).unwrap_or(old.path);
        let met = |condition| self.met.contains(&condition);
        let written = met(old.access.update)
            || met(old.access.increase)
            || met(Condition::Chv1) && written_by(ins).contains(&owner)
            || met(Condition::Chv1) && (ins, old.name.as_str()) == (0x88, "GBANL");
        let flag = if new.invalidated { old.access.invalidate } else { old.access.rehabilitate };
        let rest =
            File { content: old.content.clone(), invalidated: old.invalidated, ..new.clone() };
        (written || old.content == new.content || owner == paths::SPCS)
            && (met(flag) || old.invalidated == new.invalidated)
            && (rest == *old && old.content.len() == new.content.len())
    }

    fn check(
        &mut self,
        info: Option<&CommandInfo>,
        command: &[u8],
        response: &[u8],
        after: &Profile,
    ) -> Result<(), String> {
        let (data, status) = response.split_last_chunk().ok_or("no status")?;
        let status = u16::from_be_bytes(*status);
        let &[_, ins, _, p2] = command.first_chunk().unwrap_or(&[0xFF; 4]);
        if data.len() > 256 {
            return Err("too much data".into());
        }
        if status != 0x6700 && info.is_some_and(|info| info.status_matching(status).is_none()) {
            return Err(format!("{status:04X} is not in the table"));
        }
        let effect = info.map_or(Effect::Reads, |info| info.effect);
        if !after.differences(&self.before).is_empty() {
            let refused = matches!(status >> 8, 0x67..=0x6F | 0x94 | 0x98);
            if effect == Effect::Reads || refused && effect != Effect::SpendsTry {
                return Err(format!("it changed {:?}", self.before.differences(after)));
            }
            let forbidden =
                |(old, new): &(&File, &File)| old != new && !self.may_change(old, new, ins);
            if let Some((file, _)) = self.before.files().zip(after.files()).find(forbidden) {
                return Err(format!("{file:?} changed without its condition"));
            }
            self.before = after.clone();
        }
        if effect == Effect::SpendsTry && status >> 8 & 0xFE == 0x90 && command.len() > 5 {
            self.met.push(match p2 {
                0x02 | 0x81 => Condition::Chv2,
                0x0A => Condition::Adm,
                _ => Condition::Chv1,
            });
        }
        Ok(())
    }
}

const SECRET: &str = "5EC2E75EC2E75EC2";

/// A card that takes none of the vectors' secured packets, which may rightly update any file.
fn card_of(built_in: BuiltIn, settings: &[(&str, &str)]) -> Profile {
    let key = SECRET.repeat(2);
    changed(built_in, &[&[("secrets.kic.1", &*key), ("secrets.kid.1", &key)], settings].concat())
}

fn run(profile: &Profile, script: &Script) -> Result<Card, TestCaseError> {
    let (mut card, mut watcher) = (Card::new(profile), Watcher::new(profile));
    for command in script {
        let info = card.command(command);
        let response = card.execute(command, &mut Software, &mut FromSeed).unwrap();
        let blame = |why| TestCaseError::fail(format!("{}: {why}", hex::upper(command)));
        watcher.check(info, command, &response, card.profile()).map_err(blame)?;
        prop_assert!(!hex::upper(&response).contains(&SECRET[..8]), "a key was read out");
    }
    Ok(card)
}

fn any_card() -> impl Strategy<Value = BuiltIn> {
    select(BuiltIn::ALL)
}

fn cases(cases: u32) -> Config {
    // PROPTEST_CASES and PROPTEST_RNG_SEED widen the search.
    proptest::test_runner::contextualize_config(Config {
        cases,
        rng_seed: RngSeed::Fixed(23),
        failure_persistence: None,
        ..Config::default()
    })
}

proptest! {
    #![proptest_config(cases(600))]

    #[test]
    fn no_command_panics_oversteps_its_rights_or_shows_a_key(
        built_in in any_card(),
        unknown_code in select(&["chv1", "chv2", "adm", "unblock1"][..]),
        script in any_script(),
    ) {
        let code = format!("secrets.{unknown_code}");
        let keys = ["a_key", "ssd_a", "ssd_b", "chap.0", "mn_ha.0", "mn_aaa.0", "hrpd"];
        let keys = keys.map(|key| format!("secrets.{key}"));
        let settings: Vec<_> = keys.iter().chain([&code]).map(|key| (key.as_str(), SECRET)).collect();
        let long = SECRET.repeat(2);
        let usim = [("secrets.k", &*long), ("secrets.opc", &long)];
        run(&card_of(built_in, &[&settings[..], &usim].concat()), &script)?;
    }

    #[test]
    fn no_size_content_or_absence_of_a_file_panics_a_command(
        built_in in any_card(),
        contents in vec(vec(prop_oneof![Just(0), any::<u8>()], 0..24), 22),
        script in any_script(),
    ) {
        let names = "IMSI_M IMSI_T ACCOLC TERM ACP AH AOP CDMAHOME MDN MSISDN PRL EPRL CSSPR RUIMID \
                     ESN_ME NAMLOCK SMS UST GBABP GBANL ARR ICCID";
        let mut profile = card_of(built_in, &[]);
        for (name, content) in names.split(' ').zip(contents) {
            let Some(file) = profile.files().find(|file| file.name == name) else { continue };
            let size = if file.structure.record_length().is_some() { "record_length" } else { "size" };
            let value = match content.len() {
                0 => "false".into(),
                n => format!("{{ {size} = {n}, content = '{}' }}", hex::upper(&content)),
            };
            profile.set(&file.path.to_string(), &value, Path::new(".")).unwrap();
        }
        run(&profile, &script)?;
    }

    #[test]
    fn no_setting_panics_a_profile(
        key in "(secrets|tries|files|imsi|mdn|spn|atr|euimid|ADN|AH|MF|3F00/7F25/[0-9A-F]{4})\
                (\\.(chap|a_key|size|records|record_length|structure|sfi|aid|[0-9]{1,3}|.{0,3})){0,2}",
        value in "[0-9]{0,28}|[0-9A-F ]{0,9}|cyclic|directory|false|\\['[0-9]{0,4}'\\]|.{0,9}",
    ) {
        let mut profile = Profile::built_in(Edition::Omh);
        if profile.set(&key, &value, Path::new(".")).is_err() {
            prop_assert_eq!(profile, Profile::built_in(Edition::Omh));
        }
    }
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn an_image_keeps_whatever_commands_stored(built_in in any_card(), script in any_script()) {
        let card = run(&card_of(built_in, &[]), &script)?;
        prop_assert_eq!(&images::load(&card.to_image()).unwrap(), card.profile());
    }
}

#[test]
fn the_watcher_sees_a_write_without_its_condition() {
    let (before, after) = (changed(Edition::Omh, &[]), changed(Edition::Omh, &[("AH", "0102")]));
    let verdict = |command: &[u8], status: &[u8]| {
        Watcher::new(&before)
            .check(Card::new(&before).command(command), command, status, &after)
            .unwrap_err()
    };
    assert!(verdict(&[0xA0, 0xD6, 0, 0], &[0x90, 0]).ends_with("changed without its condition"));
    assert!(verdict(&[0xA0, 0xB0, 0, 0], &[0x90, 0]).starts_with("it changed"));
    assert!(verdict(&[0xA0, 0xD6, 0, 0], &[0x98, 0x50]).ends_with("is not in the table"));
    assert!(SCRIPTS.len() > 200);
}
