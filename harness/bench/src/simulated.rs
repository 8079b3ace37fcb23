//! What the simulations of a card and of a terminal do alike.

use crate::checks::Check;
use crate::device::Device;
use crate::halt::Halt;
use crate::vector::{Fault, Operation};
use ruim_card::{Direction, command_info};
use ruim_iso7816::Side;
use ruim_iso7816::t1::Control;
use ruim_line::Injector;
use ruim_line::terminal::{Terminal, Transceiver};
use ruim_results::Finding;
use std::sync::atomic::{AtomicBool, Ordering};

/// Lines of what a design printed that a finding shows.
const PRINTED_LINES_KEPT: usize = 20;

/// Whether a P3 of 00 may ask for 256 bytes.
pub fn may_return_data(command: &[u8]) -> bool {
    let ([cla, ins, ..], _) = crate::tpdu(command);
    command_info(cla, ins).is_none_or(|info| info.direction == Direction::FromCard)
}

/// Carries out a line that needs no more than a terminal. `extend` adds clocks to the line's budget.
pub fn line_operation<T: Transceiver<Error = Halt>>(
    terminal: &mut Terminal<T>,
    operation: &Operation,
    extend: fn(&mut T, u64),
) -> Result<Vec<u8>, Halt> {
    match *operation {
        Operation::WaitClocks(clocks) => {
            extend(terminal.transceiver_mut(), clocks);
            terminal.wait(clocks)?
        }
        Operation::WaitEtus(etus) => {
            let wait = Operation::WaitClocks(terminal.line().rate().clocks(etus));
            return line_operation(terminal, &wait, extend);
        }
        Operation::ClockStop { high, after, resume } => {
            extend(terminal.transceiver_mut(), after + resume);
            terminal.stop_clock(high, after, resume)?
        }
        Operation::Ifsd(_) | Operation::Resynch if terminal.line().protocol() != 1 => {
            return Err(Check::Vector.halt("this line needs T=1"));
        }
        Operation::Ifsd(size) => terminal.control(Control::Ifs, &[size])?,
        Operation::Resynch => terminal.control(Control::Resynch, &[])?,
        Operation::Send(ref bytes) => {
            terminal.send(bytes)?;
            terminal.pass_guard_time()?;
        }
        Operation::Receive(count) => {
            let bytes = terminal.receive_bytes(count)?;
            terminal.pass_guard_time()?;
            return Ok(bytes);
        }
        _ => return Err(Halt::Declined("this design cannot be asked for this line".into())),
    }
    Ok(Vec::new())
}

/// What the vector asked for and never happened, which would make its test show nothing.
pub fn unused_faults(planned: &[Fault], injector: &Injector) -> Vec<Finding> {
    let faults = injector.unused_faults().map(|index| {
        let side = if planned[index].side() == Side::Card { "card " } else { "" };
        let name = planned[index].name();
        format!("`fault {side}{name}` found no character or block on this line to be injected into")
    });
    let cut = injector.unused_cut().map(|cut| {
        format!(
            "`cut {}` never took effect: the line has {} characters",
            cut.characters,
            injector.characters()
        )
    });
    faults.chain(cut).map(|message| Check::Vector.error(message)).collect()
}

/// The finding for what the design has printed, or for a stop that none tells of yet.
pub fn printed_finding(device: &mut dyn Device, stop_is_known: bool) -> Option<Finding> {
    let printed = device.printed();
    match device.stop_reason() {
        Some(reason) if !stop_is_known => Some(stop_finding(&reason, &printed)),
        _ if printed.is_empty() => None,
        _ => {
            let mut lines = printed.lines();
            let shown = lines.by_ref().take(PRINTED_LINES_KEPT).collect::<Vec<_>>().join("\n");
            let more = if lines.next().is_some() { "\n..." } else { "" };
            Some(Check::RtlOutput.warning(format!("the design printed:\n{shown}{more}")))
        }
    }
}

/// Why a line that was granted `budget` cycles cannot go on.
#[cold]
pub fn out_of_time(interrupt: &AtomicBool, budget: u64) -> Halt {
    if interrupt.load(Ordering::Relaxed) {
        return Halt::Aborted("The run was interrupted.".into());
    }
    Check::CycleBudget
        .halt(format!("this line has not ended after {budget} cycles; a `budget` line allows more"))
}

/// The finding for a design that has ended its own simulation, with the last lines that it printed.
pub fn stop_finding(reason: &str, printed: &str) -> Finding {
    const LINES_KEPT: usize = 10;
    let lines: Vec<&str> = printed.lines().collect();
    let last_lines = &lines[lines.len().saturating_sub(LINES_KEPT)..];
    let message = [&[reason], last_lines].concat().join("\n");
    Finding { culprit: Some(Side::Card), ..Check::RtlStopped.error(message) }
}
