//! Tests of T=1: bad blocks, S-blocks, chains and waiting times (ISO/IEC 7816-3 clause 11).

use super::survey::{Commands, mixed};
use super::text::Text;
use ruim_text::hex;

/// The least IFSD that every specification built on the standard allows.
const SMALL_IFSD: usize = 16;

const BAD_EDC: &str = "expect t1-edc\nfault edc";

pub(super) fn tests(text: &mut Text<'_>) {
    bad_blocks(text);
    supervision(text);
    chains(text);

    let Commands { take, give, .. } = text.link.commands;
    let (cwt, guard) = (text.link.atr().cwt_etus(), text.link.guard_etus());
    let gap = |at: usize, etus: u64| format!("fault gap char={at} etu={}\n", etus.max(guard));
    let last = text.link.characters_before_the_answer();
    text.test("gap-of-cwt", &(take.with(&gap(last, cwt)) + &give.with("")));
    text.test(
        "long-gaps",
        &take.with(&(2..=last).map(|at| gap(at, cwt.min(100))).collect::<String>()),
    );
}

fn bad_blocks(text: &mut Text<'_>) {
    let Commands { take, give, .. } = text.link.commands;
    let last = text.link.characters_before_the_answer();
    let parity = |at: usize| format!("expect char-parity\nfault parity char={at}");
    for (name, fault) in [
        ("bad-edc", BAD_EDC.into()),
        ("bad-edc-twice", format!("{BAD_EDC} times=2")),
        ("bad-parity-in-nad", parity(1)),
        ("bad-parity-in-pcb", parity(2)),
        ("bad-parity-in-len", parity(3)),
        ("bad-parity-in-inf", parity(4)),
        ("bad-parity-in-edc", parity(last)),
        ("undefined-pcb", "expect t1-format\nfault pcb".into()),
        ("wrong-sequence-number", "expect t1-sequence\nfault sequence".into()),
        ("lost-answer", "fault lose".into()),
        ("answer-lost-twice", "fault lose times=2".into()),
    ] {
        // Once with each sequence number.
        text.test(name, &format!("{take}{}{give}", take.with(&fault).repeat(2)));
    }
    text.test("bad-edc-in-the-first-block", &(take.with(BAD_EDC) + &give.with("")));
    text.test("first-answer-lost", &(take.with("fault lose") + &give.with("")));
    text.test("lost-data", &(give.with("fault lose") + &take.with("")));
}

fn supervision(text: &mut Text<'_>) {
    let Commands { take, give, .. } = text.link.commands;
    for size in [254, 32, SMALL_IFSD] {
        text.test(&format!("ifsd-{size}"), &format!("ifsd {size}\n{take}{give}"));
    }
    text.test("ifsd-between-commands", &format!("{take}ifsd 254\n{give}"));
    text.test("bad-edc-in-ifsd", &format!("{BAD_EDC}\nifsd 254\n{give}"));
    text.test("resynch", &format!("{take}resynch\n{take}{give}"));
    text.test("resynch-twice", &format!("{take}{take}resynch\nresynch\n{give}"));
    text.test("resynch-restores-ifsd", &format!("ifsd 254\n{take}resynch\n{give}"));
}

fn chains(text: &mut Text<'_>) {
    let Commands { take, give, .. } = text.link.commands;
    let ifsc = text.link.atr().ifsc().clamp(1, 254);
    // Without a command that stores, one that selects an application which no card has.
    let name = mixed(ifsc.saturating_sub(4).max(5));
    let select = format!("00 A4 04 00 {:02X} {} => *\n", name.len(), hex::upper(&name));
    let chain = |faults: &str| match give.longest() > ifsc.into() {
        true => give.with_on_longest(faults),
        false => format!("{faults}\n{select}"),
    };
    for (name, faults) in [
        ("", String::new()),
        ("-with-a-bad-first-block", BAD_EDC.into()),
        ("-with-a-bad-second-block", format!("{BAD_EDC} block=2")),
        ("-with-a-lost-acknowledgement", "fault lose block=1".into()),
        ("-aborted", "fault abort block=2".into()),
    ] {
        text.test(&format!("chain-to-the-card{name}"), &format!("{}{take}", chain(&faults)));
    }
    if give.received() > SMALL_IFSD && ifsc >= 5 {
        for (name, faults) in [
            ("a-lost-block", "fault lose block=2".into()),
            ("a-bad-acknowledgement", format!("{BAD_EDC} block=2")),
        ] {
            let lines = format!("ifsd {SMALL_IFSD}\n{}{take}", give.with(&faults));
            text.test(&format!("chain-from-the-card-with-{name}"), &lines);
        }
    }
}
