//! Clocking in batches changes nothing but the speed.

use super::stepped::{Stepped, rtl, run, watched};
use ruim_bench::{Device, Inputs, Outputs};
use ruim_cave::State;
use ruim_results::Status;
use std::cell::RefCell;
use std::rc::Rc;

/// A call's inputs, its length and what it gave.
type Call = (Inputs, u64, Outputs, Option<State>);

struct Recorder<D> {
    device: D,
    calls: Rc<RefCell<Vec<Call>>>,
}

impl<D: Device> Device for Recorder<D> {
    fn clock(&mut self, inputs: &Inputs, limit: u64) -> (u64, Outputs) {
        let (cycles, outputs) = self.device.clock(inputs, limit);
        self.calls.borrow_mut().push((*inputs, cycles, outputs, None));
        (cycles, outputs)
    }

    fn hold(&mut self, inputs: &Inputs, clk_high: bool, nanoseconds: u64) -> Outputs {
        self.device.hold(inputs, clk_high, nanoseconds)
    }

    fn round_state(&mut self) -> State {
        let state = self.device.round_state();
        self.calls.borrow_mut().last_mut().unwrap().3 = Some(state);
        state
    }

    fn printed(&mut self) -> String {
        self.device.printed()
    }

    fn stop_reason(&mut self) -> Option<String> {
        self.device.stop_reason()
    }

    fn finish(&mut self) -> std::io::Result<()> {
        self.device.finish()
    }
}

fn trace(device: impl Device + 'static) -> (Vec<Call>, u64) {
    let vector = [
        include_str!("../../../examples/first.vec"),
        "fault parity char=3\nfault refuse\nexpect char-parity\nA0 F2 00 00 07",
        "clock-stop\ncut 6 reset after=90\nA0 F2 00 00 07\nreset warm",
    ];
    let calls = Rc::default();
    let result = run(Recorder { device, calls: Rc::clone(&calls) }, &vector.join("\n"));
    assert_eq!(result.status, Status::Pass, "{:#?}", result.findings);
    (calls.take(), result.cycles)
}

#[test]
fn batches_give_the_same_trace_as_single_steps() {
    let (batched, cycles) = trace(rtl());
    let (stepped, _) = trace(Stepped::sound());
    assert_eq!(batched.iter().zip(&stepped).find(|(one, other)| one != other), None);
    assert_eq!(batched.len(), stepped.len());

    assert!(batched.iter().any(|(_, length, ..)| *length > 1000));
    assert!(batched.iter().any(|(.., round)| round.is_some()));
    assert!(batched.iter().any(|(_, _, outputs, _)| watched(*outputs)[0]));
    assert_eq!(batched.iter().map(|(_, length, ..)| length).sum::<u64>(), cycles);
}

#[test]
fn cycle_counts() {
    let cave = "regs=00112233445566778899AABBCCDDEEFF lfsr=12345678 off1=80 off2=80";
    let cycles = |vector: &str| run(rtl(), vector).cycles;
    // Waiting keeps the final pause for stray characters out of the differences.
    let after_atr = |line: &str| cycles(&format!("wait 16 etu\n{line}")) - cycles("wait 16 etu");
    let counts = [
        ("cold reset and ATR", cycles("reset")),
        ("the same and a PPS", cycles("pps 512 32")),
        ("CAVE, 4 rounds", after_atr(&format!("cave rounds=4 {cave}"))),
        ("CAVE, 8 rounds", after_atr(&format!("cave rounds=8 {cave}"))),
        ("CAVE, 4 rounds, fixed", after_atr(&format!("cave rounds=4 {cave} latency=fixed"))),
        ("CAVE, 8 rounds, fixed", after_atr(&format!("cave rounds=8 {cave} latency=fixed"))),
    ];
    insta::assert_snapshot!(counts.map(|(what, cycles)| format!("{what}: {cycles}")).join("\n"));
}
