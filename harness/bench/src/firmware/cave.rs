//! The CAVE accelerator's driver.

use super::processor::{Crash, Port};
use crate::checks::Check;
use crate::registers::cave::{self, DONE, FIXED_LATENCY, ROUNDS8, START, STATE, ZEROIZE};
use crate::registers::{CAVE_CTRL, CAVE_IRQ_ENABLE, CAVE_STATUS, UART_IRQ_ENABLE};
use crate::vector::CaveRun;
use ruim_cave::{CaveEngine, EngineFault, Rounds, State};

/// Over twenty times the slowest run of our core, to leave room for a user's.
const MOST_CLOCKS: u64 = 200_000;

/// One run on the accelerator, with the UART's interrupts masked meanwhile.
pub async fn run(port: &Port, run: CaveRun) -> Result<State, Crash> {
    let uart_interrupts = port.read(UART_IRQ_ENABLE).await?;
    port.write(UART_IRQ_ENABLE, 0).await?;
    for (address, word) in STATE.into_iter().zip(cave::words(run.state)) {
        port.write(address, word).await?;
    }
    let rounds = if run.rounds == Rounds::Eight { ROUNDS8 } else { 0 };
    port.write(CAVE_CTRL, START | rounds | if run.fixed_latency { FIXED_LATENCY } else { 0 })
        .await?;
    port.write(CAVE_IRQ_ENABLE, 1).await?;

    let deadline = port.cycle() + MOST_CLOCKS;
    port.interrupt(deadline).await;
    let status = port.read(CAVE_STATUS).await?;
    if port.cycle() > deadline {
        let message = format!(
            "no interrupt within {MOST_CLOCKS} clocks of the start; CAVE_STATUS is {status:X}"
        );
        return Err(Check::CaveLatency.error(message).into());
    }
    if status != DONE {
        return Err(Check::CaveLatency
            .error(format!("an interrupt came with CAVE_STATUS {status:X}, not {DONE:X}"))
            .into());
    }
    port.write(CAVE_STATUS, DONE).await?;

    let mut words = [0; 6];
    for (address, word) in STATE.into_iter().zip(&mut words) {
        *word = port.read(address).await?;
    }
    port.write(UART_IRQ_ENABLE, uart_interrupts).await?;
    Ok(cave::state(words))
}

/// Calls `work` with an engine that is the accelerator, and leaves no key in it.
///
/// The card's logic cannot wait for hardware. So it is called again and again: each time the
/// engine replays the results so far and stops it at the first run that has none yet.
pub async fn with_engine<T>(
    port: &Port,
    fixed_latency: bool,
    mut work: impl FnMut(&mut dyn CaveEngine) -> Result<T, EngineFault>,
) -> Result<T, Crash> {
    let mut results = Vec::new();
    loop {
        let mut replay =
            Replay { results: results.iter(), wanted: (State::default(), Rounds::Four) };
        let Ok(outcome) = work(&mut replay) else {
            let (state, rounds) = replay.wanted;
            results.push(run(port, CaveRun { state, rounds, fixed_latency }).await?);
            continue;
        };
        if !results.is_empty() {
            port.write(CAVE_CTRL, ZEROIZE).await?;
        }
        return Ok(outcome);
    }
}

struct Replay<'a> {
    results: std::slice::Iter<'a, State>,
    wanted: (State, Rounds),
}

impl CaveEngine for Replay<'_> {
    fn run(&mut self, state: State, rounds: Rounds) -> Result<State, EngineFault> {
        self.wanted = (state, rounds);
        self.results.next().copied().ok_or(EngineFault)
    }
}
