//! Every check of the bench fires on a planted fault, and is silent without it.

use super::stepped::{Stepped, rtl, run, run_changed};
use ruim_bench::CHECKS;
use ruim_bench::registers::*;
use ruim_results::{Status, TestResult};
use std::collections::BTreeSet;

const SELECT: &str = "A0 A4 00 00 02 7F25";
const SELECT_T1: &str = "set atr 3B 90 96 81 31 20 05 93\nA0 A4 00 00 02 7F25";
const UPDATE: &str = r#"set 3F00/2F77 { structure = "transparent", size = 1, read = "ALW", update = "ALW" }
    pps 512 32
    A0 A4 00 00 02 2F77
    A0 D6 00 00 01 55"#;
const CAVE: &str =
    "cave rounds=4 regs=00112233445566778899AABBCCDDEEFF lfsr=12345678 off1=80 off2=80";

fn rules(result: &TestResult) -> BTreeSet<&str> {
    result.findings.iter().map(|finding| finding.rule.as_str()).collect()
}

fn swap<const FROM: u32, const TO: u32>(value: u32) -> u32 {
    if value == FROM { TO } else { value }
}

/// The UART hears the second data bit of the terminal's first character inverted.
fn mishearing() -> Stepped {
    let mut start = None;
    Stepped::with_inputs(move |cycle, inputs| {
        start = start.or(inputs.terminal_low.then_some(cycle));
        inputs.terminal_low ^= start.is_some_and(|start| (cycle - start) / 372 == 2);
    })
}

fn hardware_faults() -> Vec<(&'static str, &'static str, Stepped)> {
    let mut chatty = Stepped::sound();
    chatty.printed = "state = 3";
    vec![
        ("no-response", "reset => 3B *", Stepped::with_outputs(|_, _, out| out.card_low = false)),
        (
            "stray-character",
            "reset\nwait 30000",
            Stepped::with_outputs(|cycle, _, out| out.card_low |= cycle / 372 == 160),
        ),
        ("false-error-signal", SELECT, mishearing()),
        ("unprovoked-recovery", SELECT_T1, mishearing()),
        (
            "pps-declined",
            "pps 512 32",
            Stepped::with_reads(UART_DATA, |read| swap::<0x279, 0x278>(swap::<0x296, 0x297>(read))),
        ),
        ("uart-rx", SELECT, Stepped::with_reads(UART_DATA, swap::<0x225, 0x210>)),
        ("uart-tx", SELECT, Stepped::with_writes(UART_DATA, swap::<0x9F, 0x9E>)),
        ("uart-timing", SELECT, Stepped::with_writes(UART_GUARD, |guard| guard + 0x100)),
        ("uart-flags", SELECT, Stepped::with_reads(UART_STATUS, |status| status | 0x40)),
        ("cave-state", CAVE, Stepped::with_writes(CAVE_LFSR, |lfsr| lfsr ^ 1)),
        ("cave-state", CAVE, Stepped::with_reads(CAVE_REGS2, |word| word ^ 1)),
        ("cave-latency", CAVE, Stepped::with_outputs(|_, _, out| out.round_toggle = false)),
        ("cave-latency", CAVE, Stepped::with_writes(CAVE_CTRL, |control| control & !1)),
        ("bus", CAVE, Stepped::with_outputs(|_, bus, out| out.pslverr |= bus.paddr == CAVE_LFSR)),
        ("bus", SELECT, Stepped::with_outputs(|_, _, out| out.pready = false)),
        ("card-atr", "reset", Stepped::with_writes(UART_DATA, swap::<0x96, 0x95>)),
        ("card-response", SELECT, Stepped::with_writes(UART_DATA, swap::<0x9F, 0x9E>)),
        ("card-store", UPDATE, Stepped::with_reads(UART_DATA, swap::<0x255, 0x254>)),
        (
            "cycle-budget",
            "reset\nfirmware off\nbudget 20000\nwrite UART_IRQ_ENABLE 02\nwait irq",
            Stepped::with_outputs(|cycle, _, out| out.irq &= cycle < 40_000),
        ),
        ("rtl-stopped", SELECT, Stepped::with_outputs(|cycle, _, out| out.stopped = cycle > 9000)),
        ("rtl-output", SELECT, chatty),
        ("bus", "read UART_GUARD", Stepped::with_reads(UART_GUARD, |guard| guard ^ 1)),
        (
            "bus-leak",
            CAVE,
            Stepped::with_outputs(|_, bus, out| out.prdata |= u32::from(bus.pwrite) << 20),
        ),
        (
            "bus-leak",
            CAVE,
            Stepped::with_outputs(|_, bus, out| out.prdata |= u32::from(!bus.penable) << 20),
        ),
        ("bus-leak", "read A4 => refused", Stepped::with_reads(0xA4, |_| 1)),
        (
            "interrupt",
            "firmware off\nwait 99",
            Stepped::with_outputs(|cycle, _, out| out.irq |= cycle == 450),
        ),
    ]
}

const WRONG_VECTORS: [(&str, &str); 7] = [
    ("within", "A0 A4 00 00 02 7F25 within 100 etu"),
    ("expected-value", "reset => 3F *"),
    ("expected-value", "read UART_RATE => 12"),
    ("expected-finding", "expect guard-time\nA0 A4 00 00 02 7F25"),
    ("vector", "fault refuse char=9\nA0 A4 00 00 02 7F25"),
    ("vector", "cut 99 power\nA0 A4 00 00 02 7F25"),
    ("vector", "A0 A4 00 00 02"),
];

#[test]
fn every_check_fires() {
    let mut fired = BTreeSet::new();
    for (check, vector, faulty) in hardware_faults() {
        let sound = run(rtl(), vector);
        assert_eq!((sound.status, rules(&sound)), (Status::Pass, [].into()), "{check}");
        let result = run(faulty, vector);
        assert!(rules(&result).contains(check), "{check}: {:?}", rules(&result));
        assert_eq!(result.status == Status::Fail, check != "rtl-output", "{check}");
        fired.insert(check);
    }
    for (check, vector) in WRONG_VECTORS {
        let result = run(rtl(), vector);
        assert_eq!((result.status, rules(&result)), (Status::Fail, [check].into()), "{vector}");
        fired.insert(check);
    }
    let garbled = run(rtl(), "fault rate percent=6\nA0 A4 00 00 02 7F25");
    fired.extend(rules(&garbled).contains("distorted-character").then_some("distorted-character"));
    let open = run(rtl(), "protocol none\nmeanwhile send 55\nwait 3 etu\nwrite UART_CTRL 27");
    assert_eq!((open.status, rules(&open)), (Status::Skip, ["unspecified"].into()));
    fired.insert("unspecified");
    // design/drivers.rs has a driver that does not return.
    fired.insert("driver");
    // design/whole_card.rs cuts the power of a design that names no memory.
    fired.insert("state-kept-without-nonvolatile");
    // design/terminals.rs has a terminal with each of these flaws.
    fired.extend([
        "no-activation",
        "clock-duty",
        "terminal-stalled",
        "unexpected-action",
        "gave-up-early",
    ]);
    fired.extend(["no-reaction", "fault-ignored", "endless-retry", "card-rejected"]);
    assert_eq!(fired, CHECKS.iter().map(|(id, _)| *id).collect());
}

#[test]
fn the_wire_check_fails_by_itself() {
    // The line rises 0.3 etu late, which still reads right in mid-bit.
    let mut last_low = None;
    let slow = Stepped::with_outputs(move |cycle, inputs, outputs| {
        last_low = if outputs.card_low && inputs.rst_n { Some(cycle) } else { last_low };
        outputs.card_low |= last_low.is_some_and(|low| cycle <= low + 112);
    });
    assert_eq!(rules(&run(slow, SELECT)), ["char-edge"].into());
}

#[test]
fn the_block_check_fails_by_itself() {
    let always_fixed = Stepped::with_writes(CAVE_CTRL, |control| control | 4);
    let result = run(always_fixed, include_str!("../../../examples/first.vec"));
    assert_eq!(rules(&result), ["cave-latency"].into());
}

#[test]
fn the_card_check_fails_by_itself() {
    let result = run_changed(rtl(), "A0 20 00 01 08 31323334FFFFFFFF", |card| {
        card.set("secrets.chv1", "4321", ".".as_ref()).unwrap()
    });
    assert_eq!(rules(&result), ["card-response", "card-store"].into());
}

#[test]
fn the_standard_check_fails_by_itself() {
    let vector = include_str!("../../../examples/first.vec").replace("0366F6", "0366F7");
    assert_eq!(rules(&run(rtl(), &vector)), ["expected-value"].into());
}

#[test]
fn an_injected_fault_does_not_excuse_the_same_one_from_the_card() {
    let vector =
        "pps 512 32\nfirmware guard 11\nreset\nfault gap char=2 etu=11.5\nexpect guard-time\n";
    let result = run(rtl(), &format!("{vector}{SELECT}"));
    assert!(rules(&result).contains("guard-time"), "{:#?}", result.findings);
    assert!(
        result.findings.iter().all(|finding| finding.culprit == Some(ruim_results::Side::Card))
    );
}

#[test]
fn the_manual_lists_every_check() {
    let page = include_str!("../../../docs/vectors.md");
    for (id, meaning) in CHECKS {
        assert!(page.contains(&format!("| `{id}` | {meaning} |")), "{id}");
    }
}
