//! The terminal's own faults are never the card's, and the card's are called by their names.

use super::stepped::{Stepped, rtl, run};
use ruim_bench::registers::UART_DATA;
use ruim_iso7816::Rate;
use ruim_results::{Side, Status, TestResult};

const SLEEP: &str = "A0 FA 00 00 00";

fn rules(result: &TestResult) -> Vec<&str> {
    result.findings.iter().map(|finding| finding.rule.as_str()).collect()
}

#[test]
fn a_fault_on_a_limit_is_legal_at_every_rate() {
    let t0 = [
        "refuse start=10.3 length=1",
        "refuse start=10.7 length=1",
        "refuse start=10.3 length=2",
        "jitter etu=0.2",
        "rate percent=2",
        "rate percent=-2",
        "gap char=2 etu=12",
        "gap etu=16",
        "parity repeat=12.8\nexpect char-parity",
    ];
    // This ATR has CWI=1, so CWT is 13 etu.
    let t1 = ["gap char=2 etu=12", "gap char=2 etu=13", "gap etu=22"];
    // A whole number of clocks in every tenth of an etu leaves nothing to round.
    for rate in Rate::all().filter(|rate| rate.d > 1 && rate.f % (10 * u16::from(rate.d)) != 0) {
        let ta1 = rate.code().unwrap();
        let tck = 0x90 ^ ta1 ^ 0x80 ^ 0x81 ^ 0x21 ^ 0x41;
        for (protocol, faults) in [(0, &t0[..]), (1, &t1)] {
            let lines: String = faults.iter().map(|it| format!("fault {it}\n{SLEEP}\n")).collect();
            let (f, d) = (rate.f, rate.d);
            let atr = format!("set atr 3B 90 {ta1:02X} 80 81 21 41 {tck:02X}");
            let result = run(rtl(), &format!("{atr}\npps {f} {d} {protocol}\n{SLEEP}\n{lines}"));
            assert_eq!(result.status, Status::Pass, "{rate}: {:#?}", result.findings);
        }
    }
}

#[test]
fn a_garbled_character_is_not_the_cards_fault() {
    for fault in ["rate percent=6", "rate percent=-6", "glitch at=3.3 clocks=150"] {
        let result = run(rtl(), &format!("fault {fault}\nA0 A4 00 00 02 3F00"));
        let blamed = result.findings.iter().find(|finding| finding.culprit == Some(Side::Card));
        assert_eq!(blamed, None, "{fault}");
        assert!(rules(&result).contains(&"distorted-character"), "{fault}");
        assert!(!rules(&result).contains(&"false-error-signal"), "{fault}");
    }
}

#[test]
fn a_wrong_procedure_byte_is_named() {
    let wrong = Stepped::with_writes(UART_DATA, |byte| if byte == 0xA4 { 0xA7 } else { byte });
    assert!(rules(&run(wrong, "A0 A4 00 00 02 3F00")).contains(&"t0-procedure-byte"));
}

#[test]
fn a_line_held_low_is_no_silence() {
    // From before the reset, in place of the ATR, and in place of a procedure byte.
    for from in [0, 1000, 70_000] {
        let stuck =
            Stepped::with_outputs(move |cycle, _, outputs| outputs.card_low |= cycle > from);
        let result = run(stuck, "reset => 3B *\nfirmware delay 50000\nA0 FA 00 00 00 => 9000");
        let gave_up = result.findings.iter().find(|finding| finding.rule == "no-response").unwrap();
        assert_eq!(gave_up.message, "the card holds I/O low", "from {from}");
    }
}
