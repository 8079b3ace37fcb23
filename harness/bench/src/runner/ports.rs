//! The `pin` and `check` lines, which reach a design's own ports and probes by name.

use crate::checks::Check;
use crate::device::{Signal, Signals};
use crate::halt::Halt;
use crate::target::Target;

pub fn set(target: &mut dyn Target, name: &str, value: u64) -> Result<(), Halt> {
    let (signals, signal) = find(target, name, true)?;
    if value > signal.most() {
        let bits = signal.width;
        return Err(
            Check::Vector.halt(format!("{value:X} does not fit the {bits} bits of `{name}`"))
        );
    }
    signals.set(signal, value);
    Ok(())
}

/// As many bytes as the signal needs, the highest first.
pub fn get(target: &mut dyn Target, name: &str) -> Result<Vec<u8>, Halt> {
    let (signals, signal) = find(target, name, false)?;
    let bytes = signals.get(signal).to_be_bytes();
    Ok(bytes[bytes.len() - signal.width.div_ceil(8) as usize..].into())
}

/// A design that has ports but none of this name fails the test, since that may be a misspelling.
fn find<'a>(
    target: &'a mut dyn Target,
    name: &str,
    is_set: bool,
) -> Result<(&'a mut dyn Signals, Signal), Halt> {
    let Some(signals) = target.signals() else {
        return Err(Halt::Declined("it needs the ports of a design that `--dut` names".into()));
    };
    let usable = |name: &str| {
        let signal = signals.find(name).filter(|_| !name.starts_with("bench."));
        signal.filter(|signal| signal.is_input || !is_set)
    };
    if let Some(signal) = usable(name) {
        return Ok((signals, signal));
    }
    let what = if is_set { "input that is tied to a number" } else { "output or probe" };
    let known: Vec<_> = signals.names().into_iter().filter(|name| usable(name).is_some()).collect();
    let known = if known.is_empty() { "none".into() } else { known.join(", ") };
    Err(Check::Vector.halt(format!("the design has no {what} named `{name}`; it has {known}")))
}
