//! The generator against the software card, and the shrinker against a made-up failure.

use ruim_bench::{ModelTarget, Runner, VectorFile};
use ruim_card::{BuiltIn, Describer, Edition, Effect, Profile, command_info, commands};
use ruim_random::{Generator, Subject, Trial, is_success, shrink};
use ruim_results::{Exchange, Status};
use std::convert::Infallible;

fn exchanges(card: impl Into<BuiltIn>, subject: Subject, tests: u64) -> Vec<Exchange> {
    let profile = card.into().profile();
    let generator = Generator::new(&profile, subject, 1);
    let run = |number| {
        let file = VectorFile::new("random", &generator.text(number));
        let test = file.tests(&profile).next().unwrap().unwrap();
        let outcome = Runner::default().run(&test, &mut ModelTarget::new(&test.profile)).unwrap();
        if !outcome.result.exchanges.is_empty() {
            assert_eq!(outcome.result.status, Status::Pass, "{:?}", outcome.result.findings);
        }
        outcome.result.exchanges
    };
    (0..tests).flat_map(run).collect()
}

fn succeeded(exchange: &Exchange) -> bool {
    is_success(u16::from_be_bytes(*exchange.response.last_chunk().unwrap()))
}

#[test]
fn most_commands_succeed_and_some_do_not() {
    for &edition in BuiltIn::ALL {
        let all = exchanges(edition, Subject::Model, 15);
        let percent = 100 * all.iter().filter(|each| succeeded(each)).count() / all.len();
        assert!((75..=98).contains(&percent), "{edition:?}: {percent}%");
    }
}

#[test]
fn every_command_of_the_card_is_carried_out() {
    let (mut session, mut done) = (Describer::default(), Vec::new());
    for each in exchanges(BuiltIn::Csim, Subject::Model, 200) {
        let info = session.follow(&each.command, &each.response);
        // A warning, too, tells that the card has done the work.
        let is_done = succeeded(&each) || each.response.starts_with(&[0x62]);
        done.extend(info.filter(|_| is_done).map(|info| (info.name, info.application())));
    }
    let missed = commands().filter(|info| !done.contains(&(info.name, info.application())));
    assert_eq!(missed.map(|info| info.name).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_real_card_gets_only_commands_that_read_and_its_right_code_if_allowed() {
    for verify in [false, true] {
        let atr = Profile::built_in(Edition::Uicc).atr().to_vec();
        let all = exchanges(Edition::Uicc, Subject::Reader { atr, verify }, 15);
        let (reading, others): (Vec<_>, Vec<_>) = all.iter().partition(|each| {
            command_info(each.command[0], each.command[1]).unwrap().effect == Effect::Reads
        });
        assert!(reading.len() > 100);
        assert_eq!(others.is_empty(), !verify);
        for other in others {
            assert_eq!(other.command[1..], *b"\x20\x00\x01\x081234\xFF\xFF\xFF\xFF");
        }
    }
}

#[test]
fn a_test_depends_on_its_seed_and_number_alone() {
    let profile = Profile::built_in(Edition::Omh);
    let generator = |seed| Generator::new(&profile, Subject::Blocks { own_uart: true }, seed);
    let (first, second) = (generator(1), generator(1));
    assert_ne!(first.text(4), first.text(5));
    assert_eq!(first.text(5), second.text(5));
    assert_ne!(first.text(5), generator(2).text(5));
}

#[test]
fn shrinking_keeps_just_the_lines_and_bytes_that_a_failure_needs() {
    let filler = "A0 F2 00 00 07\n".repeat(20);
    let (cause, effect) = ("fault parity\nexpect char-parity\nA0 B0 00 00 01\n", "A0 D6 00 00");
    let text = format!("test t\nreset\n{filler}{cause}{filler}{effect} 04 1122EE44\n{filler}");
    let fails_at = |text: &str| {
        let found = text.lines().position(|line| line.starts_with(effect) && line.contains("EE"));
        found.filter(|_| text.contains("fault parity")).map(|index| index + 1)
    };
    let run = |text: &str| Ok::<_, Infallible>(Trial { fails_at: fails_at(text), cycles: 1 });
    let short = shrink(&text, fails_at(&text).unwrap(), run).unwrap();
    assert_eq!(short, format!("test t\n{cause}{effect} 01 EE\n"));
}

#[test]
fn shrinking_stops_when_its_trials_grow_costly() {
    let (text, mut trials) = (format!("test t\n{}", "reset\n".repeat(50)), 0);
    let short = shrink(&text, 51, |_| {
        trials += 1;
        Ok::<_, Infallible>(Trial { fails_at: None, cycles: 100_000_000 })
    });
    assert_eq!((short.unwrap(), trials), (text, 2));
}
