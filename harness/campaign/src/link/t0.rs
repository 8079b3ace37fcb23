//! Tests of T=0: the error signal, repetition and gaps (ISO/IEC 7816-3 7.3 and clause 10).

use super::survey::Commands;
use super::text::Text;

/// Within the shortest waiting time that an ATR can ask for.
const LONG_GAP_ETUS: u64 = 900;

pub(super) fn tests(text: &mut Text<'_>) {
    bad_parity(text);
    error_signals(text);

    let Commands { take, give, .. } = text.link.commands;
    let guard = text.link.guard_etus();
    let gaps =
        |etus: u64| (2..=take.sent()).map(move |at| format!("fault gap char={at} etu={etus}\n"));
    // The terminal's first byte of data answers the card, and so waits at least 16 etu.
    text.test("uneven-gaps", &(take.with(&String::from_iter(gaps(guard + 5))) + &give.with("")));
    text.test("long-gaps", &take.with(&String::from_iter(gaps(guard + 90))));
    let long = format!("fault gap char={} etu={}", take.sent(), guard.max(LONG_GAP_ETUS));
    text.test("one-very-long-gap", &take.with(&long));
}

fn bad_parity(text: &mut Text<'_>) {
    let Commands { take, give, .. } = text.link.commands;
    let parity = |at: usize, options: &str| format!("fault parity char={at} {options}\n");
    let expected = |faults: String| faults + "expect char-parity";
    let mut test = |name: &str, faults: String| {
        text.test(name, &format!("{take}{}{give}", take.with(&expected(faults))));
    };
    for (at, name) in
        (1..=take.sent()).zip(["cla", "ins", "p1", "p2", "p3", "first-data", "last-data"])
    {
        test(&format!("bad-parity-in-{name}"), parity(at, ""));
    }
    test("bad-parity-in-every-byte", (1..=take.sent()).map(|at| parity(at, "")).collect());
    test("bad-parity-three-times", parity(2, "times=3"));
    test("late-repetition", parity(3, "repeat=60"));
    test("bad-parity-with-jitter", parity(4, "") + "fault jitter etu=0.15\n");
    text.test("bad-parity-in-the-first-command", &take.with(&expected(parity(2, ""))));
    if give.longest() > take.longest() {
        let faults = [6, give.longest()].map(|at| parity(at, "")).concat();
        text.test("bad-parity-in-stored-bytes", &give.with_on_longest(&expected(faults)));
    }
}

fn error_signals(text: &mut Text<'_>) {
    let Commands { take, give, .. } = text.link.commands;
    let refuse = |at: usize, options: &str| format!("fault refuse char={at} {options}\n");
    // Data comes after at least one procedure byte, and NULL bytes may come too.
    let count = |received: usize| received + usize::from(received > 2);
    let last = count(give.received());
    let mut test =
        |name: &str, faults: String| text.test(name, &(give.with(&faults) + &take.with("")));
    test("error-signal-on-the-first-byte", refuse(1, ""));
    test("error-signal-on-the-second-byte", refuse(2, ""));
    test("error-signal-on-the-last-byte", refuse(last, ""));
    test("error-signal-on-every-byte", (1..=last).map(|at| refuse(at, "")).collect());
    test("error-signal-three-times", refuse(2, "times=3"));
    for (when, start) in [("early", 10.3), ("late", 10.7)] {
        for (how, length) in [("short", 1), ("long", 2)] {
            let options = format!("start={start} length={length}");
            test(
                &format!("error-signal-{when}-and-{how}"),
                refuse(1, &options) + &refuse(2, &options),
            );
        }
    }
    text.test("error-signal-before-the-data", &(take.with(&refuse(1, "")) + &give.with("")));
    let both_ways = format!("fault parity char=5\n{}expect char-parity", refuse(1, ""));
    text.test("errors-both-ways", &(take.with(&both_ways) + &give.with(&both_ways)));
}
