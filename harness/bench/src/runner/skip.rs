//! Decides whether a test can mean anything on a target. One that cannot is skipped, never passed.

use crate::capabilities::{Block, Capabilities};
use crate::checks::Check;
use crate::vector::{Action, Fault, Operation, Step, Test};
use ruim_line::FaultKind::{Collide, Parity, Refuse};

const PINS: &str = "simulated contacts";
const BUS: &str = "ruim's firmware on simulated registers";

pub fn reason(test: &Test, target: Capabilities) -> Option<String> {
    if test.personalised && !target.personalised {
        return Some(
            "`set` and `profile` cannot reach a card that ruim did not personalise".into(),
        );
    }
    let declared = &test.declared;
    if declared.needs_registers && target.uart < Block::Registers
        || declared.has_no_protocol && target.uart.min(target.cave) < Block::Registers
    {
        return Some(format!("it needs {BUS}"));
    }
    if declared.needs_exact_uart && target.uart != Block::ExactTiming
        || declared.needs_exact_cave && target.cave != Block::ExactTiming
    {
        return Some("it needs the exact timing of ruim's own RTL".into());
    }
    let lacking = test.steps.iter().find_map(|step| lacks(step, target))?;
    Some(format!("it needs {lacking}"))
}

/// A UART must put up with three (GSM 11.11 5.10).
fn exceeds_repetitions(fault: &Fault) -> bool {
    let plan = fault.plan();
    plan.times > 3 && matches!(plan.kind, Parity { .. } | Refuse { .. } | Collide { .. })
}

fn lacks(step: &Step, target: Capabilities) -> Option<&'static str> {
    let about_commands = [Check::ExpectedValue, Check::Vector].map(Check::id);
    let on_the_wire = !step.faults.is_empty()
        || (step.expects.iter())
            .any(|expected| expected.is_required && !about_commands.contains(&expected.rule));
    let is_driven = target.uart == Block::Driven;
    match &step.action {
        _ if is_driven && step.faults.iter().any(exceeds_repetitions) => {
            Some("more repetitions of a character than a UART must make")
        }
        Action::Firmware(setting) if is_driven && !setting.suits_a_driver() => Some(BUS),
        _ if on_the_wire && !target.contacts => Some(PINS),
        _ if step.cut.is_some() && !target.contacts && !target.reference_logic => Some(PINS),
        Action::Cave { .. } if target.cave == Block::Unreachable => Some("the CAVE core alone"),
        Action::Proactive(_) if !target.reference_logic => {
            Some("to queue a proactive command inside the card")
        }
        Action::Firmware(_) => (!target.has_firmware()).then_some(BUS),
        Action::Direct { operation, .. } => match operation {
            Operation::WaitClocks(_) | Operation::WaitEtus(_) => None,
            Operation::Register { address, .. } | Operation::Poll { address, .. } => {
                (target.block_at(*address) < Block::Registers).then_some(BUS)
            }
            Operation::Irq | Operation::WaitForIrq => {
                (target.uart < Block::Registers).then_some(BUS)
            }
            _ => (!target.contacts).then_some(PINS),
        },
        _ => None,
    }
}
