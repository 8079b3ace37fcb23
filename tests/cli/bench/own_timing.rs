//! What a user's block, which has a timing of its own, may and may not do.

use super::stepped::{Stepped, run_as};
use ruim_bench::Hardware;
use ruim_bench::registers::CAVE_CTRL;
use ruim_results::Status;

const LOOSE: Hardware = Hardware::Blocks { exact_uart_timing: false, exact_cave_timing: false };

#[test]
fn a_users_block_costs_only_its_own_exact_tests() {
    let own_cave = Hardware::Blocks { exact_uart_timing: true, exact_cave_timing: false };
    let own_uart = Hardware::Blocks { exact_uart_timing: false, exact_cave_timing: true };
    let statuses = |hardware| {
        ["uart", "cave", ""].map(|block| {
            run_as(hardware, Stepped::sound(), &format!("needs exact-timing {block}\nreset")).status
        })
    };
    assert_eq!(statuses(own_cave), [Status::Pass, Status::Skip, Status::Skip]);
    assert_eq!(statuses(own_uart), [Status::Skip, Status::Pass, Status::Skip]);
}

#[test]
fn fixed_latency_must_hide_the_key() {
    const FIXED_LATENCY: u32 = 4;
    let vector = include_str!("../../../vectors/cave/core-fixed-latency.vec");
    assert_eq!(run_as(LOOSE, Stepped::sound(), vector).status, Status::Pass);
    let leaky = Stepped::with_writes(CAVE_CTRL, |control| control & !FIXED_LATENCY);
    let finding = &run_as(LOOSE, leaky, vector).findings[0];
    assert!(finding.message.starts_with("a run with fixed latency took"), "{finding:?}");
}

#[test]
fn a_null_byte_in_the_pipeline_may_overtake_the_answer() {
    let rules = |hardware| {
        // One of these answers is ready just as a NULL byte starts.
        let commands = (150..180).map(|delay| format!("firmware delay {delay}\nA0 FA 00 00 00\n"));
        let vector = format!("pps 512 32\nfirmware null 20\n{}", commands.collect::<String>());
        let mut pipeline = 0u8;
        let slow = Stepped::with_outputs(move |_, _, outputs| {
            pipeline = pipeline << 1 | u8::from(outputs.card_low);
            outputs.card_low = pipeline >> 6 & 1 == 1;
        });
        let findings = run_as(hardware, slow, &vector).findings;
        findings.into_iter().map(|finding| finding.rule).collect::<Vec<_>>()
    };
    assert!(rules(Hardware::OURS).contains(&"uart-tx".into()));
    assert_eq!(rules(LOOSE), [""; 0]);
}
