//! Decides whether a test can mean anything on a target. One that cannot is skipped, never passed.

use crate::checks::Check;
use crate::target::Reach;
use crate::vector::{Action, Operation, Step, Test};

pub fn reason(test: &Test, reach: Reach) -> Option<String> {
    if test.personalised && !reach.personalised {
        return Some(
            "`set` and `profile` cannot reach a card that ruim did not personalise".into(),
        );
    }
    if test.needs_exact_timing && !reach.exact_timing {
        return Some("it needs the exact timing of ruim's own RTL".into());
    }
    let lacking = test.steps.iter().find_map(|step| lacks(step, reach))?;
    Some(format!("it needs {lacking}"))
}

fn lacks(step: &Step, reach: Reach) -> Option<&'static str> {
    const PINS: &str = "simulated contacts";
    const BUS: &str = "ruim's firmware on simulated registers";
    let about_commands = [Check::ExpectedValue, Check::Vector].map(Check::id);
    let on_the_wire = !step.faults.is_empty()
        || step.expects.iter().any(|expected| !about_commands.contains(&expected.rule));
    match &step.action {
        _ if on_the_wire && !reach.pins => Some(PINS),
        _ if step.cut.is_some() && !reach.pins && !reach.personalised => Some(PINS),
        Action::Cave { .. } if !reach.personalised => Some("the CAVE core alone"),
        Action::Proactive(_) if !reach.personalised => {
            Some("to queue a proactive command inside the card")
        }
        Action::Firmware(_) => (!reach.bus).then_some(BUS),
        Action::Direct { operation, .. } => match operation {
            Operation::WaitClocks(_) | Operation::WaitEtus(_) => None,
            Operation::Register { .. } | Operation::Irq | Operation::WaitForIrq => {
                (!reach.bus).then_some(BUS)
            }
            _ => (!reach.pins).then_some(PINS),
        },
        _ => None,
    }
}
