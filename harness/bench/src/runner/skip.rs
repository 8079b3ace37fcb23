//! Decides whether a test can mean anything on a target. One that cannot is skipped, never passed.

use crate::capabilities::{Block, Capabilities, Control};
use crate::checks::Check;
use crate::firmware::Setting;
use crate::vector::{Action, Fault, Listen, Operation, Step, Test};
use ruim_iso7816::Side;
use ruim_line::FaultKind::{Abort, Collide, Edc, Lose, Parity, Pcb, Refuse, Sequence};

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
        || declared.needs_uart && target.uart < Block::Driven
        || declared.has_no_protocol && target.uart.min(target.cave) < Block::Registers
    {
        return Some(format!("it needs {BUS}"));
    }
    if declared.needs_exact_uart && target.uart != Block::ExactTiming
        || declared.needs_exact_cave && target.cave != Block::ExactTiming
    {
        return Some("it needs the exact timing of ruim's own RTL".into());
    }
    if declared.needs_driven_terminal && target.terminal != Some(Control::Driver) {
        return Some("it needs a terminal with a driver".into());
    }
    let lacking = test
        .steps
        .iter()
        .find_map(|step| wrong_side(step, target).or_else(|| lacks(step, target)))?;
    Some(format!("it needs {lacking}"))
}

/// A UART must put up with three (GSM 11.11 5.10).
fn exceeds_repetitions(fault: &Fault) -> bool {
    let plan = fault.plan();
    plan.times > 3 && matches!(plan.kind, Parity { .. } | Refuse { .. } | Collide { .. })
}

/// What a line needs of the other side of the wire than the design is on.
fn wrong_side(step: &Step, target: Capabilities) -> Option<&'static str> {
    let operation = match &step.action {
        Action::Direct { operation, .. } => Some(operation),
        _ => None,
    };
    let listens = matches!(operation, Some(Operation::Listen(_)));
    let Some(control) = target.terminal else {
        return (listens || step.has_card_faults()).then_some("a terminal as the design");
    };
    // ruim's own protocols can spoil a block before a driver gets it.
    let is_possible = |fault: &Fault| {
        let is_on_a_block = matches!(fault.plan().kind, Edc | Sequence | Pcb | Lose | Abort);
        fault.side() == Side::Card || is_on_a_block && control == Control::Driver
    };
    // Such a line is there to break a rule, and the design would be blamed.
    let breaks_a_rule = step.faults.is_empty()
        && operation.is_some_and(|operation| {
            matches!(
                operation,
                Operation::Pull(_)
                    | Operation::ClockStop { after: ..1860, .. }
                    | Operation::ClockStop { resume: ..744, .. }
            )
        });
    match &step.action {
        _ if !step.faults.iter().all(is_possible) || breaks_a_rule => {
            Some("a terminal that errs on request")
        }
        _ if step.cut.is_some() && control == Control::Itself => {
            Some("a terminal that errs on request")
        }
        Action::Firmware(Setting::Running(false)) => Some(BUS),
        _ if matches!(operation, Some(Operation::Listen(Listen::Usual)))
            && control == Control::Driver =>
        {
            Some("a terminal that runs by itself")
        }
        _ => None,
    }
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
